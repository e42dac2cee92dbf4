package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// Display says how a run is plotted.
func Display() dict.Display {
	while := func(label, mode, idle, busy string) dict.Lane {
		return dict.Lane{Label: label, Mode: mode, States: dict.Enumerate(idle, busy), Idle: true}
	}
	rate := dict.Trace{Record: ScienceFrame, Field: "corrected_rate", Quality: "quality", Bad: QualitySaturated}
	spectrum, mean := rate, rate
	spectrum.Against = "wavelength"
	spectrum.Length = "pixels"
	spectrum.Series = "observation"
	mean.Label = "Mean of the pixels"
	mean.Mean = true
	return dict.Display{
		Lanes: []dict.Lane{
			{Label: "Side", Mode: "side", States: dict.Enumerate("A (red)", "B (blue)")},
			while("Microprocessor", "powered", "off", "running"), while("High voltage", "high_voltage", "off", "on"),
			while("Entrance door", "door_open", "closed", "open"),
			while("Calibration lamp", "lamp", "off", "on"), while("Acquisitions", "acquiring", "idle", "acquiring"),
			while("Dumps", "dumping", "idle", "dump"),
		},
		Plots: []dict.Plot{{
			Kind: dict.Spectrum, Title: "Spectrum", Quantity: "Count rate", Unit: "counts/s", Traces: []dict.Trace{spectrum},
			Doc: "The observation's last readout, corrected for paired pulses, less the pixels that are saturated or have no samples.",
		}, {
			Title: "Count rate of each readout", Quantity: "Count rate", Unit: "counts/s", Traces: []dict.Trace{mean},
			Doc: "Each readout holds all that was counted since the memory was last cleared.",
		}},
	}
}
