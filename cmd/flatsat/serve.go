package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/live"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
)

func serveCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "serve SCENARIO",
		Short: "Send a scenario's downlink over links at the spacecraft's pace, or show it in a browser, and take commands",
		Long: "Send a scenario's downlink over links at the spacecraft's own pace, and take commands from them.\n" +
			"With --http, a console in the browser shows the run, and takes commands and faults.\n" +
			"Each link is printed as it opens. Ctrl-C ends the run, and completes its folder.\n\n" + linkHelp,
		Example: "  flatsat serve sampex-orbit --link pty: --speed 60\n" +
			"  flatsat serve sampex-orbit --http 127.0.0.1:8090 -o out\n" +
			"  flatsat serve mine.yaml --link 'serial:/dev/ttyUSB0?baud=115200&framing=slip' --duration forever -o out\n" +
			"  flatsat serve mine.yaml --link udp://:10015 --uplink udp://:10025",
		Args: operands(1, 1),
	}
	overrides, o, flags := overrideFlags(c), live.ServeOptions{Notice: notices(c)}, c.Flags()
	allowForever(c, overrides)
	links := flags.StringArray("link", nil, "send the downlink over this `LINK`, and take commands from it (repeatable)")
	uplinks := flags.StringArray("uplink", nil, "take commands from this `LINK` too (repeatable)")
	from := flags.String("from", "0s", "start serving at `T`, a time from the start, in UTC or by the spacecraft's clock, by running ahead to it")
	flags.StringVar(&o.Stream, "stream", "", "send the stream `NAME` over the links that choose none (default: the computer's first)")
	addSpeedFlag(c, &o.Speed, "run `N` times as fast as the spacecraft, or at max with no pacing (default 1)")
	flags.Func("on-stall", "when a reader stalls, `hold` the run or drop units and count them (default hold)", func(s string) (err error) {
		o.Stall, err = link.ParseStall(s)
		return err
	})
	awaited := flags.StringSlice("await-command", nil, "stop the clock at `T` until a live command has come; one that comes sooner waits for T (repeatable)")
	flags.BoolVar(&o.NoWait, "no-wait", false, "start at once, without waiting for the other end of each link to connect")
	flags.StringVarP(&o.Dir, "output", "o", "", "write a run `folder`, with a scenario that repeats the run")
	flags.BoolVar(&o.NoTruth, "no-truth", false, "leave truth.jsonl out of it")
	flags.StringVar(&o.HTTP, "http", "", "serve a console and its JSON API at `HOST:PORT`, such as 127.0.0.1:8090")
	flags.StringVar(&o.Token, "http-token", "", "let only those with this `TOKEN` use it (default: none on loopback, and a new one beyond it)")
	flags.BoolVar(&o.Paused, "paused", false, "start with the clock stopped, until the console starts it")
	o.ConsoleOpened = func(url string) { _ = printLine(c, "the console is at "+url) } // the run does not need it
	o.Opened = func(l *link.Link, carries string) {
		_ = printLine(c, report.Plain(fmt.Sprintf("%s carries %s", report.Link(l.Spec), carries))) // the run does not need it
	}
	o.Command = func(entry harness.CommandLog) { c.PrintErrln(report.Plain(report.LiveCommand(entry))) }
	c.RunE = func(c *cobra.Command, args []string) error {
		all, err := load(c, args, overrides)
		if err != nil {
			return err
		}
		var errs [3]error
		o.Names = linkNames(c)
		o.Links, errs[0] = parseLinks(c, *links)
		o.Uplinks, errs[1] = parseLinks(c, *uplinks)
		o.From, errs[2] = parseMoment("--from", *from, all[0])
		for _, s := range *awaited {
			at, err := parseMoment("--await-command", s, all[0])
			o.AwaitCommands, errs[2] = append(o.AwaitCommands, at), errors.Join(errs[2], err)
		}
		if err := errors.Join(errs[:]...); err != nil {
			return err
		}
		allowToFinish(c.Context(), linkPatience)
		if o.Dir != "" {
			allowToFinish(c.Context(), keepPatience)
		}
		served, err := live.Serve(c.Context(), all[0], o)
		if err == nil {
			c.PrintErrln(report.Served(served, o.Dir))
		}
		return err
	}
	return c
}

func parseMoment(flag, s string, in *scenario.Scenario) (time.Duration, error) {
	at, err := in.Kind.Dictionary.Clock.Since(s, in.Start)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", flag, err)
	}
	return at, nil
}
