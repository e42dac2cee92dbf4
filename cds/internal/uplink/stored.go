package uplink

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// slot holds a delayed action. It is free when it has no commands.
type slot struct {
	due      int64
	commands []*command
}

// admitDAC applies the three checks of §3.5.3.2.1 c.
func (h *Handler) admitDAC(mf int64, m *message) error {
	switch number := m.header.Value("number"); {
	case number < 1 || number > format.DACSlots:
		h.account.dacInvalid++
		return fmt.Errorf("a delayed action's message number is its slot, from 1 to %d; not %d", format.DACSlots, number)
	case m.due < mf:
		h.account.dacElapsed++
		now := format.Reading(mf * format.MinorFrame)
		return fmt.Errorf("its time has passed, by %d minor frames: the clock reads %d:%02d", mf-m.due, now.RIM, now.Mod91)
	case len(h.slots[number-1].commands) > 0:
		h.account.dacOccupied++
		return fmt.Errorf("slot %d is occupied: give another number, or empty it with dac_cancel", number)
	}
	return nil
}

func (h *Handler) cancel(number int64) error {
	if len(h.slots[number-1].commands) == 0 {
		return fmt.Errorf("slot %d is empty", number)
	}
	h.slots[number-1] = slot{}
	return nil
}

// waiting returns a bit for each slot that is occupied, the first the highest.
func (h *Handler) waiting() (mask uint8) {
	for i := range h.slots {
		if len(h.slots[i].commands) > 0 {
			mask |= 0x80 >> i
		}
	}
	return mask
}

// step is a command of a sequence, with the element that has it.
type step struct {
	*command
	element, after int64
}

// sequence is a stored sequence.
type sequence struct {
	messages [format.SequenceMessages]*message
	// steps is in order of time. It is empty until a terminator has found the sequence whole.
	steps []step
	// While it runs, left is the steps to come, which count from the minor frame from. Element is that of the last step.
	left          []step
	from, element int64
	source        source
}

func (h *Handler) sequenceOf(call dict.Call) *sequence { return &h.sequences[call.Value("sequence")-1] }

func (s *sequence) loadable(call dict.Call) error {
	if len(s.left) > 0 {
		return fmt.Errorf("sequence %d is running: sequence_stop stops it", call.Value("sequence"))
	}
	return nil
}

func (s *sequence) load(m *message) {
	if len(s.steps) > 0 {
		*s = sequence{}
	}
	s.messages[m.header.Value("number")-1] = m
}

// terminate lists the messages that are missing (§3.5.3.2.1 f). If there are none, the sequence can be run.
func (h *Handler) terminate(call dict.Call) error {
	s := h.sequenceOf(call)
	total := call.Value("messages")
	if err := s.loadable(call); err != nil {
		return err
	}
	if i := slices.IndexFunc(s.messages[total:], func(m *message) bool { return m != nil }); i >= 0 {
		return fmt.Errorf("sequence %d has a message %d, so it has more than %d", call.Value("sequence"), total+int64(i)+1, total)
	}
	var missing []string
	s.steps = nil
	h.account.missing = 0
	for i, m := range s.messages[:total] {
		if m == nil {
			missing = append(missing, strconv.Itoa(i+1))
			h.account.missing |= bits.Reverse32(1 << i)
			continue
		}
		for _, c := range m.commands {
			s.steps = append(s.steps, step{command: c, element: int64(i + 1), after: m.header.Value("after")})
		}
	}
	slices.SortStableFunc(s.steps, func(a, b step) int { return cmp.Compare(a.after, b.after) })
	if missing != nil {
		s.steps = nil
		h.cds.Notify("sequence %d cannot be run, since messages are missing: %s", call.Value("sequence"), strings.Join(missing, ", "))
	}
	return nil
}

func (s *sequence) runnable(call dict.Call) error {
	if len(s.steps) == 0 {
		return fmt.Errorf("sequence %d is not whole: it needs each sequence_message, and then sequence_end", call.Value("sequence"))
	}
	return nil
}

func (s *sequence) start(call dict.Call, mf int64, as source) error {
	err := s.runnable(call)
	if err == nil {
		s.left = s.steps
		s.from = mf
		s.element = 0
		s.source = as
	}
	return err
}

func (s *sequence) stop() { s.left = nil }

func (h *Handler) stopAll() {
	for i := range h.sequences {
		h.sequences[i].stop()
	}
}

// running returns a bit for each sequence that is, the first the highest.
func (h *Handler) running() (mask uint8) {
	for i := range h.sequences {
		if len(h.sequences[i].left) > 0 {
			mask |= 0x80 >> i
		}
	}
	return mask
}

// anomalyMap is the command with which the CDS answers any alarm (§3.9.2.2.3).
func anomalyMap() *command {
	unit, _ := format.Dictionary.Encode("select_map", map[string]int64{"map": 0}) // it is in the dictionary
	call, _ := format.Dictionary.Decode(unit)
	return &command{Call: call, unit: unit}
}

// request answers an alarm or a power code. The response starts in the next minor frame.
func (h *Handler) request(mf int64, call dict.Call) (err error) {
	as := powerCode
	responds := call.Value("sequence") > 0
	if responds {
		err = h.sequenceOf(call).runnable(call)
	}
	if err == nil && call.Label("kind") == "alarm" {
		h.stopAll()
		as = interactive
		_, err = h.issue(anomalyMap(), as)
	}
	if err != nil || !responds {
		return err
	}
	return h.sequenceOf(call).start(call, mf+1, as)
}

// storeName is a slot or a sequence, for messages.
type storeName struct {
	kind   string
	number int
}

func (k storeName) String() string { return k.kind + " " + strconv.Itoa(k.number) }

// next takes a command that is due, or returns nil.
func (h *Handler) next(mf int64) (*command, source, storeName) {
	for i := range h.slots {
		if s := &h.slots[i]; len(s.commands) > 0 && s.due <= mf {
			c := s.commands[0]
			s.commands = s.commands[1:]
			return c, storedCommand, storeName{"the delayed action in slot", i + 1}
		}
	}
	for i := range h.sequences {
		if s := &h.sequences[i]; len(s.left) > 0 && s.from+s.left[0].after <= mf {
			due := s.left[0]
			s.left = s.left[1:]
			s.element = due.element
			return due.command, s.source, storeName{"sequence", i + 1}
		}
	}
	return nil, 0, storeName{}
}
