package format

import (
	"slices"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// The DPU's timing, from §3.1 to §3.3.
const (
	Tick          = 100 * time.Millisecond // one high-resolution sample
	ReadoutPeriod = 6 * time.Second        // of the low-resolution rates
)

// CounterOf returns the signal that a field of [LowRes] reads.
func CounterOf(field string) string { return strings.Replace(field, "_", ".", 1) }

func signals() (all []dict.Signal) {
	model := dict.Assumed("a simple orbit and particle model; the instruments' counts follow it by default")
	for _, s := range [][2]string{
		{"outer_belt", "Outer-belt electrons: 1 in the heart of the belt"},
		{"inner_belt", "Inner-belt protons: 1 at the centre of the South Atlantic anomaly"},
		{"polar_cap", "Cosmic rays and solar particles: 1 over the quiet polar caps"},
		{"microbursts", "Microbursts, which multiply the outer belt by 1 + this"},
	} {
		all = append(all, dict.Signal{Name: "orbit." + s[0], Unit: "relative", Period: Tick, Doc: s[1], Source: model})
	}
	for _, f := range LowRes.Fields {
		if f.Code == nil {
			continue
		}
		s := dict.Signal{Name: CounterOf(f.Name), Unit: "counts/s", Counter: true, Period: time.Second, Doc: f.Doc, Source: f.Source}
		if item, ok := strings.CutPrefix(s.Name, "hilt."); ok && slices.Contains(HighResItems, item) || s.Name == "pet.p1_adc" {
			s.Period = Tick
			s.Source = spec("§3.1")
		}
		all = append(all, s)
	}
	all = append(all, dict.Signal{
		Name: "hilt.watchdog_errors", Unit: "counts/s", Counter: true, Period: time.Second,
		Doc: "HILT watchdog errors; the DPU answers each second that has one with an XINIT pulse", Source: dict.Assumed("the status packet counts them"),
	})
	for _, m := range Monitors {
		all = append(all, dict.Signal{Name: m.Signal, Unit: m.Unit, Period: time.Second, Doc: m.doc, Source: calibration})
	}
	return all
}

var modes = []dict.Mode{
	{Name: "state", States: state[0].States, Doc: "The last state that the DPU entered"},
	{Name: "seds_interface", Doc: "The SEDS interface in use"},
	{Name: "degraded_mode", Doc: "1 in degraded mode"},
	{Name: "dumping", Doc: "1 while the recorder is being dumped"},
	{Name: "subcom_type", Doc: "The subcom type of the low-resolution rates being counted"},
	{Name: "hilt_on", Doc: "1 while HILT has power"},
	{Name: "leica_on", Doc: "1 while LEICA has power"},
	{Name: "mast_on", Doc: "1 while MAST has power"},
	{Name: "pet_on", Doc: "1 while PET has power"},
}
