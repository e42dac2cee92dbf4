// Package playback reads the tape (GLL-3-280, §3.8.4 and §3.10.6.2), and edits and compresses what is on it into packets.
//
// Packets are made from the tape's bytes alone. Their truth comes from what the recorder was given.
package playback

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/dms"
	"github.com/flatsat-sim/flatsat/cds/internal/record"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// State is what a playback is doing.
type State int64

// The states, as the mode playback numbers them.
const (
	Stopped State = iota
	Reading
	// Waiting is from the high water mark until the low.
	Waiting
	Paused
)

// Player runs the playback table, and brings dumps back.
type Player struct {
	transport
	editorBase
	Dumps
	bench      *bus.Bench
	recordings *[]record.Recording

	table            []*entry
	running, paused  bool
	waiting, closing bool
	// editor is that of the table's first entry, once that has begun.
	editor *editor
}

// New returns a player with an empty table.
func New(b *bus.Bench, tape *dms.Tape, recordings *[]record.Recording, channels *telemetry.Channels, n *Navigator) (*Player, error) {
	low := b.Settings["low_water"]
	high := b.Settings["high_water"]
	if low >= high {
		return nil, fmt.Errorf("the setting low_water, %d, must be under high_water, %d", low, high)
	}
	return &Player{
		transport: transport{tape: tape}, editorBase: newEditorBase(channels, n, b.Original), bench: b, recordings: recordings,
		Dumps: Dumps{reader: transport{tape: tape}, bench: b, channels: channels},
	}, nil
}

// State returns what it is doing.
func (p *Player) State() State {
	switch {
	case p.Busy() && p.waiting:
		return Waiting
	case p.Busy():
		return Reading
	case p.running:
		return Paused
	}
	return Stopped
}

// Err reports a playback that left out what its truth has.
func (p *Player) Err() error { return p.err }

// Busy reports whether it has the tape.
func (p *Player) Busy() bool { return p.returning || p.running && !p.paused }

// Edit carries out a command that changes the table, ahead of a minor frame, if it is one.
func (p *Player) Edit(mf int64, call dict.Call) (own bool, err error) {
	var added *entry
	switch {
	case call.Name == "playback_window" && call.Value("recording") == 0 && call.Value("after")+call.Value("frames") > 0:
		return true, errors.New("after and frames count from the start of a recording, so name one")
	case call.Name == "playback_window":
		added = newEntry(int(call.Value("recording")), call.Value("after"), call.Value("frames"))
	case call.Name == "playback_clock":
		from := tdm.Unwrap(call.Value("rim")*format.RIM+call.Value("mod91")*format.MinorFrame, mf*format.MinorFrame)
		added = newEntry(0, from/format.MinorFrame, call.Value("frames"))
	case !strings.HasPrefix(call.Name, "playback_"):
		return false, nil
	case len(p.table) == 0:
		return true, errors.New("the playback table is empty: playback_window or playback_clock adds an entry")
	case len(p.table) == 1 && p.editor != nil:
		return true, errors.New("the table's last entry is being played: playback_window or playback_clock adds another")
	default:
		return true, p.table[len(p.table)-1].setUp(call)
	}
	if len(p.table) == format.PlaybackEntries {
		return true, fmt.Errorf("the playback table is full, with %d entries", len(p.table))
	}
	p.table = append(p.table, added)
	return true, nil
}

// Control carries out an action of the command playback. If the tape is needed, it must be free.
func (p *Player) Control(action string) error {
	switch {
	case action == "start":
		return p.start()
	case action == "stop":
		p.Stop()
	case action == "pause" && !p.Busy():
		return errors.New("nothing is being played")
	case action == "pause":
		p.paused = p.running
		p.returning = false
	case !p.paused:
		return errors.New("no playback is paused")
	default:
		p.paused = false
	}
	return nil
}

func (p *Player) start() error {
	if p.running {
		return errors.New("the playback has been started already; if it is paused, resume it")
	}
	if len(p.table) == 0 {
		return errors.New("the playback table is empty: playback_window or playback_clock adds an entry")
	}
	for i, e := range p.table {
		if len(e.selected) == 0 {
			return fmt.Errorf("entry %d of the playback table selects nothing: playback_select does that", i+1)
		}
		if e.recording > len(*p.recordings) {
			return fmt.Errorf("entry %d of the playback table is for recording %d, and there have been %d", i+1, e.recording, len(*p.recordings))
		}
	}
	p.running = true
	return nil
}

// Stop sends what has been edited, and empties the table.
func (p *Player) Stop() {
	if p.editor != nil {
		p.editor.flush()
	}
	closing := p.closing || p.running
	p.Reset()
	p.closing = closing
}

// Reset empties the table, and loses what has been edited. The dumps stay on the tape.
func (p *Player) Reset() {
	p.table = nil
	p.editor = nil
	p.running = false
	p.paused = false
	p.returning = false
	p.closing = false
}

// Step plays for a minor frame.
func (p *Player) Step() {
	if p.closing {
		p.closing = p.out.Flush(format.PlaybackChannel)
	}
	if !p.Busy() {
		return
	}
	level := p.out.MultiUse.Percent()
	p.waiting = level >= p.bench.Settings["high_water"] || p.waiting && level > p.bench.Settings["low_water"]
	switch {
	case p.waiting:
	case p.returning:
		p.stepReturn()
	default:
		p.begin()
		for more := true; more; {
			more = p.read()
		}
	}
}

// read goes on with the table, and reports false if that must wait.
func (p *Player) read() bool {
	if p.editor == nil {
		p.editor = newEditor(&p.editorBase, p.table[0], p.table[0].window(*p.recordings))
		p.place = 0
	}
	f, found := p.tape.Find(p.place, p.editor.wants)
	if found {
		taken := p.take(f)
		if taken {
			p.editor.take(f)
		}
		return taken
	}
	p.editor.flush()
	if p.editor.packets == 0 {
		p.bench.Notify("an entry of the playback table gave no packets: the tape has nothing in its window of what it selects")
	}
	p.table = slices.Delete(p.table, 0, 1)
	p.editor = nil
	if len(p.table) == 0 {
		p.Stop()
	}
	return false
}
