package harness

import (
	"context"
	"encoding/json"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// RunOptions shape a run folder.
type RunOptions struct {
	// Streams names the streams to write; none means the computer's defaults.
	Streams []string
	NoTruth bool
	Notice  func(message string)
}

// Run writes a scenario's downlink, truth, command log and manifest into dir.
// It replaces an earlier run there, and leaves other files alone.
func Run(ctx context.Context, s *scenario.Scenario, dir string, o RunOptions) (*Manifest, error) {
	streams, err := chooseStreams(s.Kind.Dictionary, o.Streams)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, stream := range streams {
		names = append(names, stream+".bin")
	}
	if !o.NoTruth {
		names = append(names, truthName)
	}
	f, err := createFolder(dir, append(names, commandsName))
	if err != nil {
		return nil, err
	}
	defer f.discard()

	out := &folderDownlink{streams: map[string]*outputFile{}}
	for _, stream := range streams {
		out.streams[stream] = f.file(stream + ".bin")
	}
	if !o.NoTruth {
		out.truth = f.file(truthName)
	}
	commands := json.NewEncoder(f.file(commandsName))
	err = Simulate(ctx, s, Simulation{
		Streams: streams, Truth: !o.NoTruth, Downlink: out, Notice: o.Notice,
		Command: func(c CommandLog) error { return commands.Encode(c) },
	})
	if err != nil {
		return nil, err
	}
	m := &Manifest{
		Format: FolderFormat, Program: programName, ProgramVersion: Version(),
		Computer: s.Kind.Dictionary.Name, Name: s.Name, Start: s.Start, Duration: s.Duration.Seconds(), Seed: s.Seed,
		Streams: streams, Settings: s.Settings, Scenario: s.Resolved, Inputs: append([]scenario.Input{}, s.Inputs...),
	}
	return m, f.commit(m)
}

type folderDownlink struct {
	streams map[string]*outputFile
	truth   *outputFile
	line    []byte
}

func (d *folderDownlink) Send(u sim.Unit) error {
	_, err := d.streams[u.Stream].Write(u.Bytes)
	return err
}

func (d *folderDownlink) Truth(stream string, r *sim.Record) error {
	var o sim.JSONOptions
	if len(d.streams) > 1 {
		o.Stream = stream
	}
	d.line = r.AppendJSON(d.line[:0], o)
	_, err := d.truth.Write(d.line)
	return err
}
