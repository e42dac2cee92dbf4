// Package uplink takes the CDS's messages, keeps the commands that are for later, and accounts for them all (GLL-3-280, §3.5.3.2).
package uplink

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// CDS is what a [Handler] needs of the computer.
type CDS struct {
	// Execute carries out a command ahead of the next minor frame, and returns the one in which it takes effect.
	Execute func(call dict.Call, stored bool) (effective int64, err error)
	// Buffer writes a command that has been carried out at a place in the buffer of the latest.
	Buffer func(place int, unit []byte)
	Notify func(message string, args ...any)
}

// Handler is the CDS's command software. Each of its calls comes ahead of the minor frame that it names.
type Handler struct {
	cds     CDS
	timeout int64
	account commandCounters
	// open is the message whose data frames are coming, or nil.
	open      *message
	slots     [format.DACSlots]slot
	sequences [format.Sequences]sequence
	// While unlocked, the command detector hears nothing before the minor frame relock.
	unlocked bool
	relock   int64
	// idle says that nothing waits for a time.
	idle bool
}

// command is a frame that has been found sound.
type command struct {
	dict.Call
	unit []byte
	// told says that the user has heard of its refusal, so that a loop does not tell of it again.
	told bool
}

// message is one of a header and data frames.
type message struct {
	header dict.Call
	// It has had so many data frames, and needs the next by the minor frame deadline.
	frames, deadline int64
	commands         []*command
	// due is the minor frame of a delayed action.
	due     int64
	refusal error
}

// New returns one with nothing stored.
func New(cds CDS, s sim.Settings) *Handler { return &Handler{cds: cds, timeout: s["message_timeout"]} }

func isHeader(call dict.Call) bool {
	return call.Command != nil && (call.Name == "dac_at" || call.Name == "dac_after" || call.Name == "sequence_message")
}

// Hears reports whether the command detector is in lock.
func (h *Handler) Hears(mf int64) bool {
	if h.unlocked && mf >= h.relock {
		h.unlocked = false
		h.account.lockChanges++
	}
	return !h.unlocked
}

// Receive takes an uplink unit. Unless that is refused, it returns the minor frame in which it takes effect, and whether it has been stored.
func (h *Handler) Receive(mf int64, unit []byte) (effective int64, stored bool, err error) {
	call, err := format.Dictionary.Decode(unit)
	h.idle = false
	if h.open != nil && (isHeader(call) || err == nil && call.Name == "sequence_end") {
		h.abandon("another message came")
	}
	switch {
	case h.open != nil:
		effective, err = h.dataFrame(mf, &command{Call: call, unit: slices.Clone(unit)}, err)
		return effective, true, err
	case isHeader(call) && call.Value("commands") > 0:
		return mf, false, h.begin(mf, call, err)
	case err != nil:
	case call.Name == "sequence_end":
		effective = mf
		err = h.terminate(call)
	default:
		effective, err = h.issue(&command{Call: call, unit: unit}, realTime)
	}
	h.account.single(unit, call, err)
	return effective, false, err
}

func (h *Handler) begin(mf int64, header dict.Call, err error) error {
	m := &message{header: header, deadline: mf + h.timeout, due: mf, refusal: err}
	switch header.Name {
	case "dac_at":
		m.due = tdm.Unwrap((header.Value("rim")*format.FramesPerRIM+header.Value("mod91"))*format.MinorFrame, mf*format.MinorFrame) / format.MinorFrame
	case "dac_after":
		m.due += header.Value("frames")
	}
	h.open = m
	h.admit(mf, m)
	return m.refusal
}

// admit rejects a message that cannot be kept. That may change while its data frames come.
func (h *Handler) admit(mf int64, m *message) {
	switch {
	case m.refusal != nil:
	case m.header.Name == "sequence_message":
		m.refusal = h.sequenceOf(m.header).loadable(m.header)
	default:
		m.refusal = h.admitDAC(mf, m)
	}
}

func (h *Handler) dataFrame(mf int64, c *command, err error) (effective int64, _ error) {
	m := h.open
	m.frames++
	m.deadline = mf + h.timeout
	if err != nil && !sealed(c.unit) {
		h.account.uncorrectable++
	}
	h.admit(mf, m)
	m.refusal = cmp.Or(m.refusal, err)
	m.commands = append(m.commands, c)
	if m.frames == m.header.Value("commands") {
		h.close()
	}
	if m.refusal != nil {
		return 0, fmt.Errorf("it is data frame %d of a %s that is rejected: %w", m.frames, m.header.Name, m.refusal)
	}
	return max(m.due, mf), nil
}

func (h *Handler) abandon(why string) {
	m := h.open
	if m.refusal == nil {
		m.refusal = errors.New(why)
		h.cds.Notify("a %s is rejected: %s after %d of its %d data frames", m.header.Name, why, m.frames, m.header.Value("commands"))
	}
	h.close()
}

func (h *Handler) close() {
	m := h.open
	kind := dacMessage
	h.open = nil
	if m.header.Name == "sequence_message" {
		kind = sequenceMessage
	}
	h.account.message(kind, uint8(m.header.Opcode), uint8(1+m.frames), m.refusal)
	switch {
	case m.refusal != nil:
	case kind == dacMessage:
		h.slots[m.header.Value("number")-1] = slot{m.due, m.commands}
	default:
		h.sequenceOf(m.header).load(m)
	}
}

func (h *Handler) issue(c *command, from source) (effective int64, err error) {
	effective, err = h.cds.Execute(c.Call, from != realTime)
	if err == nil {
		h.cds.Buffer(h.account.nextPlace(), c.unit)
		h.account.issued[from]++
	}
	return effective, err
}

// Step is called ahead of each minor frame, and carries out the commands that are due.
func (h *Handler) Step(mf int64) {
	if h.idle {
		return
	}
	if h.open != nil && mf >= h.open.deadline {
		h.abandon("the time ran out")
	}
	// One at a time, since a command may change what is stored.
	for c, from, store := h.next(mf); c != nil; c, from, store = h.next(mf) {
		if _, err := h.issue(c, from); err != nil && !c.told {
			c.told = true
			h.cds.Notify("%s, from %s, is refused: %v", c.Name, store, err)
		}
	}
	h.idle = h.Hears(mf) && h.open == nil && h.waiting() == 0 && h.running() == 0
}

// Execute carries out a command, if it is the handler's own.
func (h *Handler) Execute(mf int64, call dict.Call) (own bool, effective int64, err error) {
	effective = mf
	switch call.Name {
	case "dac_cancel":
		err = h.cancel(call.Value("number"))
	case "sequence_start":
		effective += call.Value("after")
		err = h.sequenceOf(call).start(call, effective, storedCommand)
	case "sequence_stop":
		h.sequenceOf(call).stop()
	case "testbed_request":
		err = h.request(mf, call)
	case "testbed_unlock":
		if h.Hears(mf) {
			h.account.lockChanges++
		}
		h.unlocked = true
		h.relock = mf + call.Value("frames")
	default:
		return false, 0, nil
	}
	return true, effective, err
}

// Jump is for a clock that has moved by some minor frames. Only the delayed actions go by the clock.
func (h *Handler) Jump(by int64) {
	h.relock += by
	if h.open != nil {
		h.open.deadline += by
	}
	for i := range h.sequences {
		h.sequences[i].from += by
	}
}

// Reset is a power-on reset, which may have lost the memory.
func (h *Handler) Reset(lost bool) {
	if h.open != nil {
		h.abandon("the CDS was reset")
	}
	clear(h.slots[:])
	h.stopAll()
	if lost {
		clear(h.sequences[:])
		h.account = commandCounters{}
	}
}

// Finish tells of what a run leaves undone.
func (h *Handler) Finish() {
	if h.open != nil {
		h.abandon("the run ended")
	}
	for i, s := range h.slots {
		if len(s.commands) > 0 {
			h.cds.Notify("the run ends before the delayed action in slot %d is due", i+1)
		}
	}
}
