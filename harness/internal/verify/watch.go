package verify

import (
	"image"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/sim"
)

// Watcher follows a verification, in order to show it. What it is passed is valid only during the call.
type Watcher interface {
	// Begin comes first. The manifest of a scenario that is being run lists no files.
	Begin(sim.Kind, *runfolder.Manifest)
	Command(flight.CommandLog)
	Fault(flight.FaultLog)
	// Notice takes what the computer has to tell, such as data lost on board.
	Notice(message string)
	// Record and Product take what the computer's own decoder finds. Of streams that hold the same data, only one is watched.
	Record(*sim.Record)
	Product(name string, content []byte)
	// Modes and Original take what only the flight side knows: see [flight.Simulation].
	Modes(at time.Duration, modes map[string]int64)
	Original(product string, draw func() *image.Gray)
	// Unrepeated withdraws what Notice, Modes and Original were told, since a stored run could not be repeated.
	Unrepeated(reason string)
}

// watchedStreams returns those that hold different data.
func watchedStreams(kind sim.Kind, streams []string) []string {
	defaults := slices.DeleteFunc(slices.Clone(streams), func(name string) bool {
		stream, _ := kind.Dictionary.Stream(name) // an unknown one is no default
		return !stream.Default
	})
	if len(defaults) == 0 {
		return streams[:min(len(streams), 1)]
	}
	return defaults
}

func hasPictures(kind sim.Kind) bool { return kind.Display != nil && kind.Display().Pictures }

// watchDecoder shows a watcher what a decoder finds.
func watchDecoder(w Watcher, kind sim.Kind, c *sim.DecoderConfig) {
	emit := c.Emit
	c.Emit = func(r *sim.Record) error {
		w.Record(r)
		return emit(r)
	}
	if hasPictures(kind) {
		c.File = func(name string, content []byte) error {
			w.Product(name, content)
			return nil
		}
	}
}
