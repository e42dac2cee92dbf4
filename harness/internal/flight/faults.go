package flight

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/channel"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// FaultLog is one line of faults.jsonl: what one fault hit.
type FaultLog struct {
	Fault string `json:"fault"`
	Kind  string `json:"kind"`
	// At is in seconds from the start.
	At float64 `json:"at"`
	// The next are for a fault on the downlink: see [channel.Hit].
	Stream  string   `json:"stream,omitempty"`
	Frame   *int64   `json:"frame,omitempty"`
	Offset  *int64   `json:"offset,omitempty"`
	Bits    []int    `json:"bits,omitempty"`
	Changed int      `json:"changed,omitempty"`
	Damage  string   `json:"damage,omitempty"`
	Records []string `json:"records,omitempty"`
	// Detail is for the others.
	Detail string `json:"detail,omitempty"`
}

// injector causes a scenario's faults. It is the computer's downlink.
type injector struct {
	scenario *scenario.Scenario
	to       Simulation
	// all holds copies of the scenario's faults, less those that the run's end has left out.
	all   []*scenario.Fault
	links map[string]*channel.Link
	// upsets are still to come, the next first.
	upsets  []*scenario.Fault
	uplink  []*scenario.Fault
	randoms map[*scenario.Fault]*sim.Random
	hit     map[string]bool
	// allowance, once the run has been stopped, is the bytes that each stream may still send; unsent counts the rest.
	allowance map[string]int
	unsent    int
}

func newInjector(s *scenario.Scenario, to Simulation) *injector {
	in := &injector{scenario: s, to: to, links: map[string]*channel.Link{}, randoms: map[*scenario.Fault]*sim.Random{}, hit: map[string]bool{}}
	for _, f := range s.Faults {
		in.add(new(*f))
	}
	return in
}

// leaveOut returns the faults that start from a time on, and keeps them from what the computer still sends.
func (in *injector) leaveOut(end time.Duration) (cut []*scenario.Fault) {
	in.all = slices.DeleteFunc(in.all, func(f *scenario.Fault) bool {
		if f.From < end {
			return false
		}
		cut = append(cut, f)
		f.From = scenario.Forever
		return true
	})
	return cut
}

func (in *injector) add(f *scenario.Fault) {
	in.all = append(in.all, f)
	in.randoms[f] = sim.NewRandom(in.scenario.Seed, "fault/"+f.Name)
	switch {
	case f.OnDownlink():
		for _, name := range in.to.Streams {
			stream, _ := in.scenario.Kind.Dictionary.Stream(name) // the names have been checked
			aimedAt := f.Stream == "" || f.Stream == name
			if aimedAt && (stream.Soft || f.Kind != channel.Noise) {
				in.link(name).Add(&f.Fault)
			}
		}
	case f.Upset != nil:
		in.upsets = append(in.upsets, f)
		slices.SortStableFunc(in.upsets, func(a, b *scenario.Fault) int { return cmp.Compare(a.From, b.From) })
	case f.Signals == nil:
		in.uplink = append(in.uplink, f)
	}
}

func (in *injector) link(name string) *channel.Link {
	if in.links[name] == nil {
		s := in.scenario
		stream, _ := s.Kind.Dictionary.Stream(name) // the names have been checked
		in.links[name] = channel.NewLink(channel.LinkConfig{
			Dictionary: s.Kind.Dictionary, Stream: stream, Start: s.Start, Seed: s.Seed, Recounted: in.recounted, Next: truthFilter{in.to},
			Log: func(h channel.Hit) error {
				return in.log(FaultLog{
					Fault: h.Fault.Name, Kind: string(h.Fault.Kind), At: h.At.Seconds(), Stream: h.Stream, Frame: &h.Unit, Offset: &h.Offset,
					Bits: h.Bits, Changed: h.Changed, Damage: h.Damage.String(), Records: h.Records,
				})
			},
		})
	}
	return in.links[name]
}

// recounted is for a computer whose records are placed in several frames by their counts.
func (in *injector) recounted(at time.Duration) bool {
	const longestRecord, longestLoss = 10 * time.Minute, time.Hour
	return in.scenario.Kind.Dictionary.PartialTime && slices.ContainsFunc(in.all, func(f *scenario.Fault) bool {
		return f.Upset != nil && -longestLoss < f.Upset.By && f.Upset.By < 0 && (at-f.From).Abs() < longestRecord-f.Upset.By
	})
}

// truthFilter drops the truth where only the faults needed it.
type truthFilter struct{ to Simulation }

func (f truthFilter) Send(u sim.Unit) error { return f.to.Downlink.Send(u) }

func (f truthFilter) Truth(stream string, r *sim.Record) error {
	if !f.to.Truth {
		return nil
	}
	return f.to.Downlink.Truth(stream, r)
}

func (in *injector) next(stream string) sim.Downlink {
	if link := in.links[stream]; link != nil {
		return link
	}
	return truthFilter{in.to}
}

func (in *injector) spent(stream string) bool {
	return in.allowance != nil && in.allowance[stream] <= 0
}

func (in *injector) Send(u sim.Unit) error {
	if in.spent(u.Stream) {
		in.unsent += len(u.Bytes)
		return nil
	}
	if in.allowance != nil {
		in.allowance[u.Stream] -= len(u.Bytes)
	}
	return in.next(u.Stream).Send(u)
}

func (in *injector) Truth(stream string, r *sim.Record) error {
	if in.spent(stream) {
		return nil
	}
	return in.next(stream).Truth(stream, r)
}

func (in *injector) log(entry FaultLog) error {
	in.hit[entry.Fault] = true
	if in.to.Fault == nil {
		return nil
	}
	return in.to.Fault(entry)
}

func (in *injector) logOnBoard(f *scenario.Fault, at time.Duration, detail string) error {
	return in.log(FaultLog{Fault: f.Name, Kind: string(f.Kind), At: at.Seconds(), Detail: detail})
}

// failures returns the faults of the sensors.
func (in *injector) failures() (all []sim.Failure) {
	for _, f := range in.all {
		from := f.From
		if from == 0 && f.Kind == scenario.DeadSensor { // the first records hold samples from before the start
			from = -scenario.Forever
		}
		for _, name := range f.Signals {
			all = append(all, sim.Failure{Signal: name, From: from, To: f.To, Stuck: f.Kind == scenario.StuckSensor})
		}
	}
	return all
}

// logFailures logs them for a run that ends at a time.
func (in *injector) logFailures(end time.Duration) error {
	for _, f := range in.all {
		if len(f.Signals) == 0 {
			continue
		}
		detail := fmt.Sprintf("%s until %s", f.Signals[0], text.FormatDuration(min(f.To, end)))
		if len(f.Signals) > 1 {
			detail = fmt.Sprintf("%d signals, from %s", len(f.Signals), detail)
		}
		if err := in.logOnBoard(f, f.From, detail); err != nil {
			return err
		}
	}
	return nil
}

// upsetDue returns when the next fault in the computer comes.
func (in *injector) upsetDue() time.Duration {
	if len(in.upsets) == 0 {
		return never
	}
	return in.upsets[0].From
}

// upset causes the next fault in the computer.
func (in *injector) upset(computer sim.Computer) error {
	f := in.upsets[0]
	in.upsets = in.upsets[1:]
	u := *f.Upset
	u.Random = in.randoms[f]
	detail, err := computer.Suffer(u)
	if err != nil {
		return &scenario.Error{Position: f.Position, Err: err}
	}
	return in.logOnBoard(f, f.From, detail)
}

// onUplink returns a command as it arrives, which is nil if it is lost.
func (in *injector) onUplink(at time.Duration, unit []byte) ([]byte, error) {
	for _, f := range in.uplink {
		random := in.randoms[f]
		spent := f.Once && in.hit[f.Name]
		if at < f.From || at >= f.To || spent {
			continue
		}
		if f.Probability < 1 && random.Float64() >= f.Probability {
			continue
		}
		if f.Kind == scenario.LostCommand {
			return nil, in.logOnBoard(f, at, fmt.Sprintf("%x was lost", unit))
		}
		changed := slices.Clone(unit)
		for _, bit := range random.Perm(8 * len(unit))[:min(f.Size, 8*len(unit))] {
			changed[bit/8] ^= 0x80 >> (bit % 8)
		}
		if err := in.logOnBoard(f, at, fmt.Sprintf("%x became %x", unit, changed)); err != nil {
			return nil, err
		}
		unit = changed
	}
	return unit, nil
}

// finish sends what the links hold, and tells of each fault that hit nothing.
func (in *injector) finish() error {
	for _, stream := range in.to.Streams {
		if link := in.links[stream]; link != nil {
			if err := link.Close(); err != nil {
				return err
			}
		}
	}
	for _, f := range in.all {
		elsewhere := f.Stream != "" && !slices.Contains(in.to.Streams, f.Stream) || f.OnDownlink() && len(in.to.Streams) == 0
		if in.hit[f.Name] || elsewhere || in.to.Notice == nil {
			continue
		}
		if f.Kind == channel.Noise {
			in.to.Notice(fmt.Sprintf("%s: the noise hit nothing: it acts only on a stream of symbols", f.Position))
		} else {
			in.to.Notice(fmt.Sprintf("%s: the fault %q hit nothing", f.Position, f.Name))
		}
	}
	return nil
}
