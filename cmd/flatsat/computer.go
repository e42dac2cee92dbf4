package main

import (
	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim"
)

const computerHelp = "COMPUTER is one that flatsat list shows, or your own spacecraft: the path of its definition (XTCE or CCSDSPy CSV),\n" +
	"of a spacecraft file, or of a scenario or run folder that has one. With ccsds, any space packets are read without a definition."

// findComputer finds the computer that an operand names, and prints its notices.
func findComputer(c *cobra.Command, name string) (sim.Kind, error) {
	kind, err := harness.Computer(name)
	tell(c, kind.Notices)
	return kind, err
}

func tell(c *cobra.Command, messages []string) {
	for _, message := range messages {
		notices(c)(message)
	}
}
