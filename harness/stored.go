package harness

import (
	"bufio"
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

	"github.com/flatsat-sim/flatsat/harness/compare"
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
	f, err := createFolder(dir, []string{stream + ".bin", truthName, damageName})
	if err != nil {
		return err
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
	m, err := ReadManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s has no %s, so it is no run folder, or its run did not finish", dir, manifestName)
	} else if err != nil {
		return nil, err
	}
	result := &compare.Result{Name: dir}
	if altered := m.altered(dir); len(altered) > 0 {
		result.Streams = []*compare.Stream{{Name: "files", Findings: altered}}
		return result, nil
	}
	kind, err := Computer(m.Computer)
	if err != nil {
		return nil, err
	}
	if !m.has(truthName) || len(m.Streams) == 0 {
		return nil, fmt.Errorf("the files of %s match its manifest, but it was written with --no-truth, so no decoder can be judged on it", dir)
	}
	streams, err := o.streams(kind.Dictionary, m.Streams)
	if err != nil {
		return nil, err
	}
	if o.Coverage {
		return nil, errors.New("--coverage needs a scenario, not a run folder")
	}
	for _, name := range streams {
		if !m.has(name + ".bin") {
			return nil, fmt.Errorf("%s has no stream %s; it has %v", dir, name, m.Streams)
		}
		decoder := o.Decoder
		if decoder == nil {
			decoder = &Decoder{Program: ownDecoder(kind, m, name, false), Strict: true, Timeout: 1 << 62}
		}
		stream, err := verifyStored(ctx, dir, m, kind, name, decoder, o.Decoder == nil)
		if err != nil {
			return nil, err
		}
		result.Streams = append(result.Streams, stream)
	}
	return result, nil
}

func verifyStored(ctx context.Context, dir string, m *Manifest, kind sim.Kind, stream string, d *Decoder, whole bool) (*compare.Stream, error) {
	t, err := newTrial(m, kind, stream, d)
	if err != nil {
		return nil, err
	}
	defer t.close()
	for name, read := range map[string]func(io.Reader) error{
		stream + ".bin": func(r io.Reader) error { _, err := io.Copy(t.writer, r); return err },
		truthName:       t.truth.ReadJSON,
		damageName:      t.readZones,
	} {
		if !m.has(name) {
			continue
		}
		file, err := os.Open(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		if err := errors.Join(read(bufio.NewReader(file)), file.Close()); err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
	}
	if whole {
		t.options.Require = t.truth.Types()
	}
	result, err := t.run(ctx)
	if err == nil {
		result.External = !whole
	}
	return result, err
}

func (t *trial) readZones(r io.Reader) error {
	for decoder := json.NewDecoder(r); decoder.More(); {
		var z zoneLine
		if err := decoder.Decode(&z); err != nil {
			return err
		}
		if z.Stream == t.truth.Stream {
			t.truth.AddZone(compare.Zone{From: z.From, To: z.To, Damage: sim.Damage(max(slices.Index(sim.DamageNames, z.Damage), 0))})
		}
	}
	return nil
}

func (m *Manifest) has(name string) bool {
	return slices.ContainsFunc(m.Files, func(f File) bool { return f.Name == name })
}

// altered returns a finding for each file that is not as the manifest says.
func (m *Manifest) altered(dir string) (findings []*compare.Finding) {
	for _, want := range m.Files {
		sum := sha256.New()
		var size int64
		file, err := os.Open(filepath.Join(dir, want.Name))
		if err == nil {
			size, err = io.Copy(sum, file)
			err = errors.Join(err, file.Close())
		}
		switch {
		case err != nil:
		case size != want.Size:
			err = fmt.Errorf("%s has %d bytes, and the manifest says %d", want.Name, size, want.Size)
		case hex.EncodeToString(sum.Sum(nil)) != want.SHA256:
			err = fmt.Errorf("%s does not have the SHA-256 that the manifest gives", want.Name)
		default:
			continue
		}
		findings = append(findings, &compare.Finding{
			Kind: compare.Altered, Count: 1, Cause: "file changed", Detail: err.Error(), Offset: -1, Element: -1, Bit: -1, StreamBit: -1,
		})
	}
	return findings
}
