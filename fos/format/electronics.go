package format

import (
	"cmp"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func engSetting(byDefault int64, a dict.Arg, doc, reason string) dict.Setting {
	a.Default = &byDefault
	a.Doc = doc
	return dict.Setting{Param: a.Param, Source: dict.Assumed(reason)}
}

var electronicsSettings = func() []dict.Setting {
	const start = "a run starts in normal operation, on the side that the flight data is from, so that a scenario needs no commands"
	first := engSetting(10, argNumber("first_observation", 0, 0, 86400, ""),
		"When a spectrum of four minutes a readout begins, to go on for ever, unless a command has come by then; 0s means never", start)
	first.Tick = time.Second
	rate := engSetting(32000, argChoice("science_rate", 0, dict.State{Value: 4000, Name: "4k"}, dict.State{Value: 32000, Name: "32k"}, dict.State{Value: 1024000, Name: "1M"}),
		"Bits a second on the science link", "the faster of the two rates that the flight packets' times show; ND-1004C, §2.3.5 also names 1M")
	sync := engSetting(0xFAF320, argHex("engineering_sync", 24, ""), "Opens a minor frame", engOutside.Note)
	sync.Ground = true
	return []dict.Setting{
		engSetting(1, argChoice("side", 0, dict.Enumerate("A", "B")...), "The side that is on at the start: A is red and B is blue", start),
		engSetting(1, argChoice("door", 0, argNames("open", "closed")...), "Where the door starts", start),
		engSetting(3, argChoice("aperture", 0, argAperture.States...), "Where the aperture wheel starts", start),
		engSetting(1, argChoice("polarizer", 0, argPolarizer.States...), "Where the polarizer starts", start),
		engSetting(1, argChoice("disperser", 0, argNames("H27", "H19", "H57", "H13", "H40", "L15", "L65", "PRI", "H78", "CAM")...),
			"What the grating wheel starts with in the beam of that side", start),
		first, rate, sync,
		engSetting(0, argMilliarcseconds("side_offset", "", -32768, 32767), "How far along the diodes the other side's apertures look from those of the side that is on at the start",
			"both sides look at one place unless a scenario parts them, since ND-1004C, §1.5 gives no figure for their offset"),
		engSetting(0, argNumber("first_minor_frame", 0, 0, MinorFrames-1, ""), "The first minor frame", "a run starts with a major frame, where in flight the count ran on from earlier activity"),
		engSetting(200_000_000, argBits("overlight_limit", 32, ""), "Counts a minute above which the NSSC-1 makes the instrument safe", "well above the light of the lamps, since ND-1004C, §2.1.5 gives no limit"),
	}
}()

// Motors names the signals of the motors, after "motor.".
var Motors = []string{"door", "aperture", "polarizer", "wheel_a", "wheel_b"}

var electronicsSignals = func() (signals []dict.Signal) {
	add := func(name, unit, doc string, period time.Duration, source dict.Source) {
		signals = append(signals, dict.Signal{Name: name, Unit: unit, Doc: doc, Period: period, Source: source})
	}
	resting := dict.Assumed("a monitor rests where a flown header packet had it, and follows the relays and DACs by simple rules; ND-1004C, Table 4.2-1 gives no values")
	for _, m := range Monitors {
		switch {
		case m.Curve != nil:
			add("temperature."+m.Name, "°C", m.Doc, 30*MinorFramePeriod, resting)
		case m.Width == 8:
			add("monitor."+m.Name, cmp.Or(m.Unit, "counts"), m.Doc+"; by default it follows the relays and DACs", 2*MinorFramePeriod, resting)
		}
	}
	for _, name := range Motors {
		add("motor."+name, "fraction", "1 while the motor turns its mechanism; below ½ it stalls", 25*time.Millisecond, dict.Assumed("a motor can stall, so that the time-outs and fail-safes of ND-1004C, §3.1.4 can be tried"))
	}
	bursts := dict.Assumed("bursts come at random and fall evenly on the diodes, since ND-1004C, §3.1.1.1 expects them from relays and cosmic rays but gives no figures")
	add("noise.burst_rate", "a second", "How often a noise burst comes; 0 by default", 10*time.Millisecond, bursts)
	add("noise.burst_counts", "counts", "What one adds over all the diodes, on average; 300 by default", 10*time.Millisecond, bursts)
	add("noise.encoder_jitter", "fraction", "Chance that telemetry reads a low pin encoder one count off; 0 by default", MinorFramePeriod,
		dict.Assumed("a pin encoder jitters by one count, and only in telemetry, since ND-1004C, §3.1.4.2 says that it jitters but not how"))
	add("optics.wheel_scatter", "µm", "Standard deviation of the image's place after the grating wheel has moved forward: 3.2 in §3.1.4.4, and 0 by default", 100*time.Millisecond,
		dict.Assumed("the grating wheel seats exactly unless a scenario says otherwise, and twice as badly backward; ND-1004C, §3.1.4.4 gives only the forward figure"))
	for _, name := range []string{"x", "y"} {
		add("detector."+name+"_shift", "diodes", "Moves the image in "+name+", in widths of 50 µm, as heat or the Earth's field would; 0 by default", 10*time.Millisecond,
			dict.Assumed("the image is steady unless a scenario moves it, since ND-1004C, §1.5 gives no figure for the bench's warming"))
	}
	for _, d := range [][2]string{
		{"x", "X deflection DAC"}, {"y", "Y deflection DAC"}, {"focus", "focus trim DAC"}, {"high_voltage", "high voltage DAC"}, {"reference", "discriminators' reference DAC"},
		{"calibration", "register of the LED (1) and of the even (2) and odd (4) channels' PROMs"},
	} {
		add("dac."+d[0], "mask", "The bits that stay at 0 in the "+d[1]+"; none by default", 10*time.Millisecond,
			dict.Assumed("a DAC fails by bits that stay at 0, and a channel without its PROM counts nothing; ND-1004C, §3.1.3 and §3.1.6.4 give only the error flags"))
	}
	add("ram.dead_pages", "mask", "Bit n is set if physical page n of RAM has failed; none by default", 8*MinorFramePeriod,
		dict.Assumed("a page that has failed reads 0xFFFF, since ND-1004C, §1.5 says only where a reset maps it"))
	return signals
}()

var modes = []dict.Mode{
	{Name: "side", States: dict.Enumerate("A", "B"), Doc: "0 for A, 1 for B"},
	{Name: "powered", Doc: "1 while a microprocessor runs"},
	{Name: "high_voltage", Doc: "1 while the high voltage is on"},
	{Name: "acquiring", Doc: "1 from ybegac to the last readout"},
	{Name: "dumping", Doc: "1 during a dump"},
	{Name: "door_open", Doc: "1 while the door lets the sky in"},
	{Name: "lamp", Doc: "1 while a calibration lamp is on"},
	{Name: "slice", Doc: "The slice being taken, from 0"},
}
