package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

func schemaCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "schema [COMPUTER]",
		Short: "Print a JSON Schema with which editors complete and check scenarios",
		Long: "Print a JSON Schema for the scenarios of one computer, or of all.\n" +
			"Editors that use the YAML language server find it by a scenario's first line:\n\n  # yaml-language-server: $schema=scenario.schema.json",
		Example: "  flatsat schema > scenario.schema.json\n  flatsat schema mission.xml > scenario.schema.json\n  flatsat schema --spacecraft > spacecraft.schema.json",
		Args:    operands(0, 1),
	}
	spacecraft := c.Flags().Bool("spacecraft", false, "print the schema of spacecraft files instead")
	c.RunE = func(c *cobra.Command, args []string) error {
		if *spacecraft && len(args) > 0 {
			return errors.New("the schema of spacecraft files is the same for all: leave out " + args[0])
		}
		kinds := harness.Computers()
		if len(args) > 0 {
			kind, err := findComputer(c, args[0])
			if err != nil {
				return err
			}
			kinds = []sim.Kind{kind}
		}
		var dictionaries []*dict.Dictionary
		for _, kind := range kinds {
			dictionaries = append(dictionaries, kind.Dictionary)
		}
		schema, err := scenario.Schema(dictionaries...)
		if *spacecraft {
			schema, err = scenario.SpacecraftSchema()
		}
		if err == nil {
			_, err = c.OutOrStdout().Write(schema)
		}
		return err
	}
	return c
}
