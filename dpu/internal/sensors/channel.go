package sensors

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim/signal"
)

// response is a counter's default rate, per second: a floor, and what each population adds at level 1.
type response struct{ floor, polarCap, outerBelt, innerBelt float64 }

func (r response) plus(o response) response {
	return response{
		floor:     r.floor + o.floor,
		polarCap:  r.polarCap + o.polarCap,
		outerBelt: r.outerBelt + o.outerBelt,
		innerBelt: r.innerBelt + o.innerBelt,
	}
}

func (r response) times(k float64) response {
	return response{
		floor:     k * r.floor,
		polarCap:  k * r.polarCap,
		outerBelt: k * r.outerBelt,
		innerBelt: k * r.innerBelt,
	}
}

// exposure is a response to the levels of the moment.
type exposure struct {
	response
	levels *levels
}

func (e *exposure) Mean(_, _ time.Duration) float64 {
	return e.floor + e.polarCap*e.levels.polarCap + e.outerBelt*e.levels.outerBelt + e.innerBelt*e.levels.innerBelt
}

// Channel is one of the sensors' counters.
type Channel struct {
	// Latest is the count in the latest sample, for a channel that is read at each one.
	Latest int64

	counter  *signal.Counter
	response response // with that of the channels that it follows
	gain     func() float64
	driven   bool
	// derived, unless the scenario drives the channel, adds counts that follow from other channels.
	derived func() int64
	sum     int64
	closed  bool
}

// Total returns the count since the last readout.
func (c *Channel) Total() int64 {
	if !c.closed {
		c.closed = true
		c.sum += c.counter.Read()
		if c.derived != nil && !c.driven && !c.counter.Failed() {
			c.sum += c.derived()
		}
	}
	return c.sum
}

func (c *Channel) read(t time.Duration) {
	c.counter.Expose(t, c.gain())
	c.Latest = c.counter.Read()
	c.sum += c.Latest
}

// adjust adds to the latest sample.
func (c *Channel) adjust(n int64) {
	c.Latest += n
	c.sum += n
}

func (s *Suite) newChannel(name string, gain func() float64, r response, at *levels) *Channel {
	c := &Channel{counter: s.bank.Counter(name, &exposure{r, at}), response: r, gain: gain, driven: s.bank.Driven(name)}
	s.channels[name] = c
	s.all = append(s.all, c)
	return c
}

// highRes adds a channel that is read every 100 ms.
func (s *Suite) highRes(name string, gain func() float64, r response) *Channel {
	c := s.newChannel(name, gain, r, &s.orbit.tick)
	s.eachTick = append(s.eachTick, c)
	return c
}

// class adds a channel that counts one class of events, and is read each second.
func (s *Suite) class(name string, gain func() float64, r response) *Channel {
	c := s.newChannel(name, gain, r, &s.orbit.mean)
	s.eachSecond = append(s.eachSecond, c)
	return c
}

// singles adds a channel that counts its own background and everything in the channels that it follows.
func (s *Suite) singles(name string, gain func() float64, background response, follows ...*Channel) *Channel {
	whole := background
	for _, f := range follows {
		whole = whole.plus(f.response)
	}
	if s.bank.Driven(name) {
		background = whole // what the model named default stands for
	}
	c := s.newChannel(name, gain, background, &s.orbit.mean)
	c.response = whole
	c.derived = func() int64 {
		if gain() == 0 {
			return 0
		}
		return total(follows)
	}
	s.eachReadout = append(s.eachReadout, c)
	return c
}

// liveTime adds a channel that counts a clock, except for deadTime seconds after each count in busy.
func (s *Suite) liveTime(name string, gain func() float64, hertz, deadTime float64, busy ...*Channel) {
	var byDefault response
	if s.bank.Driven(name) {
		byDefault.floor = hertz
	}
	c := s.newChannel(name, gain, byDefault, &s.orbit.mean)
	var seconds float64
	c.gain = func() float64 {
		g := gain()
		seconds += g
		return g
	}
	c.derived = func() int64 { return int64(hertz*seconds/(1+deadTime*float64(total(busy))/max(seconds, 1)) + 0.5) }
	s.onReadout = append(s.onReadout, func() { seconds = 0 })
	s.eachReadout = append(s.eachReadout, c)
}

func total(channels []*Channel) (sum int64) {
	for _, c := range channels {
		sum += c.Total()
	}
	return sum
}
