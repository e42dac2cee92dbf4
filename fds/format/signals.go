package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// LECPChannels returns the signals that a rate channel of [LECPGroups] can stand for.
func LECPChannels(channel string) (names []string) {
	if channel == "rate42" {
		for _, choice := range LECPRate42 {
			names = append(names, "rate42_"+choice)
		}
		return names
	}
	return strings.Split(channel, "/")
}

func signals() (all []dict.Signal) {
	add := func(name, unit string, period time.Duration, s dict.Source, doc string) {
		all = append(all, dict.Signal{Name: name, Unit: unit, Counter: unit == "counts/s", Period: period, Doc: doc, Source: s})
	}
	model := dict.Assumed("the frames of 2020-07-16 have no such data, so this is an input to a simple model of ours")
	for _, sensor := range []string{"", "secondary_", "high_field_"} {
		source := spec("§A.5")
		if sensor == "high_field_" {
			source = spec("§5.6.7")
		}
		for _, axis := range Axes {
			add("mag."+sensor+axis, "counts", Duration(Line), source, "Raw 12-bit sample of the "+strings.ReplaceAll(sensor+axis, "_", " ")+" axis")
		}
	}
	for i, hertz := range pwsFrequencies {
		add(fmt.Sprintf("pws.filter%d", i+1), "counts", PWSScan, spec("Table A.4-1"), fmt.Sprintf("Raw 8-bit sample at %g Hz", hertz))
	}
	add("pws.waveform", "counts", time.Second/WaveformRate, model, "Raw 4-bit high-rate sample, about 7.5")
	add("pra.left", "counts", Duration(Line), spec("§A.3"), "Raw 8-bit left-hand sample, at the frequency of the moment")
	add("pra.right", "counts", Duration(Line), spec("§A.3"), "Raw 8-bit right-hand sample")
	add("pra.resets", "counts/s", PRAScan, spec("§A.3"), "Power-on resets; any count in a scan is one")
	add("pls.speed", "km/s", PLSShortStep, model, "Speed of the solar wind")
	add("pls.density", "1/cm3", PLSShortStep, model, "Its density")
	add("pls.thermal_speed", "km/s", PLSShortStep, model, "Its thermal speed")
	for _, cup := range Cups {
		add("pls.cup_"+cup, "counts", PLSShortStep, spec("§A.2"), "Raw 8-bit current in the channel of the moment; by default it follows the three above")
	}
	for group, channels := range LECPGroups {
		for _, channel := range channels {
			for _, name := range LECPChannels(channel) {
				add("lecp."+name, "counts/s", seconds(62.4), spec("Table A.1-1"), fmt.Sprintf("A channel of rate group %d; exact counts are for each readout", group))
			}
		}
	}
	add("lecp.anisotropy", "relative", seconds(62.4), model, "The rates are multiplied by 1 + this × the cosine of the sector's angle")
	add("lecp.pha_gain", "relative", 6*time.Second, dict.Assumed("what a LECP event's five bytes mean is not public, so one gain scales them all"), "Multiplies each byte of a pulse-height event")
	crs := dict.Assumed("618-131 does not say what CRS's words are; the frames of 2020-07-16 read as 30 rates and 25 events")
	for i := range CRSRates {
		add(fmt.Sprintf("crs.rate%d", i+1), "counts/s", Duration(Mod60), crs, "A rate, by its place in the record; exact counts are for each readout")
	}
	add("crs.events", "counts/s", Duration(Mod60), crs, "Analysed events, of which a record holds 25 at most")
	for channel := 1; channel <= UVSChannels; channel++ {
		add(fmt.Sprintf("uvs.channel%d", channel), "counts/s", 4*time.Minute, spec("§A.6"), "A channel; exact counts are for each readout")
	}
	add("uvs.brightness", "relative", 4*time.Minute, model, "Multiplies every channel")
	all = slices.Grow(all, len(Words)+1)
	for _, w := range Words {
		add("engineering."+w.Name, "counts", Duration(Mod60), Engineering.Field(w.Name).Source, "An 8-bit word at commutator position "+strconv.Itoa(w.Position))
	}
	add("dtr.error_rate", "errors/bit", seconds(2.4), spec("§5.6.3 and §5.6.7"), "Chance that the recorder plays a bit back wrong")
	return all
}

var modes = []dict.Mode{
	{Name: "data_mode", States: DataModes.States, Doc: "The data mode's command code"},
	{Name: "commutator", States: dict.Enumerate("", "CE", "CA", "SM", "SA", "CC", "FD")[1:], Doc: "1 to 6 for CE, CA, SM, SA, CC and FD"},
	{Name: "short_integration", Doc: "1 at PLS's short integration"},
	{Name: "autocals", Doc: "The autocals under way, as in SC06BY"},
	{Name: "lecp_sector", Doc: "LECP's sector, 1 to 8"},
	{Name: "safed", Doc: "1 while LECP and PLS are sent their safing commands"},
	{Name: "tape_sync", States: dict.Enumerate("normal", "half", "hardware"), Doc: "0 normal, 1 half, 2 hardware"},
}
