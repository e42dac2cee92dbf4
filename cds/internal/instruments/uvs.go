package instruments

import (
	"math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// uvs is the ultraviolet spectrometer.
type uvs struct {
	bench   *bus.Bench
	signals uvSignals
	sums    uvSums
	// setup is in force, and headers has the bytes with which it opens each scan of a pair, at each position of a fixed grating.
	setup, commanded uvsSetup
	headers          [4][2][format.UVSHeaderSize]byte
	// means holds the counts to expect in the pair of scans numbered cycle.
	means [2][format.UVSSamples]float64
	cycle int64

	// scan, whose bytes these are, starts at the byte made of all the sections since the clock's 0.
	scan   *sim.Record
	bytes  [format.UVSScanSize]byte
	made   int64
	random *sim.Random
}

type uvsSetup struct {
	detectors   [2]int64
	integration int64
	// off is the high voltage, and cold says that no command has come since the power did.
	off, cold bool
	// The grating scans from start, unless it takes turns at some positions that are spacing apart.
	start, positions, spacing   int64
	control, lamp, limbOverride int64
}

var uvsUsual = uvsSetup{detectors: [2]int64{format.UVSG, format.UVSN}, integration: 1}

// monitored returns which position a fixed grating has in a pair of scans.
func (s *uvsSetup) monitored(cycle int64) int64 { return cycle % max(s.positions, 1) }

var (
	uvsGratings = [...]uvGrating{format.UVSG: {113, 0.15, 0.7, 0.05}, format.UVSF: {162, 0.305, 1.3, 0.05}, format.UVSN: {282, 0.285, 1.3, 0.05}}
	uvsSeconds  = [...]float64{0.002, 0.006, 0.001, 0.004}
)

func newUVS(b *bus.Bench) *uvs {
	u := &uvs{
		// Jupiter's aurora, with a band of molecular hydrogen.
		bench: b, signals: newUVSignals(b, "uvs", uvSky{continuum: 800, lymanAlpha: 15000, line: 5000, lineAt: 160.8, background: 20}),
		sums: newUVSums(b, "uvs", format.UVS1, format.UVS1Record), scan: sim.NewRecord(format.UVSScanRecord), random: sim.NewRandom(b.Seed, "uvs/scans"),
		commanded: uvsUsual,
	}
	u.configure()
	return u
}

func (u *uvs) Execute(_ int64, call dict.Call) (own bool, err error) {
	s := &u.commanded
	switch call.Name {
	case "uvs_configure":
		s.detectors, s.integration, s.off = [2]int64{call.Value("first"), call.Value("second")}, call.Value("integration"), call.Label("high_voltage") == "off"
	case "uvs_grating":
		s.start = call.Value("start")
		s.positions = call.Value("positions")
		s.spacing = call.Value("spacing")
		s.control = call.Value("control") - 1
	case "uvs_switches":
		s.lamp = call.Value("lamp")
		s.limbOverride = call.Value("limb_override")
	default:
		return u.sums.execute(call), nil
	}
	s.cold = false
	return true, nil
}

// powerOn is §A2.13.7, except that the scans keep their places.
func (u *uvs) powerOn() {
	u.commanded = uvsUsual
	u.commanded.cold = true
}

func (u *uvs) Restart() {
	u.sums.restart(0)
	u.made = 0
	u.cycle = 0
}

func (u *uvs) configure() {
	u.setup = u.commanded
	for monitored := range u.headers {
		for half := range 2 {
			u.startScan(half, 0, int64(monitored))
			u.scan.Type.Pack(u.headers[monitored][half][:], u.scan.Values)
		}
	}
}

// startScan fills in Tables A2.13.2 and A2.13.3, and returns the index of the field that takes the samples.
func (u *uvs) startScan(half, samples int, monitored int64) (field int) {
	r := u.scan
	s := &u.setup
	detector := u.setup.detectors[half]
	r.Reset()
	powered, off := detector, int64(0)
	if u.setup.off {
		powered, off = 0, 1
	}
	for _, f := range [...]struct {
		name string
		code int64
	}{
		{"samples", int64(samples)}, {"starting_wavelength", s.start}, {"detector", detector}, {"high_voltage_off", 7 &^ powered}, {"integration", s.integration},
		{"grating_fixed", min(s.positions, 1)}, {"monitored", monitored}, {"grating_control", s.control}, {"microprocessor", sim.Bit(!s.cold)},
		{"all_high_voltage_off", off}, {"stim_lamp", s.lamp}, {"limb_override", s.limbOverride},
		{"supply_10v", 204}, {"supply_5v", 170}, {"logic_temperature", 131}, {"detector_temperature", 112}, {"limb_sensor", 3},
	} {
		r.Value(f.name).Set(f.code)
	}
	for bit := 2; bit >= 0; bit-- {
		r.Value("high_voltage").Add(180 * (powered >> bit & 1))
	}
	field = r.Type.Index("counts")
	if detector == format.UVSF {
		field = r.Type.Index("f_counts")
	}
	r.Values[field].Present = true
	return field
}

// look samples the sky once for each pair of scans.
func (u *uvs) look(mf int64) {
	cycle := (mf - 1) / format.UVSCycle
	if cycle == u.cycle {
		return
	}
	sky := u.signals.sample(u.bench.At(mf * format.MinorFrame))
	seconds := uvsSeconds[u.setup.integration]
	u.cycle = cycle
	if u.setup.off {
		seconds = 0
	}
	const lamp = 2000 // counts/s
	s := &u.setup
	sky.background += lamp * float64(s.lamp)
	for half, detector := range s.detectors {
		g := uvsGratings[detector]
		means := u.means[half][:]
		g.first += 2 * g.step * float64(s.start+s.spacing*s.monitored(cycle))
		g.expose(means, sky, seconds)
		for i := 0; i < len(means) && s.positions > 0; i++ {
			means[i] = means[0]
		}
	}
}

// uvsByte returns what a detector sends for a count: for F, Figure A2.13.2.
func uvsByte(detector, count int64) int64 {
	if detector != format.UVSF || count == 0 {
		return min(count, 255)
	}
	count = min(count, format.UVSCode.Max)
	x := int64(bits.Len64(uint64(count)))
	return x<<4 | (count<<5>>x - 16)
}

func (u *uvs) Collect(mf int64, rate float64, out bus.Outlet) {
	mod91 := int(mf % format.FramesPerRIM)
	if mod91 == 0 {
		u.sums.turn(mf, rate, out)
	}
	if mod91 == 1 && u.setup != u.commanded { // §A2.13.7
		u.configure()
	}
	if mod91%format.UVSCycle != 1 || u.sums.start == 0 {
		return
	}
	u.look(mf)
	_, _, secondSize := format.UVSScanAt(mod91 + format.UVSCycle - 2)
	u.sum(0, format.UVSSamples)
	u.sum(1, secondSize-format.UVSHeaderSize)
}

// sum adds one scan of a pair to the buffer.
func (u *uvs) sum(half, samples int) {
	const neverFull = 170 // a mean count that reaches 255 about once in a billion samples
	detector := u.setup.detectors[half]
	counted := u.sums.counted[half*format.UVSScanSize:]
	for i, b := range &u.headers[u.setup.monitored(u.cycle)][half] {
		counted[i] += int64(b)
	}
	expected := u.sums.expected[half*format.UVSScanSize+format.UVSHeaderSize:][:samples]
	for i, mean := range u.means[half][:samples] {
		if detector != format.UVSF && mean < neverFull {
			expected[i] += mean
		} else {
			counted[format.UVSHeaderSize+i] += uvsByte(detector, u.sums.random.Poisson(mean))
		}
	}
}

// Section is §A2.13.2.
func (u *uvs) Section(mf int64, section []byte, out bus.Recorder) {
	mod91 := int(mf % format.FramesPerRIM)
	width := len(section)
	if mod91 == 0 {
		return
	}
	rim := mf - int64(mod91)
	scan, start, size := format.UVSScanAt(mod91)
	u.makeScan(mf, scan, start, size)
	n := copy(section, u.bytes[mod91*width-start:size])
	if start+size <= (mod91+1)*width {
		out.Record(u.scan, rim+int64(start/width), 8*(start%width))
	}
	if n < width {
		scan, start, size = format.UVSScanAt(mod91 + 1)
		u.makeScan(mf, scan, start, size)
		copy(section[n:], u.bytes[:])
	}
}

// makeScan makes a scan of the present RIM, unless it has been made.
func (u *uvs) makeScan(mf int64, scan, start, size int) {
	rim := mf - mf%format.FramesPerRIM
	width := int64(format.SectionSize(format.UVS))
	if u.made == rim*width+int64(start) {
		return
	}
	u.made = rim*width + int64(start)
	u.look(mf)
	r := u.scan
	half := scan % 2
	samples := size - format.UVSHeaderSize
	v := &r.Values[u.startScan(half, samples, u.setup.monitored(u.cycle))]
	detector := u.setup.detectors[half]
	r.Time = format.UTC(u.made * format.MinorFrame / width)
	r.Value("scan").Set(int64(scan + 1))
	for _, mean := range u.means[half][:samples] {
		if count := u.random.Poisson(mean); detector == format.UVSF {
			v.AddLossy(uvsByte(detector, count), float64(count))
		} else {
			v.Add(uvsByte(detector, count))
		}
	}
	u.bench.Pack(r, u.bytes[:])
}
