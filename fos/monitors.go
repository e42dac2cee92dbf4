package fos

import (
	"math"
	"slices"
	"sort"
	"time"

	"github.com/flatsat-sim/flatsat/fos/format"
	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/signal"
)

// monitors samples Tables 4.2-1 and 4.2-2. Its lists go with [format.Monitors].
type monitors struct {
	signals []sim.Signal
	// codes is the NSSC-1's Current Value Table, and given what each was made from.
	codes []uint8
	given []float64
	// due lists the monitors of each minor frame of the longest subframe.
	due [30][]int
	// The heater's warmth is on its way from a value since a time.
	warmth      float64
	warmthSince time.Duration
}

// restingCounts are the temperatures and spares in the header packet of y0k4510dt.
var restingCounts = [29]int64{140, 142, 145, 143, 186, 181, 177, 154, 167, 173, 150, 150, 144, 141, 138, 175, 219, 214, 160, 134, 185, 177, 176, 161, 177, 154, 167, 145, 150}

// The heater warms the optical bench. The figures are assumed.
const (
	heaterRise = 6.0 // °C
	heaterLag  = time.Hour
)

func (c *computer) startMonitors() {
	m := &c.monitors
	n := len(format.Monitors)
	m.codes = make([]uint8, n)
	m.given = make([]float64, n)
	models := c.monitorModels()
	for i := range format.Monitors {
		monitor := &format.Monitors[i]
		length := 2
		model := models[monitor.Name]
		switch {
		case monitor.Curve != nil:
			rest := monitor.Curve.Celsius(restingCounts[monitor.Subframe])
			heated := monitor.Subframe < 4
			model = func() float64 { return rest + c.heaterWarmth()*float64(sim.Bit(heated)) }
		case model == nil:
			model = func() float64 { return float64(restingCounts[monitor.Subframe]) }
		}
		var s sim.Signal = signal.Func(func(_, _ time.Duration) float64 { return model() })
		if monitor.Curve != nil {
			s = c.bank.Level("temperature."+monitor.Name, s)
		} else if monitor.Width == 8 {
			s = c.bank.Level("monitor."+monitor.Name, s)
		}
		m.signals = append(m.signals, s)
		if monitor.Word == 7 {
			length = len(m.due)
		}
		for frame := monitor.Subframe; frame < len(m.due); frame += length {
			m.due[frame] = append(m.due[frame], i)
		}
		m.sample(i, 0)
	}
}

func (c *computer) heaterWarmth() float64 {
	m := &c.monitors
	goal := heaterRise * float64(sim.Bit(c.relays.heater))
	m.warmth = goal + (m.warmth-goal)*math.Exp(-float64(c.at()-m.warmthSince)/float64(heaterLag))
	m.warmthSince = c.at()
	return m.warmth
}

// monitorModels are fitted to the flown header packets, but for a lit lamp and a live gauge, which those never caught.
func (c *computer) monitorModels() map[string]func() float64 {
	r := &c.relays
	p := c.micro
	either := func(on bool, yes, no float64) float64 { return no + (yes-no)*float64(sim.Bit(on)) }
	quiet := func(v float64) float64 { return either(r.quiet && r.logicOn(), v, 0) }
	kilovolts := func() float64 { return c.detector.Kilovolts(c.at()) }
	models := map[string]func() float64{
		"yhvvlt": kilovolts, "yhvcur": kilovolts, // the load is a gigohm
		"yxdefcur":  func() float64 { return 2.8 + quiet(0.113*float64(p.X)) },
		"yydefcur":  func() float64 { return 1.3 + quiet(0.0565*float64(p.Y)) },
		"ytrmfcur":  func() float64 { return quiet(1.4 * (float64(p.Focus) - 128)) },
		"ydscrvlt":  func() float64 { return quiet(4.98 - 0.02*float64(p.Reference)) },
		"ycalvlt":   func() float64 { return either(r.lampOn(), 250, 73.4) },
		"yclscur":   func() float64 { return either(r.lampOn(), 10, 2.15) },
		"yintpres":  func() float64 { return either(r.gauge, 40, 18) },
		"y8vqpsv":   func() float64 { return quiet(8.05) },
		"y5vlpsv":   func() float64 { return either(r.logicOn(), 4.97, 0) },
		"yrius2":    func() float64 { return either(r.standby2[0], 2, 0) + either(r.standby2[1], 1, 0) },
		"yyspr_301": func() float64 { return 0 }, "yyspr_302": func() float64 { return 0x3F },
	}
	models["yresetst"] = func() float64 { return either(p.Running(), 1, 0) }
	for bit, name := range []string{"yedscram", "yodscram"} {
		models[name] = func() float64 { return either(p.Running(), float64(p.PROMs>>bit&1), 0) }
	}
	for name, on := range map[string]*bool{
		"y1sdfprt": &r.portA[0], "y2sdfprt": &r.portA[1], "y3sdfprt": &r.portA[2], "y4sdfprt": &r.portA[3], "y1busrpi": &r.busA[0], "y2busrpi": &r.busA[1],
		"yclkmon": &p.Slow, "ywtchdog": &p.Watchdog, "yinseng": &p.BadFetch, "ycalselr": &r.lampA, "ycmtrst": &c.mechanisms.MotorA,
	} {
		models[name] = func() float64 { return either(*on, 1, 0) }
	}
	for name, on := range map[string]*bool{
		"yaprfrpi": &r.armed[mechanism.Aperture], "yentfrpi": &r.armed[mechanism.Door], "ypolfrpi": &r.armed[mechanism.Polarizer],
		"yhtrrpi": &r.heater, "yqsrpi": &r.quiet, "ylsrpi": &r.logic, "yhvrpi": &r.highVoltage, "ycalrpi": &r.lamp, "yionrpi": &r.gauge,
	} {
		models[name] = func() float64 { return either(*on, 0, 1) }
	}
	return models
}

func (m *monitors) sample(i int, at time.Duration) {
	monitor, v := &format.Monitors[i], m.signals[i].Mean(at, at)
	code := v
	switch {
	case monitor.Scale != nil:
		code = (v - monitor.Scale.Offset) / monitor.Scale.Step
	case monitor.Curve != nil: // it falls as the count rises
		code = float64(sort.Search(255, func(n int) bool { return monitor.Curve.Celsius(int64(n))+monitor.Curve.Celsius(int64(n+1)) < 2*v }))
	}
	m.codes[i] = uint8(min(max(math.Round(code), 0), 255))
	m.given[i] = v
}

// value returns a monitor's latest reading, in its unit.
func (m *monitors) value(name string) float64 {
	i := slices.IndexFunc(format.Monitors, func(m format.Monitor) bool { return m.Name == name })
	monitor := &format.Monitors[i]
	code := float64(m.codes[i])
	switch {
	case monitor.Scale != nil:
		return monitor.Scale.Offset + monitor.Scale.Step*code
	case monitor.Curve != nil:
		return monitor.Curve.Celsius(int64(code))
	}
	return code
}
