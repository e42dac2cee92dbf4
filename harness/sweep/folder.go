package sweep

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/internal/aside"
	"github.com/flatsat-sim/flatsat/harness/internal/bounded"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// folderFormat is the version of a sweep folder's format.
const folderFormat = 1

const (
	planName    = "plan.json"
	resultsName = "results.jsonl"
)

var (
	shardName   = text.Regexp(`^shard-\d+-of-\d+\.jsonl$`)
	failureName = text.Regexp(`^case-\d+\.yaml$`)
)

func (s Shard) fileName() string { return fmt.Sprintf("shard-%d-of-%d.jsonl", s.Index, s.Count) }
func (c Case) fileName() string  { return fmt.Sprintf("case-%d.yaml", c.Index) }

// identity is plan.json. Results may be joined only if they have the same.
type identity struct {
	Format  int    `json:"format"`
	Program string `json:"program"`
	Version string `json:"program_version"`
	Plan
	Cases int `json:"cases"`
	// Digest covers the scenario and the files that it reads.
	Digest string `json:"scenario_sha256"`
	// Decoder holds the flags of verify that name and describe a user's decoder.
	Decoder []string `json:"decoder,omitempty"`
}

func (s *space) identity(decoderFlags []string) identity {
	// Paths are left out, since another machine may hold the files elsewhere.
	resolved := runfolder.Scenario(s.base)
	sum := sha256.New()
	if dir, err := filepath.Abs(filepath.Dir(s.Scenario)); err == nil && !s.base.Bundled {
		resolved = strings.ReplaceAll(resolved, dir+string(filepath.Separator), "")
	}
	sum.Write([]byte(resolved))
	if sources := s.base.Kind.Sources; len(sources) > 0 {
		sum.Write(sources[0].Bytes)
	}
	for _, input := range s.base.Inputs {
		sum.Write([]byte(input.SHA256))
	}
	return identity{
		Format:  folderFormat,
		Program: "flatsat",
		Version: harness.Version(),
		Plan:    s.Plan,
		Cases:   s.cases,
		Digest:  hex.EncodeToString(sum.Sum(nil)),
		Decoder: decoderFlags,
	}
}

func (id identity) encode() []byte {
	data, _ := json.MarshalIndent(id, "", "  ") // it holds only strings and whole numbers
	return append(data, '\n')
}

// portable leaves out where the scenario lies, which may differ between machines.
func (id identity) portable() []byte {
	id.Scenario = filepath.Base(id.Scenario)
	return id.encode()
}

func readIdentity(dir string) (id identity, err error) {
	path := filepath.Join(dir, planName)
	data, err := bounded.ReadFile(path)
	if err != nil {
		return id, err
	}
	if json.Unmarshal(data, &id) != nil || id.Program != "flatsat" || id.Cases < 1 || id.Cases > MaxCases {
		return id, fmt.Errorf("%s is not the plan of a sweep", path)
	}
	if id.Format > folderFormat {
		return id, fmt.Errorf("%s has format %d, and this program reads up to %d: use a newer flatsat", path, id.Format, folderFormat)
	}
	return id, nil
}

// difference says how another sweep differs, or returns "".
func (id identity) difference(other identity) string {
	switch {
	case bytes.Equal(id.portable(), other.portable()):
		return ""
	case id.Version != other.Version:
		return "it was run by flatsat " + other.Version
	case id.Digest != other.Digest:
		return "its scenario differs"
	}
	return "its flags differ"
}

// claim makes dir this sweep's folder. With restart, another sweep's files are removed from it; no other file ever is.
func (id identity) claim(dir string, restart bool, notice func(string)) error {
	earlier, err := readIdentity(dir)
	switch difference := id.difference(earlier); {
	case errors.Is(err, fs.ErrNotExist):
		// Another shard may have begun since the plan was looked for.
		if _, again := readIdentity(dir); len(filesIn(dir, isOurs)) > 0 && again != nil {
			return fmt.Errorf("%s has no %s, but has files that a sweep would replace; choose another folder with -o", dir, planName)
		}
	case err != nil:
		return fmt.Errorf("%w; choose another folder with -o", err)
	case difference == "":
		return nil
	case !restart:
		return fmt.Errorf("%s holds another sweep: %s; choose another folder with -o, or replace it with --restart", dir, difference)
	default:
		return id.replace(dir, notice)
	}
	return writeFile(filepath.Join(dir, planName), id.encode())
}

// replace clears another sweep away. Of shards that start together only the first does so, lest one remove what another has begun.
func (id identity) replace(dir string, notice func(string)) error {
	turn := flock.New(filepath.Join(dir, ".restart.lock"))
	_ = turn.Lock() // some disks have no locks
	defer func() {
		_ = turn.Unlock()
		_ = os.Remove(turn.Path()) // whoever comes later finds the new plan
	}()
	if now, err := readIdentity(dir); err == nil && id.difference(now) == "" {
		return nil
	}
	if err := withdrawResults(dir, notice); err != nil {
		return err
	}
	if err := remove(dir, isOurs); err != nil {
		return err
	}
	return writeFile(filepath.Join(dir, planName), id.encode())
}

// withdrawResults removes a finished sweep's results, and the reports of them.
func withdrawResults(dir string, notice func(string)) error {
	if len(filesIn(dir, isResults)) == 0 {
		return nil
	}
	if err := aside.StaleReports(dir, notice); err != nil {
		return err
	}
	return remove(dir, isResults)
}

func isResults(path string) bool { return filepath.Base(path) == resultsName }
func isShard(path string) bool   { return shardName().MatchString(filepath.Base(path)) }
func isOurs(path string) bool    { return isResults(path) || isShrunk(path) || isShard(path) }

// sealed opens a shrunk scenario with a line that shows whether anyone has edited it since.
func sealed(scenario string) string {
	return fmt.Sprintf("# Shrunk by flatsat sweep, which replaces this file unless it is edited (%.4x).\n%s", sha256.Sum256([]byte(scenario)), scenario)
}

// isShrunk reports a shrunk scenario that is as a sweep wrote it.
func isShrunk(path string) bool {
	if !failureName().MatchString(filepath.Base(path)) {
		return false
	}
	data, _ := bounded.ReadFile(path) // one that cannot be read is not ours
	_, scenario, _ := strings.Cut(string(data), "\n")
	return string(data) == sealed(scenario)
}

func isShrunkIn(dir, path string) bool {
	file, fileErr := os.Stat(path)
	ours, oursErr := os.Stat(filepath.Join(dir, filepath.Base(path)))
	return fileErr == nil && oursErr == nil && os.SameFile(file, ours) && isShrunk(path)
}

func writeShrunk(path, scenario string) error {
	if _, err := os.Lstat(path); err == nil && !isShrunk(path) {
		return fmt.Errorf("%s was edited, or is not a sweep's, so it is left alone; move it, and give the same command again", path)
	}
	return writeFile(path, []byte(sealed(scenario)))
}

func filesIn(dir string, match func(path string) bool) (paths []string) {
	entries, _ := os.ReadDir(dir) // a folder that cannot be read has none
	for _, e := range entries {
		if path := filepath.Join(dir, e.Name()); match(path) {
			paths = append(paths, path)
		}
	}
	return paths
}

func remove(dir string, match func(path string) bool) error {
	for _, path := range filesIn(dir, match) {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func writeFile(path string, data []byte) error {
	return harness.WriteFile(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// maxResultsOfCase allows for a shard that was started several times at once.
const maxResultsOfCase = 100

// readOutcomes returns a file's whole lines and their size. A kill may have left half a line after them.
func readOutcomes(path string, cases int) (all []Outcome, size int64, err error) {
	file, err := bounded.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, 0, nil
	}
	if err != nil {
		return nil, 0, err
	}
	defer func() { _ = file.Close() }() // only read
	for line, err := range bounded.Lines(file) {
		if err != nil {
			return nil, 0, fmt.Errorf("%s: %w", path, err)
		}
		if line[len(line)-1] != '\n' {
			break
		}
		if len(all) == maxResultsOfCase*cases {
			return nil, 0, fmt.Errorf("%s has over the limit of %d results for each case; run that shard again with --restart", path, maxResultsOfCase)
		}
		out := Outcome{Case: Case{Index: -1}}
		if json.Unmarshal(line, &out) != nil || out.Index < 0 || out.Index >= cases || out.Passed != (len(out.Findings) == 0) {
			return nil, 0, fmt.Errorf("%s:%d is not a result of this sweep; run that shard again with --restart", path, len(all)+1)
		}
		all = append(all, out)
		size += int64(len(line))
	}
	return all, size, nil
}

func (o Outcome) encode() []byte {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(o) // Eb/N0, its one float, is finite
	return line.Bytes()
}
