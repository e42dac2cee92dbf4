package live

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// instrument is a link from which signals come. It is read all the time, so that what the run takes is the latest.
type instrument struct {
	asked  link.Spec
	link   *link.Link
	notice func(string)

	mu      sync.Mutex
	signals []*linkedSignal
	reader  lineReader
	// last is the latest line, to show with a silence; and puzzled says that one could not be read.
	last    string
	puzzled bool
}

type linkedSignal struct {
	scenario.LinkedSignal
	// latest came at heard, and applied is what the run has.
	latest, applied float64
	heard           time.Time
	silent          bool
}

func (s *linkedSignal) answersTo(name string) bool {
	return slices.ContainsFunc(s.Names, func(own string) bool { return strings.EqualFold(own, name) })
}

// openInstruments opens each link once, however many signals come from it. A replay has its values already.
func (v *server) openInstruments() error {
	if v.scenario.Replays() {
		return nil
	}
	for _, l := range v.scenario.Linked {
		spec, err := v.Names.Parse(l.Link)
		if err != nil {
			return &scenario.Error{Position: l.Position, Err: err}
		}
		i := slices.IndexFunc(v.instruments, func(in *instrument) bool { return in.asked.String() == spec.String() })
		if i < 0 {
			in := &instrument{asked: spec, notice: v.Notice}
			if in.link, err = link.Open(v.ctx, spec, link.Config{Receives: &link.Content{Text: true}, Notice: v.Notice}); err != nil {
				return &scenario.Error{Position: l.Position, Err: err}
			}
			i = len(v.instruments)
			v.instruments = append(v.instruments, in)
			v.all = append(v.all, in.link)
		} else if !reflect.DeepEqual(v.instruments[i].asked, spec) {
			return &scenario.Error{Position: l.Position, Err: fmt.Errorf("%s has other options for %s", spec, v.instruments[i].signals[0].Feed)}
		}
		in := v.instruments[i]
		in.signals = append(in.signals, &linkedSignal{LinkedSignal: l, latest: l.Initial, applied: l.Initial})
	}
	for _, in := range v.instruments {
		in.reader.wanted = func(name string) bool {
			return slices.ContainsFunc(in.signals, func(s *linkedSignal) bool { return s.answersTo(name) })
		}
		go func() { // until the link is closed
			for unit := range in.link.Received() {
				for line := range strings.FieldsFuncSeq(string(unit), func(c rune) bool { return c == '\r' || c == '\n' }) {
					in.take(line)
				}
			}
		}()
	}
	return nil
}

func (in *instrument) carries() string {
	var names []string
	for _, s := range in.signals {
		names = append(names, s.Feed)
	}
	return strings.Join(names, ", ")
}

func (in *instrument) take(line string) {
	in.mu.Lock()
	defer in.mu.Unlock()
	readings, ok := in.reader.read(line)
	in.last = line
	if !ok && !in.puzzled {
		in.puzzled = true
		in.notice(fmt.Sprintf("%s: passing over what is not a number in name=value, CSV or JSON, as in %.60q", in.link.Spec, line))
	}
	for _, s := range in.signals {
		for _, r := range readings {
			alone := r.name == "" && r.column == 1 && len(cells(line)) == 1 && len(in.signals) == 1
			byName := s.Column == 0 && (s.answersTo(r.name) || alone)
			byColumn := s.Column > 0 && s.Column == r.column
			if byName || byColumn {
				s.latest = r.value
				s.heard = time.Now()
				if s.silent {
					s.silent = false
					in.notice(fmt.Sprintf("%s: %s is heard again", in.link.Spec, s.Feed))
				}
			}
		}
	}
}

// changes returns the values that are new since the last call, and reports each silence once.
func (in *instrument) changes() (events []scenario.Event) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for _, s := range in.signals {
		if s.latest != s.applied {
			s.applied = s.latest
			events = append(events, scenario.Event{Feed: s.Feed, Value: s.latest})
		}
		if s.heard.IsZero() {
			s.heard = time.Now()
		}
		if !s.silent && time.Since(s.heard) > s.Silence {
			s.silent = true
			in.notice(in.silence(s))
		}
	}
	return events
}

func (in *instrument) silence(s *linkedSignal) string {
	sought := "no value named " + s.Names[0]
	if s.Column > 0 {
		sought = fmt.Sprintf("no value in column %d", s.Column)
	}
	message := fmt.Sprintf("%s: %s has been silent for %s (%s), and holds at %g", in.link.Spec, s.Feed, text.FormatDuration(s.Silence), sought, s.latest)
	if in.last != "" {
		message += fmt.Sprintf("; the last line was %.60q", in.last)
	}
	return message
}
