package runfolder

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"slices"
	"time"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/export"
	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// RunOptions shape a run folder.
type RunOptions struct {
	// Streams names the streams to write; none means the computer's defaults.
	Streams []string
	NoTruth bool
	// Pcap also writes each stream as a capture, <stream>.pcap.
	Pcap   bool
	Notice func(message string)
}

// Run writes a scenario's downlink, truth, logs and manifest into dir.
// It replaces an earlier run there, but moves a live one aside. It takes out that run's reports, and leaves other files alone.
func Run(ctx context.Context, s *scenario.Scenario, dir string, o RunOptions) (*Manifest, error) {
	w, err := NewRunWriter(s, dir, o)
	if err != nil {
		return nil, err
	}
	defer w.Discard()
	if err := flight.Simulate(ctx, s, w.Simulation()); err != nil {
		return nil, err
	}
	return w.Commit(s)
}

// RunWriter writes a run folder from a simulation.
type RunWriter struct {
	folder  *folder
	options RunOptions
	streams map[string]*writtenStream
	// truth is nil if none is written.
	truth *truthWriter
	// required counts the streams that are not optional. If there is one, its truth need not name it.
	required int
	ending   *scenario.Ending
	start    time.Time
}

type writtenStream struct {
	*outputFile
	offset int64
	// gap is the offset of the last gap that was logged, plus 1.
	gap int64
	// capture is nil unless one was asked for.
	capture *export.Pcap
}

// NewRunWriter opens the folder's files, out of sight until they are committed.
func NewRunWriter(s *scenario.Scenario, dir string, o RunOptions, moreFiles ...string) (w *RunWriter, err error) {
	named := len(o.Streams) > 0
	if o.Streams, err = flight.ChooseStreams(s.Kind.Dictionary, o.Streams); err != nil {
		return nil, err
	}
	var names []string
	for _, stream := range o.Streams {
		names = append(names, stream+".bin")
		if o.Pcap {
			names = append(names, stream+".pcap")
		}
	}
	if !o.NoTruth {
		names = append(names, TruthName, CodesName, DamageName)
	}
	moreFiles = append(sourceNames(s.Kind), moreFiles...)
	w = &RunWriter{options: o, streams: map[string]*writtenStream{}, start: s.Start}
	if w.folder, err = createFolder(dir, append(append(names, CommandsName, FaultsName, DictionaryName), moreFiles...), sources(s)...); err != nil {
		return nil, err
	}
	if err := cmp.Or(s.Kind.Dictionary.Store(w.folder.file(DictionaryName)), w.folder.writeSources(s.Kind)); err != nil {
		w.Discard()
		return nil, err
	}
	if !o.NoTruth {
		w.truth = newTruthWriter(w.folder)
	}
	if o.Notice != nil {
		w.folder.notice = o.Notice
	}
	for _, stream := range o.Streams {
		w.streams[stream] = &writtenStream{outputFile: w.folder.file(stream + ".bin")}
		described, _ := s.Kind.Dictionary.Stream(stream) // it has been chosen from them
		w.streams[stream].optional = described.Optional && !named
		if !w.streams[stream].optional {
			w.required++
		}
		if o.Pcap {
			file := w.folder.file(stream + ".pcap")
			file.optional = true
			w.streams[stream].capture = export.NewPcap(file)
		}
	}
	return w, nil
}

// sources lists the paths of a scenario and of the files that it reads.
func sources(s *scenario.Scenario) []string {
	if s.Bundled {
		return nil
	}
	paths := []string{s.Name}
	for _, input := range s.Inputs {
		paths = append(paths, input.Name)
	}
	return paths
}

// Simulation returns what sends a run's output to the folder.
func (w *RunWriter) Simulation() flight.Simulation {
	commands := json.NewEncoder(w.folder.file(CommandsName))
	faults := json.NewEncoder(w.folder.file(FaultsName))
	return flight.Simulation{
		Streams: w.options.Streams, Truth: !w.options.NoTruth, Downlink: w, Notice: w.options.Notice,
		Command: func(c flight.CommandLog) error { return commands.Encode(c) },
		Fault:   func(f flight.FaultLog) error { return faults.Encode(f) },
		Ended:   func(e *scenario.Ending) { w.ending = e },
	}
}

// File returns one of the further files that the folder was opened with.
func (w *RunWriter) File(name string) io.Writer { return w.folder.file(name) }

// Send implements [sim.Downlink].
func (w *RunWriter) Send(u sim.Unit) error {
	s := w.streams[u.Stream]
	from := s.offset
	s.offset += int64(len(u.Bytes))
	if u.Damage != sim.Intact && !w.options.NoTruth {
		if err := writeZone(w.folder.file(DamageName), u.Stream, compare.Zone{From: from, To: s.offset, Damage: u.Damage}); err != nil {
			return err
		}
	}
	_, err := s.Write(u.Bytes)
	if err == nil && s.capture != nil {
		err = s.capture.Write(w.start.Add(u.At), u.Bytes)
	}
	return err
}

// Truth implements [sim.Downlink].
func (w *RunWriter) Truth(stream string, r *sim.Record) error {
	var named string
	s := w.streams[stream]
	if s.optional || w.required > 1 {
		named = stream
	}
	if r.AfterLoss && s.gap != r.Offset+1 {
		s.gap = r.Offset + 1
		if err := writeZone(w.folder.file(DamageName), stream, compare.Zone{From: r.Offset, To: r.Offset}); err != nil {
			return err
		}
	}
	return w.truth.write(r, named)
}

// Commit writes the manifest for the scenario that was run, and puts the files in place.
func (w *RunWriter) Commit(s *scenario.Scenario) (*Manifest, error) {
	m := NewManifest(s, slices.DeleteFunc(slices.Clone(w.options.Streams), func(name string) bool { return w.streams[name].optional && w.streams[name].offset == 0 }))
	NoteEnding(m, w.ending)
	return m, w.folder.commit(m)
}

// Discard removes whatever has not been committed.
func (w *RunWriter) Discard() { w.folder.discard() }
