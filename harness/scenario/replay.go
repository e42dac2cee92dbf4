package scenario

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path/filepath"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/harness/internal/livelog"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// replay checks a live log, and ends the run where that one ended. The models and faults stay as they were in it.
func (p *parser) replay(n *yaml.Node) {
	if n == nil {
		return
	}
	name, open := p.input(n, maxStreamedSize)
	if open == nil {
		return
	}
	p.log = &liveLog{name: name, open: open}
	run := p.loggedRun(n, name)
	var last Event
	for e, err := range p.events() {
		switch {
		case errors.Is(err, errCutLine):
			p.notice(n, fmt.Sprintf("the last line of %s is cut short, and is left out", name))
		case err != nil:
			p.fail(n, err)
		default:
			p.HadConsole = p.HadConsole || e.Console != "" || e.Fault != nil
			last = e
		}
	}
	switch {
	case p.options.Duration != 0:
	case last.End:
		p.Duration = min(p.Duration, last.At)
		p.Stopped = true
	case run != nil && run.Unfinished:
		reached := time.Duration(math.Round(min(run.Reached, text.MaxDuration.Seconds())*1e3)) * time.Millisecond
		// A replay takes no event at its very end.
		if end := max(reached, last.At+time.Millisecond); end < p.Duration {
			p.Duration = end
			p.Stopped = true
		}
		p.notice(n, "the live run did not finish, and is repeated as far as it got: "+text.FormatDuration(p.Duration))
	}
}

// loggedRun returns the run that a log belongs to, having checked the scenario's inputs against its manifest.
// It is nil for a log that lies elsewhere.
func (p *parser) loggedRun(n *yaml.Node, log string) *livelog.Run {
	if p.options.Files != nil || filepath.Base(log) != livelog.LogName {
		return nil
	}
	run, err := livelog.Read(filepath.Dir(log))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		p.notice(n, fmt.Sprintf("the replay's inputs are not checked: %v", err))
	}
	if err != nil || !run.Live() {
		return nil
	}
	for _, in := range p.Inputs {
		if run.Changed(in.Name, in.SHA256) {
			p.failf(n, "%s has changed since the live run, so this would not repeat it; put the file back, or copy %s and %s to another folder to run with it as it is",
				in.Name, livelog.ReplayName, livelog.LogName)
		}
	}
	return run
}

// errCutLine ends a log whose last line was being written when its run was killed, or its disk filled.
var errCutLine = errors.New("the line is cut short")

// lastByte remembers the end of what has been read through it.
type lastByte struct {
	io.Reader
	last byte
}

func (r *lastByte) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if n > 0 {
		r.last = p[n-1]
	}
	return n, err
}
