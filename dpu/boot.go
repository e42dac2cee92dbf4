package dpu

import (
	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/dpu/internal/sensors"
)

// The seconds of a cold start at which each step is done.
const (
	bootLoaded = 2 + iota
	bootConfigured
	bootTimeSet
	bootNormal
)

// clearSoftware puts the DPU where it is at the moment of a cold start.
func (d *computer) clearSoftware() {
	d.software = software{parameters: defaultParameters}
	d.sensors.Controls = sensors.DefaultControls
	d.sensors.HILT.ClearCounts()
	for i, blocks := range d.allocations {
		d.quotas.running[i] = blocks * quotaBlock
	}
	d.queue.restart(0)
	d.science.abandon()
	d.memory.clear()
	for _, h := range d.history {
		h.clear(d.clock())
	}
}

// boot runs one second of a cold start.
func (d *computer) boot() {
	switch d.bootedFor {
	case bootLoaded:
		d.enter(format.StateLoaded)
		d.testInterface()
		d.send(format.StoredCommandsRequest, d.record(format.StoredCommandsRequest), 0)
	case bootConfigured:
		d.groundCommands = true
		for _, unit := range d.link.stored {
			if d.receive(unit, fromList) != nil {
				d.listError = true
			}
		}
		if d.listError {
			d.enter(format.StateConfigurationError)
		} else {
			d.enter(format.StateConfigured)
		}
	case bootTimeSet:
		if d.link.timeCommands {
			d.timeCommand(d.clock() - d.link.skew)
			d.enter(format.StateTimeSet)
		} else {
			d.clockError = true
		}
	case bootNormal:
		d.initialized = true
		d.enter(format.StateNormal)
	}
	d.bootedFor++
}

// testInterface has the SEDS echo a command that does nothing.
func (d *computer) testInterface() {
	r := d.record(format.EchoRequest)
	r.Value("command").SetBytes(noOp)
	d.send(format.EchoRequest, r, 0)
	_ = d.receive(noOp, fromSEDS) // a no_op is never refused
}
