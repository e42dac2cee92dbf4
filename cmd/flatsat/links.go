package main

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/live"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/text"
)

const linkHelp = "A LINK is serial:DEVICE, pty:, tcp://HOST:PORT, tcp-listen://HOST:PORT, udp://HOST:PORT, udp-listen://HOST:PORT,\n" +
	"or a name from flatsat.yaml. Options follow a ?, joined by &: framing=raw|slip|kiss|cobs|length, stream=NAME,\n" +
	"and for a serial port baud=115200, bits=8, parity=none|even|odd and stop=1."

// linksKey finds the configuration's links in a command's context.
type linksKey struct{}

func linkNames(c *cobra.Command) link.Names {
	names, _ := c.Context().Value(linksKey{}).(link.Names)
	return names
}

func parseLinks(c *cobra.Command, all []string) (specs []link.Spec, err error) {
	for _, s := range all {
		spec, mistake := linkNames(c).Parse(s)
		specs = append(specs, spec)
		err = errors.Join(err, mistake)
	}
	return specs, err
}

func addSpeedFlag(c *cobra.Command, speed *float64, usage string) {
	c.Flags().Func("speed", usage, func(s string) (err error) {
		*speed, err = live.ParseSpeed(s)
		return err
	})
}

// orForever is a duration's flag that also takes the word forever.
type orForever struct {
	pflag.Value
	overrides *scenario.Overrides
}

func (v orForever) Set(s string) error {
	if !strings.EqualFold(s, "forever") {
		return v.Value.Set(s)
	}
	v.overrides.Duration = scenario.Endless
	return nil
}

func allowForever(c *cobra.Command, o *scenario.Overrides) {
	flag := c.Flags().Lookup("duration")
	flag.Value = orForever{flag.Value, o}
	flag.Usage += "; or forever"
}

func sendCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "send COMPUTER LINK COMMAND [NAME=VALUE]...",
		Short:   "Send one command over a link",
		Long:    "Send one command over a link. flatsat dict COMPUTER commands lists them.\n\n" + linkHelp,
		Example: "  flatsat send dpu tcp://:5000 set_high_res_threshold sensor=hilt counts=0\n  flatsat send dpu serial:/dev/ttyUSB0 --raw FFFFFFFFFFFFFFFF",
		Args:    operands(3, -1),
	}
	raw := c.Flags().Bool("raw", false, "COMMAND is bytes in hexadecimal, sent as they are")
	c.RunE = func(c *cobra.Command, args []string) error {
		kind, err := findComputer(c, args[0])
		if err != nil {
			return err
		}
		spec, err := linkNames(c).Parse(args[1])
		if err != nil {
			return err
		}
		var unit []byte
		if !*raw {
			unit, err = kind.Dictionary.EncodeText(args[2], args[3:])
		} else {
			unit, err = hex.DecodeString(strings.ReplaceAll(strings.Join(args[2:], ""), " ", ""))
			if err != nil || len(unit) == 0 {
				err = fmt.Errorf("--raw: expected pairs of hexadecimal digits, found %q", strings.Join(args[2:], " "))
			}
		}
		if err == nil {
			allowToFinish(c.Context(), linkPatience)
			err = live.Send(c.Context(), spec, unit, notices(c))
		}
		if err == nil {
			c.PrintErrf("sent %X over %s\n", unit, spec)
		}
		return err
	}
	return c
}

func portsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "ports",
		Short: "List this machine's serial devices",
		Args:  operands(0, 0),
		RunE: func(c *cobra.Command, _ []string) error {
			ports, err := link.Ports()
			if err != nil {
				return err
			}
			return showPorts(c, ports, link.HasSerialDriver)
		},
	}
}

func showPorts(c *cobra.Command, ports []link.Port, hasDriver bool) error {
	if !hasDriver {
		notices(c)(link.ErrNoDriver.Error() + ", so it cannot open them")
	}
	if len(ports) == 0 {
		c.PrintErrln("no serial devices found; to try flatsat with no hardware, serve on --link pty:")
		return nil
	}
	return report.Ports(c.OutOrStdout(), ports)
}

// targetFlags are those of verify that name a flight computer.
type targetFlags struct {
	link, uplink string
	speed        float64
	// typed says that --uplink or --speed is on the command line. From a configuration, they may be meant for serve.
	typed bool
}

func addTargetFlags(c *cobra.Command) *targetFlags {
	t := &targetFlags{}
	c.Flags().Func("target", "test the flight computer on this `LINK`: send it the commands, and judge its telemetry", func(s string) error {
		// An unset shell variable must not pass as a test of the emulator.
		t.link = s
		if strings.TrimSpace(s) == "" {
			return errors.New("the link is empty")
		}
		return nil
	})
	c.Flags().StringVar(&t.uplink, "uplink", "", "send the target's commands over this other `LINK`")
	addSpeedFlag(c, &t.speed, "the target's clock runs `N` times as fast as the wall's (default: measure it)")
	c.Flags().Lookup("timeout").Usage += ", or give up on a target whose clock stands still that long (default " + text.FormatDuration(live.DefaultTimeout) + ")"
	c.Args = func(c *cobra.Command, _ []string) error { // this runs before the configuration is read
		t.typed = c.Flags().Changed("uplink") || c.Flags().Changed("speed")
		return nil
	}
	return t
}

func (t *targetFlags) given() bool { return t.link != "" || t.typed }

func (t *targetFlags) jobs(c *cobra.Command, args []string, v *verifyFlags) ([]harness.Job[*compare.Result], error) {
	switch {
	case t.link == "":
		return nil, errors.New("--uplink and --speed describe a target: name it with --target")
	case len(args) != 1 || harness.IsRunFolder(args[0]):
		return nil, errors.New("--target needs one scenario")
	case v.Decoder != nil || v.Coverage || len(v.Streams) > 1:
		return nil, errors.New("a target has one stream and no truth, so --target goes with neither --decoder, --coverage nor a second --stream")
	}
	all, err := load(c, args, v.overrides)
	if err != nil {
		return nil, err
	}
	o := live.TargetOptions{Stream: strings.Join(v.Streams, ""), Speed: t.speed, Timeout: v.theirs.Timeout, Notice: v.Notice}
	o.Link, err = linkNames(c).Parse(t.link)
	if err == nil && t.uplink != "" {
		o.Uplink = &link.Spec{}
		*o.Uplink, err = linkNames(c).Parse(t.uplink)
	}
	allowToFinish(c.Context(), linkPatience)
	return []harness.Job[*compare.Result]{func(ctx context.Context) (*compare.Result, error) { return live.Verify(ctx, all[0], o) }}, err
}
