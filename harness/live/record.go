package live

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/flatsat-sim/flatsat/harness/internal/livelog"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

// replay returns the scenario that repeats the run.
func (v *server) replay() string {
	replay := *v.scenario
	replay.Resolved = replay.Draft().Set("replay", LogName).String()
	return runfolder.Scenario(&replay)
}

// beginLog takes over the folder. It comes once the links are open, so that a wrong one disturbs no earlier run.
func (v *server) beginLog() (err error) {
	if v.folder == nil {
		return nil
	}
	inputs := []livelog.Input{}
	for _, in := range v.scenario.Inputs {
		inputs = append(inputs, livelog.Input{Name: in.Name, SHA256: in.SHA256})
	}
	v.log, err = livelog.Begin(v.Dir, v.replay(), inputs, v.scenario.Kind.Sources, v.Notice)
	return err
}

// logEvent writes an event before it takes effect. The folder's own copy gives the manifest its digest.
func (v *server) logEvent(e scenario.Event) error {
	if v.log == nil {
		return nil
	}
	_, err := e.WriteTo(io.MultiWriter(v.log, v.folder.File(LogName)))
	return err
}

// keep completes the folder of a run that has ended. If it failed, the error says what is left.
func (v *server) keep(failure error) error {
	if v.log == nil {
		return failure
	}
	if failure == nil && (v.served.Stopped || v.scenario.Stopped) {
		failure = v.logEvent(scenario.Event{At: v.served.Duration, End: true})
	}
	failure = errors.Join(failure, v.log.Close())
	if failure == nil {
		failure = v.commit()
	}
	if failure != nil {
		return fmt.Errorf("%w; what came in is kept, and flatsat run %s repeats the run so far", failure, filepath.Join(v.Dir, ReplayName))
	}
	return nil
}

func (v *server) commit() (err error) {
	ran := *v.scenario
	ran.Duration = v.served.Duration
	ran.Resolved = v.replay()
	if _, err := io.WriteString(v.folder.File(ReplayName), ran.Resolved); err != nil {
		return err
	}
	v.served.Manifest, err = v.folder.Commit(&ran)
	return err
}
