package uplink

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// source is where a command comes from (§3.5.3.2.2).
type source int

const (
	realTime source = iota
	storedCommand
	interactive
	powerCode
	sources
)

// messageKind is a type of message (§3.5.3.2.1 c).
type messageKind int

const (
	realTimeMessage messageKind = iota
	dacMessage
	sequenceMessage
	messageKinds
)

// commandCounters is what the CDS tells of its messages and commands. Each count is modulo 256.
type commandCounters struct {
	accepted                                          [messageKinds]uint8
	rejected, frameErrors, uncorrectable, lockChanges uint8
	dacElapsed, dacInvalid, dacOccupied               uint8
	issued                                            [sources]uint8
	// Of the last message: its summary word (E-0161), its opcode and its frames.
	summary, opcode, frames uint8
	// missing has a bit for each message that the last terminator missed, the first the highest.
	missing uint32
}

// The low bits of the summary word.
const (
	wasRejected = 1 << iota
	startWordError
)

func sum(counts []uint8) (total uint8) {
	for _, n := range counts {
		total += n
	}
	return total
}

// sealed reports whether a unit has the right length and check byte.
func sealed(unit []byte) bool {
	if len(unit) != format.Dictionary.Uplink.Size {
		return false
	}
	right := slices.Clone(unit)
	format.Dictionary.Uplink.Seal(right)
	return bytes.Equal(right, unit)
}

// message counts one that has ended.
func (a *commandCounters) message(kind messageKind, opcode, frames uint8, refusal error) {
	a.summary = (sum(a.accepted[:]) + a.rejected + 1) << 2
	a.opcode = opcode
	a.frames = frames
	if refusal == nil {
		a.accepted[kind]++
		return
	}
	a.rejected++
	a.summary |= wasRejected
}

// single counts a message that has no data frames. The call has no command if the unit names none.
func (a *commandCounters) single(unit []byte, call dict.Call, refusal error) {
	size := format.Dictionary.Uplink.Size
	kind := realTimeMessage
	if call.Command != nil && call.Name == "sequence_end" {
		kind = sequenceMessage
	}
	var opcode [1]byte
	copy(opcode[:], unit)
	a.message(kind, opcode[0], uint8(min((len(unit)+size-1)/size, 255)), refusal)
	if len(unit) != size {
		a.summary |= startWordError
	} else if !sealed(unit) {
		a.frameErrors++
	}
}

// nextPlace returns that of the next command in the buffer of the latest.
func (a *commandCounters) nextPlace() int { return int(sum(a.issued[:]) % format.BufferedCommands) }

// Channels returns what reads each engineering channel that shows the account, by its name.
func (h *Handler) Channels() map[string]func() int64 {
	a := &h.account
	channels := map[string]func() int64{}
	show := func(read func() uint8, names ...string) {
		for _, name := range names {
			channels[name] = func() int64 { return int64(read()) }
		}
	}
	count := func(n *uint8, names ...string) { show(func() uint8 { return *n }, names...) }
	count(&a.summary, "e0161", "e0661")
	show(func() uint8 { return sum(a.accepted[:]) }, "e0162", "e0662")
	count(&a.rejected, "e0163", "e0663")
	count(&a.frameErrors, "e0164", "e0664")
	count(&a.uncorrectable, "e0166", "e0666")
	count(&a.lockChanges, "e0167", "e0667")
	count(&a.opcode, "message_type")
	count(&a.frames, "message_frames")
	count(&a.accepted[realTimeMessage], "real_time_messages")
	count(&a.accepted[dacMessage], "dac_messages")
	count(&a.accepted[sequenceMessage], "sequence_messages")
	count(&a.dacElapsed, "dac_elapsed")
	count(&a.dacInvalid, "dac_invalid")
	count(&a.dacOccupied, "dac_occupied")
	show(h.waiting, "dac_slots")
	count(&a.issued[realTime], "real_time_commands")
	count(&a.issued[storedCommand], "stored_commands")
	count(&a.issued[interactive], "interactive_commands")
	count(&a.issued[powerCode], "power_code_commands")
	show(h.running, "sequences_running")
	for i := range h.sequences {
		show(func() uint8 { return uint8(h.sequences[i].element) }, "element"+strconv.Itoa(i+1))
	}
	for i := range format.SequenceMessages / 8 {
		show(func() uint8 { return uint8(a.missing >> (24 - 8*i)) }, "missing"+strconv.Itoa(i+1))
	}
	return channels
}
