//go:build system

package export_test

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/export"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// A peer is another program, which answers each line of JSON with one.
type peer struct {
	in  *json.Encoder
	out *json.Decoder
}

type peerRequest struct {
	Load      []string          `json:"load,omitempty"`
	Root      string            `json:"root,omitempty"`
	Packet    string            `json:"packet,omitempty"`
	Command   string            `json:"command,omitempty"`
	Arguments map[string]string `json:"arguments"`
}

type peerAnswer struct {
	Error, Bytes string
	// Values has each element as TYPE:TEXT.
	Values map[string][]string
}

func startPeer(t *testing.T, name string, args ...string) peer {
	cmd := exec.CommandContext(t.Context(), name, args...)
	in, err := cmd.StdinPipe()
	require.NoError(t, err)
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start(), "run make peers")
	t.Cleanup(func() { _ = cmd.Wait() }) // its context has ended it
	return peer{in: json.NewEncoder(in), out: json.NewDecoder(out)}
}

func (p peer) ask(t *testing.T, request peerRequest) (answer peerAnswer) {
	require.NoError(t, p.in.Encode(request))
	require.NoError(t, p.out.Decode(&answer))
	return answer
}

func exampleKinds(t *testing.T) map[string]sim.Kind {
	kinds := map[string]sim.Kind{}
	for _, name := range []string{"demosat", "pus"} {
		kind, err := harness.Computer(name)
		require.NoError(t, err)
		kinds[name] = kind
	}
	return kinds
}

func allKinds(t *testing.T) map[string]sim.Kind {
	kinds := exampleKinds(t)
	kinds["hardsat"] = kindOf(t, hardDefinition())
	maps.Copy(kinds, missionKinds(t))
	maps.Copy(kinds, hardKinds(t))
	return kinds
}

func saved(t *testing.T, name string, content []byte) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

// samples returns up to three simulated packets of each type, as our decoder reads them.
func samples(t *testing.T, kind sim.Kind) (some simtest.Records) {
	if len(kind.Dictionary.Records) == 1 {
		return nil
	}
	packets := simulated(t, kind, 0)
	records, err := simtest.Decode(kind, sim.DecoderConfig{}, packets, len(packets))
	require.NoError(t, err)
	seen := map[*dict.Record]int{}
	for _, r := range records {
		seen[r.Type]++
		if r.Type != dict.Problem && seen[r.Type] <= 3 {
			some = append(some, r)
		}
	}
	return some
}

var notInNames = regexp.MustCompile(`[^A-Za-z0-9]`)

func plainName(name string) string { return notInNames.ReplaceAllString(name, "_") }

// elementsOf finds a field among a peer's values: by its name, qualified or not, or else element by element.
func elementsOf(values map[string][]string, record, field string) (elements []string) {
	name := plainName(field)
	for _, prefix := range []string{plainName(record) + "__", ""} {
		if found, ok := values[prefix+name]; ok {
			return found
		}
	}
	for k := 0; ; k++ {
		numbered := name + "_" + strconv.Itoa(k)
		found := slices.Concat(values[numbered], values[plainName(record)+"__"+numbered])
		if found == nil {
			break
		}
		elements = append(elements, found[0])
	}
	keys := slices.SortedFunc(maps.Keys(values), func(a, b string) int { return len(a) - len(b) })
	for _, before := range []string{"__", "_"} { // a member has its aggregate's name before its own
		for _, key := range keys {
			if elements == nil && (strings.HasPrefix(key, name+"_of_") || strings.HasSuffix(key, before+name)) {
				return values[key]
			}
		}
	}
	return elements
}

func isSame(want dict.Reading, text string) bool {
	_, text, _ = strings.Cut(text, ":")
	if strings.EqualFold(strings.TrimRight(text, "\x00"), want.String()) {
		return true
	}
	got, err := strconv.ParseFloat(strings.NewReplacer("true", "1", "false", "0").Replace(text), 64)
	return err == nil && want.IsNumber() && math.Abs(got-want.Float()) <= 1e-6*math.Abs(got)+1e-9
}

// assertReads compares each field that the export's limits do not name, and returns how many values that was.
func assertReads(t *testing.T, r *sim.Record, answer peerAnswer, limits string, raw bool) (compared int) {
	require.Empty(t, answer.Error, r.Type.Name)
	values := map[string][]string{}
	for name, elements := range answer.Values {
		values[plainName(name)] = elements
	}
	for i := range r.Type.Fields {
		f := &r.Type.Fields[i]
		if strings.Contains(limits, "."+f.Name+": where it ends") {
			break
		}
		if strings.Contains(limits, "."+f.Name+": ") || strings.Contains(limits, "."+f.Name+", for Yamcs") || !r.Values[i].Present {
			continue
		}
		got := elementsOf(values, r.Type.Name, f.Name)
		if f.Kind == dict.String && raw || f.Kind == dict.Bytes && (raw || f.Layout != nil && f.Layout.Size != nil && f.Layout.Size.Plus%8 != 0) || raw && f.Bit < 48 && !f.Moves() {
			continue // CCSDSPy leaves out the primary header, and cuts a string, and a block may be given as numbers
		}
		if !assert.Len(t, got, f.Len(&r.Values[i]), "%s.%s", r.Type.Name, f.Name) {
			break
		}
		for k, text := range got {
			want := r.Read(i, k, raw)
			if f.Structural && f.Calibrated() && strings.Contains(text, "INT") {
				want = dict.FloatOf(math.Round(want.Float())) // Yamcs has a count as a whole number
			}
			hasNoLabel := f.Labelled && !want.IsText()
			assert.True(t, hasNoLabel || isSame(want, text), "%s.%s[%d] is %.60s, not %.60s", r.Type.Name, f.Name, k, text, want)
			compared++
		}
	}
	return compared
}

// rootOf returns the name in the export of the root from which a record is derived.
func rootOf(d *dict.Dictionary, r *dict.Record) string {
	var holds func(c *dict.Container) bool
	holds = func(c *dict.Container) bool { return c.Record == r || slices.ContainsFunc(c.Children, holds) }
	roots := d.Containers()
	root := roots[max(slices.IndexFunc(roots, holds), 0)]
	if root.Definition.Test != nil {
		return plainName(root.Name) + "_opening"
	}
	return plainName(root.Name)
}

func TestXmllintAcceptsTheXTCEOfEveryDefinition(t *testing.T) {
	schema := cmp.Or(os.Getenv("FLATSAT_XTCE_SCHEMA"), simtest.FlightData(t, "../xtce/SpaceSystem_20180204.xsd"))
	for name, kind := range allKinds(t) {
		file, _ := exportedXTCE(t, kind)
		said, err := exec.CommandContext(t.Context(), "xmllint", "--nonet", "--noout", "--schema", schema, saved(t, "export.xml", file)).CombinedOutput()
		assert.NoError(t, err, "%s: %.900s", name, said)
	}
}

func TestYamcsDecodesAndBuildsWhatWeDoFromEveryExport(t *testing.T) {
	yamcs := startPeer(t, "java", "-XX:TieredStopAtLevel=1", "-cp", "../../bin/yamcs/*", "../internal/definition/xtce/testdata/Yamcs.java")
	var compared, built int
	for name, kind := range allKinds(t) {
		t.Run(filepath.Base(name), func(t *testing.T) {
			file, all := exportedXTCE(t, kind)
			limits := strings.Join(all, "\n")
			require.Empty(t, yamcs.ask(t, peerRequest{Load: []string{saved(t, "export.xml", file)}}).Error)
			for _, r := range samples(t, kind) {
				if r.Type.Name != "Shapes" { // Yamcs refuses its terminator of two bytes
					answer := yamcs.ask(t, peerRequest{Root: rootOf(kind.Dictionary, r.Type), Packet: hex.EncodeToString(r.Bytes)})
					compared += assertReads(t, r, answer, limits, false)
				}
			}
			for _, c := range kind.Dictionary.Commands {
				if !strings.Contains(limits, "\n"+c.Name+".") && !strings.Contains(limits, "\n"+c.Name+", for Yamcs") {
					built += assertBuilds(t, yamcs, kind.Dictionary, c, file)
				}
			}
		})
	}
	t.Logf("%d values and %d commands", compared, built)
	assert.Greater(t, compared, 20_000)
	assert.Greater(t, built, 40)
}

// assertBuilds gives Yamcs the arguments, and the lengths and checks that it cannot work out.
func assertBuilds(t *testing.T, yamcs peer, d *dict.Dictionary, c *dict.Command, file []byte) (built int) {
	want, err := d.EncodeText(c.Name, sampleArguments(c))
	if err != nil {
		return 0
	}
	call, err := d.Decode(want)
	if err != nil || call.Command != c {
		return 0
	}
	name := strings.ReplaceAll(plainName(strings.ReplaceAll(c.Name, "-", "HYPHEN")), "HYPHEN", "-")
	_, written, _ := bytes.Cut(file, []byte(`<MetaCommand name="`+name+`"`))
	written, _, _ = bytes.Cut(written, []byte("</MetaCommand>"))
	arguments := map[string]string{}
	for i := range c.Layout.Fields {
		f, v := &c.Layout.Fields[i], &call.Fields[i]
		if !bytes.Contains(written, []byte(`<Argument name="`+plainName(f.Name)+`"`)) {
			if f.IsList(false) {
				return 0 // a member of a list of aggregates
			}
			continue
		}
		arguments[plainName(f.Name)] = f.Read(v, 0, call.Fields).String()
		if f.IsList(false) {
			arguments[plainName(f.Name)] = string(f.AppendJSON(nil, v, call.Fields, false))
		}
	}
	answer := yamcs.ask(t, peerRequest{Command: name, Arguments: arguments})
	assert.Equal(t, hex.EncodeToString(want), answer.Bytes, "%s: %s", c.Name, answer.Error)
	return 1
}

func startPython(t *testing.T) peer {
	return startPeer(t, "../../bin/peers/bin/python", "testdata/read_export.py")
}

func TestSpacePacketParserReadsTheExportsThatAllowIt(t *testing.T) {
	python := startPython(t)
	kinds := exampleKinds(t)
	maps.Copy(kinds, missionKinds(t))
	compared := 0
	for name, kind := range kinds {
		t.Run(filepath.Base(name), func(t *testing.T) {
			file, all := exportedXTCE(t, kind)
			limits := strings.Join(all, "\n")
			require.Empty(t, python.ask(t, peerRequest{Load: []string{saved(t, "export.xml", file)}}).Error)
			require.NotContains(t, limits, "for space_packet_parser")
			for _, r := range samples(t, kind) {
				answer := python.ask(t, peerRequest{Root: rootOf(kind.Dictionary, r.Type), Packet: hex.EncodeToString(r.Bytes)})
				compared += assertReads(t, r, answer, limits, false)
			}
		})
	}
	t.Logf("%d values", compared)
	assert.Greater(t, compared, 20_000)
}

func TestCCSDSPyReadsTheExportsThatAllowIt(t *testing.T) {
	python := startPython(t)
	compared := 0
	for name, kind := range allKinds(t) {
		t.Run(filepath.Base(name), func(t *testing.T) {
			seen := map[*dict.Record]bool{}
			for _, r := range samples(t, kind) {
				var file bytes.Buffer
				if seen[r.Type] || export.CCSDSPy(&file, kind.Dictionary, r.Type.Name) != nil {
					continue
				}
				seen[r.Type] = true
				answer := python.ask(t, peerRequest{Root: saved(t, "export.csv", file.Bytes()), Packet: hex.EncodeToString(r.Bytes)})
				compared += assertReads(t, r, answer, "", true)
			}
		})
	}
	t.Logf("%d values", compared)
	assert.Greater(t, compared, 8_000)
}
