package harness

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/bounded"
	"github.com/flatsat-sim/flatsat/sim"
)

// zoneLine is one line of damage.jsonl. Its damage is "gap" for a place at which a decoder may report one.
type zoneLine struct {
	Stream string `json:"stream"`
	From   int64  `json:"from"`
	To     int64  `json:"to"`
	Damage string `json:"damage"`
}

func writeZone(w io.Writer, stream string, z compare.Zone) error {
	line := zoneLine{stream, z.From, z.To, z.Damage.String()}
	if z.Damage == sim.Intact {
		line.Damage = "gap"
	}
	return json.NewEncoder(w).Encode(line)
}

// save writes a trial as a run folder.
func (t *trial) save(dir string) error {
	stream := t.truth.Stream
	if earlier, err := ReadManifest(dir); err == nil && !earlier.Excerpt {
		return fmt.Errorf("%s holds a whole run, so it is left alone; choose another folder with --failures", dir)
	}
	f, err := createFolder(dir, []string{stream + ".bin", truthName, damageName})
	if err != nil {
		return errors.New(strings.Replace(err.Error(), "folder with -o", "folder with --failures", 1))
	}
	defer f.discard()
	if _, err := io.Copy(f.file(stream+".bin"), io.NewSectionReader(t.file, 0, 1<<62)); err != nil {
		return err
	}
	for r, err := range t.truth.Records(0, 1<<62) {
		if err == nil {
			_, err = f.file(truthName).Write(r.AppendJSON(nil, sim.JSONOptions{}))
		}
		if err != nil {
			return err
		}
	}
	for _, z := range t.truth.Zones() {
		if err := writeZone(f.file(damageName), stream, z); err != nil {
			return err
		}
	}
	m := *t.manifest
	m.Files, m.Streams, m.Excerpt = nil, []string{stream}, true
	return f.commit(&m)
}

// IsRunFolder reports whether a path is a folder, and so not a scenario. A bundled scenario's name is one only if it holds a manifest.
func IsRunFolder(path string) bool {
	if _, err := os.Stat(filepath.Join(path, manifestName)); err == nil {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && info.IsDir() && !isBundled(path)
}

// VerifyFolder checks a stored run folder: its files against its manifest, and then a decoder's records against its truth.
func VerifyFolder(ctx context.Context, dir string, o VerifyOptions) (*compare.Result, error) {
	return verifyFolder(ctx, dir, o, false)
}

func verifyFolder(ctx context.Context, dir string, o VerifyOptions, review bool) (*compare.Result, error) {
	m, err := ReadManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		if inside, _ := fs.Glob(os.DirFS(dir), "*/"+manifestName); len(inside) > 0 {
			return nil, fmt.Errorf("%s is no run folder, but holds some: name them, as in %s", dir, filepath.Join(dir, "*"))
		}
		return nil, fmt.Errorf("%s has no %s, so it is no run folder, or its run did not finish", dir, manifestName)
	} else if err != nil {
		return nil, err
	}
	kind, err := Computer(m.Computer)
	if err != nil {
		return nil, err
	}
	result := &compare.Result{Name: dir, Stored: true, Decoder: o.Decoder.name()}
	if !m.Excerpt {
		result.LeftOut = slices.Clone(m.LeftOut)
	}
	if altered := m.altered(dir); len(altered) > 0 {
		result.Streams = []*compare.Stream{{Name: compare.FileCheck, Findings: altered}}
		if len(m.Streams) > 0 {
			result.Unverified, err = o.streams(kind.Dictionary, m.Streams)
		}
		leaveOutExpectations(result, dir, m, "the files do not match the manifest")
		return result, err
	}
	if !review {
		leaveOutExpectations(result, dir, m, "verify judges only the decoder on a stored run; flatsat report judges its expectations")
	}
	if !m.has(truthName) && !review || len(m.Streams) == 0 {
		return nil, fmt.Errorf("the files of %s match its manifest, but it was written with --no-truth, so no decoder can be judged on it", dir)
	}
	streams, err := o.streams(kind.Dictionary, m.Streams)
	if err != nil {
		return nil, err
	}
	for _, name := range streams {
		if !m.has(name + ".bin") {
			return nil, fmt.Errorf("%s has no stream %s; it has %s", dir, name, strings.Join(m.Streams, ", "))
		}
	}
	v := &storedRun{Result: result, dir: dir, manifest: m, kind: kind, options: o}
	if o.Coverage {
		v.Coverage = compare.NewCoverage(kind.Dictionary, streams)
		if err := v.read(commandsName, v.coverCommands); err != nil {
			return nil, err
		}
	}
	if o.Watcher != nil {
		o.Watcher.Begin(kind, m)
		if err := v.watch(ctx, streams, review); err != nil {
			return nil, err
		}
	}
	if !m.has(truthName) || result.Streams != nil { // a review may have judged them already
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
	dir      string
	manifest *Manifest
	kind     sim.Kind
	options  VerifyOptions
}

// read passes over a file that the manifest does not list.
func (v *storedRun) read(name string, from func(io.Reader) error) error {
	if !v.manifest.has(name) {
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
	theirs, excerpt := v.options.Decoder, v.manifest.Excerpt
	t, err := newTrial(v.manifest, v.kind, stream, cmp.Or(theirs, &Decoder{Program: ownDecoder(v.kind, v.manifest, stream), Strict: !excerpt, Timeout: noTimeout}))
	if err != nil {
		return err
	}
	defer t.close()
	var size int64
	if err := errors.Join(
		v.read(stream+".bin", func(r io.Reader) (err error) { size, err = io.Copy(t.writer, r); return err }),
		v.read(truthName, func(r io.Reader) error { return t.truth.ReadJSON(r, v.manifest.Streams[0]) }),
		v.read(damageName, t.readZones),
	); err != nil {
		return err
	}
	if excerpt {
		t.askOnlyWhatIsCarried()
	} else if theirs == nil {
		t.options.Require = t.truth.Types()
	}
	result, err := t.run(ctx)
	if err != nil {
		return err
	}
	result.External, v.Streams = theirs != nil, append(v.Streams, result)
	if err := v.coverRecords(t.truth); err != nil {
		return err
	}
	if theirs == nil || theirs.ShrinkTo == "" || excerpt || v.Smallest != nil || len(result.Findings) == 0 {
		return nil
	}
	absolute, err := filepath.Abs(v.dir)
	if t.folder = filepath.Base(absolute); err == nil {
		t.truth.Ends, err = unitEnds(t.truth, size)
	}
	if err == nil {
		v.Smallest, err = t.shrink(ctx, result.Findings)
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
	return eachLine(func(sent struct{ Command, Status string }) {
		if sent.Status == string(sim.Accepted) || sent.Status == string(sim.Stored) {
			v.Coverage.Command(sent.Command)
		}
	})(r)
}

func (t *trial) readZones(r io.Reader) error {
	return eachLine(func(z zoneLine) {
		if z.Stream == t.truth.Stream {
			t.truth.AddZone(compare.Zone{From: z.From, To: z.To, Damage: sim.Damage(max(slices.Index(sim.DamageNames, z.Damage), 0))})
		}
	})(r)
}

func (m *Manifest) has(name string) bool {
	return slices.ContainsFunc(m.Files, func(f File) bool { return f.Name == name })
}

// altered returns a finding for each file that is not as the manifest says.
func (m *Manifest) altered(dir string) (findings []*compare.Finding) {
	for _, want := range m.Files {
		size, sum, err := digestFile(filepath.Join(dir, want.Name))
		switch {
		case errors.Is(err, fs.ErrNotExist):
			err = fmt.Errorf("%s is missing", want.Name)
		case err != nil:
		case size != want.Size:
			err = fmt.Errorf("%s has %d bytes, and the manifest says %d", want.Name, size, want.Size)
		case sum != want.SHA256:
			err = fmt.Errorf("%s does not have the SHA-256 that the manifest gives", want.Name)
		default:
			continue
		}
		findings = append(findings, &compare.Finding{
			Kind: compare.Altered, Stream: compare.FileCheck, Count: 1, Cause: "file changed", Detail: err.Error(), Offset: -1, Element: -1, Bit: -1, StreamBit: -1,
		})
	}
	return findings
}

// digestFile returns a file's size and SHA-256.
func digestFile(path string) (size int64, digest string, err error) {
	file, err := bounded.Open(path)
	if err != nil {
		return 0, "", err
	}
	sum := sha256.New()
	size, err = io.Copy(sum, file)
	return size, hex.EncodeToString(sum.Sum(nil)), errors.Join(err, file.Close())
}
