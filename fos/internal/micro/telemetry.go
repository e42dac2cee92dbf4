package micro

import (
	"encoding/binary"
	"fmt"
	"sync"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// report holds the values that are kept only to be told. All but shown are cleared when they are read (§2.1.5).
type report struct {
	overlight                              uint32
	targetX, targetY, rejects, lastCommand uint16
	errors, safing, dacErrors, events      uint8
	shown                                  [12]byte
}

// Bits of subframes 117 and 118.
const (
	discriminatorError = 0x20

	eventTimer   = 0x80
	eventTimeOut = 0x70
	eventBegin   = 0x08
	eventEnd     = 0x04
	eventAbort   = 0x02
	eventReset   = 0x01
)

// Sampler goes through Table 4.2-3. A value of several bytes is read whole at its first.
type Sampler struct {
	// Values holds what was last read for each placed field.
	Values *sim.Record
	bytes  [format.MinorFrames]byte
	// overlight and rejects are kept for the fields that hold their low bytes.
	overlight uint32
	rejects   uint16
}

// NewSampler returns one that has read only zeros.
func NewSampler() *Sampler {
	s := &Sampler{Values: sim.NewRecord(format.SerialRecord)}
	for _, subframe := range schedule() {
		for _, slot := range subframe {
			s.Values.Values[slot.index].Add(0)
		}
	}
	return s
}

type reading func(*Micro, *Sampler) int64

// slot is one sample of a field.
type slot struct {
	field          *dict.Field
	index, element int
	read           reading
}

var schedule = sync.OnceValue(func() (slots [format.MinorFrames][]slot) {
	all := readings()
	for i := range format.SerialRecord.Fields {
		f := &format.SerialRecord.Fields[i]
		for element := 0; f.Width > 0 && element < max(f.Count, 1); element++ {
			if all[f.Name] == nil {
				panic("micro: nothing gives " + f.Name)
			}
			slots[f.BitOf(element)/8] = append(slots[f.BitOf(element)/8], slot{field: f, index: i, element: element, read: all[f.Name]})
		}
	}
	return slots
})

// Sample returns a subframe's byte. The values of a microprocessor that does not answer are 0.
func (s *Sampler) Sample(p *Micro, subframe int, answers bool) byte {
	for _, slot := range schedule()[subframe] {
		var code int64
		if answers {
			code = slot.read(p, s) & (1<<slot.field.Width - 1)
		}
		bits.Put(s.bytes[:], slot.field.BitOf(slot.element), slot.field.Width, uint64(code))
		if slot.field.Kind == dict.Signed {
			code = bits.Signed(uint64(code), slot.field.Width)
		}
		s.Values.Values[slot.index].Codes[slot.element] = code
	}
	if answers {
		p.memory.writeByte(uint16(subcomImage+subframe), s.bytes[subframe])
	}
	return s.bytes[subframe]
}

// fillImage is YEFILL.
func (p *Micro) fillImage() {
	s := NewSampler()
	for subframe := range format.MinorFrames {
		s.Sample(p, subframe, true)
	}
}

func take[T uint8 | uint16 | uint32](value *T, mask T) int64 {
	taken := *value & mask
	*value &^= mask
	return int64(taken)
}

func readings() map[string]reading {
	all := map[string]reading{}
	give := func(name string, read func(p *Micro) int64) {
		all[name] = func(p *Micro, _ *Sampler) int64 { return read(p) }
	}
	flag := func(name string, on func(p *Micro) bool) {
		give(name, func(p *Micro) int64 { return sim.Bit(on(p)) })
	}
	for name, c := range map[string]Cell{
		"yfirmver": Version, "yerrchk": Checksum, "yselfchk": SelfCheck, "ywrdslin": DumpWords, "ylinsfrm": DumpLines, "ymdmpadr": DumpAddress,
		"yxflwid": XFilter, "yyflwid": YFilter, "ytamax": WindowMax, "ytamin": WindowMin, "ytamode": SearchMode,
		"yxpitch": XPitch, "yxbase": XBase, "yxsteps": XSteps, "yrange": YRange, "yypitch": YPitch, "yybase": YBase, "yysteps": YSteps,
		"ymslices": Slices, "yovrscan": Overscan, "y1stchnl": FirstPair, "ynumchnl": Pairs, "ylive": LiveTime, "ydead": DeadTime,
		"yaqmd": Mode, "ymclears": Clears, "ynoiselm": NoiseLimit, "yramaddr": RAMAddress, "yinteg": Integrations, "yptrns": Patterns,
		"yintmode": InitMode, "yreadcyc": Readouts,
	} {
		give(name, func(p *Micro) int64 { return int64(p.Get(c)) })
	}
	// Nothing plots in flight.
	for name, code := range map[string]int64{"yengsync": format.SerialSync, "yfgwasp": 0, "yhvspar": 0, "yyspr": 0, "ysprbit1": 0, "ycpip": 0} {
		give(name, func(*Micro) int64 { return code })
	}
	for name, k := range map[string]mechanism.Kind{"yaper": mechanism.Aperture, "yplzr": mechanism.Polarizer} {
		give(name+"hoe", func(p *Micro) int64 { return int64(p.readPins(k) >> 8) })
		give(name+"loe", func(p *Micro) int64 { return int64(p.readPins(k)) })
	}
	give("yfgwapos", func(p *Micro) int64 { return int64(p.mechanisms.Encoder(mechanism.Wheel) >> 4) })
	give("yfgwastr", func(p *Micro) int64 { return int64(p.mechanisms.Encoder(mechanism.Wheel) >> 3) })
	give("ydoor", func(p *Micro) int64 { return int64(p.mechanisms.Door()) })
	give("yxdac", func(p *Micro) int64 { return int64(p.X & 0xFFF) })
	give("yydac", func(p *Micro) int64 { return int64(p.Y & 0xFFF) })
	give("ydprmpwr", func(p *Micro) int64 { return int64(p.PROMs) })
	give("ydrefdac", func(p *Micro) int64 { return int64(p.Reference) })
	give("yfocusrb", func(p *Micro) int64 { return int64(p.Focus) })
	give("yhvdacrb", func(p *Micro) int64 { return int64(p.HighVoltage) })
	give("ydatalim", func(p *Micro) int64 { return int64(p.Get(DataLimit) >> 8) })
	give("yarithck", (*Micro).speed)
	for _, name := range []string{"ysprbyt1", "ysprbyt2"} { // flight logs show the minor frame of YEFILL here
		give(name, func(p *Micro) int64 { return int64(p.health.minorFrame) })
	}
	for i := range 6 {
		give(fmt.Sprintf("yfwstat%d", i+1), func(p *Micro) int64 { return int64(binary.BigEndian.Uint16(p.report.shown[2*i:])) })
	}
	flag("yffcpwr", func(p *Micro) bool { return p.LED })
	flag("yndaip", func(p *Micro) bool { return p.acquisition.ranOut })
	flag("yrip", func(p *Micro) bool { return !p.Acquiring() })
	flag("ypip", func(p *Micro) bool { return p.acquisition.paused })
	flag("ytaqip", func(p *Micro) bool { return p.Searching() || p.Acquiring() && p.acquisition.Mode&ModeTarget != 0 })
	flag("ymmip", (*Micro).Moving)
	flag("yamcip", func(p *Micro) bool { return p.acquisition.clearDue })
	flag("ysdip", func(p *Micro) bool { return p.dump.active })

	give("ytarxctr", func(p *Micro) int64 { return take(&p.report.targetX, 0xFFFF) })
	give("ytaryctr", func(p *Micro) int64 { return take(&p.report.targetY, 0xFFFF) })
	give("ysmcerrs", func(p *Micro) int64 { return take(&p.report.errors, 0xFF) })
	give("ylastcmd", func(p *Micro) int64 { return take(&p.report.lastCommand, 0xFFFF) })
	give("ysafing", func(p *Micro) int64 { return take(&p.report.safing, 0xFF) | sim.Bit(p.health.safingEnabled) })
	give("ymechtoc", func(p *Micro) int64 { return take(&p.report.events, eventTimeOut) >> 4 })
	flag("yddacerr", func(p *Micro) bool { return take(&p.report.dacErrors, discriminatorError) != 0 })
	for _, d := range DACs {
		flag(d.flag, func(p *Micro) bool { return take(&p.report.dacErrors, d.bit) != 0 })
	}
	for name, event := range map[string]uint8{"yactmerr": eventTimer, "ybeginda": eventBegin, "yendda": eventEnd, "yabortda": eventAbort, "yresetmp": eventReset} {
		flag(name, func(p *Micro) bool { return take(&p.report.events, event) != 0 })
	}
	all["yovrltmb"] = func(p *Micro, s *Sampler) int64 {
		p.settle()
		p.rest()
		s.overlight = p.report.overlight + uint32(p.random.Poisson(p.tally.rested))
		p.report.overlight = 0
		p.tally.rested = 0
		return int64(s.overlight >> 8)
	}
	all["yovrltlb"] = func(_ *Micro, s *Sampler) int64 { return take(&s.overlight, 0xFF) }
	all["yrejects_hi"] = func(p *Micro, s *Sampler) int64 {
		s.rejects = uint16(take(&p.report.rejects, 0xFFFF))
		return int64(s.rejects >> 8)
	}
	all["yrejects_lo"] = func(_ *Micro, s *Sampler) int64 { return take(&s.rejects, 0xFF) }
	return all
}
