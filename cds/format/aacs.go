package format

import (
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// AACS1 takes a subpacket every five RIMs, up to 18.
const (
	AACSEvery      = 5 * FramesPerRIM
	AACSSubpackets = 18
)

// Turn is the counts in one revolution.
const Turn = 1 << 16

var aacsWords = spec("Table A2.4.1")

func angle(offset int, name, doc string) dict.Field {
	return scaled(0, 360.0/Turn, "degrees", aacsWords, dict.AsSigned(row(offset, 16, name, doc)))
}

// turnRate counts 1/65,536 of a revolution in each tick.
func turnRate(offset int, name, doc string) dict.Field {
	return scaled(0, 360.0/Turn*120, "degrees/s", aacsWords, dict.AsSigned(row(offset, 16, name, doc)))
}

var aacsAttitude = []dict.Field{
	angle(0, "rotor_ra", "The rotor's right ascension (E-1417)"),
	angle(16, "rotor_dec", "The rotor's declination (E-1418)"),
	angle(32, "rotor_twist", "The rotor's twist (E-1421)"),
	angle(48, "platform_ra", "The scan platform's right ascension (E-1419)"),
	angle(64, "platform_dec", "The scan platform's declination (E-1420)"),
	angle(80, "platform_twist", "The scan platform's twist (E-1422)"),
}

const spinDoc = "The rotor's spin motion delta (S-1958)"

// The records of AACS.
var (
	AACSRecord = lpwRecord("aacs", 24, aacsWords, "Position and rate, at the start of a minor frame.", append(aacsAttitude[:6:6],
		turnRate(96, "cone_rate", "The platform's rate in cone"),
		turnRate(112, "cross_cone_rate", "The platform's rate across cone"),
		turnRate(128, "spin_rate", spinDoc),
		angle(144, "spin_angle", "The rotor's spin position, from the north ecliptic pole"),
		angle(160, "cone", "The platform's cone position"),
		angle(176, "clock", "The clock position of the rotor on the stator"),
	)...)

	AACS1Record = packetRecord("aacs1", AACS1, AACSSubpackets*14, "Attitudes, five RIMs apart. Its time is the first's.", func() []dict.Field {
		fields := []dict.Field{dict.Derived(0, "sets", "", "How many subpackets it has")}
		for _, f := range append(aacsAttitude[:6:6], turnRate(96, "spin_rate", spinDoc)) {
			fields = append(fields, upTo(AACSSubpackets, 112, "sets", f))
		}
		return fields
	}()...)
)

var aacsPart = part{
	records: []*dict.Record{AACS1Record, AACSRecord},
	signals: func() (all []dict.Signal) {
		for _, s := range [][3]string{
			{"spin", "rpm", "The rotor's spin rate"}, {"rotor_ra", "degrees", "The right ascension of the spin axis"}, {"rotor_dec", "degrees", "Its declination"},
			{"platform_ra", "degrees", "The right ascension of the scan platform's boresight"}, {"platform_dec", "degrees", "Its declination"}, {"platform_twist", "degrees", "The twist about it"},
		} {
			all = append(all, dict.Signal{Name: "aacs." + s[0], Unit: s[1], Period: Ticks.At(MinorFrame), Doc: s[2], Source: spec("§A2.4")})
		}
		return all
	}(),
	constants: []dict.Constant{
		dict.Rule("AACS1 interval", "a subpacket every five RIMs, from the first RIM after it is selected", "GLL-3-280, Table 30 gives only 0.4 bit/s, and the packet's time is a whole RIM"),
		dict.Rule("AACS geometry", "cone is the angle from the spin axis to the boresight; clock and spin position turn with the twist", "GLL-3-280, Table A2.4.1 defines them by frames that are not modelled"),
	},
}
