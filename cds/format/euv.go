package format

import "github.com/flatsat-sim/flatsat/sim/dict"

// EUV's pixels that see the sky, and the shape of its buffer of sums.
const (
	EUVPixels  = 126
	EUVSectors = 24
	EUVBins    = 45
)

// The bytes of a spin packet that are no pixel's address.
const (
	EUVSpinSync  = 0xFE
	EUVSectorEnd = 0x7F
	EUVFill      = 0xFF
)

// The sizes of a spin packet. At its longest it is sent within a revolution at 3.15 rpm.
const (
	EUVSpinHeaderSize = 5
	EUVMostPhotons    = 256
	EUVLongestSpin    = EUVSpinHeaderSize + EUVMostPhotons + EUVSectors + 1
)

var (
	euvBuffer  = dict.Assumed("24 sectors of 45 bins, and then three words of status, since GLL-3-280, §3.10.5.6.1 gives only the size of EUV's buffer")
	euvPhotons = dict.Assumed("7F ends each sector's pixel addresses, and FF the spin packet, since GLL-3-280, Table A2.6B.1 is lost")
)

// The records of EUV.
var (
	EUV1Record = uvSetRecord("euv1", EUV1, "Photons by sector and wavelength, summed modulo 65,536.",
		dict.From(euvBuffer, uvsSums(0, EUVSectors*EUVBins, "sums", "One sector after another, each of 45 bins. Pixel p is in bin floor(45p / 126)")),
		dict.From(euvBuffer, row(16*1080, 16, "sectors", "How many sectors were in use at the end")),
		dict.From(euvBuffer, row(16*1081, 16, "sector_size", "Their length at the end, in steps of 20.8 ms")),
		dict.From(euvBuffer, row(16*1082, 16, "revolutions", "How many were summed")),
	)

	EUVStatusRecord = lpwRecord("euv_status", 12, spec("Table A2.6B.2"), "EUV's housekeeping, in the first minor frame of a RIM.",
		dict.Field{Name: "sync", Width: 16, Fixed: new(int64(0x7E7E)), Doc: "The fiducial"},
		row(16, 1, "fast_mux", "1 if the multiplexer steps every four minor frames, and not every RIM"),
		row(17, 1, "pixel126", "1 if pixel 126 was active in the last RIM"),
		row(18, 1, "overflow", "1 if the spin buffer lost photons in the last RIM"),
		row(19, 1, "pixel127", "1 if pixel 127 was active"),
		row(20, 1, "pulse_counting", "1 if pulses are counted, and 0 if they are integrated"),
		row(21, 3, "high_voltage", "Its step, or 0 for off"),
		dict.Wraps(row(24, 24, "rim", "A copy of the RIM count")),
		row(48, 8, "sector_size", "The length of a sector, in steps of 20.8 ms"),
		row(56, 6, "sectors", "How many a revolution has"),
		row(64, 8, "sector_address", "The sector whose total follows"),
		row(72, 16, "sector_total", "Its photons so far, modulo 65,536"),
		row(88, 8, "pixel_address", "The pixel whose total is in the next spin packet"),
	)

	// Its size takes in the fill to a section's end, and a status packet that may interrupt it.
	EUVSpinRecord = lpwRecord("euv_spin", (EUVLongestSpin+11)/12*12+12, spec("§A2.6B.2.2"), "The photons of a revolution. Its time is that of the minor frame in which the packet starts.",
		dict.Field{Name: "sync", Width: 8, Fixed: new(int64(EUVSpinSync)), Doc: "The synchronization pattern"},
		row(8, 16, "pixel_total", "One pixel's photons so far, modulo 65,536. The pixels take turns"),
		row(24, 8, "mod91", "The minor frame in which the revolution started"),
		row(32, 8, "mod10", "The RTI in which it started"),
		dict.From(euvPhotons, dict.Derived(EUVSectors, "photons", "counts", "How many each sector has")),
		dict.From(euvPhotons, dict.Derived(EUVMostPhotons, "pixels", "", "The pixel of each photon, one sector after another. Pixel p is at 54 + 0.59p nm")),
	)
)

var euvPart = part{
	records: []*dict.Record{EUV1Record, EUVStatusRecord, EUVSpinRecord},
	commands: []*dict.Command{
		command(0x8A, "euv_configure", "Sets up EUV, from the next RIM", functionOnly,
			dict.Arg{Param: dict.Param{Name: "sectors", Min: 1, Max: EUVSectors, Doc: "How many a revolution has"}, Width: 8},
			dict.Arg{Param: dict.Param{Name: "sector_size", Min: 1, Max: 255, Doc: "In steps of 20.8 ms"}, Width: 8},
			dict.Default(4, dict.Arg{Param: dict.Param{Name: "high_voltage", Max: 7, Doc: "Its step, or 0 for off"}, Width: 8}),
			dict.Default(0, choice("pulses", 8, dict.Enumerate("counted", "integrated"), "The photons that are sent are the same")),
			dict.Default(0, choice("mux", 8, dict.Enumerate("normal", "fast"), "Channel e1680 steps every RIM, or every four minor frames"))),
	},
	signals: uvSignals("euv", FramesPerRIM),
	constants: []dict.Constant{
		dict.Rule("EUV response", "pixel p is at 54 + 0.59p nm, and gives 0.02 counts/s for each R, through a triangular slit 1.77 nm wide at half height; every sector sees the same sky", "GLL-3-280 has no calibration"),
		dict.Rule("EUV spin packets", "each starts with a section, after the revolution has ended, and passes over the status packet; 7F ends each sector, and one or more FF end the packet; it holds up to 256 photons",
			"GLL-3-280, Table A2.6B.1 is lost, and the text does not say how sectors or a packet's end are marked"),
		dict.Rule("EUV totals", "are cleared only when the power comes on, and count only while EUV has its section of the LPW frame", "GLL-3-280, §A2.6B.2.1.6.2 and Table A2.6B.2 disagree"),
	},
}
