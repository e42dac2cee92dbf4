package format

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// pwsFrequencies is Table A.4-1, in Hz.
var pwsFrequencies = [16]float64{10, 17.8, 31.1, 56.2, 100, 178, 311, 562, 1000, 1780, 3110, 5620, 10000, 17800, 31100, 56200}

// PWSScan is the time between scans of the 16 filters.
const PWSScan = 4 * time.Second

// WaveformSamples is the number of 4-bit samples in a line, taken at WaveformRate a second.
const (
	WaveformSamples = 1600
	WaveformRate    = 28800
)

// pwsItems is Table A.4-2, from bit 17 of minor frame 1. Set 8, which the LECP motor spoils, is deleted.
func pwsItems() (items []Item) {
	for _, set := range []int{12, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11} {
		items = append(items, Item{Record: PWS, Bits: 160, Number: set, At: time.Duration(set%12-1)*4*PWSScan + seconds(0.425)})
	}
	return items
}

func pwsScanItems() (items []Item) {
	for scan := range time.Duration(3) {
		items = append(items, Item{Record: PWSSamples, Bits: 128, At: scan*PWSScan + seconds(0.425)})
	}
	return items
}

// filters places filters 1 to 16 in the order in which they are sampled: 9, 1, 10, 2 and so on.
func filters(first, width int, name, doc string) dict.Field {
	at := make([]int, 16)
	for i := range 8 {
		at[i+8] = first + 2*i*width
		at[i] = first + (2*i+1)*width
	}
	return scattered(at, width, name, doc+". The time is filter 9's; n + 8 follows by 0.5 s × (n - 1), and n by 7.5 ms more")
}

// The plasma wave instrument's records.
var (
	PWS = record("pws", 160, flown("618-131, Table A.4-2"), "Four PWS scans, 4 s apart, summed.",
		dict.Derived(0, "set", "", "Set of the 192 s cycle, from 1; set 8 is deleted"), filters(0, 10, "sums", "Filters 1 to 16"))
	PWSSamples = record("pws_samples", 128, gseContents, "One PWS scan in GS&E.", filters(0, 8, "samples", "Filters 1 to 16"))
	PWS7       = record("pws7", 320, dict.Assumed("618-131, §6.5 gives PWS's processing; Appendix D is lost, so the sums go before the peaks, and a motor step deletes four scans"),
		"96 s of PWS in VIM-7: 24 scans, less the four that an LECP motor step spoils.",
		dict.Derived(0, "scans", "", "How many scans are summed"),
		filters(0, 12, "sums", "The low 12 bits of the sums of filters 1 to 16"), filters(192, 8, "peaks", "Their greatest samples"))
	PWSWaveform = record("pws_waveform", 6400, dict.Assumed("618-131, §5.6.5 gives only 6,400 bits a line; we read them as 4-bit samples, at the published 28,800 a second"),
		"One line of high-rate PWS.", dict.Times(WaveformSamples, 4, row(1, 4, "samples", "Samples 34.7 µs apart, with zero at 7.5")))
)
