package instruments

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/scene"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// ssiState is how pictures are being taken, in the codes of words 22 to 26.
type ssiState struct {
	picture, exposure, extended, cycle, gain, mode, compressor int64
	// filter is where the wheel is. It has moved on from the commanded one if it is stepping.
	filter, commandedFilter, stepping int64
	blemish, inverted, unprotected    int64
}

// ssiSampling is what words 1 to 4 show.
type ssiSampling struct{ programmed, channel, start, address, flood, floodDisabled int64 }

// ssiWords is a record that is packed at its first frame, and sent over several.
type ssiWords struct {
	record *sim.Record
	usual  statusWords
	first  int64
	bytes  []byte
}

// ssi is the solid state imaging subsystem.
type ssi struct {
	bench       *bus.Bench
	temperature sim.Signal
	// The state is as commanded, and latched as it was at the start of the frame time.
	ssiState
	latched ssiState
	// nextMode is the imaging mode of the next RIM, and open says that an extended exposure is in its first cycle.
	nextMode int64
	open     bool
	// transfers counts the bytes of commands.
	transfers int64
	sampling  ssiSampling
	// exposed says that a picture has been taken through the filter.
	exposed        bool
	standard, fast ssiWords
	// fastWords says that the mode was 2⅓ s at the start of their cycle.
	fastWords bool
	camera
}

func newSSIWords(layout *dict.Record, usual map[string]float64) ssiWords {
	return ssiWords{
		record: sim.NewRecord(layout),
		usual:  newStatusWords(layout, usual),
		first:  -1,
		bytes:  make([]byte, layout.Size),
	}
}

func newSSI(b *bus.Bench, view func() *scene.Scene) *ssi {
	s := &ssi{
		camera: camera{view: view},
		bench:  b, temperature: b.Level("ssi.ccd_temperature", signal.Constant(-109.15)),
		ssiState: ssiState{picture: b.Settings["ssi_first_picture"], gain: 1, mode: format.SSIMode8}, nextMode: format.SSIMode8,
		fast: newSSIWords(format.SSIFastRecord, nil),
		standard: newSSIWords(format.SSIRecord, map[string]float64{
			"rom_checksum": 0x5C, "ram_checksum": 0xE3, "input_current": 310, "supply_50v": 50, "supply_15v": 15, "supply_minus_15v": -15, "supply_10v": 10,
			"supply_5v": 5, "supply_minus_5v": -5, "ccd_heater": 6, "adc_reference": -10, "vdd": 24, "vref": 17, "clock_high": 3, "clock_low": -16,
		}),
	}
	s.latch()
	return s
}

// Collect counts the pictures, of which at most one starts in a minor frame.
func (s *ssi) Collect(mf int64, _ float64, _ bus.Outlet) {
	if s.follows != nil {
		s.mode = s.follows.Mode
	} else if mf%format.FramesPerRIM == 0 {
		s.mode = s.nextMode
	}
	if format.SSIFastFrame(mf) == 0 {
		s.fastWords = s.mode == format.SSIMode2
	}
	if ((mf+1)*format.MinorFrame-1)%format.SSIFrameTime[s.mode] >= format.MinorFrame {
		return
	}
	s.cycle = 0
	switch {
	case s.open:
		s.open = false
		s.cycle = 1
	case s.exposure > 0:
		s.filter = (s.filter + s.stepping*sim.Bit(s.exposed)) % 8
		s.exposed = true
		s.open = s.extended == 1
		s.picture = (s.picture + 1) % 256
	}
	s.latch()
}

// addTo fills in words 22 to 26.
func (s *ssiState) addTo(r *sim.Record) {
	r.Value("picture").Set(s.picture)
	r.Value("commanded_gain").Set(s.gain)
	r.Value("exposure").Set(s.exposure)
	r.Value("extended").Set(s.extended)
	r.Value("commanded_blemish_protection").Set(s.blemish)
	r.Value("filter_stepping").Set(s.stepping)
	r.Value("commanded_filter").Set(s.commandedFilter)
	r.Value("mode").Set(s.mode)
	r.Value("long_exposure_cycle").Set(s.cycle)
	r.Value("compressor").Set(s.compressor)
	r.Value("gain").Set(s.gain)
	r.Value("write_protect").Set(1 - s.unprotected)
	r.Value("clock_inverted").Set(s.inverted)
	r.Value("blemish_protection").Set(s.blemish)
	r.Value("filter").Set(s.filter)
	r.Value("filter_parity").Set(int64(1 - bits.OnesCount64(uint64(s.filter))%2))
}

// start empties the record, unless it is already that of the minor frame first.
func (w *ssiWords) start(first int64) bool {
	if w.first == first {
		return false
	}
	w.first = first
	w.record.Reset()
	w.record.Time = format.UTC(first * format.MinorFrame)
	clear(w.bytes)
	return true
}

// shown returns the state as the housekeeping has it.
func (s *ssi) shown() ssiState {
	shown := s.latched
	shown.mode = s.mode
	if s.follows != nil {
		shown.compressor = s.barcMode()
	}
	return shown
}

func (s *ssi) pack(w *ssiWords) {
	shown := s.shown()
	shown.addTo(w.record)
	w.usual.fill(w.record)
	s.bench.Pack(w.record, w.bytes)
}

// send adds a minor frame's two words, which lie at a byte of the packet.
func (w *ssiWords) send(mf int64, packet []byte, at int, out bus.Recorder) {
	rest := w.bytes[(mf-w.first)*format.SSISection:]
	copy(packet[at:], rest[at:at+2])
	if len(rest) == format.SSISection {
		out.Record(w.record, w.first, 0)
	}
}

// addSampling fills in words 1 to 4, and words 6 to 21 if they are all of one channel (Table A2.12.3).
func (s *ssi) addSampling(w *ssiWords) {
	r := w.record
	how := &s.sampling
	w.usual.setCode("address_high", how.address>>8)
	w.usual.setCode("address_low", how.address&0xFF)
	r.Value("memory_word").Set(int64(s.bench.Memory.Get(bus.SSIMemory.Add(how.address))))
	r.Value("programmed_sampling").Set(how.programmed)
	r.Value("light_flood_disabled").Set(how.floodDisabled)
	r.Value("light_flood").Set(how.flood)
	r.Value("programmed_channel").Set(how.channel)
	r.Value("sampling_start").Set(how.start)
	if how.programmed == 1 {
		code := w.usual.code(r.Type.Index("input_current") + int(how.channel))
		w.usual.set("channel_samples", min(max(math.Round(code), 0), 255))
	}
}

// powerOn is §A2.12.1.4: the shutter stays closed until a command comes.
func (s *ssi) powerOn() {
	s.ssiState = ssiState{gain: 1, mode: s.mode, filter: s.filter}
	s.nextMode = format.SSIMode8
	s.open = false
	s.transfers = 0
	s.sampling = ssiSampling{}
	s.latch()
}

func (s *ssi) gauges() map[string]bus.Gauge {
	words := s.standard.usual
	return map[string]bus.Gauge{
		"s1881": words.gauge("input_current"), "s1886": words.gauge("supply_5v"), "s1888": words.gauge("ccd_heater"), "s1890": words.gauge("baseline"),
		"s1894": func(at time.Duration, _ float64) float64 {
			words.set("ccd_coarse", s.temperature.Mean(at, at))
			return words.code(words.layout.Index("ccd_coarse"))
		},
		"s1912": reading(func() int64 { return s.latched.picture }),
		"s1915": reading(func() int64 {
			shown := s.shown()
			return shown.mode<<5 | shown.cycle<<4 | shown.compressor<<2 | shown.gain
		}),
	}
}

// Section is §A2.12.1.
func (s *ssi) Section(mf int64, section []byte, out bus.Recorder) {
	var packet [format.SSIPacket]byte
	if w := &s.standard; w.start(mf - mf%format.SSICycle) {
		temperature := levelAt(s.bench, s.temperature, mf*format.MinorFrame)
		w.record.Value("index").Set(w.first % format.FramesPerRIM)
		w.usual.set("ccd_fine", temperature)
		w.usual.set("ccd_coarse", temperature)
		w.usual.setCode("transfers_high", s.transfers>>8&0xFF)
		w.usual.setCode("transfers_low", s.transfers&0xFF)
		s.addSampling(w)
		s.pack(w)
	}
	s.standard.send(mf, packet[:], 0, out)
	if frame := format.SSIFastFrame(mf); s.fastWords && frame < format.SSIFastFrames {
		if s.fast.start(mf - frame) {
			s.pack(&s.fast)
		}
		s.fast.send(mf, packet[:], 2, out)
	}
	for part := range slices.Chunk(section, format.SSIPacket) {
		copy(part, packet[:])
	}
}

func (s *ssi) Execute(_ int64, call dict.Call) (own bool, err error) {
	switch call.Name {
	case "ssi_exposure":
		s.exposure = call.Value("number")
		s.extended = call.Value("extended")
	case "ssi_gain":
		s.gain = call.Value("gain")
	case "ssi_filter":
		s.filter = call.Value("position")
		s.commandedFilter = call.Value("position")
		s.stepping = call.Value("stepping")
		s.exposed = false
	case "ssi_switches":
		s.blemish = call.Value("blemish_protection")
		s.inverted = call.Value("inverted_clock")
		s.unprotected = 1 - call.Value("write_protect")
		s.sampling.flood = call.Value("light_flood") & 1
		s.sampling.floodDisabled = call.Value("light_flood") >> 1
	case "ssi_sampling":
		s.sampling.programmed = call.Value("mode")
		s.sampling.channel = call.Value("word") - 6
		s.sampling.start = call.Value("start")
	case "ssi_readout":
		s.sampling.address = call.Value("address")
	case "ssi_mode":
		s.nextMode = call.Value("mode")
	case "ssi_compressor":
		s.compressor = call.Value("mode")
	case "ssi_lines":
		s.spread = call.Label("lines") == "spread"
	default:
		return false, nil
	}
	s.transfers += int64(format.Dictionary.Uplink.Size)
	return true, nil
}

func (s *ssi) Restart() {
	s.standard.first = -1
	s.fast.first = -1
}
