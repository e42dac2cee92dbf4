package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/report"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/scenarios"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// choices are what a shell may put in, each with its description after a tab.
type choices []cobra.Completion

func (cs *choices) add(name, doc string) {
	*cs = append(*cs, cobra.CompletionWithDesc(name, strings.Join(strings.Fields(report.Plain(doc)), " ")))
}

// starting returns those that begin with what has been typed.
func (cs choices) starting(typed string) []cobra.Completion {
	return slices.DeleteFunc(cs, func(c string) bool { return !strings.HasPrefix(strings.ToLower(c), strings.ToLower(typed)) })
}

// addCompletion teaches the shell each command's operands, by their names in its usage line, and the flags that take a dictionary's names.
func addCompletion(c *cobra.Command) {
	for _, sub := range c.Commands() {
		addCompletion(sub)
	}
	if c.HasParent() && c.ValidArgsFunction == nil {
		c.ValidArgsFunction = completeOperand
	}
	for name, offer := range map[string]func(*choices, *dict.Dictionary){"stream": (*choices).addStreams, "record": (*choices).addRecords} {
		// This fails for a command that lacks the flag.
		_ = c.RegisterFlagCompletionFunc(name, func(c *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
			var all choices
			for _, d := range dictionariesNamed(c, args) {
				offer(&all, d)
			}
			slices.Sort(all)
			all = slices.CompactFunc(all, func(a, b string) bool { return strings.Split(a, "\t")[0] == strings.Split(b, "\t")[0] })
			return all.starting(typed), cobra.ShellCompDirectiveNoFileComp
		})
	}
}

// operandName returns the word of the usage line that stands for an operand, or "" if there is none.
func operandName(c *cobra.Command, i int) string {
	words := strings.Fields(c.Use)[1:]
	if i >= len(words) && len(words) > 0 && strings.Contains(words[len(words)-1], "...") {
		i = len(words) - 1
	} else if i >= len(words) {
		return ""
	}
	return strings.Trim(words[i], "[].")
}

// dictionariesNamed returns that of the computer or scenario in the first operand, or else all.
func dictionariesNamed(c *cobra.Command, args []string) (all []*dict.Dictionary) {
	if len(args) > 0 && operandName(c, 0) == "COMPUTER" {
		if kind, err := harness.Computer(args[0]); err == nil {
			return []*dict.Dictionary{kind.Dictionary}
		}
	} else if len(args) > 0 {
		if s, err := harness.Load(args[0], scenario.Overrides{}); err == nil {
			return []*dict.Dictionary{s.Kind.Dictionary}
		}
	}
	for _, kind := range harness.Computers() {
		all = append(all, kind.Dictionary)
	}
	return all
}

func completeOperand(c *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	var all choices
	directive := cobra.ShellCompDirectiveNoFileComp
	named := dictionariesNamed(c, args)
	switch operand, d := operandName(c, len(args)), named[0]; {
	case operand == "COMPUTER":
		for _, d := range named {
			all.add(d.Name, d.Title)
			all.add(d.Alias, d.Title)
		}
		all = append(append(all, scenarios.Spacecraft()...), "ccsds")
		directive = cobra.ShellCompDirectiveDefault // the shell offers files where no name fits
	case strings.HasPrefix(operand, "SCENARIO"): // the shell offers files where no bundled one fits
		all = scenarios.Names()
		directive = cobra.ShellCompDirectiveDefault
	case strings.Contains(operand, "FILE"), strings.Contains(operand, "DIR"):
		directive = cobra.ShellCompDirectiveDefault
	case len(named) > 1: // no computer is known
	case operand == "TOPIC":
		all = slices.Clone(report.Sections)
		all.addRecords(d)
		all.addCommands(d)
	case operand == "COMMAND":
		all.addCommands(d)
	case operand == "NAME=VALUE":
		if command, err := d.Command(args[2]); err == nil && all.addArguments(command, args[3:], typed) {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
	case strings.Contains(operand, "FIELD"):
		if all.addFields(d, typed) {
			directive |= cobra.ShellCompDirectiveNoSpace
		}
	}
	return all.starting(typed), directive
}

func (cs *choices) addStreams(d *dict.Dictionary) {
	for _, s := range d.Streams {
		cs.add(s.Name, s.Doc)
	}
}

func (cs *choices) addRecords(d *dict.Dictionary) {
	for _, r := range d.Records {
		cs.add(r.Name, r.Doc)
	}
}

func (cs *choices) addCommands(d *dict.Dictionary) {
	for _, c := range d.Commands {
		cs.add(c.Name, c.Doc)
	}
}

// addArguments offers the names that have not been given, and reports that more must follow; or after a name, its values.
func (cs *choices) addArguments(c *dict.Command, given []string, typed string) (partial bool) {
	name, _, named := strings.Cut(typed, "=")
	for _, a := range c.Args {
		if !named && !slices.ContainsFunc(given, func(s string) bool { return strings.HasPrefix(s, a.Name+"=") }) {
			cs.add(a.Name+"=", a.Valid())
		}
		for i := 0; named && name == a.Name && i < len(a.States); i++ {
			*cs = append(*cs, a.Name+"="+a.States[i].Name)
		}
	}
	return !named
}

// addFields does the same for RECORD.FIELD.
func (cs *choices) addFields(d *dict.Dictionary, typed string) (partial bool) {
	name, _, named := strings.Cut(typed, ".")
	for _, r := range d.Records {
		if !named {
			cs.add(r.Name+".", r.Doc)
		}
		for i := 0; named && name == r.Name && i < len(r.Fields); i++ {
			cs.add(r.Name+"."+r.Fields[i].Name, r.Fields[i].Doc)
		}
	}
	return !named
}
