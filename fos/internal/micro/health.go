package micro

import (
	"github.com/flatsat-sim/flatsat/fos/internal/mechanism"
	"github.com/flatsat-sim/flatsat/sim"
)

// The bits of YSAFING.
const (
	SafingEnabled = 1 << iota
	LostSync
	LostKeepAlive
)

const (
	keepAliveFrames = 2 // major frames
	syncFrames      = 4 // minor frames; assumed
	// restFrames is how often the light is looked at between acquisitions, in minor frames.
	restFrames = 8
	// idleSpeed is the passes of the housekeeping task that flight logs show at rest.
	idleSpeed = 83
)

// health is the housekeeping task's state (§3.1.6.5).
type health struct {
	minorFrame, majorFrame    uint8
	sinceKeepAlive, sinceSync int
	safingEnabled             bool
	closingDoor               bool
	restedTo, syncedAt        int64
}

// MinorFrame tells the microprocessor that one begins. Without sync, only its own timer shows that one should.
func (p *Micro) MinorFrame(frame int, sync bool) {
	if !p.Running() {
		return
	}
	if frame%restFrames == 0 {
		p.rest()
		p.watchPages()
	}
	if p.operator != nil {
		p.allowOperator()
		p.operator.Run()
	}
	if p.Running() {
		p.keepHouse(frame, sync)
	}
}

// watchPages lets a page fail while it is in use.
func (p *Micro) watchPages() {
	if dead := p.hardware.DeadPages(); dead != p.memory.dead {
		p.settle()
		p.memory.dead = dead
		if p.memory.page(RAMStart) == nil {
			p.crash()
		}
	}
}

func (p *Micro) keepHouse(frame int, sync bool) {
	h := &p.health
	h.sinceSync++
	if !sync {
		if h.sinceSync > syncFrames {
			p.alarm(LostSync)
		}
		return
	}
	h.sinceSync = 0
	h.syncedAt = p.now
	h.minorFrame = uint8(frame)
	if frame == 0 {
		h.majorFrame++
		h.sinceKeepAlive++
		if h.sinceKeepAlive > keepAliveFrames {
			p.Watchdog = true
			p.alarm(LostKeepAlive)
		}
	}
	p.memory.write(frameNumbers, uint16(h.minorFrame)<<8|uint16(h.majorFrame))
	p.synchronize(frame)
}

// alarm goes safe, if that is enabled. What the safe state is, is assumed: nothing counts or shines, and the door is shut.
func (p *Micro) alarm(cause uint8) {
	p.report.safing |= cause
	if !p.health.safingEnabled {
		return
	}
	if p.Acquiring() || p.HighVoltage != 0 {
		p.hardware.Notify("the firmware went safe: it lost " + map[uint8]string{LostSync: "telemetry sync", LostKeepAlive: "the keep-alive"}[cause])
	}
	p.stop()
	p.load(dacHighVoltage, 0)
	p.setLED(false)
	p.health.closingDoor = p.Moving()
	if !p.Moving() {
		p.seek(mechanism.Door, doorClosed, false)
	}
}

// speed is YARITHCK: what the other tasks and the interrupts leave to housekeeping. The shares are assumed.
func (p *Micro) speed() int64 {
	passes := int64(idleSpeed)
	for _, busy := range []bool{p.Slow, p.Acquiring() || p.dump.active, p.Moving(), p.Searching(), p.Interpreting()} {
		passes >>= sim.Bit(busy)
	}
	return passes
}
