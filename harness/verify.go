package harness

import (
	"context"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/testcase"
	"github.com/flatsat-sim/flatsat/harness/internal/verify"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// VerifyOptions shape a verification. The zero value tests the computer's own decoder on every stream.
//
//	Streams    []string             the streams to verify; none means all, or for a Decoder the computer's first
//	Decoder    *Decoder             a user's decoder to test
//	NewDecoder func(sim.DecoderConfig) (sim.Decoder, error)  makes one to test in place of the computer's own
//	Coverage   bool                 asks what the scenario never exercises
//	Notice     func(message string) is told of what a user would want to know
//	Watcher    Watcher              follows the run; it must not be shared between runs
type VerifyOptions verify.Options

// Check reports what is wrong with the options for a computer, without running anything.
func (o *VerifyOptions) Check(kind sim.Kind) error { return (*verify.Options)(o).Check(kind) }

// DefaultTimeout is how long a user's decoder may take on one downlink.
const DefaultTimeout = testcase.DefaultTimeout

// Decoder is a user's decoder, and how to judge it. Only Program is required.
//
//	Program     program.Program a command, or a Go function
//	Require     []string        what it must print: a record type, TYPE.FIELD, or TYPE.* for every field
//	MinCoverage float64         the least percentage of the values sent that it must print
//	Map         string          the path of a map file
//	Raw         bool            compare codes, not values
//	Strict      bool            demand the damaged records that can be mended, too
//	Timeout     time.Duration   DefaultTimeout if 0
//	ShrinkTo    string          a folder in which to write the smallest downlink on which it fails
type Decoder = testcase.Decoder

// Watcher follows a verification, in order to show it. What it is passed is valid only during the call.
//
//	Begin(sim.Kind, *Manifest)           comes first; the manifest of a scenario that is being run lists no files
//	Command(CommandLog)
//	Fault(FaultLog)
//	Notice(message string)               what the computer has to tell, such as data lost on board
//	Record(*sim.Record)                  what the computer's own decoder finds, once for streams that hold the same data
//	Product(name string, content []byte) likewise
//	Modes(at time.Duration, modes map[string]int64)    as in Simulation
//	Original(product string, draw func() *image.Gray)  as in Simulation
//	Unrepeated(reason string)            withdraws Notice, Modes and Original: a stored run could not be repeated
type Watcher = verify.Watcher

// Verify runs a scenario, decodes its downlink, compares every field of every
// record with the truth, and judges the expectations. A failed check is in the
// result; an error means that the check could not be made.
func Verify(ctx context.Context, s *scenario.Scenario, o VerifyOptions) (*compare.Result, error) {
	return verify.Scenario(ctx, s, verify.Options(o))
}

// VerifyFolder checks a stored run folder: its files against its manifest, and then a decoder's records against its truth.
func VerifyFolder(ctx context.Context, dir string, o VerifyOptions) (*compare.Result, error) {
	return verify.Folder(ctx, builtIn, dir, verify.Options(o))
}

// ReviewFolder shows a stored run to a watcher. Like [VerifyFolder] it checks the files and the computer's own decoder,
// but it takes a run that has no truth, and it judges the expectations of the scenario in the manifest.
func ReviewFolder(ctx context.Context, dir string, w Watcher, notice func(message string)) (*compare.Result, error) {
	return verify.Review(ctx, builtIn, dir, w, notice)
}
