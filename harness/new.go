package harness

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/flatsat-sim/flatsat/harness/internal/downlink"
	"github.com/flatsat-sim/flatsat/harness/internal/template"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
)

// NewOptions say which scenario [NewScenario] writes. With none, it is one to start from.
type NewOptions struct {
	// Dir is the folder in which it is to lie, and from which it names its files. By default that is the working directory.
	Dir string
	// Gauntlet asks for the scenario that tries a decoder on all that a user's spacecraft can send.
	Gauntlet bool
	// Like, if set, is a capture in any form that [Decode] reads, of which the scenario is to be a twin. LikeName is what it is called.
	Like     io.Reader
	LikeName string
	Notice   func(message string)
}

// Template returns a scenario to start from.
func Template(computer string) ([]byte, error) {
	return NewScenario(context.Background(), computer, NewOptions{})
}

// NewScenario writes a scenario for a computer, which is named as for [Computer]. Whatever was guessed of a definition is written down in it.
func NewScenario(ctx context.Context, computer string, o NewOptions) ([]byte, error) {
	c, err := scenario.LoadComputer(computer, builtIn.Options())
	if err != nil {
		return nil, err
	}
	switch {
	case o.Gauntlet && o.Like != nil:
		return nil, errors.New("a scenario is a gauntlet or a twin, not both")
	case c.Definition == nil && o.Gauntlet:
		return nil, errors.New("--gauntlet is for a user's spacecraft; that of " + c.Dictionary.Name + " is bundled: flatsat verify " + c.Dictionary.Alias + "-gauntlet")
	case c.Definition == nil && o.Like != nil:
		return nil, errors.New("--like is for a user's spacecraft, and " + c.Dictionary.Name + " is a built-in computer")
	case c.Definition == nil:
		return fs.ReadFile(scenarios.Files, "templates/"+c.Dictionary.Name+".yaml")
	}
	if o.Notice == nil {
		o.Notice = func(string) {}
	}
	for _, notice := range c.Notices {
		o.Notice(notice)
	}
	w := template.Writer{Computer: c, Name: computer, Dir: cmp.Or(o.Dir, ".")}
	var written string
	switch {
	case o.Gauntlet:
		written, err = w.Gauntlet()
	case o.Like != nil:
		var capture *downlink.Input
		capture, err = downlink.Open(o.Like, downlink.Options{Kind: c.Kind, Form: downlink.Auto, Path: o.LikeName, Notice: o.Notice})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", o.LikeName, err)
		}
		written, err = w.Twin(ctx, capture, o.LikeName, o.Notice)
	default:
		written, err = w.Starter()
	}
	return []byte(written), err
}
