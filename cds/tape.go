package cds

import (
	"errors"
	"fmt"
	"sync"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
	"github.com/flatsat-sim/flatsat/cds/internal/playback"
	"github.com/flatsat-sim/flatsat/cds/internal/record"
	"github.com/flatsat-sim/flatsat/cds/internal/scene"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// tapeUsers are the tape, and all that must take turns with it (§3.10.1).
type tapeUsers struct {
	tape      *dms.Tape
	recorder  *record.Recorder
	coverage  *playback.Coverage
	player    *playback.Player
	lpb       *playback.LPB
	navigator *playback.Navigator
	// dumping counts down the minor frames in which a dump is being written.
	dumping int64
}

// CheckInput reports a file that the camera cannot take as its scene.
func CheckInput(_ string, in sim.Input) error {
	_, err := scene.Load(in.Bytes)
	return err
}

// synthetic is drawn when it is first needed, and shared by all runs.
var synthetic = sync.OnceValue(scene.Synthetic)

func loadScene(config sim.Config) (func() *scene.Scene, error) {
	in, given := config.Inputs[format.SceneInput]
	if !given {
		return synthetic, nil
	}
	loaded, err := scene.Load(in.Bytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	return func() *scene.Scene { return loaded }, nil
}

func (c *computer) connectTape() (err error) {
	c.tape = dms.New(c.config.Settings["tape_kilobits"])
	c.recorder = record.New(c.bench, c.suite, c.tape, c.config.Truth)
	c.coverage = playback.NewCoverage(c.channels)
	c.lpb = playback.NewLPB(c.bench, c.tape, c.down)
	c.navigator = playback.NewNavigator(c.channels, c.suite)
	c.recorder.Stopped = func() {
		if c.active.mode.RTS != nil {
			c.coverage.Start()
		}
	}
	c.player, err = playback.New(c.bench, c.tape, &c.recorder.Recordings, c.channels, c.navigator)
	return err
}

// givesWay reports whether a user's real-time packets stop for what is being recorded (§3.10.1).
func (c *computer) givesWay(u format.User) bool {
	f := c.recorder.Format
	return f != nil && (u == format.DDS || u == format.EPD || u == format.PLS) && (f.Sections[u] != nil || f.LPW.Size > 0)
}

// recordID returns the identifier of the format that is going onto the tape, or 0 (§3.9.2.2.5).
func (c *computer) recordID() int64 {
	if f := c.recorder.Format; f != nil {
		return f.Record
	}
	if c.dumping > 0 {
		return format.BDT.Record
	}
	return 0
}

// pictures returns those that the camera must take now, or nil.
func (c *computer) pictures() *format.PictureFormat {
	if f := c.recorder.Format; f != nil {
		return f.Picture
	}
	return c.navigator.Format(c.mf)
}

// stepTape runs a minor frame of all that uses LPW frames or the tape.
func (c *computer) stepTape() {
	if tap := c.active.tap && !c.active.mode.Tape; tap || c.recorder.Busy() || c.coverage.Busy() {
		lpw := c.lpwFrame()
		if tap {
			c.down.SendTDM(c.at(c.mf+1), lpw, telemetry.Connector)
		}
		if c.coverage.Busy() {
			c.coverage.Take(lpw)
		}
		if c.recorder.Busy() {
			c.recorder.Record(lpw)
		}
	}
	if c.active.mode.Tape {
		c.lpb.Step(c.at(c.mf + 1))
	} else if c.active.mode.RTS != nil {
		c.player.Step()
	}
	c.navigator.Step(c.mf)
	c.tape.Step()
	c.dumping = max(c.dumping-1, 0)
}

// tapeUser is a set of them.
type tapeUser uint

const (
	recording tapeUser = 1 << iota
	playing
	sendingLPB
	navigating
)

// tapeTaken returns why the tape cannot be had, unless only some users have it (§3.10.1, §3.10.6.1.3 and Table 2).
func (c *computer) tapeTaken(except tapeUser) error {
	switch {
	case except&recording == 0 && c.recorder.Busy():
		return errors.New("the recorder is recording, or running down: 6TMREC with the format NONE stops it")
	case except&playing == 0 && c.player.Busy():
		return errors.New("the recorder is playing back: pause or stop that first")
	case except&sendingLPB == 0 && (c.active.mode.Tape || c.commanded.mode.Tape):
		return errors.New("the recorder is playing in the mode LPB: 6TMCHG leaves that")
	case except&navigating == 0 && c.navigator.Busy:
		return errors.New("optical navigation is waiting for its picture, and the recorder must be idle until then")
	case c.dumping > 0:
		return fmt.Errorf("the recorder is writing a dump of the buffer, for %d minor frames more", c.dumping)
	}
	return nil
}

// executeTape carries out a command for the tape or its users, if it is one.
func (c *computer) executeTape(call dict.Call) (own bool, effective int64, err error) {
	if needs, except := needsTape(call); needs {
		if err := c.tapeTaken(except); err != nil {
			return true, 0, err
		}
	}
	effective = c.mf
	switch call.Name {
	case "6TMREC":
		effective, err = c.recorder.Command(c.mf, format.RecordFormat(call.Value("format")), call.Value("frames"))
	case "6DMSC":
		c.tape.Move(call.Value("track"), call.Value("position"))
	case "6DMSR":
		c.tape.Move(1, 0)
	case "6RCSEL":
		c.coverage.Frames = call.Value("frames")
	case "tape_dropout":
		c.recorder.Dropout(int(call.Value("after")), int(call.Value("frames")))
	case "burst_gap":
		c.recorder.Gap = call.Value("frames")
	case "buffer_dump":
		err = c.player.Dump(c.mf)
		if err == nil {
			c.dumping = c.tape.Wait()
		}
	case "buffer_return":
		err = c.player.Return()
	case "playback":
		err = c.player.Control(call.Label("action"))
	case "opnav":
		effective, err = c.navigate()
	case "opnav_cancel":
		if !c.navigator.Busy {
			err = errors.New("no search is waiting for its picture")
		}
		c.navigator.Busy = false
	default:
		own, err = c.player.Edit(c.mf, call)
		if !own {
			own, err = c.navigator.SetUp(call)
		}
		return own, effective, err
	}
	return true, effective, err
}

// needsTape reports whether a command does, and which users it need not wait for.
func needsTape(call dict.Call) (needs bool, except tapeUser) {
	switch call.Name {
	case "6TMREC":
		return call.Label("format") != "NONE", recording
	case "6DMSC", "6DMSR": // §3.10.6.1.3 lets it move during optical navigation
		return true, navigating
	case "playback":
		return call.Label("action") == "start" || call.Label("action") == "resume", playing
	case "buffer_return":
		return true, playing
	}
	return call.Name == "buffer_dump" || call.Name == "opnav", 0
}

func (c *computer) navigate() (int64, error) {
	if c.commanded.mode.RTS == nil {
		return 0, fmt.Errorf("the mode %s sends no packets", c.commanded.mode.Name)
	}
	if c.suite.Shut() {
		c.notify("optical navigation will find nothing, since the shutter stays closed: ssi_exposure opens it")
	}
	return c.navigator.Start(c.mf), nil
}

// resetTape stops all that uses the tape. What is on it stays.
func (c *computer) resetTape() {
	c.recorder.Reset()
	c.coverage.Reset()
	c.player.Reset()
	c.navigator.Busy = false
}

// finishTape sends what has been edited, at the end of a run.
func (c *computer) finishTape() {
	if c.player.State() != playback.Stopped {
		c.notify("the run ends before its playback does")
	}
	c.coverage.Stop()
	c.player.Stop()
	if n := c.player.Dumped(); n > 0 {
		c.notify("%d dumped VCDUs are still on the tape: buffer_return brings them back", n)
	}
}
