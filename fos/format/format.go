// Package format is the dictionary of the Hubble Faint Object Spectrograph: the
// packets, logs and engineering frames of ND-1004C as tables, its mechanisms and
// optics, and the commands, signals and settings of its emulation.
package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The streams.
const (
	StreamPackets     = "packets"
	StreamEngineering = "engineering"
)

// Dictionary describes the FOS.
var Dictionary = join(science, light, flight)

// part is one subject's share of the dictionary.
type part struct {
	uplink    dict.Uplink
	records   []*dict.Record
	commands  []*dict.Command
	signals   []dict.Signal
	inputs    []dict.Input
	modes     []dict.Mode
	settings  []dict.Setting
	constants []dict.Constant
}

func join(parts ...part) *dict.Dictionary {
	d := &dict.Dictionary{
		Name: "fos", Alias: "hubble", Title: "Hubble Faint Object Spectrograph",
		Start: time.Date(1991, time.June, 4, 14, 0, 0, 0, time.UTC), Clock: clockNotation,
		Main: ScienceFrame.Name, Products: "a FITS file for each observation, reduced as its ground mode needs",
		Streams: []dict.Stream{
			{Name: StreamPackets, Default: true, Doc: "Science packets back to back, in segments of 64 words", Source: spec("§3.2.4")},
			{Name: StreamEngineering, Default: true, Doc: "Format AN minor frames back to back", Source: spec("§4.3")},
		},
		Settings: []dict.Setting{dict.TestPattern}, Words: words(), Containers: containers, Omissions: omissions,
	}
	for _, p := range parts {
		if p.uplink.Size > 0 {
			d.Uplink = p.uplink
		}
		d.Records = append(d.Records, p.records...)
		d.Commands = append(d.Commands, p.commands...)
		d.Signals = append(d.Signals, p.signals...)
		d.Inputs = append(d.Inputs, p.inputs...)
		d.Modes = append(d.Modes, p.modes...)
		d.Settings = append(d.Settings, p.settings...)
		d.Constants = append(d.Constants, p.constants...)
	}
	return d
}

var science = part{
	records: []*dict.Record{StandardHeaderPacket, UniqueDataLog, ScienceLine, ScienceHeader, ScienceFrame},
	settings: []dict.Setting{{
		Param: dict.Param{
			Name: "ground_mode", States: groundModes, Default: new(int64(ModeAuto)),
			Doc: "The reduction; auto goes by the log and the packets' format code",
		},
		Ground: true, Source: spec("§2.3"),
	}, {
		Param: dict.Param{
			Name: "sensitivity", States: dict.Enumerate("auto", "model", "file", "none"), Default: new(int64(0)),
			Doc: "What turns rates into fluxes: the emulation's own model, or the .ivs.fits file beside the input; auto is the model, but none for the archive's files",
		},
		Ground: true, Source: dict.Assumed("fluxes are rates times an inverse sensitivity, since ND-1004C, §2.2.2 and §5.3 give neither the method nor the flown curves"),
	}, {
		Param: dict.Param{
			Name: "wavelength_shift", Min: -20000, Max: 20000, Unit: "0.001 diode", Default: new(int64(0)),
			Doc: "How far the spectrum lies from where the dispersion puts it, as a lamp's WAVSHIFT tells; it corrects the FITS files",
		},
		Ground: true, Source: dict.Assumed("a lamp's lines correct the wavelengths by one shift along the diodes, since ND-1004C, §6.5 only names the routine"),
	}, {
		Param: dict.Param{
			Name: "fold_period", Max: int64(24 * time.Hour), Tick: time.Nanosecond, Default: new(int64(0)),
			Doc: "The period at which rapid readouts and time tags are stacked; 0s takes the one that is found in rapid readouts",
		},
		Ground: true, Source: dict.Assumed("data is stacked in ten phases from the observation's start, since ND-1004C, §6.1 only names the routine"),
	}},
	constants: []dict.Constant{
		{Name: "segment", Value: "64 words; 50 of data in a packet's first and 61 in the others; filled with 0x5569", Source: spec("§3.2.4")},
		{Name: "format codes", Value: "0x10 log, 0x40 lamp spectrum, 0x50 lamp image, 0x60 spectroscopy, 0x63 rapid readout", Source: flown("the keyword PKTFMT")},
		{
			Name: "other format codes", Source: dict.Assumed("ND-1004C, Table 3.2-4 gives only the ranges of the format codes"),
			Value: "0x20 flat field, 0x61 time-resolved, 0x62 polarimetry, 0x64 time tag, 0x65 image, 0x70 firmware search, 0x80 binary search, 0x81 peak-up",
		},
		{Name: "nominal clock", Value: "count 0 is " + NominalClock.Time(0).Format(time.RFC3339) + ", and a count is 0.125 s", Source: flown("within 7 s of each header packet's")},
		{Name: "paired pulses", Value: "true = y/(1 - y t); t = 9.62 µs, plus 1.826e-10 s for each count/s over 52,000; saturated over 57,000", Source: pipeline},
		{Name: "dispersion", Value: "a cubic in the diode number for each grating, and a series in its inverse for the prism", Source: pipeline},
		{Name: "finding lines", Value: "peaks and dips of 5 sigma and 5% against a running median; each centre is a centroid", Source: onlyNamed("§6.2 and §6.4")},
		{Name: "restoring a picture", Value: "40 iterations of Richardson and Lucy, with a diode's shape", Source: onlyNamed("§7.3")},
		{Name: "centre of a star", Value: "the centroid of the brightest, less the median", Source: onlyNamed("§7.5 and §7.6")},
		{Name: "dispersion of red H13 and blue H78", Value: "the other side's, reversed", Source: dict.Assumed("the pipeline has no coefficients for them, since those detectors are all but blind there")},
	},
}

func onlyNamed(sections string) dict.Source {
	return dict.Assumed("a usual method, since ND-1004C names the routine in " + sections + " and leaves it to a document that is not public")
}
