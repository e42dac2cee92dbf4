// Package format is the dictionary of the Voyager Flight Data Subsystem: the
// formats of 618-131 and of the frames flown on 2020-07-16 as tables, with the
// commands, signals and settings of its emulation.
package format

import (
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The streams.
const (
	StreamFrames  = "frames"
	StreamSymbols = "symbols"
	StreamLowRate = "low_rate"
)

// Dictionary describes the FDS.
var Dictionary = &dict.Dictionary{
	Name: "fds", Alias: "voyager", Title: "Voyager Flight Data Subsystem",
	Main: "mag", PartialTime: true, Corrections: "rs_errors", Words: words(),
	Start: time.Date(2020, time.July, 16, 0, 0, 0, 0, time.UTC), Clock: clockNotation,
	Streams: []dict.Stream{
		{Name: StreamFrames, Default: true, Serial: true, Doc: "Minor frames back to back, with their Reed-Solomon parity", Source: spec("§5.6")},
		{Name: StreamSymbols, Serial: true, Soft: true, Doc: "Soft channel symbols as little-endian float32, negative for 1", Source: flown("K = 7, rate 1/2")},
		{Name: StreamLowRate, Optional: true, Serial: true, Doc: "EL40 frames of the low-rate channel, which goes beside GS08, GS4b, PB05, PB14 and PB15", Source: spec("Table 4.1.4-1")},
	},
	Records: []*dict.Record{
		Frame, Engineering, AACSReadout, CCSReadout, FDSReadout, Status, CommandSubcom,
		MAG, CRS, PLSE1, PLSL, PLSE2, PLSM, LECPEvent, LECPRates, LECPRatesAndStatus, LECPStatus, PRA, PWS, UVS,
		MAGSamples, LECPScan, PRASamples, PWSSamples, UVSSamples, PWSWaveform,
		Status7, SlowStatus7, MAG7, PLS7, PRA7, PWS7,
	},
	Uplink:   dict.Uplink{Size: 8, OpcodeWidth: 8, Parity: true, Source: dict.Assumed("the binary form of a command is not public: ours is an opcode, six bytes of arguments and their exclusive or")},
	Commands: commands, Signals: signals(), Modes: modes, Settings: settings(), Constants: constants(), Omissions: omissions, Containers: containers,
}

func idSetting(f *Format) string { return "code_" + strings.ToLower(f.Name) }

func settings() []dict.Setting {
	setting := func(name string, byDefault, least, greatest int64, s dict.Source, doc string) dict.Setting {
		return dict.Setting{Param: dict.Param{Name: name, Default: &byDefault, Min: least, Max: greatest, Hex: greatest > 255, Doc: doc}, Source: s}
	}
	program := setting("program", 5, 5, 7, spec("§4.1.1"), "The flight program")
	program.States = programs
	enhanced := setting("vim7_enhanced", 0, 0, 1, spec("§6.3.1 and Table 6.3.1-3"), "Gives VIM-7 the Modified Cruise formats, SM and SA, in place of a revised CE")
	enhanced.States = dict.OffOn
	all := []dict.Setting{
		setting("spacecraft", 1, 1, 2, spec("§4.1.9.1"), "Voyager 1 or 2"),
		program, enhanced,
		setting("pb14_line", 1, 1, 5, dict.Assumed("618-131, §5.6.5 says that the line at which PB14 starts is not controlled"), "Which of every five recorded lines PB14 keeps"),
		dict.TestPattern,
		setting("hardware_sync", 0xFAF320, 1, 1<<24-1, dict.Assumed("618-131, §4.4.1 gives only the length of the hardware sync pattern"), "The 24-bit pattern that ends a recorded frame, twice"),
		setting("trailer", 0x00420013, 0, 1<<32-1, flown("the commonest value"), "CR5T's last four bytes"),
		setting("mag_fill", 0xFD007F, 0, 1<<24-1, flown("one of the values"), "The 24 bits of fill after MAG's differences"),
	}
	for _, f := range Formats {
		if f.Source.Basis == dict.BasisAssumed && !f.Engineering {
			s := setting(idSetting(f), f.Code, 0, 31, dict.Assumed("618-131, §5.6 gives no format IDs, so "+f.Name+" has a code that no other format uses"), "The code in "+f.Name+"'s format ID")
			s.Ground = true
			all = append(all, s)
		}
	}
	return all
}
