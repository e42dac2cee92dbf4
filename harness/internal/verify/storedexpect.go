package verify

import (
	"bytes"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// readExpectations reads as much of a stored run's scenario as its expectations need, which is none of
// its files. If it cannot, it returns nil and says so in the result.
func readExpectations(computers catalogue.Catalogue, r *compare.Result, dir string, m *runfolder.Manifest) *scenario.Scenario {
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
	options := computers.Options()
	options.Stored = true
	if m.Until == nil {
		options.Duration = runfolder.Length(m)
	}
	var s *scenario.Scenario
	written, err := yaml.Marshal(root)
	if err == nil {
		s, err = scenario.Read(filepath.Join(dir, runfolder.ManifestName+"#scenario"), bytes.NewReader(written), options)
	}
	if err != nil {
		r.Notes = append(r.Notes, "any expectations are left out, since its scenario cannot be read: "+err.Error())
	}
	return s
}

// leaveOutExpectations lists a stored run's expectations as not judged.
func leaveOutExpectations(computers catalogue.Catalogue, r *compare.Result, dir string, m *runfolder.Manifest, reason string) {
	s := readExpectations(computers, r, dir, m)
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
