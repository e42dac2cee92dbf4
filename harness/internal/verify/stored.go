package verify

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/shrink"
	"github.com/flatsat-sim/flatsat/harness/internal/testcase"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Folder checks a stored run folder: its files against its manifest, and then a decoder's records against its truth.
func Folder(ctx context.Context, computers catalogue.Catalogue, dir string, o Options) (*compare.Result, error) {
	result, err := verifyFolder(ctx, computers, dir, o, false)
	return result, testcase.ExplainScratch(err)
}

func verifyFolder(ctx context.Context, computers catalogue.Catalogue, dir string, o Options, review bool) (*compare.Result, error) {
	m, err := runfolder.ReadManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		if inside, _ := fs.Glob(os.DirFS(dir), "*/"+runfolder.ManifestName); len(inside) > 0 {
			return nil, fmt.Errorf("%s is no run folder, but holds some: name them, as in %s", dir, filepath.Join(dir, "*"))
		}
		return nil, fmt.Errorf("%s has no %s, so it is no run folder, or its run did not finish", dir, runfolder.ManifestName)
	}
	if err != nil {
		return nil, err
	}
	result := &compare.Result{Name: dir, Stored: true, Decoder: testcase.Describe(o.Decoder)}
	altered := runfolder.Altered(m, dir)
	kind, err := computers.Find(runfolder.Computer(dir, m))
	if err != nil && len(altered) > 0 { // its definition may be among them
		result.Streams = []*compare.Stream{{Name: compare.FileCheck, Findings: altered}}
		return result, nil
	}
	if err != nil {
		return nil, err
	}
	if !m.Excerpt {
		result.LeftOut = slices.Clone(m.LeftOut)
	}
	if len(altered) > 0 {
		result.Streams = []*compare.Stream{{Name: compare.FileCheck, Findings: altered}}
		if len(m.Streams) > 0 {
			result.Unverified, err = o.streams(kind.Dictionary, m.Streams)
		}
		leaveOutExpectations(computers, result, dir, m, "the files do not match the manifest")
		return result, err
	}
	if !review {
		leaveOutExpectations(computers, result, dir, m, "verify judges only the decoder on a stored run; flatsat report judges its expectations")
	}
	if !runfolder.Lists(m, runfolder.TruthFile(m)) && !review || len(m.Streams) == 0 {
		return nil, fmt.Errorf("the files of %s match its manifest, but it was written with --no-truth, so no decoder can be judged on it", dir)
	}
	streams, err := o.streams(kind.Dictionary, m.Streams)
	if err != nil {
		return nil, err
	}
	for _, name := range streams {
		if !runfolder.Lists(m, name+".bin") {
			return nil, fmt.Errorf("%s has no stream %s; it has %s", dir, name, strings.Join(m.Streams, ", "))
		}
	}
	v := &storedRun{Result: result, dir: dir, manifest: m, computers: computers, kind: kind, options: o}
	if v.written, err = runfolder.ReadDictionary(dir, m, kind.Dictionary); err != nil {
		return nil, err
	}
	if o.Coverage {
		v.Coverage = compare.NewCoverage(v.written, streams)
		if err := v.read(runfolder.CommandsName, v.coverCommands); err != nil {
			return nil, err
		}
	}
	if o.Watcher != nil {
		o.Watcher.Begin(kind, m)
		if err := v.watch(ctx, streams, review); err != nil {
			return nil, err
		}
	}
	if !runfolder.Lists(m, runfolder.TruthFile(m)) || result.Streams != nil { // a review may have judged them already
		return result, nil
	}
	for _, name := range streams {
		if err := v.verify(ctx, name); err != nil {
			return nil, err
		}
	}
	return result, nil
}

// storedRun is the verification of a run folder whose files match its manifest.
type storedRun struct {
	*compare.Result
	dir       string
	manifest  *runfolder.Manifest
	computers catalogue.Catalogue
	kind      sim.Kind
	// written is the dictionary that the run was written with.
	written *dict.Dictionary
	options Options
}

// read passes over a file that the manifest does not list.
func (v *storedRun) read(name string, from func(io.Reader) error) error {
	if !runfolder.Lists(v.manifest, name) {
		return nil
	}
	file, err := os.Open(filepath.Join(v.dir, name))
	if err != nil {
		return err
	}
	if err := errors.Join(from(bufio.NewReader(file)), file.Close()); err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	return nil
}

func (v *storedRun) verify(ctx context.Context, stream string) error {
	theirs := v.options.Decoder
	excerpt := v.manifest.Excerpt
	ours := &testcase.Decoder{
		Program: testcase.OwnDecoder(v.computers, v.kind, v.manifest, stream), Raw: testcase.OwnDecoderIsRaw(v.manifest),
		Strict: !excerpt, Timeout: testcase.NoTimeout,
	}
	t, lacking, err := testcase.NewStored(v.manifest, v.kind, v.written, stream, cmp.Or(theirs, ours))
	if err != nil {
		return err
	}
	defer t.Close()
	if len(lacking) > 0 {
		v.Notes = append(v.Notes, "required, but newer than this run, so not checked on "+stream+": "+strings.Join(lacking, ", "))
	}
	var size int64
	if err := errors.Join(
		v.read(stream+".bin", func(r io.Reader) (err error) { size, err = io.Copy(t, r); return err }),
		v.read(runfolder.TruthFile(v.manifest), func(r io.Reader) error { return runfolder.ReadTruth(r, v.manifest, t.Expected) }),
		v.read(runfolder.DamageName, func(r io.Reader) error { return runfolder.ReadZones(r, stream, t.Expected.AddZone) }),
	); err != nil {
		return err
	}
	if excerpt {
		t.AskOnlyWhatIsCarried()
	} else if theirs == nil {
		t.RequireAll()
	}
	result, err := t.Run(ctx)
	if err != nil {
		return err
	}
	result.External = theirs != nil
	v.Streams = append(v.Streams, result)
	if err := v.coverRecords(t.Expected); err != nil {
		return err
	}
	if theirs == nil || theirs.ShrinkTo == "" || excerpt || v.Smallest != nil || len(result.Findings) == 0 {
		return nil
	}
	absolute, err := filepath.Abs(v.dir)
	if err == nil {
		t.Expected.Ends, err = unitEnds(t.Expected, size)
	}
	if err == nil {
		v.Smallest, err = shrink.Save(ctx, t, filepath.Base(absolute))
	}
	if err != nil && ctx.Err() == nil {
		v.options.notice("the smallest failing downlink was not written: " + err.Error())
	}
	return ctx.Err()
}

// unitEnds says where a stored stream can be cut. The folder does not list its packets or frames, but each record starts one.
func unitEnds(truth *compare.Truth, size int64) ([]int64, error) {
	ends := []int64{size}
	for r, err := range truth.Records(0, size) {
		if err != nil {
			return nil, err
		}
		ends = append(ends, r.Offset)
	}
	for _, z := range truth.Zones() {
		ends = append(ends, z.From, z.To)
	}
	slices.Sort(ends)
	return slices.DeleteFunc(slices.Compact(ends), func(end int64) bool { return end <= 0 || end > size }), nil
}

func (v *storedRun) coverRecords(truth *compare.Truth) error {
	if v.Coverage == nil {
		return nil
	}
	for r, err := range truth.Records(0, 1<<62) {
		if err != nil {
			return err
		}
		v.Coverage.Record(r)
	}
	return nil
}

func (v *storedRun) coverCommands(r io.Reader) error {
	return runfolder.EachLine(func(sent struct{ Command, Status string }) {
		if sent.Status == string(sim.Accepted) || sent.Status == string(sim.Stored) {
			v.Coverage.Command(sent.Command)
		}
	})(r)
}
