package harness_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Files and packages are named here by their paths from the top of the module.
const (
	module = "github.com/flatsat-sim/flatsat/"
	tools  = "harness/internal/tools"
)

var computerFolders = []string{"fds", "cds", "dpu", "fos"}

// engine lists packages of harness/internal. Each may import only those before it.
var engine = []string{"catalogue", "flight", "console", "runfolder", "output", "products", "decode", "explain", "testcase", "shrink", "verify"}

// fronts stand above the engine. Every other package of the harness stands below it.
var fronts = []string{"harness", "harness/live", "harness/sweep", "harness/report", "harness/view", "harness/flatsattest"}

func within(pkg, folder string) bool { return pkg == folder || strings.HasPrefix(pkg, folder+"/") }

// layer is 0 for a package below the engine, and rises from there.
func layer(pkg string) int {
	if slices.Contains(fronts, pkg) || within(pkg, tools) {
		return len(engine) + 1
	}
	return 1 + slices.IndexFunc(engine, func(name string) bool { return within(pkg, "harness/internal/"+name) })
}

// mayImport holds the rules on what a file imports itself.
func mayImport(file, imported string) bool {
	pkg := path.Dir(file)
	isTest := strings.HasSuffix(file, "_test.go")
	from := strings.Split(pkg+"/", "/")
	to := strings.Split(imported+"/", "/")
	inComputer := slices.Contains(computerFolders, from[0])
	switch {
	case within(imported, tools):
		return within(pkg, tools)
	case from[0] == "scenarios":
		return false
	case from[0] == "sim":
		return to[0] == "sim"
	case inComputer && to[0] != from[0]:
		return to[0] == "sim"
	case inComputer && (from[1] == "format" || from[1] == "ground"):
		return to[1] == "format" || to[1] == from[1]
	case inComputer: // the flight side
		return to[1] != "ground" || isTest
	case slices.Contains(computerFolders, to[0]):
		return file == "harness/registry.go"
	case from[0] == "harness" && to[0] == "harness":
		return isTest || layer(imported) <= layer(pkg)
	}
	return to[0] != "cmd" || from[0] == "cmd"
}

// importGraph holds what each package imports, outside its tests.
type importGraph map[string][]string

// groundOf returns the folder that holds the ground side to which a package belongs, if it does.
func groundOf(pkg string) (home string, isGround bool) {
	home, _, isGround = strings.Cut(pkg+"/", "/ground/")
	return home, isGround
}

// isFlightSide reports a package that is named flight, or that shares its home with a ground side and is not their format.
func (g importGraph) isFlightSide(pkg string) bool {
	if strings.Contains(pkg+"/", "/flight/") {
		return true
	}
	for other := range g {
		home, isGround := groundOf(other)
		if isGround && within(pkg, home) && !within(pkg, home+"/ground") && !within(pkg, home+"/format") {
			return true
		}
	}
	return false
}

// waysToFlight returns a chain of imports for each ground package that can reach a flight side.
func (g importGraph) waysToFlight() (ways []string) {
	for _, pkg := range slices.Sorted(maps.Keys(g)) {
		if _, isGround := groundOf(pkg); !isGround {
			continue
		}
		if way := g.wayToFlight(pkg, map[string]bool{}); way != "" {
			ways = append(ways, way)
		}
	}
	return ways
}

func (g importGraph) wayToFlight(pkg string, seen map[string]bool) string {
	if seen[pkg] {
		return ""
	}
	seen[pkg] = true
	if g.isFlightSide(pkg) {
		return pkg
	}
	for _, imported := range g[pkg] {
		if way := g.wayToFlight(imported, seen); way != "" {
			return pkg + " > " + way
		}
	}
	return ""
}

// importsOf returns the packages of this module that a file imports, whatever its build tags.
func importsOf(t *testing.T, file string) (ours []string) {
	parsed, err := parser.ParseFile(token.NewFileSet(), "../"+file, nil, parser.ImportsOnly|parser.ParseComments)
	require.NoError(t, err)
	forPeers := len(parsed.Comments) > 0 && parsed.Comments[0].List[0].Text == "//go:build peers"
	for _, spec := range parsed.Imports {
		name, err := strconv.Unquote(spec.Path.Value)
		require.NoError(t, err)
		assert.True(t, name != "C" || forPeers, "%s uses cgo, and is not behind the peers tag", file)
		if imported, ok := strings.CutPrefix(name, module); ok {
			ours = append(ours, imported)
		}
	}
	return ours
}

func TestImportRules(t *testing.T) {
	graph := importGraph{}
	require.NoError(t, fs.WalkDir(os.DirFS(".."), ".", func(file string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(file, ".go") {
			return err
		}
		top, _, _ := strings.Cut(file, "/")
		assert.Contains(t, append([]string{"cmd", "sim", "harness", "scenarios"}, computerFolders...), top, file)
		imports := importsOf(t, file)
		for _, imported := range imports {
			assert.True(t, mayImport(file, imported), "%s may not import %s", file, imported)
		}
		if pkg := path.Dir(file); !strings.HasSuffix(file, "_test.go") {
			graph[pkg] = append(graph[pkg], imports...)
		}
		return nil
	}))
	assert.Empty(t, graph.waysToFlight(), "a ground side reaches a flight side")
	for _, name := range engine {
		assert.Contains(t, graph, "harness/internal/"+name)
	}
	for _, name := range computerFolders {
		assert.Contains(t, graph[name+"/ground"], name+"/format")
	}
}

func TestImportRulesForbid(t *testing.T) {
	for _, c := range [][2]string{
		{"dpu/ground/x.go", "dpu"}, {"dpu/ground/x.go", "dpu/internal/compress"}, {"dpu/x.go", "dpu/ground"}, {"dpu/format/x.go", "dpu"},
		{"dpu/x.go", "harness"}, {"dpu/x.go", "fds"}, {"sim/dict/x.go", "dpu/format"}, {"harness/run.go", "dpu"}, {"cmd/flatsat/x.go", "dpu"},
		{"harness/internal/catalogue/x.go", "dpu"},
		{"harness/internal/flight/x.go", "harness/internal/runfolder"},
		{"harness/internal/shrink/x.go", "harness/internal/verify"},
		{"harness/internal/verify/x.go", "harness"},
		{"harness/internal/table/x.go", "harness/internal/catalogue"},
		{"harness/scenario/x.go", "harness/internal/flight"},
		{"harness/view/x.go", tools + "/manual"},
		{"harness/view/x_test.go", tools + "/bench/peers"},
	} {
		assert.False(t, mayImport(c[0], c[1]), c)
	}
}

func TestEveryWayFromAGroundSideToAFlightSideIsFound(t *testing.T) {
	const home = "sim/custom/internal/"
	graph := importGraph{
		home + "ground":         {home + "format", "sim/ccsds"},
		home + "ground/frames":  {home + "encoder"},
		home + "format":         {"sim/dict"},
		"sim/ccsds":             {"sim/dict", "sim/custom"},
		"sim/custom":            {home + "ground", home + "flight"},
		"dpu/ground":            {"dpu/format", "dpu/ground/internal/x"},
		"dpu/ground/internal/x": {"sim/dict"},
		"fds/ground":            {"fds/format"},
		"fds/format":            {"dpu"},
	}
	assert.Equal(t, []string{
		"fds/ground > fds/format > dpu",
		home + "ground > sim/ccsds > sim/custom > " + home + "flight",
		home + "ground/frames > " + home + "encoder",
	}, graph.waysToFlight())
}
