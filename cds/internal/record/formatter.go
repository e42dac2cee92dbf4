package record

import (
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/barc"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/sim"
)

// formatter makes a minor frame of a format.
type formatter struct {
	// Recordings lists all that there have been.
	Recordings []Recording

	bench   *bus.Bench
	suite   *bus.Suite
	tape    *dms.Tape
	truth   bool
	records tdm.Records

	// held is the present minor frame's LPW frame, and the two before it.
	held [lead + 1]*tdm.Frame
	// picture is the one being read out, in the format shown.
	picture *bus.Picture
	shown   *format.TDMFormat
	nims    [format.NIMSHighSize]byte
	// bursts holds the frames of BPT that wait. The last has only sets of its data sets, unless that is 0.
	bursts []*tdm.Frame
	sets   int
	// Gap is how many minor frames are yet to be left out of BPT.
	Gap int64
	// After sound frames more, lost frames are left off the tape.
	sound, lost int
}

// Dropout leaves some frames off the tape, after some others.
func (m *formatter) Dropout(after, frames int) {
	m.sound = after
	m.lost = frames
}

func (m *formatter) write(f *format.TDMFormat) {
	lpw := m.held[0]
	switch {
	case f == format.BPT:
		m.addBurst(lpw)
	case f == format.LPW:
		m.layWhole(lpw, &dms.Given{})
	case f.Ticks == 0:
		m.writeEdited(lpw.Recast(f))
	default:
		m.writeEmbedded(f)
	}
}

func (m *formatter) layWhole(f *tdm.Frame, given *dms.Given) {
	given.ID = f.ID
	given.Whole = f
	m.lay(&dms.Block{Format: f.Format, Tick: f.Tick, Bytes: slices.Clone(f.Bytes)}, given)
}

func (m *formatter) lay(b *dms.Block, given *dms.Given) {
	b.Recording = len(m.Recordings)
	if m.truth {
		b.Shelved = m.tape.Shelve(given)
	}
	for b.Frames() > 0 {
		n := b.Frames()
		blank := m.lost > 0 && m.sound == 0
		if blank {
			n = min(n, m.lost)
			m.lost -= n
		} else if m.lost > 0 {
			n = min(n, m.sound)
			m.sound -= n
		}
		m.tape.Write(b.Cut(n), blank)
	}
}

func (m *formatter) keep(given *dms.Given, r *sim.Record, tick int64) {
	if m.truth {
		given.High = append(given.High, tdm.Keep(r, 0, tick, 0))
	}
}

// writeEdited adds NIMS to a frame of LNR or LPU.
func (m *formatter) writeEdited(f *tdm.Frame) {
	given := &dms.Given{}
	mf := f.Tick / format.MinorFrame
	scans := format.Gather(nil, f.Bytes, f.Format.Scans)
	for half := range 2 {
		scan := 2*mf + int64(half)
		m.keep(given, m.suite.Edited(mf, scan, scans[half*len(scans)/2:][:len(scans)/2]), scan*format.NIMSScanTicks+format.RTI)
	}
	format.Scatter(f.Bytes, f.Format.Scans, scans)
	m.layWhole(f, given)
}

// writeEmbedded writes a format that has several frames in a minor frame.
func (m *formatter) writeEmbedded(f *format.TDMFormat) {
	now := m.held[0]
	b := &dms.Block{Format: f, Tick: now.Tick, Bytes: make([]byte, f.TapeRate())}
	given := &dms.Given{ID: now.ID}
	frame := tdm.Frame{Format: f, Tick: now.Tick, ID: now.ID}
	for frame.Bytes = range slices.Chunk(b.Bytes, f.Bytes) {
		frame.PackHeader()
		m.addLPW(&frame, given)
		m.addNIMS(&frame, given)
		if f.PWS.Size > 0 {
			m.keep(given, m.suite.Wideband(frame.Tick, f.PWS.In(frame.Bytes)), frame.Tick)
		}
		m.addLines(&frame, given)
		frame.Tick += f.Ticks
	}
	m.lay(b, given)
}

// embed copies a frame's segment of something, of which some ticks have gone before.
func embed(f *tdm.Frame, e format.Embedded, whole []byte, before int64) {
	copy(e.In(f.Bytes), whole[before/f.Format.Ticks*int64(e.Size/8):])
}

func (m *formatter) addLPW(f *tdm.Frame, given *dms.Given) {
	e := f.Format.LPW
	tick, before := e.Segment(f.Tick)
	if i := slices.IndexFunc(m.held[:], func(lpw *tdm.Frame) bool { return lpw != nil && lpw.Tick == tick }); i >= 0 {
		embed(f, e, m.held[i].Bytes, before)
		if before+f.Format.Ticks == e.Ticks {
			given.Whole = m.held[i]
		}
	}
}

func (m *formatter) addNIMS(f *tdm.Frame, given *dms.Given) {
	e := f.Format.NIMS
	if e.Size == 0 {
		return
	}
	tick, before := e.Segment(f.Tick)
	if before == 0 {
		clear(m.nims[:])
		m.keep(given, m.suite.HighRate(f.Tick/format.MinorFrame, tick, m.nims[:]), tick)
	}
	embed(f, e, m.nims[:], before)
}

func (m *formatter) addLines(f *tdm.Frame, given *dms.Given) {
	for i, piece := range f.Format.Lines {
		tick, line := f.Format.Line(f.Tick, i)
		if line < 0 {
			continue
		}
		if m.picture == nil || m.picture.Tick != tick || m.shown != f.Format {
			m.picture = m.suite.Picture(tick, f.Format.Picture)
			m.shown = f.Format
		}
		if !slices.Contains(given.Pictures, m.picture) {
			given.Pictures = append(given.Pictures, m.picture)
		}
		if f.Format.Picture.BARC {
			barc.Compress(piece.In(f.Bytes), nil, m.picture.Line(line), m.picture.Preserve)
		} else {
			copy(piece.In(f.Bytes), m.picture.Line(line))
		}
	}
}

// burstBuffer is the bytes that wait before BPT is written (§3.8.3.1).
const burstBuffer = 12 << 10

// addBurst adds a data set: the MOD91 count, PPR without its second byte, and the platform's right ascension and declination (§3.10.5.10.3).
func (m *formatter) addBurst(lpw *tdm.Frame) {
	if m.leavesOut(lpw.Tick) {
		return
	}
	if m.sets == 0 || len(m.bursts) == 0 {
		m.bursts = append(m.bursts, tdm.NewFrame(format.BPT, lpw.Tick, lpw.ID))
		m.sets = 0
	}
	f := m.bursts[len(m.bursts)-1]
	mf := lpw.Tick / format.MinorFrame
	ppr := lpw.Section(format.PPR)
	copy(format.BurstSet(m.sets).In(f.Bytes), slices.Concat([]byte{byte(mf % format.FramesPerRIM), ppr[0]}, ppr[2:], lpw.Section(format.Position)[6:10]))
	if m.truth && len(lpw.TruthsOf(format.PPR)) == 0 { // PPR is off, so the set makes no record, and this only keeps its place
		f.Truths = append(f.Truths, tdm.Keep(m.records.Empty(format.PositionRecord), format.Burst, mf, 0))
	} else if m.truth {
		r := m.records.Empty(format.BurstRecord)
		r.Time = format.UTC(lpw.Tick)
		r.Value("mod91").Set(mf % format.FramesPerRIM)
		tdm.Project(r, m.records.Load(lpw.TruthsOf(format.PPR)[0]))
		tdm.Project(r, m.records.Load(lpw.TruthsOf(format.AACS)[0]))
		f.Truths = append(f.Truths, tdm.Keep(r, format.Burst, mf, 0))
	}
	m.sets = (m.sets + 1) % format.BurstSets
	if m.sets == 0 && len(m.bursts)*format.BPT.Bytes >= burstBuffer {
		m.flushBursts()
	}
}

// leavesOut reports whether a minor frame lies in a gap. That ends early where the open frame would not be full within a RIM.
func (m *formatter) leavesOut(tick int64) bool {
	if n := len(m.bursts); n > 0 && m.sets > 0 && tick+int64(format.BurstSets-m.sets)*format.MinorFrame >= m.bursts[n-1].Tick+format.RIM {
		m.Gap = 0
	}
	if m.Gap == 0 {
		return false
	}
	m.Gap--
	return true
}

func (m *formatter) flushBursts() {
	for i, f := range m.bursts {
		if i+1 < len(m.bursts) || m.sets == 0 {
			m.layWhole(f, &dms.Given{})
		}
	}
	m.bursts = nil
	m.sets = 0
}
