package sensors

import (
	"fmt"
	"time"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// HILT's high-voltage supplies, in the order of format.HILTSupplies.
const (
	supplyPC = 1 << iota
	supplyDrift
	supplySSD
)

// pulserRate is how many events a second HILT's and LEICA's calibrators make.
const pulserRate = 10

// HILT is the Heavy Ion Large Telescope: gas counters before four rows of solid-state detectors and crystals.
type HILT struct {
	Power bool
	*xilinx

	suite                                        *Suite
	gas                                          gas
	rows, crystalsOff                            [4]bool
	override, highEnergy, stimulation, hvDisable bool
	classes                                      [4]*Channel // HE1, HE2, HZ1, HZ2
	random                                       *sim.Random
	event                                        []int64
}

func newHILT(s *Suite) *HILT {
	h := &HILT{Power: true, suite: s, rows: [4]bool{true, true, true, true}, random: sim.NewRandom(s.seed, "hilt events")}
	h.gas, h.xilinx = newGas(), newXilinx(h)
	for i := range 4 {
		s.switches[fmt.Sprintf("hilt_ssd_row%d_enabled", i+1)] = &h.rows[i]
		s.switches[fmt.Sprintf("hilt_csi%d_disabled", i+1)] = &h.crystalsOff[i]
	}
	s.switches["hilt_override"] = &h.override
	s.switches["hilt_high_energy_mode"] = &h.highEnergy
	s.switches["hilt_stimulation"] = &h.stimulation
	s.switches["hilt_hv_disable"] = &h.hvDisable
	s.switches["hilt_main_valve_disable"] = &h.gas.mainValveDisable
	s.switches["hilt_pressure_regulation"] = &h.gas.regulation

	counters := func() float64 { return h.sees(supplyPC) * h.gas.pressure }
	coincidence := func() float64 { return h.sees(supplyPC|supplyDrift|supplySSD) * h.gas.pressure * share(h.rows) }
	for i, r := range []response{{0.1, 0.8, 0, 6}, {0.05, 0.6, 0, 2}, {0.01, 0.15, 0, 0.1}, {0.01, 0.1, 0, 0.05}} {
		h.classes[i] = s.class("hilt."+[]string{"he1", "he2", "hz1", "hz2"}[i], coincidence, r)
	}
	// The quiet rates, and the belt's rates and their ratios, are those of the flight data of 1992.
	for i, r := range []response{{2.1, 0.4, 40000, 9000}, {2.5, 0.4, 29500, 8000}, {2.6, 0.4, 21000, 7500}, {1.6, 0.4, 14800, 6000}} {
		s.highRes("hilt."+format.HighResItems[i], func() float64 { return h.sees(supplySSD) * gainOf(h.rows[i]) }, r)
	}
	s.highRes("hilt.pcre", counters, response{0.002, 0, 0, 40})
	s.highRes("hilt.ik", func() float64 { return h.sees(supplyDrift) * h.gas.pressure }, response{523, 0, 0, 150})

	events := h.classes[:]
	s.singles("hilt.strobe", h.on, response{}, events...)
	s.singles("hilt.pcfe", counters, response{0.5, 1, 2, 60}, events...)
	s.singles("hilt.csi", func() float64 { return h.sees(0) * (1 - share(h.crystalsOff)) }, response{3, 8, 30, 900}, h.classes[1], h.classes[3])
	s.singles("hilt.no_pc_ssd", coincidence, response{0.2, 0.5, 5, 20})
	s.singles("hilt.pile_up", coincidence, response{0, 0.01, 3, 1})
	s.singles("hilt.invalid_array", coincidence, response{0.01, 0.05, 1, 0.5})
	s.liveTime("hilt.idle_hi", h.on, 256, 0.004, h.classes[2:]...)
	s.liveTime("hilt.idle_lo", h.on, 256, 0.004, events...)
	return h
}

func share(four [4]bool) float64 {
	return (gainOf(four[0]) + gainOf(four[1]) + gainOf(four[2]) + gainOf(four[3])) / 4
}

// on is 1 while the DPU gets counts from HILT's logic.
func (h *HILT) on() float64 {
	return gainOf(h.Power && h.suite.Interfaces&interfaceHILT != 0 && h.downTicks == 0)
}

// supplies returns the high voltages that are up. Low pressure trips the two in the gas.
func (h *HILT) supplies() int64 {
	switch {
	case !h.Power || h.hvDisable:
		return 0
	case !h.gas.aboveThreshold() && !h.override:
		return h.suite.HVEnable & supplySSD
	}
	return h.suite.HVEnable
}

func (h *HILT) supplied(supplies int64) bool { return h.supplies()&supplies == supplies }

// sees returns the fraction of particles that a detector on some supplies counts.
func (h *HILT) sees(supplies int64) float64 {
	return h.on() * gainOf(h.supplied(supplies)) * h.gas.transmission()
}

func (h *HILT) endSecond(t time.Duration) {
	if h.stimulation && h.on() > 0 {
		for i := range int64(pulserRate) {
			h.classes[(h.suite.second*pulserRate+i)%4].adjust(1)
		}
	}
	h.gas.endSecond()
	h.countWatchdog(t)
}

func (h *HILT) subcomNumber() int64 { return h.checks % 8 }

func (h *HILT) status(r *sim.Record) {
	r.Value("hilt_subcom_number").Set(h.subcomNumber())
	for i, name := range format.HILTSupplies {
		r.Value("hilt_hv_" + name + "_enabled").Set(sim.Bit(h.supplied(1 << i)))
	}
	h.gas.status(r)
	h.xilinx.status(r)
}

// EventFields implements [EventSource].
func (*HILT) EventFields() []string {
	return []string{
		"pcr_energy", "pcr_position", "pcf_energy", "pcf_position", "ik_energy", "ssd_energy", "csi_energy", "drift_time",
		"ssd_row1", "ssd_row2", "ssd_row3", "ssd_row4", "he1_n", "he2_n", "hz1_n", "hz2_n",
	}
}

// ReadEvents implements [EventSource].
func (h *HILT) ReadEvents(emit func([]int64)) {
	var waiting [4]int64
	for i, c := range h.classes {
		waiting[i] = min(c.Latest, h.suite.EventQuotas[quotaHILT+i])
	}
	poll(waiting[:], noLimit, func(class int) { emit(h.newEvent(class)) })
}

// newEvent makes helium or a heavier ion that stops in a row (classes 1) or goes on into its crystal (classes 2).
func (h *HILT) newEvent(class int) []int64 {
	random := h.random
	charge := 2.0
	fast := class%2 == 1
	if class >= 2 {
		charge = pick(random, heavyIons...)
	}
	row := random.IntN(4)
	for i := 0; i < 4 && !h.rows[row]; i++ {
		row = (row + 1) % 4
	}
	speed := 1 + random.Float64() + 2*gainOf(fast)
	loss := 5 * charge * charge / speed
	stopped := 9 * charge * speed
	crystal := 0.0
	if fast {
		stopped = 18 * charge / speed
		crystal = 9 * charge * speed * gainOf(!h.crystalsOff[row])
	}
	if h.highEnergy {
		stopped /= 4
	}
	h.event = append(h.event[:0],
		adc(random, 1.1*loss, 12), int64(row)<<10|random.Int64N(1024), adc(random, loss, 12), random.Int64N(4096),
		adc(random, 1.05*loss, 12), adc(random, stopped, 10), adc(random, crystal, 10), random.Int64N(256),
		sim.Bit(row == 0), sim.Bit(row == 1), sim.Bit(row == 2), sim.Bit(row == 3),
		sim.Bit(class != 0), sim.Bit(class != 1), sim.Bit(class != 2), sim.Bit(class != 3))
	return h.event
}
