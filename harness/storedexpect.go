package harness

import (
	"bytes"
	"path/filepath"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

func (m *Manifest) length() time.Duration {
	return time.Duration(m.Duration * 1e9).Round(time.Microsecond)
}

// readExpectations reads as much of a stored run's scenario as its expectations need, which is none of
// its files. If it cannot, it returns nil and says so in the result.
func readExpectations(r *compare.Result, dir string, m *Manifest) *scenario.Scenario {
	var document yaml.Node
	if yaml.Unmarshal([]byte(m.Scenario), &document) != nil || len(document.Content) == 0 || m.Excerpt {
		return nil
	}
	root := document.Content[0]
	var kept []*yaml.Node
	for section := range slices.Chunk(root.Content, 2) {
		if slices.Contains([]string{"version", "computer", "start", "duration", "until", "params", "expect"}, section[0].Value) {
			kept = append(kept, section...)
		}
	}
	root.Content = kept
	options := scenario.Options{Computer: Computer, Stored: true}
	if m.Until == nil {
		options.Duration = m.length()
	}
	var s *scenario.Scenario
	written, err := yaml.Marshal(root)
	if err == nil {
		s, err = scenario.Read(filepath.Join(dir, manifestName+"#scenario"), bytes.NewReader(written), options)
	}
	if err != nil {
		r.Notes = append(r.Notes, "any expectations are left out, since its scenario cannot be read: "+err.Error())
	}
	return s
}

// leaveOutExpectations lists a stored run's expectations as not judged.
func leaveOutExpectations(r *compare.Result, dir string, m *Manifest, reason string) {
	s := readExpectations(r, dir, m)
	if s == nil {
		return
	}
	r.LeftOut = append(r.LeftOut, s.LeftOut...)
	for _, e := range s.Expectations {
		r.LeftOut = append(r.LeftOut, e.LeaveOut(reason))
	}
	if s.Until != nil {
		r.LeftOut = append(r.LeftOut, s.Until.LeaveOut(reason))
	}
}

// ending returns how a run with an until ended, as far as its manifest tells; or nil.
func (m *Manifest) ending(s *scenario.Scenario) *scenario.Ending {
	if m.Until == nil || s.Until == nil {
		return nil
	}
	e := &scenario.Ending{Until: s.Until, At: m.length(), Met: m.Until.Met, MetAt: time.Duration(m.Until.MetAt * 1e9)}
	if e.Met {
		e.Seen = s.Until.Min
		e.Matched = s.Until.Min
	}
	return e
}
