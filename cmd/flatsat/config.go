package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// configure fills in the flags that were not given: from FLATSAT_<COMMAND>_<FLAG>,
// FLATSAT_<FLAG>, and then the same two as keys of the configuration file.
func configure(c *cobra.Command, _ []string) (err error) {
	environment := viper.New()
	environment.SetEnvPrefix("flatsat")
	environment.SetEnvKeyReplacer(asVariable)
	environment.AutomaticEnv()
	path, _ := c.Flags().GetString("config") // every command has it
	file, err := readConfig(c.Root(), cmp.Or(path, environment.GetString("config")))
	if err != nil {
		return err
	}
	c.SetContext(context.WithValue(c.Context(), linksKey{}, file.links))
	c.Flags().VisitAll(func(flag *pflag.Flag) {
		if err == nil && !flag.Changed {
			err = fillFlag(c, flag, environment, file)
		}
	})
	return err
}

var asVariable = strings.NewReplacer("-", "_", ".", "_")

// flagKeys returns the keys that set a command's flag, the most particular first: sweep.merge.output, merge.output, output.
func flagKeys(c *cobra.Command, flag *pflag.Flag) (keys []string) {
	path := strings.Fields(c.CommandPath() + " " + flag.Name)[1:]
	for i := range path {
		keys = append(keys, strings.Join(path[i:], "."))
	}
	return keys
}

func fillFlag(c *cobra.Command, flag *pflag.Flag, environment *viper.Viper, file configFile) error {
	_, repeats := flag.Value.(pflag.SliceValue)
	keys := flagKeys(c, flag)
	for _, key := range keys {
		if !environment.IsSet(key) {
			continue
		}
		values := []string{environment.GetString(key)}
		if repeats {
			values = strings.FieldsFunc(values[0], func(r rune) bool { return r == '\n' || r == '\r' })
		}
		if err := setFlag(c, flag, values); err != nil {
			return fmt.Errorf("FLATSAT_%s: %w", strings.ToUpper(asVariable.Replace(key)), err)
		}
		return nil
	}
	for _, key := range keys {
		entry, given := file.flags[key]
		if !given {
			continue
		}
		if entry.List && !repeats {
			return mistakeIn(entry, fmt.Errorf("%s takes one value, not a list", key))
		}
		if err := setFlag(c, flag, entry.Values); err != nil {
			return mistakeIn(entry, err)
		}
		return nil
	}
	return nil
}

// setFlag gives a flag once for each value. For a flag that can stand alone, yes stands for that, and no for leaving it out.
func setFlag(c *cobra.Command, flag *pflag.Flag, values []string) error {
	for _, value := range values {
		if on, err := text.Bool(value); err == nil && flag.NoOptDefVal != "" {
			switch {
			case flag.Value.Type() == "bool":
				value = strconv.FormatBool(on)
			case on:
				value = flag.NoOptDefVal
			default:
				continue
			}
		}
		if err := c.Flags().Set(flag.Name, value); err != nil {
			return err
		}
	}
	return nil
}

// configFile is a checked configuration file. Viper does not hold it: that would split a link's name at its dots.
type configFile struct {
	flags map[string]scenario.Flag
	links link.Names
}

func mistakeIn(entry scenario.Flag, err error) error {
	return scenario.Errors{{Position: entry.Position, Err: err}}
}

func readConfig(root *cobra.Command, path string) (configFile, error) {
	file := configFile{flags: map[string]scenario.Flag{}, links: link.Names{}}
	if path == "" {
		path = "flatsat.yaml"
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return file, nil
		}
	}
	entries, err := scenario.LoadFlags(path)
	if err != nil {
		return file, err
	}
	valid := configKeys(root)
	for _, entry := range entries {
		if err := file.add(entry, valid); err != nil {
			return file, mistakeIn(entry, err)
		}
	}
	return file, nil
}

func (f configFile) add(entry scenario.Flag, valid []text.Choice) error {
	if name, isLink := strings.CutPrefix(entry.Name, "links."); isLink {
		if entry.List {
			return fmt.Errorf("%s takes one link, not a list", entry.Name)
		}
		f.links[name] = entry.Values[0]
		if _, err := link.Parse(entry.Values[0]); err != nil {
			return fmt.Errorf("%s: %w", entry.Name, err)
		}
		return nil
	}
	key := strings.Join(strings.Fields(entry.Name), ".") // "sweep merge" is a command, as it is typed
	if !slices.ContainsFunc(valid, func(c text.Choice) bool { return c.Name == key }) {
		// Only the keys of the same command are offered.
		command := func(key string) string { return key[:strings.LastIndex(key, ".")+1] }
		alike := slices.DeleteFunc(slices.Clone(valid), func(c text.Choice) bool { return command(c.Name) != command(key) })
		if len(alike) == 0 {
			alike = valid
		}
		return text.UnknownChoice("flag", key, alike)
	}
	if first, given := f.flags[key]; given {
		return fmt.Errorf("%q is given twice; the first is on line %d", key, first.Position.Line)
	}
	f.flags[key] = entry
	return nil
}

// configKeys lists those of every command below c.
func configKeys(c *cobra.Command) (keys []text.Choice) {
	for _, sub := range c.Commands() {
		sub.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			for _, key := range flagKeys(sub, flag) {
				keys = append(keys, text.Choice{Name: key, Doc: flag.Usage})
			}
		})
		keys = append(keys, configKeys(sub)...)
	}
	return keys
}

// readNumbersAsInFiles makes the flags that are whole numbers read as they do in a scenario. The flag library takes 010 for 8.
func readNumbersAsInFiles(root *cobra.Command) {
	for _, c := range root.Commands() {
		c.Flags().VisitAll(func(flag *pflag.Flag) {
			if strings.Contains(flag.Value.Type(), "int") && !strings.HasSuffix(flag.Value.Type(), "Slice") {
				flag.Value = wholeNumber{flag.Value}
			}
		})
		readNumbersAsInFiles(c)
	}
}

type wholeNumber struct{ pflag.Value }

func (w wholeNumber) Set(s string) error {
	n, err := text.Integer(s)
	if err != nil {
		return err
	}
	return w.Value.Set(strconv.FormatInt(n, 10))
}
