// Package scenarios holds the bundled scenarios, the files that they read, and the templates for new ones.
package scenarios

import (
	"embed"
	"io/fs"
	"strings"
)

// Files holds each scenario as NAME.yaml.
//
//go:embed *.yaml spacecraft tables templates
var Files embed.FS

// Names lists the bundled scenarios in alphabetical order.
func Names() []string {
	names, _ := fs.Glob(Files, "*.yaml") // the pattern is valid
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".yaml")
	}
	return names
}
