// Package scenarios holds the bundled scenarios, the files that they read, and the templates for new ones.
package scenarios

import (
	"embed"
	"io/fs"
	"path"
	"strings"
)

// Files holds each scenario as NAME.yaml.
//
//go:embed *.yaml spacecraft tables templates
var Files embed.FS

// Names lists the bundled scenarios in alphabetical order.
func Names() []string { return namesIn(".") }

// Spacecraft lists the bundled spacecraft in alphabetical order. Files holds each as spacecraft/NAME.yaml.
func Spacecraft() []string { return namesIn("spacecraft") }

func namesIn(folder string) []string {
	names, _ := fs.Glob(Files, path.Join(folder, "*.yaml")) // the pattern is valid
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".yaml")
	}
	return names
}
