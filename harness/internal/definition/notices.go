package definition

import (
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// mostNamed is how many omissions are told in full. Large definitions have hundreds.
const mostNamed = 3

// guessedKeys are the keys of a spacecraft file under which a dictionary's constants tell what was guessed.
var guessedKeys = []string{"root", "header", "counter", "time", "checks"}

// Notices says what was guessed of a spacecraft, and what of its definition is left out.
func Notices(def *custom.Definition, d *dict.Dictionary) []string {
	var notices []string
	for _, c := range d.Constants {
		if slices.Contains(guessedKeys, c.Name) {
			notices = append(notices, fmt.Sprintf("guessed: %s (set by the key %q of a spacecraft file)", c.Source.Note, c.Name))
		}
	}
	// What costs a packet or a command comes first.
	var grave, slight []string
	for i, o := range d.Omissions {
		if i < len(def.Remarks) && def.Remarks[i].Refuses == "" {
			slight = append(slight, fmt.Sprintf("%s: %s", o.Where, o.Why))
		} else {
			grave = append(grave, fmt.Sprintf("%s: %s is left out: %s", o.Where, o.What, o.Why))
		}
	}
	all := slices.Concat(grave, slight)
	if len(all) <= mostNamed+1 {
		return append(notices, all...)
	}
	notices = append(notices, all[:mostNamed]...)
	cost := "none of them costs"
	if len(grave) > mostNamed {
		cost = fmt.Sprintf("%d of them cost", len(grave)-mostNamed)
	}
	return append(notices, fmt.Sprintf("%d more parts of the definition are not used, and %s a packet or a command; flatsat dict COMPUTER omissions lists them all", len(all)-mostNamed, cost))
}
