package format

import (
	"bytes"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Unanswered reports whether some bytes are what the bus gives for an instrument that is off.
func Unanswered(b []byte) bool {
	return b[0] == NoAnswer && bytes.Count(b, []byte{NoAnswer}) == len(b)
}

// UnansweredPart reports the same of a part of a minor frame's data, which then makes no record.
// One section cannot tell it of DDS, EUV or UVS, which may be all ones too; their whole packets do.
func UnansweredPart(part User, data []byte) bool {
	switch part {
	case EPD, HIC, MAG, NIMS, PLS, PPR, PWS, PWSLow, SSI:
		return Unanswered(data)
	case Burst:
		return Unanswered(data[1:PPRRecord.Size])
	}
	return false
}

var switchedInstruments = []dict.State{
	{Value: int64(MAG), Name: "mag"}, {Value: int64(EPD), Name: "epd"}, {Value: int64(PLS), Name: "pls"}, {Value: int64(PWS), Name: "pws"},
	{Value: int64(DDS), Name: "dds"}, {Value: int64(HIC), Name: "hic"}, {Value: int64(EUV), Name: "euv"}, {Value: int64(UVS), Name: "uvs"},
	{Value: int64(NIMS), Name: "nims"}, {Value: int64(PPR), Name: "ppr"}, {Value: int64(SSI), Name: "ssi"},
}

var powerCommand = command(0x28, "instrument_power", "Switches an instrument off, or on in its power-on state. It stops or starts answering at the next RIM, and PLS starts at its next cycle",
	dict.Assumed("a command of ours: GLL-3-280, Appendix A says how the instruments start up, but the power subsystem's commands are not public"),
	choice("instrument", 8, switchedInstruments, ""), choice("state", 8, dict.OffOn, ""))

var powerRules = []dict.Constant{
	dict.Rule("instrument that is off", "sends no real-time packets and refuses its commands; its sections and its memory read as all ones, and make no record; its memory is lost, except MAG's; pictures are dark, and NIMS's and PWS's high-rate samples are 0",
		"GLL-3-280 does not say what the bus gives for a user that does not answer"),
	dict.Rule("power-on states", "DDS, EUV, HIC and PLS have no high voltage; MAG's sensor is off; NIMS's chopper and mirror stand still; SSI's shutter is closed; UVS shows a cold start until its first command; EPD flags the interruption for a RIM; all else is as at the start of a run",
		"GLL-3-280, Appendix A says only which data is valid after power comes on, and nothing for EPD, EUV and PWS"),
	dict.Rule("instruments' power", "in W: DDS 5, EPD 10, EUV 1, HIC 3, MAG 4, NIMS 12, PLS 11, PPR 11, PWS 10, SSI 15, UVS 6; the recorder takes 8 to 20, all else 120, and the supply gives 250",
		"GLL-3-280 gives no loads; these are round figures that fit a byte at 1 W a step"),
	dict.Rule("instruments' temperatures", "each instrument's temperature channels fall by 30 DN while it is off, with a time constant of 30 minutes; those of DDS, EPD and PPR follow its signal, once a RIM, on a line from −78 to 100 °C",
		"GLL-3-280, Table A2.2.8 is lost; the range is that of PLS's transducer in Table A2.9.10"),
}
