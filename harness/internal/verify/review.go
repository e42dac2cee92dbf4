package verify

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/decode"
	"github.com/flatsat-sim/flatsat/harness/internal/expect"
	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// Review shows a stored run to a watcher. Like [Folder] it checks the files and the computer's own decoder,
// but it takes a run that has no truth, and it judges the expectations of the scenario in the manifest.
func Review(ctx context.Context, computers catalogue.Catalogue, dir string, w Watcher, notice func(message string)) (*compare.Result, error) {
	return verifyFolder(ctx, computers, dir, Options{Watcher: w, Notice: notice}, true)
}

// watch shows the watcher the folder's logs and records. A review judges the expectations too.
func (v *storedRun) watch(ctx context.Context, streams []string, review bool) error {
	w := v.options.Watcher
	m := v.manifest
	if err := errors.Join(v.read(runfolder.CommandsName, runfolder.EachLine(w.Command)), v.read(runfolder.FaultsName, runfolder.EachLine(w.Fault))); err != nil {
		return err
	}
	s, ending, err := v.repeat(ctx, review && runfolder.Lists(m, runfolder.TruthFile(m)))
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		w.Unrepeated(err.Error())
	}
	if s == nil && review {
		s = readExpectations(v.computers, v.Result, v.dir, m)
	}
	if s == nil || !review {
		s = &scenario.Scenario{Kind: v.kind, Start: m.Start}
	}
	judge := expect.NewJudge(s, streams, nil, v.options.notice)
	for _, stream := range streams {
		if err := v.decode(ctx, stream, judge.Stream(stream), slices.Contains(watchedStreams(v.kind, streams), stream)); err != nil {
			return err
		}
	}
	if ending == nil || !review {
		ending = runfolder.Ending(m, s)
	}
	judge.Conclude(v.Result, ending, v.options.notice)
	return nil
}

// decode shows a stream's records to the judge of expectations, and perhaps to the watcher.
func (v *storedRun) decode(ctx context.Context, stream string, judge *expect.Stream, watched bool) error {
	m := v.manifest
	config := sim.DecoderConfig{Stream: stream, Settings: m.Settings, Near: runfolder.Middle(m), Emit: judge.See}
	if watched {
		watchDecoder(v.options.Watcher, v.kind, &config)
	}
	err := v.read(stream+".bin", func(r io.Reader) error { return decode.Stream(ctx, v.kind, config, r) })
	if err != nil && !errors.Is(err, sim.ErrNoTelemetry) {
		return err
	}
	file := m.Files[slices.IndexFunc(m.Files, func(f runfolder.File) bool { return f.Name == stream+".bin" })]
	return judge.Close(file.Size, m.Start.Add(runfolder.Length(m)))
}

// repeat runs the manifest's scenario again, since a folder holds neither the modes nor what the instruments saw.
// It fails unless that gives the folder's bytes. The scenario is nil if it cannot be read.
//
// If asked to judge, it compares the decoder with the truth on the way, which is far quicker
// than reading the truth back. That stands as the result if it is the folder's truth, to the byte.
func (v *storedRun) repeat(ctx context.Context, judge bool) (*scenario.Scenario, *scenario.Ending, error) {
	w := v.options.Watcher
	m := v.manifest
	if m.Excerpt {
		return nil, nil, errors.New("the folder holds only part of a run")
	}
	options := v.computers.Options()
	options.Stored = true
	s, err := scenario.Read(filepath.Join(v.dir, runfolder.ManifestName+"#scenario"), strings.NewReader(m.Scenario), options)
	if err != nil {
		return nil, nil, fmt.Errorf("its scenario cannot be read: %w", err)
	}
	if s.Kind.Dictionary.Name != v.kind.Dictionary.Name {
		return nil, nil, errors.New("its scenario is for another computer")
	}
	r, err := newRepetition(s, m, judge)
	if err != nil {
		return s, nil, err
	}
	var ending *scenario.Ending
	if err := flight.Simulate(ctx, s, flight.Simulation{
		Streams: m.Streams, Truth: judge || hasPictures(v.kind), Downlink: r, Modes: w.Modes, Original: w.Original, Notice: w.Notice,
		Ended: func(e *scenario.Ending) { ending = e },
	}); err != nil {
		return s, nil, fmt.Errorf("its scenario no longer runs: %w", err)
	}
	for _, f := range m.Files {
		switch sum := r.sums[f.Name]; {
		case sum == nil || hex.EncodeToString(sum.Sum(nil)) == f.SHA256:
		case f.Name == runfolder.TruthFile(m):
			judge = false
		default:
			return s, nil, fmt.Errorf("its scenario now gives other bytes than %s, which flatsat %s wrote", f.Name, m.ProgramVersion)
		}
	}
	if judge {
		for _, stream := range m.Streams {
			if err := r.judge.finish(ctx, r.judge.checks[stream]); err != nil {
				return s, nil, err
			}
		}
		v.Streams = r.judge.Streams
	}
	return s, ending, nil
}

// repetition is a downlink that keeps only the digests of the files that a run would write.
type repetition struct {
	manifest *runfolder.Manifest
	sums     map[string]hash.Hash
	// judge may be nil. Named holds the name that each stream has in the truth, as [runfolder.RunWriter.Truth] gives it.
	judge *verification
	named map[string]string
	line  []byte
}

func newRepetition(s *scenario.Scenario, m *runfolder.Manifest, judge bool) (*repetition, error) {
	streams := m.Streams
	r := &repetition{manifest: m, sums: map[string]hash.Hash{runfolder.TruthFile(m): sha256.New()}, named: map[string]string{}}
	var required []string
	for _, name := range streams {
		stream, err := s.Kind.Dictionary.Stream(name)
		if err != nil || stream.Name != name {
			return nil, fmt.Errorf("the computer has no stream %q", name)
		}
		r.sums[name+".bin"] = sha256.New()
		r.named[name] = name
		if !stream.Optional {
			required = append(required, name)
		}
	}
	if len(required) == 1 {
		delete(r.named, required[0])
	}
	if !judge {
		return r, nil
	}
	bare := *s
	bare.Expectations = nil
	r.judge = newVerification(&bare, streams, Options{})
	return r, r.judge.prepare(streams)
}

func (r *repetition) Send(u sim.Unit) error {
	r.sums[u.Stream+".bin"].Write(u.Bytes)
	if r.judge == nil {
		return nil
	}
	return r.judge.Send(u)
}

func (r *repetition) Truth(stream string, record *sim.Record) error {
	if r.judge == nil {
		return nil
	}
	r.line = runfolder.AppendTruth(r.line[:0], r.manifest, record, r.named[stream])
	r.sums[runfolder.TruthFile(r.manifest)].Write(r.line)
	return r.judge.Truth(stream, record)
}
