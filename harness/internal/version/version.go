// Package version knows which release this program is.
package version

import "runtime/debug"

// version is set by the linker in a release build.
var version string

// String returns the program's version.
func String() string {
	if version != "" {
		return version
	}
	const module = "github.com/flatsat-sim/flatsat"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "v0.1.0-dev"
}
