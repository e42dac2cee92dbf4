// Flatsat simulates spacecraft flight computers, and tests decoders against their telemetry.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	_ "github.com/flatsat-sim/flatsat/cmd/flatsat/internal/startup" // puts off the first garbage collection
	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
)

// Exit statuses.
const (
	exitFailed      = 1 // a check failed, or nothing could be decoded
	exitBadInput    = 2
	exitInterrupted = 130
	exitClosedPipe  = 141 // as a shell reports SIGPIPE
)

const interrupted = "flatsat: interrupted"

// errFailed stands for a failed check that has already been reported.
var errFailed = errors.New("a check failed")

func main() {
	// A closed pipe is then an error like any other, and a command can put its files in order.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	os.Exit(runUntilStopped(untilStopped(time.AfterFunc), func(ctx context.Context) int {
		return execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	}))
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "flatsat",
		Short: "Simulate spacecraft flight computers, and test decoders against their telemetry",
		Long: "Simulate spacecraft flight computers, and test decoders against their telemetry.\n\n" +
			"Flags can also come from FLATSAT_* variables and from flatsat.yaml.\n" +
			"Exit status: 0 success, 1 a check failed or nothing could be decoded, 2 bad usage or input.",
		Example:       "  flatsat run sampex-orbit -o out\n  flatsat decode dpu out/packets.bin --record status\n  flatsat verify sampex-orbit",
		Version:       harness.Version(),
		SilenceUsage:  true,
		SilenceErrors: true,

		PersistentPreRunE: configure,
	}
	root.PersistentFlags().String("config", "", "read flags from this `file` (default flatsat.yaml, if there is one)")
	root.AddCommand(runCommand(), decodeCommand(harness.Computer), verifyCommand(), sweepCommand(), serveCommand(), sendCommand(), portsCommand())
	root.AddCommand(reportCommand(), plotCommand())
	root.AddCommand(explainCommand(), dictCommand(), listCommand(), newCommand(), checkCommand(), schemaCommand(), versionCommand())
	addCompletion(root)
	readNumbersAsInFiles(root)
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error { return fmt.Errorf("%w; see %s --help", err, c.CommandPath()) })
	return root
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	stdout, stderr = guard(stdout, stderr)
	root.SetOut(stdout)
	root.SetErr(stderr)

	err := root.ExecuteContext(ctx)
	_, located := errors.AsType[scenario.Errors](err)
	switch {
	case err == nil:
		return 0
	case closedPipe(err):
		return exitClosedPipe
	case errors.Is(err, errFailed):
		return exitFailed
	case errors.Is(err, context.Canceled):
		root.PrintErrln(interrupted)
		return exitInterrupted
	case located:
		root.PrintErrln(report.Plain(err.Error()))
	default:
		root.PrintErrln("flatsat:", report.Plain(err.Error()))
	}
	if errors.Is(err, sim.ErrNoTelemetry) {
		return exitFailed
	}
	return exitBadInput
}

// closedPipe reports that whatever read standard output has gone, as head(1) does. That needs no message.
func closedPipe(err error) bool {
	failed, ok := errors.AsType[*fs.PathError](err)
	return ok && failed.Path == os.Stdout.Name() && errors.Is(failed, syscall.EPIPE)
}

// operands checks the number of arguments, and shows the usage line if it is wrong. A negative most sets no limit.
func operands(least, most int) cobra.PositionalArgs {
	return func(c *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("wrong number of arguments; usage: %s", c.UseLine())
		}
		return nil
	}
}

func notices(c *cobra.Command) func(string) {
	var oneAtATime sync.Mutex
	return func(message string) {
		oneAtATime.Lock()
		defer oneAtATime.Unlock()
		c.PrintErrln("notice:", report.Plain(message))
	}
}

func printLine(c *cobra.Command, line string) error {
	_, err := fmt.Fprintln(c.OutOrStdout(), report.Plain(line))
	return err
}
