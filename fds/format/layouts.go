package format

import "time"

// The subframes, in ticks.
const (
	cr5aPeriod = 160 * Line // 9.6 s
	gsePeriod  = 10 * Line  // 0.6 s
)

// at is a slot in every subframe.
func at(bit, width int) []slot { return []slot{{bit, width}} }

// CR5a. Figure B-1 is lost; these places are those of the frames flown on 2020-07-16.
var (
	cr5a = []*Channel{
		newChannel("EL10", cr5aPeriod, 5, at(0, 96), 0, engineeringItem(CodeEL10)),
		newChannel("CR5a commands", cr5aPeriod, 20, at(96, 16), 0, commandItems()...),
		newChannel("CR5a status", cr5aPeriod, 5, []slot{{112, 48}, {}, {}, {}, {}}, 0, Item{Record: Status, Bits: 48, At: seconds(0.015)}),
		newChannel("CR5a MAG", cr5aPeriod, 5, at(160, 408), 0, Item{Record: MAG, Bits: 2040}),
		newChannel("CR5a CRS", cr5aPeriod, 5, at(568, 312), 0, crsItem(48*time.Second)),
		newChannel("CR5a PLS", cr5aPeriod, 20, at(880, 160), 0, plsItems(192*time.Second)...),
		newChannel("CR5a LECP", cr5aPeriod, 20, at(1040, 128), 8, lecpItems(1)...),
		newChannel("CR5a PRA", cr5aPeriod, 5, at(1168, 56), 0, Item{Record: PRA, Bits: 280, At: seconds(0.0275) - PRAScan}),
		newChannel("CR5a PWS", cr5aPeriod, 20, at(1224, 88), 16, pwsItems()...),
	}
	cr5aUVS = newChannel("CR5a UVS", cr5aPeriod, 25, []slot{{}, {112, 48}, {112, 48}, {112, 48}, {112, 48}}, 0,
		Item{Record: UVS, Bits: 960, At: seconds(0.0125)})
)

const gseUVSAt = 1208

// The truncated GS&E frame. The fields' places are those of Table 5.6.7-1, and what lies
// within each is assumed. Its first 48 bits are a subcom of ten positions.
var (
	gsePWS = newChannel("GS&E PWS", gsePeriod, 20, []slot{{}, {}, {0, 48}, {}, {0, 48}}, 0, pwsScanItems()...)
	gseUVS = newChannel("GS&E UVS", gsePeriod, 32, at(gseUVSAt, 200), 0, uvsScanItems()...)
	gse    = []*Channel{
		newChannel("GS&E status", gsePeriod, 10, []slot{0: {0, 48}, 9: {}}, 0, Item{Record: Status, Bits: 48}),
		newChannel("GS&E PLS", gsePeriod, 160, []slot{1: {0, 48}, 3: {0, 48}, 5: {0, 8}, 6: {0, 48}, 8: {0, 48}, 9: {}}, 0, plsItems(96*time.Second)...),
		newChannel("GS&E commands", gsePeriod, 320, []slot{5: {8, 10}, 9: {}}, 0, commandItems()...),
		gsePWS,
		newChannel("GS&E EL40", gsePeriod, 20, at(48, 24), 0, engineeringItem(CodeEL40)),
		newChannel("GS&E LECP", gsePeriod, 2, at(72, 360), 0, Item{Record: LECPScan, Bits: 720, Span: 2 * gsePeriod * Tick}),
		newChannel("GS&E MAG", gsePeriod, 1, at(432, 450), 0, Item{Record: MAGSamples, Bits: 450}),
		newChannel("GS&E CRS", gsePeriod, 10, at(884, 156), 0, crsItem(6*time.Second)),
		newChannel("GS&E PRA", gsePeriod, 10, at(1040, 160), 0, Item{Record: PRASamples, Bits: 1600, At: seconds(0.0275)}),
		gseUVS,
	}
)

// The channels that fill a frame, or a field, alone.
var (
	el40     = newChannel("EL40", 200*Line, 1, at(0, 480), 0, engineeringItem(CodeEL40))
	eh12     = newChannel("EH12", 20, 1, at(0, 480), 0, engineeringItem(CodeEH12))
	waveform = newChannel("PWS waveform", Line, 1, at(0, 6400), 0, Item{Record: PWSWaveform, Bits: 6400})
)

// CR7aHeaderBits is the header without its line count (§6.6.1), and two bits of fill.
const CR7aHeaderBits = 56

// CR7a. The sizes follow from §6.5; the status subcom and CRS share what is left.
var cr7a = []*Channel{
	newChannel("CR7a EL10", Mod60, 1, at(CR7aHeaderBits, 480), 0, engineeringItem(CodeEL10)),
	newChannel("CR7a status", Mod60, 1, at(536, 88), 0, Item{Record: Status7, Bits: 88}),
	newChannel("CR7a slow status", Mod60, 8, at(624, 24), 0, Item{Record: SlowStatus7, Bits: 192, At: -384 * time.Second}),
	newChannel("CR7a MAG", Mod60, 3, at(648, 384), 0, Item{Record: MAG7, Bits: 1152}),
	newChannel("CR7a CRS", Mod60, 5, at(1032, 312), 0, crsItem(240*time.Second)),
	newChannel("CR7a PLS", Mod60, 8, at(1344, 368), 0, Item{Record: PLS7, Bits: 2944, At: -384 * time.Second}),
	newChannel("CR7a LECP", Mod60, 8, at(1712, 320), 8, lecpItems(2)...),
	newChannel("CR7a PRA", Mod60, 8, at(2032, 48), 0, pra7Items()...),
	newChannel("CR7a PWS", Mod60, 2, at(2080, 160), 0, Item{Record: PWS7, Bits: 320, At: seconds(0.425 - 96)}),
}
