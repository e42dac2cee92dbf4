package flight

import (
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A counter counts the packets of one APID; or all of them, if they are no space packets.
type counter struct {
	// next is the count that the spacecraft will send, and expected the one that follows the last that it sent.
	next, expected int64
	started        bool
}

func (c *computer) counter(apid int) *counter {
	if c.counters[apid] == nil {
		c.counters[apid] = &counter{}
		if c.testing() {
			c.counters[apid].next = -countsBeforeWrap
		}
	}
	return c.counters[apid]
}

// take notes a count that is sent, and reports whether it breaks the sequence.
func (c *counter) take(count int64, width int) (broken bool) {
	broken = c.started && count != c.expected
	c.started = true
	c.expected = (count + 1) & (1<<width - 1)
	c.next = c.expected
	return broken
}

func partOf(code int64, part format.Part) int64 { return code >> part.Shift & (1<<part.Width - 1) }

// setPart changes a part of a header, if some field holds it.
func setPart(header pins, part format.Part, value int64) {
	if !part.Exists() {
		return
	}
	var code int64
	if old := header[part.Field]; old != nil {
		code = old[0]
	}
	mask := int64(1<<part.Width-1) << part.Shift
	header[part.Field] = element{code&^mask | value<<part.Shift&mask}
}

// usualHeader is that of a whole telemetry packet. It has a secondary header if it tells its time.
func (p *packet) usualHeader() pins {
	header := pins{}
	setPart(header, p.Header.Version, 0)
	setPart(header, p.Header.Type, 0)
	setPart(header, p.Header.Secondary, int64(min(len(p.Time), 1)))
	setPart(header, p.Header.APID, usualAPID)
	setPart(header, p.Header.Flags, int64(ccsds.Unsegmented))
	return header
}

// apidIn returns the APID that a field's code gives.
func (p *packet) apidIn(codes []int64) int {
	if !p.Header.APID.Exists() || len(codes) == 0 {
		return format.AnyAPID
	}
	return int(partOf(codes[0], p.Header.APID))
}

// stamps returns the count and the time of a packet that is sent now, with some other pins.
func (p *packet) stamps(others pins) pins {
	stamps := pins{}
	if count := p.Header.Count; count.Exists() {
		stamps[count.Field] = others[count.Field]
		apid := p.APID
		if apid == format.AnyAPID {
			apid = p.apidIn(others[p.Header.APID.Field])
		}
		setPart(stamps, count, p.computer.counter(apid).next)
	}
	if len(p.Time) > 0 {
		c := p.computer
		p.setTime(stamps, c.spacecraft.Clock.Since(c.config.Start.Add(c.now).Add(c.clockError)))
	}
	return stamps
}

// setTime pins the fields that tell how long the clock has run. It stands still before its epoch, and wraps as its fields do.
func (p *packet) setTime(stamps pins, elapsed time.Duration) {
	elapsed = max(elapsed, 0)
	segments := make([]ccsds.Segment, len(p.Time))
	for k, t := range p.Time {
		segments[k] = t.Segment
	}
	counts := make([]uint64, len(p.Time))
	ccsds.Split(counts, elapsed, segments)
	for k, t := range p.Time {
		raw := uncalibrated(&p.Layout.Fields[t.Field])
		count := dict.FloatOf(float64(float64(elapsed)*float64(t.Counts)) / float64(t.Per))
		if raw.Kind != dict.Float {
			_, greatest := raw.RawRange()
			if most, _ := greatest.Uint(); most < math.MaxUint64 {
				counts[k] %= most + 1
			}
			count = dict.UintOf(counts[k])
		}
		code, _ := codeOf(raw, count, 0, nil) // any number has a code
		stamps[t.Field] = element{code}
	}
}

// stamp gives a record that is being sent its time, and counts it.
func (p *packet) stamp(r *sim.Record) {
	r.Time = time.Time{}
	r.AfterLoss = false
	r.Damage = sim.Intact
	if count := p.Header.Count; count.Exists() {
		apid := p.apidIn(r.Values[p.Header.APID.Field].Codes)
		r.AfterLoss = p.computer.counter(apid).take(partOf(r.Values[count.Field].Codes[0], count), count.Width)
	}
	elapsed, tells := p.elapsedIn(r.Values)
	r.Unanchored = len(p.Time) > 0 && !tells
	if !tells {
		return
	}
	// Leap seconds are few, so a first guess is at most one step out.
	clock := p.computer.spacecraft.Clock
	r.Time = clock.Epoch.Add(elapsed).UTC()
	for range 2 {
		r.Time = r.Time.Add(elapsed - clock.Since(r.Time))
	}
}

// longestTime is the most that a packet's time may be after its epoch.
const longestTime = 250 * 365 * 24 * time.Hour

// elapsedIn returns what the clock had counted, by the values that a packet was given.
func (p *packet) elapsedIn(values []dict.Value) (elapsed time.Duration, tells bool) {
	for _, t := range p.Time {
		f := &p.Layout.Fields[t.Field]
		raw := f.ReadRaw(&values[t.Field], 0)
		nanoseconds := float64(raw.Float()*float64(t.Per)) / float64(t.Counts)
		if !(nanoseconds >= 0 && nanoseconds+float64(elapsed) < math.MaxInt64) {
			return 0, false
		}
		if f.Kind == dict.Float {
			return time.Duration(math.Round(nanoseconds)), true
		}
		count, _ := raw.Uint()
		high, low := bits.Mul64(count, uint64(t.Per))
		part, _ := bits.Div64(high, low, t.Counts)
		elapsed += time.Duration(part)
	}
	return elapsed, len(p.Time) > 0
}

// CheckStart reports a time at which a spacecraft's clock cannot start.
func CheckStart(s *format.Spacecraft, start time.Time) error {
	if s.Time.Code == format.NoTime {
		return nil
	}
	elapsed := s.Clock.Since(start)
	epoch := s.Clock.Epoch.Format(time.DateOnly)
	if elapsed < 0 {
		return fmt.Errorf("the spacecraft's clock counts from %s, so it cannot start before that", epoch)
	}
	for _, p := range s.Packets {
		if len(p.Time) == 0 {
			continue
		}
		coarse := p.Time[0]
		f := &p.Layout.Fields[coarse.Field]
		_, most := f.RawRange()
		if reach := (most.Float() + 1) * float64(coarse.Per) / float64(coarse.Counts); float64(elapsed) >= min(reach, float64(longestTime)) {
			last := s.Clock.Epoch.Add(time.Duration(min(reach, float64(longestTime))))
			return fmt.Errorf("the spacecraft's clock, %s, reaches only from %s to %s", f.Name, epoch, last.Format(time.RFC3339))
		}
	}
	return nil
}
