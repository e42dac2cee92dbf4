package telemetry

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

// The symbols that one bit becomes.
const (
	uncodedSymbols = 1
	tdmSymbols     = 2
	packetSymbols  = 4
)

// Downlink sends frames to a run's streams. Its first error sticks.
type Downlink struct {
	config  sim.Config
	streams []*stream
	records tdm.Records
	// frames counts the transfer frames, and lost those that were built and lost since the last.
	frames  int64
	lost    int
	mergers [format.Returned + 1]merger
	// trackers follows the VCDUs that a decoder takes in order, and apart from them those that come back too late for that.
	trackers [2]vcduTracker
	// counted follows each type of packet by its sequence numbers alone.
	counted [128]struct {
		order
		timeTracker
	}
	// missed marks the channels that have had a VCDU in a lost frame, since their last to be sent.
	missed [format.Channels]bool
	err    error
}

type stream struct {
	name   string
	offset int64
	// channelAt and formatAt hold the offset of the last frame with each virtual channel, and of each TDM format.
	channelAt [format.Channels]int64
	formatAt  map[*format.TDMFormat]int64
	// lastTDM holds the time of each format's last frame.
	lastTDM   map[*format.TDMFormat]int64
	histories map[sectionKey]*sectionHistory
	// The encoders are nil, except for symbols. The hardware's runs on through every coded mode.
	software, hardware *fec.Encoder
	coded, symbols     []byte
}

// NewDownlink returns the downlink of a run.
func NewDownlink(c sim.Config) *Downlink {
	d := &Downlink{config: c, records: tdm.Records{}}
	for _, name := range c.Streams {
		s := &stream{name: name, formatAt: map[*format.TDMFormat]int64{}, lastTDM: map[*format.TDMFormat]int64{}, histories: map[sectionKey]*sectionHistory{}}
		if name == format.StreamSymbols {
			s.software = format.SoftwareCode.NewEncoder()
			s.hardware = format.TDMCode.NewEncoder()
		}
		d.streams = append(d.streams, s)
	}
	return d
}

// Err returns the first error of the streams.
func (d *Downlink) Err() error { return d.err }

// span returns where some bits of the next unit will lie, if each of them becomes so many symbols.
func (s *stream) span(bit, bits int, symbols int64) sim.Span {
	var spread int64
	if s.hardware != nil {
		spread = 8 * channel.SymbolSize * symbols
	}
	return sim.Span{Bit: 8*s.offset + int64(bit)*max(spread, 1), Bits: int64(bits), Spread: spread}
}

func (d *Downlink) truth(s *stream, r *sim.Record) {
	if d.err == nil {
		d.err = d.config.Downlink.Truth(s.name, r)
	}
}

func (d *Downlink) send(s *stream, u sim.Unit) {
	u.Stream = s.name
	s.offset += int64(len(u.Bytes))
	if d.err == nil {
		d.err = d.config.Downlink.Send(u)
	}
}

// modulate sends a unit whose bits are channel symbols.
func (d *Downlink) modulate(s *stream, u sim.Unit) {
	s.symbols = channel.Modulate(s.symbols[:0], u.Bytes)
	u.Bytes = s.symbols
	d.send(s, u)
}
