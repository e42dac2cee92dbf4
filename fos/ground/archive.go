package ground

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/fits"
)

// The archive's raw files hold groups of big-endian words. After each come two counts of
// damaged segments and then, for a log or a header packet, the packet's time as an MJD.
const (
	rawCountsSize = 8
	rawLogSize    = 2*format.MaxLineWords + rawCountsSize + 8
)

// groups reads a .uld, .shd or .x0d file.
type groups struct {
	*decoder
	record      *dict.Record
	words, size int
}

// detectArchive returns the form of the archive's file that opens with b, or nil.
func detectArchive(d *decoder, b []byte) form {
	if isGEISHeader(b) {
		return &wholeFile{d, func(header []byte) (archiveFile, error) { return openGEIS(header, d.beside) }}
	}
	if bytes.HasPrefix(b, []byte(fits.Magic)) {
		return &wholeFile{d, openFITS}
	}
	for _, t := range []*dict.Record{format.UniqueDataLog, format.StandardHeaderPacket} {
		if g := (&groups{decoder: d, record: t, words: format.MaxLineWords, size: rawLogSize}); g.check(b) == nil {
			return g
		}
	}
	for words := format.HeaderWords; words <= format.MaxLineWords; words++ {
		// A science header gives its own length, in YWRDSLIN.
		if g := (&groups{decoder: d, record: format.ScienceHeader, words: words, size: 2*words + rawCountsSize}); g.check(b) == nil && int(binary.BigEndian.Uint16(b[2*(words-format.HeaderWords)+4:])) == words {
			return g
		}
	}
	return nil
}

var errGroup = errors.New("no group of the archive's file starts here")

func (g *groups) check(b []byte) error {
	if len(b) < g.size {
		return format.ErrShort
	}
	sound := b[0] == format.SourceID
	if g.record != format.StandardHeaderPacket {
		sound = b[2*(g.words-format.HeaderWords)] == format.SerialSync && b[2*g.words-2] == format.LastWordMark
	}
	if !sound || g.size == rawLogSize && g.time(b).IsZero() {
		return errGroup
	}
	return nil
}

func (g *groups) time(b []byte) time.Time {
	if g.size != rawLogSize {
		return time.Time{}
	}
	return archiveTime(math.Float64frombits(binary.BigEndian.Uint64(b[rawLogSize-8:])))
}

// archiveTime is zero for what is no date from 1968 to 2050.
func archiveTime(mjd float64) time.Time {
	if 40000 < mjd && mjd < 70000 {
		return format.FromMJD(mjd)
	}
	return time.Time{}
}

func (g *groups) take(b []byte) (int, error) {
	if err := g.check(b); err != nil {
		return 0, err
	}
	g.accept(b[:g.size])
	g.emit(g.archived(g.record, b[:2*g.words], g.offset(), g.time(b)))
	return g.size, nil
}

func (g *groups) end() {}

// archived returns the record of a packet's data words. The archive did not keep the ancillary words.
func (d *decoder) archived(t *dict.Record, words []byte, offset int64, at time.Time) (r *sim.Record) {
	if t == format.ScienceHeader {
		r = d.unpack(t, words[len(words)-t.Size:], offset)
	} else {
		r = d.unpack(t, append(make([]byte, format.AncillarySize), words...), offset)
		for i := range t.Fields {
			if f := &t.Fields[i]; f.Width > 0 && f.Bit < 8*format.AncillarySize {
				r.Values[i].Clear()
			}
		}
	}
	r.Time = at
	return r
}
