package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// UVSChannels is the number of channels in a full scan.
const UVSChannels = 128

// UVSDeleted reports whether CR5a leaves out a channel, counted from 1 (§A.6).
func UVSDeleted(channel int) bool { return channel == 3 || channel == 4 || channel >= 123 }

func uvsCode(name string, greatest int64) *dict.Code {
	return &dict.Code{
		Name: name, Formula: "E = code >> 6, M = code & 63; M if E = 0, else (64 + M) × 2^(E - 1)", Mantissa: 6, Max: greatest, Below: 1.0 / 64,
		Source: dict.Assumed("618-131, §A.6 gives the UVS code's exponent and mantissa without a formula; this one gives both its stated maxima"),
		Expand: func(code int64) int64 {
			if code < 64 {
				return code
			}
			return (64 + code&63) << (code>>6 - 1)
		},
	}
}

// The log code, whole and with the top two bits cut off.
var (
	UVSCode      = uvsCode("UVS 16 to 10", 1<<16-1)
	uvsShortCode = uvsCode("UVS 9 to 8", 1<<9-1)
)

func uvsScanItems() (items []Item) {
	for scan := range 5 {
		items = append(items, Item{Record: UVSSamples, Bits: 1280, At: seconds(3.84*float64(scan) + 0.0125), Span: seconds(3.84)})
	}
	return items
}

const uvsTimes = "The time is that at which channels 1 and 2 are read; each later pair, deleted or not, follows by 0.06 s."

// The ultraviolet spectrometer's records. Each holds the counts since the readout before.
var (
	UVS = record("uvs", 960, spec("Table A.6-1"), "A UVS readout, one every 4 minutes. "+uvsTimes,
		dict.Counts(uvsShortCode, dict.Times(120, 8, row(1, 8, "counts", "Channels 1, 2 and 5 to 122. A count over 511 loses the top of its exponent, and reads too low"))))
	UVSSamples = record("uvs_samples", 1280, gseContents, "A UVS readout at the GS&E rate, one every 3.84 s. "+uvsTimes,
		dict.Counts(UVSCode, dict.Times(UVSChannels, 10, row(1, 10, "counts", "Channels 1 to 128"))))
)
