package instruments

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// instrument is a user that has a power switch.
type instrument interface {
	bus.User
	// powerOn puts it in the state in which it starts up. It is also called when the power goes.
	powerOn()
}

// thermometer is an instrument whose temperature a scenario drives.
type thermometer interface{ celsius(tick int64) float64 }

// gaugeSource is an instrument that has engineering channels of its own. They are asked for only while it is on.
type gaugeSource interface{ gauges() map[string]bus.Gauge }

// supply is what the spacecraft has of an instrument.
type supply struct {
	name  string
	watts float64
	// temperatures are its channels in the last third of Table A2.2.10.
	temperatures string
}

var supplies = [format.Users]supply{
	format.DDS:  {"dds", 5, "e1740"},
	format.EPD:  {"epd", 10, "e1690 e1691 e1692 e1693"},
	format.EUV:  {"euv", 1, "e1681"},
	format.HIC:  {"hic", 3, "e1722"},
	format.MAG:  {"mag", 4, "e1860 e1861 e1862 e1863"},
	format.NIMS: {"nims", 12, "e1910 e1911 e1912 e1913 e1914 e1915 e1916"},
	format.PLS:  {"pls", 11, "e1750 e1751 e1752 e1753"},
	format.PPR:  {"ppr", 11, "e1715 e1716"},
	format.PWS:  {"pws", 10, "e1675 e1676"},
	format.SSI:  {"ssi", 15, "e1880 e1881 e1882 e1883 e1884 e1885"},
	format.UVS:  {"uvs", 6, "e1790"},
}

// forTheCDS are the commands that are named after an instrument, but set how the CDS treats its data.
var forTheCDS = []string{"epd_map", "nims_record", "pws_rate"}

// switched is an instrument behind its power switch.
type switched struct {
	instrument
	supply
	bench *bus.Bench
	user  format.User

	// silent follows the switch at a packet's start, as it last did in the minor frame since.
	silent bool
	since  int64
	// chill is from 0 while it has long been on, to 1 while it has long been off. Degrees is its temperature, if it has been taken.
	chill, degrees float64
	taken          bool

	// These are those of the section under way.
	section []byte
	out     bus.Recorder
}

func newSwitched(b *bus.Bench, user format.User, i instrument) *switched {
	s := &switched{instrument: i, supply: supplies[user], bench: b, user: user}
	b.Show(func(_ time.Duration, usual float64) float64 {
		if s.taken {
			usual = (s.degrees + 78) * 255 / 178
		}
		return usual - 30*s.chill
	}, strings.Fields(s.temperatures)...)
	if g, ok := i.(gaugeSource); ok {
		for name, gauge := range g.gauges() {
			s.show(name, gauge)
		}
	}
	return s
}

// show has a channel read all ones while the instrument does not answer, or 0 V if it is a wire.
func (s *switched) show(name string, gauge bus.Gauge) {
	var dead float64
	if format.EngChannelNamed(name).Kind == format.EngSoftware {
		dead = math.MaxUint32
	}
	s.bench.Show(func(at time.Duration, usual float64) float64 {
		if s.silent {
			return dead
		}
		return gauge(at, usual)
	}, name)
}

func (s *switched) off() bool { return s.bench.Off[s.user] }

func (s *switched) Execute(mf int64, call dict.Call) (own bool, err error) {
	if call.Name == "instrument_power" {
		own = call.Value("instrument") == int64(s.user)
		if own && s.off() != (call.Value("state") == 0) {
			s.toggle()
		}
		return own, nil
	}
	if s.off() && strings.HasPrefix(call.Name, s.name+"_") && !slices.Contains(forTheCDS, call.Name) {
		return true, fmt.Errorf("%s is off: instrument_power switches it on", s.name)
	}
	return s.instrument.Execute(mf, call)
}

func (s *switched) toggle() {
	s.bench.Off[s.user] = !s.off()
	s.powerOn()
	if s.user == format.HIC { // which has no memory to read out (Table A2.3.2)
		return
	}
	memory, _ := bus.MemoryOf(s.name)
	s.bench.Memory.SetOff(memory, s.off())
	if s.user != format.MAG { // whose memory has a keep-alive supply (Table A2.7.2)
		s.bench.Memory.Lose(func(user int64) bool { return user == memory.User() })
	}
}

// startsPacket reports whether a minor frame is one in which it may stop or start answering.
func (s *switched) startsPacket(mf int64) bool {
	switch {
	case s.user == format.DDS:
		return mf%format.FramesPerRIM == 1 // Table A2.5.1
	case s.user == format.PLS && s.silent:
		return mf%format.PLSCycle == 0 // §A2.9.5
	}
	return mf%format.FramesPerRIM == 0
}

func (s *switched) Collect(mf int64, rate float64, out bus.Outlet) {
	if s.off() != s.silent && s.startsPacket(mf) {
		s.silent = s.off()
		s.since = mf
		if s.silent {
			s.instrument.Collect(mf, 0, out) // as for a deselect
			s.instrument.Restart()
		}
	}
	if mf%format.FramesPerRIM == 0 {
		s.warm(mf)
	}
	if !s.silent {
		s.instrument.Collect(mf, rate, out)
	}
}

// warm runs for a RIM.
func (s *switched) warm(mf int64) {
	const share = 0.0331 // 1 − exp(−60⅔ s / 30 min)
	s.chill += share * (float64(sim.Bit(s.silent)) - s.chill)
	if t, ok := s.instrument.(thermometer); ok {
		s.degrees = t.celsius(mf * format.MinorFrame)
		s.taken = true
	}
}

func (s *switched) Section(mf int64, section []byte, out bus.Recorder) {
	if s.silent {
		for i := range section {
			section[i] = format.NoAnswer
		}
		return
	}
	s.section = section
	s.out = out
	s.instrument.Section(mf, section, s)
}

// Record implements [bus.Recorder]. It leaves out what began before the instrument answered, and what looks as if it had not.
func (s *switched) Record(truth *sim.Record, first int64, bit int) {
	if first >= s.since && !format.UnansweredPart(s.user, s.section) {
		s.out.Record(truth, first, bit)
	}
}

func (s *switched) Restart() {
	s.since = 0
	s.instrument.Restart()
}
