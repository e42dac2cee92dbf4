package dpu

import (
	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/internal/compress"
	"github.com/flatsat-sim/flatsat/sim"
)

// flags are the DPU's own status bits.
type flags struct {
	initialized, groundCommands, secondInterface, degraded bool
	clockError, overrun, listError, syncError              bool
}

func (f *flags) report(r *sim.Record) {
	r.Value("initialization_complete").Set(sim.Bit(f.initialized))
	r.Value("ground_command_enabled").Set(sim.Bit(f.groundCommands))
	r.Value("seds_interface").Set(sim.Bit(f.secondInterface))
	r.Value("degraded_mode").Set(sim.Bit(f.degraded))
	r.Value("clock_error").Set(sim.Bit(f.clockError))
	r.Value("packet_overrun").Set(sim.Bit(f.overrun))
	r.Value("configuration_list_error").Set(sim.Bit(f.listError))
	r.Value("time_sync_error").Set(sim.Bit(f.syncError))
}

// parameters are those entries of the parameter dump that sensors.Controls does not hold.
type parameters struct {
	sources                                  int64
	allocations, reallocations               [quotaCount]int64
	highResItem, hiltThreshold, petThreshold int64
}

var defaultParameters = parameters{
	sources:       0xFF,
	allocations:   [quotaCount]int64{900, 2800, 3000, 850, 1340, 225},
	reallocations: [quotaCount]int64{15, 25, 25, 15, 15, 5},
	hiltThreshold: 8, petThreshold: 8,
}

func (d *computer) sendHousekeeping(kind *format.Packet) {
	r := d.record(kind)
	for i, m := range format.Monitors {
		value := d.sensors.Monitor(i, d.now())
		for _, field := range m.Fields {
			r.Value(field).AddLossy(compress.Analog(value, m.Scale), value)
		}
	}
	d.send(kind, r, d.clock())
}

func (d *computer) sendStatus(kind *format.Packet) {
	r := d.record(kind)
	d.sensors.Status(r)
	d.report(r)
	r.Value("quota_countdown").Set(d.periods.quota - d.quotas.elapsed + 1)
	for i, name := range format.Quotas {
		r.Value(name + "_quota").Set(d.quotas.running[i] / quotaBlock)
	}
	r.Value("command_count").Set(int64(d.commands))
	r.Value("error_count").Set(int64(d.commandErrors))
	r.Value("time_command_count").Set(int64(d.timeCommands))
	r.Value("time_error_count").Set(int64(d.timeErrors))
	r.Value("software_version").Set(d.config.Settings["software_version"])
	r.Value("analog_oscillator").Set(d.oscillator)
	d.memory.report(r)
	d.send(kind, r, d.clock())
}

func (d *computer) sendParameters(kind *format.Packet) {
	r := d.record(kind)
	controls := &d.sensors.Controls
	r.Value("data_sources").Set(d.sources)
	r.Value("lvps_control").Set(controls.LVPS)
	r.Value("hilt_mechanism_control").Set(controls.MechanismControl)
	r.Value("hilt_hv_enable").Set(controls.HVEnable)
	r.Value("hilt_mechanism_timeout").Set(controls.MechanismTimeout)
	for i, name := range format.Quotas {
		r.Value(name + "_allocation").Set(d.allocations[i])
		r.Value(name + "_reallocation").Set(d.reallocations[i])
	}
	for i, name := range format.EventClasses {
		r.Value(name + "_quota").Set(controls.EventQuotas[i])
	}
	r.Value("hilt_high_res_item").Set(d.highResItem)
	r.Value("interfaces").Set(controls.Interfaces)
	r.Value("pet_high_res_threshold").Set(d.petThreshold)
	r.Value("hilt_high_res_threshold").Set(d.hiltThreshold)
	d.send(kind, r, d.clock())
}

// enter announces a state, in real time and to the recorder.
func (d *computer) enter(state int64) {
	d.state = state
	for _, kind := range []*format.Packet{format.StateChange, format.SubcomStateChange} {
		r := d.record(kind)
		r.Value("state").Set(state)
		d.report(r)
		d.send(kind, r, d.clock())
	}
}

func (d *computer) sendErrorEcho(unit []byte) {
	var command [format.CommandSize]byte
	copy(command[:], unit)
	for _, kind := range []*format.Packet{format.CommandErrorEcho, format.SubcomCommandErrorEcho} {
		r := d.record(kind)
		r.Value("command_count").Set(int64(d.commands))
		r.Value("error_count").Set(int64(d.commandErrors))
		r.Value("command").SetBytes(command[:])
		d.send(kind, r, d.clock())
	}
}
