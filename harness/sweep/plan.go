// Package sweep verifies one scenario many times: over seeds, a grid of params, or Eb/N0.
// Its cases can be split among machines, a stopped sweep resumes, and a failure shrinks to a short scenario.
package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// MaxCases is the most cases in one sweep, and maxRandom the most random commands or faults in one case.
const (
	MaxCases  = 1_000_000
	maxRandom = 10_000
)

// DefaultSeeds is how many seeds a sweep has when it is given nothing to vary.
const DefaultSeeds = 20

// Plan says which cases a sweep has: one for each seed, at each Eb/N0, at each point of the grid.
type Plan struct {
	// Scenario is a file, or a bundled scenario's name. Duration, Seed and Set override it.
	Scenario string        `json:"scenario"`
	Duration time.Duration `json:"duration_ns,omitempty"`
	Seed     *uint64       `json:"seed,omitempty"`
	Set      []string      `json:"set,omitempty"`

	// Seeds is a number of seeds, counted from the scenario's; or a list of seeds and ranges, such as 1..100,250.
	Seeds string `json:"seeds,omitempty"`
	// Grid has an entry NAME=VALUES for each param or setting. VALUES, like EbN0, is a list of values and ranges, such as 0..3:0.5,10.
	Grid []string `json:"grid,omitempty"`
	EbN0 string   `json:"ebn0,omitempty"`

	// RandomCommands and RandomFaults are how many of each to add to a case.
	RandomCommands int `json:"random_commands,omitempty"`
	RandomFaults   int `json:"random_faults,omitempty"`
	// NoExpect leaves out the scenario's expectations.
	NoExpect bool     `json:"no_expect,omitempty"`
	Streams  []string `json:"streams,omitempty"`
	NoShrink bool     `json:"no_shrink,omitempty"`
}

// Case is one run of a sweep.
type Case struct {
	Index int    `json:"case"`
	Seed  uint64 `json:"seed"`
	// Set holds its point of the grid, as NAME=VALUE.
	Set  []string `json:"set,omitempty"`
	EbN0 *float64 `json:"ebn0,omitempty"`
}

// point names what the case has in common with those of other seeds.
func (c Case) point() string {
	words := slices.Clone(c.Set)
	if c.EbN0 != nil {
		words = append(words, fmt.Sprintf("Eb/N0 %g dB", *c.EbN0))
	}
	return strings.Join(words, ", ")
}

func (c Case) String() string {
	return fmt.Sprintf("case %d (%s)", c.Index, strings.TrimSuffix(fmt.Sprintf("seed %d, %s", c.Seed, c.point()), ", "))
}

// space is a checked plan.
type space struct {
	Plan
	base  *scenario.Scenario
	seeds []uint64
	grid  [][]string
	ebn0  []float64
	cases int
	// sums holds the SHA-256 that each file had when it was first read, by its name.
	sums sync.Map
}

func newSpace(p Plan) (s *space, err error) {
	s = &space{Plan: p}
	if min(p.RandomCommands, p.RandomFaults) < 0 || max(p.RandomCommands, p.RandomFaults) > maxRandom {
		return nil, fmt.Errorf("a case can have from 0 to %d random commands, and as many faults", maxRandom)
	}
	if s.base, err = s.load(p.Seed); err != nil {
		return nil, err
	}
	if d := s.base.Kind.Dictionary; p.RandomCommands > 0 && len(d.Commands) == 0 {
		return nil, fmt.Errorf("%s has no commands, so none can be drawn at random", d.Name)
	}
	if err := errors.Join(s.readGrid(), s.readEbN0(), s.readSeeds()); err != nil {
		return nil, err
	}
	s.cases = len(s.seeds)
	for _, n := range append(lengths(s.grid), max(len(s.ebn0), 1)) {
		s.cases *= n
		if s.cases > MaxCases {
			return nil, fmt.Errorf("the sweep has over the limit of %d cases", MaxCases)
		}
	}
	// A wrong value is found now, not hours in.
	for _, value := range slices.Concat(s.grid...) {
		if _, err := s.load(p.Seed, value); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func lengths(lists [][]string) (all []int) {
	for _, list := range lists {
		all = append(all, len(list))
	}
	return all
}

func (s *space) load(seed *uint64, set ...string) (*scenario.Scenario, error) {
	loaded, err := harness.Load(s.Scenario, scenario.Overrides{Seed: seed, Duration: s.Duration, Set: slices.Concat(s.Set, set)})
	if err != nil {
		return nil, err
	}
	for _, in := range loaded.Inputs {
		if first, _ := s.sums.LoadOrStore(in.Name, in.SHA256); first != in.SHA256 {
			return nil, fmt.Errorf("%s has changed since the sweep began", in.Name)
		}
	}
	return loaded, nil
}

func (s *space) readGrid() error {
	var names []string
	for _, entry := range s.Grid {
		name, list, ok := strings.Cut(entry, "=")
		values, err := expand(list)
		name = strings.TrimSpace(name)
		switch {
		case !ok:
			err = errors.New("expected NAME=VALUE,VALUE,…")
		case slices.Contains(names, strings.ToLower(name)):
			err = fmt.Errorf("%s is in the grid twice", name)
		case slices.ContainsFunc(s.Set, func(set string) bool { return strings.HasPrefix(strings.ToLower(set), strings.ToLower(name)+"=") }):
			err = fmt.Errorf("%s is given by both --set and --grid", name)
		}
		if err != nil {
			return fmt.Errorf("--grid %s: %w", entry, err)
		}
		for i := range values {
			values[i] = name + "=" + values[i]
		}
		names = append(names, strings.ToLower(name))
		s.grid = append(s.grid, values)
	}
	return nil
}

func (s *space) readEbN0() error {
	if s.EbN0 == "" {
		return nil
	}
	d := s.base.Kind.Dictionary
	soft, ok := d.SoftStream()
	if !ok {
		return fmt.Errorf("--ebn0: %s has no stream of symbols; sweep a param that is the rate of a bit_errors fault", d.Name)
	}
	if len(s.Streams) > 1 || len(s.Streams) == 1 && !strings.EqualFold(s.Streams[0], soft.Name) {
		return fmt.Errorf("--ebn0 acts only on the stream %s", soft.Name)
	}
	s.Streams = []string{soft.Name}
	values, err := expand(s.EbN0)
	for _, value := range values {
		v, mistake := text.Number(value)
		if mistake == nil && (v < -20 || v > 100) {
			mistake = fmt.Errorf("%s is not from -20 to 100 dB", value)
		} else if mistake != nil {
			mistake = fmt.Errorf("%w; a range is written FROM..TO:STEP", mistake)
		}
		s.ebn0 = append(s.ebn0, v)
		if mistake != nil { // one of a range is enough to show
			err = mistake
			break
		}
	}
	if err != nil {
		return fmt.Errorf("--ebn0 %s: %w", s.EbN0, err)
	}
	return nil
}

func (s *space) readSeeds() error {
	list := s.Seeds
	if list == "" && len(s.Grid) == 0 && s.EbN0 == "" {
		list = strconv.Itoa(DefaultSeeds)
	} else if list == "" {
		list = "1"
	}
	if n, err := text.Integer(list); err == nil && !strings.Contains(list, ",") {
		if n < 1 || n > MaxCases {
			return fmt.Errorf("--seeds %s: expected from 1 to %d seeds", list, MaxCases)
		}
		for i := range uint64(n) {
			s.seeds = append(s.seeds, s.base.Seed+i)
		}
		return nil
	}
	for item := range strings.SplitSeq(list, ",") {
		first, last, isRange := strings.Cut(strings.Replace(strings.TrimSpace(item), "-", "..", 1), "..")
		if !isRange {
			last = first
		}
		from, fromErr := scenario.ParseSeed(first)
		to, toErr := scenario.ParseSeed(last)
		if err := cmp.Or(fromErr, toErr); err != nil {
			return fmt.Errorf("--seeds %s: expected a number of seeds, or a list such as 1..100,250: %w", list, err)
		}
		if to < from || to-from >= uint64(MaxCases-len(s.seeds)) {
			return fmt.Errorf("--seeds %s: expected a number of seeds, or a list such as 1..100,250, of up to %d", list, MaxCases)
		}
		for i := range to - from + 1 {
			s.seeds = append(s.seeds, from+i)
		}
	}
	return nil
}

// expand reads a list of values, any of which may be a range of numbers FROM..TO or FROM..TO:STEP.
func expand(list string) (values []string, err error) {
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		if item == "" {
			return nil, errors.New("a value is empty")
		}
		first, rest, isRange := strings.Cut(item, "..")
		from, fromErr := text.Number(first)
		if !isRange || fromErr != nil {
			values = append(values, item)
			continue
		}
		last, stride, stepped := strings.Cut(rest, ":")
		if !stepped {
			stride = "1"
		}
		to, toErr := text.Number(last)
		step, stepErr := text.Number(stride)
		if toErr != nil || stepErr != nil || to < from || step <= 0 || (to-from)/step > float64(MaxCases-len(values)) {
			return nil, fmt.Errorf("expected a rising range FROM..TO:STEP of up to %d values, found %q", MaxCases, item)
		}
		// Rounded to a billionth of a step, so that steps of 0.1 land on tenths.
		decimals := max(int(math.Ceil(9-math.Log10(step))), 1)
		for i := range int((to-from)/step+1e-9) + 1 {
			value := strings.TrimRight(strconv.FormatFloat(from+float64(i)*step, 'f', decimals, 64), "0")
			values = append(values, strings.TrimSuffix(value, "."))
		}
	}
	return values, nil
}

// at returns a case. The seed varies fastest, then Eb/N0, then the grid from its last entry.
func (s *space) at(index int) Case {
	c := Case{Index: index, Seed: s.seeds[index%len(s.seeds)], Set: make([]string, len(s.grid))}
	rest := index / len(s.seeds)
	if n := len(s.ebn0); n > 0 {
		c.EbN0 = &s.ebn0[rest%n]
		rest /= n
	}
	for i, values := range slices.Backward(s.grid) {
		c.Set[i] = values[rest%len(values)]
		rest /= len(values)
	}
	return c
}

// dropsExpectations is true for a bundled scenario that is disturbed: its expectations were written for it as it is.
func (s *space) dropsExpectations() bool {
	return s.NoExpect || s.base.Bundled && (s.RandomCommands > 0 || s.RandomFaults > 0 || len(s.ebn0) > 0)
}

// scenario returns what a case runs.
func (s *space) scenario(c Case) (*scenario.Scenario, error) {
	// Each case reads the files again, and the results of two scenarios must not be mixed.
	if now, err := s.load(s.Seed); err == nil && (now.Resolved != s.base.Resolved || !slices.Equal(now.Inputs, s.base.Inputs)) {
		return nil, fmt.Errorf("%s, or a file that it reads, has changed since the sweep began", s.Scenario)
	}
	run, err := s.load(&c.Seed, c.Set...)
	altered := s.RandomCommands != 0 || s.RandomFaults != 0 || c.EbN0 != nil || s.NoExpect
	if err != nil || !altered {
		return run, err
	}
	faults := randomFaults(run, s.RandomFaults)
	if c.EbN0 != nil {
		faults = append(faults, fmt.Sprintf("{kind: noise, name: swept noise, ebn0: %g}", *c.EbN0))
	}
	draft := run.Draft()
	required := run.Until != nil && run.Until.Required && !s.dropsExpectations()
	leftOut := run.LeftOut
	if s.dropsExpectations() {
		draft = draft.Without("expect")
		for _, e := range run.Expectations {
			leftOut = append(leftOut, e.LeaveOut("the sweep judges only the decoder"))
		}
	}
	if draft, err = draft.Append("commands", randomCommands(run, s.RandomCommands)...); err != nil {
		return nil, err
	}
	if draft, err = draft.Append("faults", faults...); err != nil {
		return nil, err
	}
	if run, err = draft.Read(scenario.Overrides{}); err != nil {
		return nil, err
	}
	run.LeftOut = leftOut
	if run.Until != nil {
		run.Until.Required = required
	}
	return run, nil
}
