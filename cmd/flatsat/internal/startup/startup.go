// Package startup puts off the program's first garbage collection. Most of what the dictionaries allocate as they
// are built stays in use, so a collection meanwhile frees little, and costs a short command a third of its time.
// It is initialised before them because its path sorts before sim/dict's, which imports all that it does.
package startup

import (
	"os"
	"runtime"
	"runtime/debug"
)

// firstPercent starts the first collection at a heap of 12 MB, not 4 MB.
const firstPercent = 300

func init() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(firstPercent)
	// Nothing refers to the new object, so the first collection brings back the usual pace.
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
