// Package console shows a live run in a browser, and takes commands and faults for it, through a JSON API.
//
// The run's goroutine tells a [Console] what happens, and takes its [Request]s between steps. Handlers copy what
// they need under a lock and write to the network without it, so no client can hold up the run.
package console

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// kept is how many entries each history holds.
const kept = 200

// Phase is what a run is doing.
type Phase string

// The phases of a run.
const (
	Running Phase = "running"
	Paused  Phase = "paused"
	Waiting Phase = "waiting"
	Ended   Phase = "ended"
)

// Status is a run between two steps.
type Status struct {
	Phase Phase
	// Awaited says what it is waiting for.
	Awaited  string
	Now, End time.Duration
	// Speed is a number, or max.
	Speed string
	Modes map[string]int64
}

// Link is the state of one of a run's links.
type Link struct {
	Name      string `json:"link"`
	Carries   string `json:"carries"`
	Connected bool   `json:"connected"`
	Sent      int64  `json:"sent"`
	Dropped   int64  `json:"dropped"`
	Lost      int64  `json:"lost"`
	Junk      int64  `json:"junk"`
}

// Request asks the run for one thing: a command, a fault or a change to its clock. Whoever takes it must answer it.
type Request struct {
	Command []byte
	Fault   scenario.Words
	Clock   Clock
	Answer  chan<- Answer
}

// Clock is a change to a run's clock. What is left out stays as it is.
type Clock struct {
	Paused *bool
	Speed  string
	// Step is how long to run, with no pacing, before pausing.
	Step time.Duration
}

// Answer says what became of a request.
type Answer struct {
	Command flight.CommandLog
	Fault   *scenario.Fault
	// Err is a mistake in the request.
	Err error
}

// Console holds what there is to show of one run.
type Console struct {
	scenario *scenario.Scenario
	// requests has no buffer, so one that is given up on has not been taken.
	requests chan Request
	ended    chan struct{}
	end      sync.Once
	decoders map[string]sim.Decoder

	mu      sync.Mutex
	status  Status
	links   func() []Link
	streams []stream
	records map[*dict.Record]*history
	// A scenario's own commands are kept apart, so that they do not crowd out the live ones.
	liveCommands, ownCommands []command
	faults                    []*fault
	messages                  []message
	serial                    int64
}

type stream struct {
	Name     string `json:"stream"`
	Units    int64  `json:"units"`
	Bytes    int64  `json:"bytes"`
	Records  int64  `json:"records"`
	Problems int64  `json:"problems"`
	// Last is when the latest unit was sent.
	Last float64 `json:"last"`
}

type command struct {
	flight.CommandLog
	serial int64
}

type fault struct {
	Name string  `json:"fault"`
	Kind string  `json:"kind"`
	From float64 `json:"from"`
	// To is left out for a fault that strikes once, or has no end.
	To     float64 `json:"to,omitempty"`
	Live   bool    `json:"live,omitempty"`
	Hits   int64   `json:"hits"`
	Detail string  `json:"detail,omitempty"`
}

type message struct {
	At   float64 `json:"at"`
	Kind string  `json:"kind"`
	Text string  `json:"text"`
}

// New returns a console that decodes some of a scenario's streams.
func New(s *scenario.Scenario, streams []string) (*Console, error) {
	c := &Console{
		scenario: s, requests: make(chan Request), ended: make(chan struct{}), decoders: map[string]sim.Decoder{},
		status: Status{Phase: Waiting, Awaited: "the start", End: s.Duration}, records: map[*dict.Record]*history{},
	}
	for i, name := range streams {
		decoder, err := s.Kind.NewDecoder(sim.DecoderConfig{Stream: name, Settings: s.Settings, Near: s.Start, Emit: func(r *sim.Record) error {
			c.decoded(i, r)
			return nil
		}})
		if err != nil {
			return nil, err
		}
		c.streams = append(c.streams, stream{Name: name})
		c.decoders[name] = decoder
	}
	for _, f := range s.Faults {
		c.fault(f.Name).describe(f)
	}
	return c, nil
}

// Requests yields what clients ask of the run.
func (c *Console) Requests() <-chan Request { return c.requests }

// Publish replaces the run's status. Once that has ended, requests are refused.
func (c *Console) Publish(s Status) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.status = s
	if s.Phase == Ended {
		c.end.Do(func() { close(c.ended) })
	}
}

// Watch says how to find the state of the links, from any goroutine.
func (c *Console) Watch(links func() []Link) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.links = links
}

// Send decodes a unit of the downlink, as it is after any faults.
func (c *Console) Send(u sim.Unit) {
	decoder := c.decoders[u.Stream]
	if decoder == nil || len(u.Bytes) == 0 {
		return
	}
	c.mu.Lock()
	s := &c.streams[slices.IndexFunc(c.streams, func(s stream) bool { return s.Name == u.Stream })]
	s.Units++
	s.Bytes += int64(len(u.Bytes))
	s.Last = u.At.Seconds()
	c.mu.Unlock()
	if _, err := decoder.Write(u.Bytes); err != nil {
		delete(c.decoders, u.Stream)
		c.Notice(fmt.Sprintf("%s is no longer decoded: %v", u.Stream, err))
	}
}

// Flush shows what the decoders still hold, at the end of the downlink.
func (c *Console) Flush() {
	for name, decoder := range c.decoders {
		_ = decoder.Close() // a stream may well have had nothing to decode
		delete(c.decoders, name)
	}
}

func (c *Console) decoded(stream int, r *sim.Record) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if s := &c.streams[stream]; r.Type == dict.Problem {
		s.Problems++
		c.messages = push(c.messages, message{
			At:   s.Last,
			Kind: "problem",
			Text: fmt.Sprintf("%s, byte %d: %s: %s", s.Name, r.Offset, r.Value("kind").Text, r.Value("detail").Text),
		})
	} else {
		s.Records++
	}
	if c.records[r.Type] == nil {
		c.records[r.Type] = newHistory(r.Type)
	}
	at := c.streams[stream].Last
	if !r.Time.IsZero() {
		at = r.Time.Sub(c.scenario.Start).Seconds()
	}
	c.records[r.Type].add(r, at)
}

func push[T any](list []T, entry T) []T { return append(list[max(len(list)+1-kept, 0):], entry) }

// Notice adds to the messages. Any goroutine may call it.
func (c *Console) Notice(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.messages = push(c.messages, message{At: c.status.Now.Seconds(), Kind: "notice", Text: text})
}

// Command adds to the history of commands.
func (c *Console) Command(entry flight.CommandLog) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.serial++
	if entry.Live {
		c.liveCommands = push(c.liveCommands, command{entry, c.serial})
	} else {
		c.ownCommands = push(c.ownCommands, command{entry, c.serial})
	}
}

// Injected adds a live fault to the list.
func (c *Console) Injected(f *scenario.Fault) {
	c.mu.Lock()
	defer c.mu.Unlock()
	shown := c.fault(f.Name)
	shown.describe(f)
	shown.Live = true
}

// Hit counts what a fault has hit.
func (c *Console) Hit(h flight.FaultLog) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f := c.fault(h.Fault)
	if f.Kind == "" { // from the log of a replay
		f.Kind = h.Kind
		f.From = h.At
	}
	f.Hits++
	f.Detail = h.Detail
	if h.Frame != nil {
		f.Detail = fmt.Sprintf("last hit unit %d of %s", *h.Frame, h.Stream)
	}
	if h.Damage != "" && h.Damage != sim.Intact.String() {
		f.Detail += ": " + h.Damage
	}
}

func (c *Console) fault(name string) *fault {
	i := slices.IndexFunc(c.faults, func(f *fault) bool { return f.Name == name })
	if i < 0 {
		i = len(c.faults)
		c.faults = append(c.faults, &fault{Name: name})
	}
	return c.faults[i]
}

func (f *fault) describe(of *scenario.Fault) {
	f.Kind = string(of.Kind)
	f.From = of.From.Seconds()
	if of.To != scenario.Forever {
		f.To = of.To.Seconds()
	}
}
