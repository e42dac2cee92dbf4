package harness

import (
	"cmp"
	"errors"
	"io"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// run is some units that follow on: their bytes in the whole stream, and where they start in the part.
type run struct{ from, to, at int64 }

// excerpt is a trial of some units of another.
type excerpt struct {
	*trial
	// decodable counts the records that our decoder finds in it. The others were cut off from frames that they need.
	decodable map[recordPlace]int
	// intact marks the types of which it holds an undamaged record.
	intact map[*dict.Record]bool
}

type recordPlace struct {
	record *dict.Record
	offset int64
}

// part returns a trial of some units, with the truth of the records that start in them.
func (t *trial) part(units []int) (*excerpt, error) {
	empty, err := t.empty(t.truth.Stream)
	if err != nil {
		return nil, err
	}
	part := &excerpt{empty, map[recordPlace]int{}, map[*dict.Record]bool{}}
	var runs []run
	var size int64
	for _, i := range units {
		from, to := int64(0), t.truth.Ends[i]
		if i > 0 {
			from = t.truth.Ends[i-1]
		}
		if n := len(runs); n > 0 && runs[n-1].to == from {
			runs[n-1].to = to
		} else {
			runs = append(runs, run{from, to, size})
		}
		b := make([]byte, to-from)
		if _, readErr := t.file.ReadAt(b, from); err == nil {
			err = errors.Join(readErr, part.Send(sim.Unit{Bytes: b}))
		}
		size += to - from
	}
	if err == nil {
		err = part.findDecodable(size)
	}
	for i, r := range runs {
		if err == nil {
			err = part.takeTruth(t.truth, r, i > 0)
		}
	}
	if err != nil {
		part.close()
		return nil, err
	}
	return part, nil
}

func (t *excerpt) findDecodable(size int64) error {
	decoder, err := t.kind.NewDecoder(sim.DecoderConfig{Stream: t.truth.Stream, Settings: t.manifest.Settings, Near: t.manifest.middle(), Emit: func(r *sim.Record) error {
		t.decodable[recordPlace{r.Type, r.Offset}]++
		return nil
	}})
	if err := cmp.Or(err, t.writer.Flush()); err != nil {
		return err
	}
	if _, err = io.Copy(decoder, io.NewSectionReader(t.file, 0, size)); err == nil {
		err = decoder.Close()
	}
	if errors.Is(err, sim.ErrNoTelemetry) {
		return nil
	}
	return err
}

// takeTruth adds the zones and records of a run of units. After a seam, a gap may be reported.
func (t *excerpt) takeTruth(whole *compare.Truth, r run, afterSeam bool) error {
	shift := r.at - r.from
	for _, z := range whole.Zones() {
		if z.From < r.to && (z.To > r.from || z.From >= r.from) {
			t.truth.AddZone(compare.Zone{From: max(z.From, r.from) + shift, To: min(z.To, r.to) + shift, Damage: z.Damage})
		}
	}
	if afterSeam || t.truth.Stream != t.kind.Dictionary.Streams[0].Name { // a frame may hold parts of packets
		t.truth.AddZone(compare.Zone{From: r.at, To: r.at})
	}
	seen := map[string]bool{}
	for record, err := range whole.Records(r.from, r.to) {
		if err != nil {
			return err
		}
		record.Offset, record.Unanchored = record.Offset+shift, t.kind.Dictionary.PartialTime
		record.AfterLoss, seen[record.Type.Name] = record.AfterLoss || afterSeam && !seen[record.Type.Name], true
		for i, span := range record.Spans {
			if record.Spans[i].Bit += 8 * shift; span.End() > 8*r.to {
				record.Damage = max(record.Damage, sim.Detectable)
			}
		}
		if place := (recordPlace{record.Type, record.Offset}); t.decodable[place] > 0 {
			t.decodable[place]--
		} else if record.Damage != sim.Repeat {
			record.Damage = max(record.Damage, sim.Detectable)
		}
		t.intact[record.Type] = t.intact[record.Type] || record.Damage == sim.Intact
		if err := t.Truth(t.truth.Stream, record); err != nil {
			return err
		}
	}
	return nil
}
