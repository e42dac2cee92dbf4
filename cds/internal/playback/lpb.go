package playback

import (
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
)

// LPB sends the tape bit for bit (§3.8.4).
type LPB struct {
	transport
	bench *bus.Bench
	down  *telemetry.Downlink
	ended bool

	// The rest follows the truth, unless that is nil.
	truth         *telemetry.Bench
	records       tdm.Records
	lpw, nims     joiner
	lpwAt, nimsAt telemetry.Place
}

// NewLPB returns one that is yet to be started.
func NewLPB(b *bus.Bench, tape *dms.Tape, down *telemetry.Downlink) *LPB {
	return &LPB{transport: transport{tape: tape}, bench: b, down: down, truth: down.Bench(), records: tdm.Records{}}
}

func anyBlock(*dms.Block) bool { return true }

// Start plays from where the tape is, or from its start if nothing lies beyond.
func (l *LPB) Start() {
	l.ended = false
	l.place = l.tape.Head()
	l.credit = 0
	if _, beyond := l.tape.Find(l.place, anyBlock); !beyond {
		l.place = 0
	}
}

// Step plays for a minor frame that ends at a time.
func (l *LPB) Step(at time.Duration) {
	if l.ended {
		return
	}
	for l.begin(); ; {
		f, found := l.tape.Find(l.place, anyBlock)
		l.ended = !found
		if l.ended {
			l.bench.Notify("LPB has played all that is on the tape")
		}
		if !found || !l.take(f) {
			return
		}
		if l.truth != nil {
			l.tell(f)
		}
		l.down.SendBits(at, f.Read(), telemetry.Connector, sim.Intact)
	}
}

// tell gives the truth about the next frame, from what the recorder was given.
func (l *LPB) tell(on dms.Frame) {
	f := &frame{tdm.Frame{Format: on.Format, Tick: on.Recorded(), ID: on.Given.ID, Bytes: on.Read()}, on.Given}
	if f.Format.Ticks == 0 && f.given.Whole != nil {
		f.Frame = *f.given.Whole
	}
	l.truth.Frame(&f.Frame)
	switch f.Format {
	case format.BDT:
		l.record(l.records.Load(f.given.High[0]), format.Piece{Offset: 8 * format.TDMHeaderSize, Size: 8 * format.VCDUSize})
	case format.BPT:
		for i, t := range f.Truths {
			if t.Type == format.BurstRecord {
				l.record(l.records.Load(t), format.BurstSet(i))
			}
		}
	case format.LNR, format.LPU:
		l.tellScans(f)
	}
	if f.Format.Ticks > 0 {
		l.tellEmbedded(f)
	}
	if f.Format.PWS.Size > 0 {
		l.record(l.records.Load(f.high(format.WidebandRecord, f.Tick)), f.Format.PWS)
	}
	for i, piece := range f.Format.Lines {
		if tick, line := f.Format.Line(f.Tick, i); line >= 0 {
			r := l.records.Empty(format.LineRecord)
			r.Time = format.UTC(f.Tick)
			r.Value("image").SetText(format.PictureName(tick, "tape"))
			describeLine(r, f, tick, line)
			l.record(r, piece)
			if l.bench.Original != nil && !f.Format.Picture.Late(line) {
				l.bench.Original(r.Value("image").Text, original(f.picture(tick), f.Format.Picture.Whole()))
			}
		}
	}
}

func (l *LPB) record(r *sim.Record, p format.Piece) {
	l.truth.Record(r, telemetry.Place{l.truth.Next(p)}, p.Offset)
}

func (l *LPB) tellScans(f *frame) {
	var both telemetry.Place
	size := 0
	for _, p := range f.Format.Scans {
		both = append(both, l.truth.Next(p))
		size += p.Size
	}
	for half, t := range f.given.High {
		place := sim.Within(nil, both, half*size/2, size/2)
		l.truth.Record(l.records.Load(t), place, int(place[0].Bit-l.truth.Next(format.Piece{}).Bit))
	}
}

// last adds a span to a place, and keeps as many as a whole has segments.
func last(p telemetry.Place, s sim.Span, f *frame, e format.Embedded) telemetry.Place {
	p = append(p, s)
	return slices.Delete(p, 0, max(len(p)-int(e.Ticks/f.Format.Ticks), 0))
}

func (l *LPB) tellEmbedded(f *frame) {
	e := f.Format.LPW
	l.lpwAt = last(l.lpwAt, l.truth.Next(e.Piece), f, e)
	if whole, _ := l.lpw.add(f, e); whole != nil && f.given.Whole != nil {
		l.truth.Embedded(f.given.Whole, l.lpwAt, e.Offset)
	}
	e = f.Format.NIMS
	if e.Size == 0 {
		return
	}
	l.nimsAt = last(l.nimsAt, l.truth.Next(e.Piece), f, e)
	if whole, tick := l.nims.add(f, e); whole != nil {
		l.truth.Record(l.records.Load(f.high(format.NIMSHighRecord, tick)), l.nimsAt, e.Offset)
	}
}
