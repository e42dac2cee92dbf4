package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// configure fills in the flags that were not given: from FLATSAT_<COMMAND>_<FLAG>,
// FLATSAT_<FLAG>, and then the same two as keys of the configuration file.
func configure(c *cobra.Command, _ []string) (err error) {
	environment, file := viper.New(), viper.New()
	environment.SetEnvPrefix("flatsat")
	environment.SetEnvKeyReplacer(strings.NewReplacer("-", "_", ".", "_"))
	environment.AutomaticEnv()
	path, _ := c.Flags().GetString("config") // every command has it
	if path == "" {
		path = environment.GetString("config")
	}
	if err := readConfig(c.Root(), file, path); err != nil {
		return err
	}
	c.SetContext(context.WithValue(c.Context(), linksKey{}, link.Names(file.GetStringMapString("links"))))
	c.Flags().VisitAll(func(flag *pflag.Flag) {
		for _, source := range []*viper.Viper{environment, file} {
			for _, key := range []string{c.Name() + "." + flag.Name, flag.Name} {
				if err != nil || flag.Changed || !source.IsSet(key) {
					continue
				}
				values := []string{source.GetString(key)}
				if _, repeats := flag.Value.(pflag.SliceValue); repeats {
					values = source.GetStringSlice(key)
				}
				for _, value := range values {
					err = errors.Join(err, c.Flags().Set(flag.Name, value))
				}
				if err != nil && source == file {
					err = fmt.Errorf("%s: %w", file.ConfigFileUsed(), err)
				} else if err != nil {
					err = fmt.Errorf("FLATSAT_%s: %w", strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(key)), err)
				}
			}
		}
	})
	return err
}

func readConfig(root *cobra.Command, file *viper.Viper, path string) error {
	if path == "" {
		path = "flatsat.yaml"
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return nil
		}
	}
	file.SetConfigFile(path)
	file.SetConfigType("yaml")
	if err := file.ReadInConfig(); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var valid []string
	for _, c := range root.Commands() {
		c.LocalFlags().VisitAll(func(flag *pflag.Flag) { valid = append(valid, flag.Name, c.Name()+"."+flag.Name) })
	}
	for _, key := range file.AllKeys() {
		if strings.HasPrefix(key, "links.") {
			if _, err := link.Parse(file.GetString(key)); err != nil {
				return fmt.Errorf("%s: %s: %w", path, key, err)
			}
		} else if !slices.Contains(valid, key) {
			return fmt.Errorf("%s: %w", path, text.Unknown("flag", key, valid))
		}
	}
	return nil
}
