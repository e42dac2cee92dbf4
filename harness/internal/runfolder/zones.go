package runfolder

import (
	"encoding/json"
	"io"
	"slices"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/sim"
)

// zoneLine is one line of damage.jsonl. Its damage is "gap" for a place at which a decoder may report one.
type zoneLine struct {
	Stream string `json:"stream"`
	From   int64  `json:"from"`
	To     int64  `json:"to"`
	Damage string `json:"damage"`
}

func writeZone(w io.Writer, stream string, z compare.Zone) error {
	line := zoneLine{Stream: stream, From: z.From, To: z.To, Damage: z.Damage.String()}
	if z.Damage == sim.Intact {
		line.Damage = "gap"
	}
	return json.NewEncoder(w).Encode(line)
}

// ReadZones reads a damage.jsonl, and passes on the zones of one stream.
func ReadZones(r io.Reader, stream string, take func(compare.Zone)) error {
	return EachLine(func(z zoneLine) {
		if z.Stream == stream {
			damage := sim.Damage(max(slices.Index(sim.DamageNames, z.Damage), 0))
			take(compare.Zone{From: z.From, To: z.To, Damage: damage})
		}
	})(r)
}
