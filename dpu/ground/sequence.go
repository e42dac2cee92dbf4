package ground

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/dpu/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// sequences follows each APID's source sequence counter.
type sequences struct {
	counters [format.APIDStoredCommandsRequest + 1]counter
	// awaited holds the parameter dumps whose second copy, from the recorder, is still to come.
	awaited map[copyKey]bool
}

type counter struct {
	next  int64
	known bool
}

type copyKey struct{ sequence, time int64 }

// maxAwaited bounds the memory of a stream in which the copies never come.
const maxAwaited = 1 << 16

// follow takes the next good packet, and reports a break in its counter.
func (s *sequences) follow(kind *format.Packet, r *sim.Record) (sim.Problem, bool) {
	s.noteColdStart(kind, r)
	c := &s.counters[kind.APID]
	sequence := r.Values[sequenceField].Codes[0]
	ahead := (sequence - c.next + format.SequenceModulus) % format.SequenceModulus
	behind := c.known && ahead >= format.SequenceModulus/2
	if kind == format.ParameterDump && s.isCopy(copyKey{sequence, r.Time.Unix()}, behind) {
		return sim.Problem{}, false
	}
	expected := c.next
	known := c.known
	*c = counter{(sequence + 1) % format.SequenceModulus, true}
	if !known || ahead == 0 {
		return sim.Problem{}, false
	}
	p := sim.Problem{
		Kind: "gap", Offset: r.Offset, Time: r.Time, Missing: ahead,
		Detail: fmt.Sprintf("the counter of APID %d is %d, not %d", kind.APID, sequence, expected),
	}
	if ahead == format.SequenceModulus-1 {
		p.Kind = "repeat"
		p.Missing = 0
	} else if behind {
		p.Kind = "order"
		p.Missing = 0
	}
	return p, true
}

// noteColdStart forgets the counters of the virtual channel that tells of one.
func (s *sequences) noteColdStart(kind *format.Packet, r *sim.Record) {
	if kind != format.StateChange && kind != format.SubcomStateChange || r.Int("state") != format.StateLoaded {
		return
	}
	for _, p := range format.Packets {
		if (p.Route == format.Recorded) == (kind.Route == format.Recorded) {
			s.counters[p.APID] = counter{}
		}
	}
}

func (s *sequences) isCopy(key copyKey, behind bool) bool {
	if s.awaited[key] || behind {
		delete(s.awaited, key)
		return true
	}
	if len(s.awaited) == maxAwaited {
		clear(s.awaited)
	}
	s.awaited[key] = true
	return false
}
