package explain

import (
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// addDamagedPacket reads the packet of a user's spacecraft with which the damage starts. It reports whether there is one.
func (e *explainer) addDamagedPacket() bool {
	if e.damage.Kind == "junk" || e.damage.Kind == dict.Undecodable {
		return false
	}
	b := e.bytesAt(e.damage.Offset, int(min(e.damage.Bytes, dict.LongestPacket)))
	for _, root := range e.containers {
		record, cut := readAsDefined(root, b)
		if test := root.Definition.Test; test != nil && !test.Holds(root.Definition.Layout, record.Values) {
			continue
		}
		record.Offset = e.damage.Offset
		e.addRecord(record, nil)
		part := &e.Parts[len(e.Parts)-1]
		part.Unchecked = true
		part.Cut = cut
		return true
	}
	return false
}

// readAsDefined reads some bytes by the most derived container that they match. If they end too soon, it keeps the fields that are there.
func readAsDefined(c *dict.Container, b []byte) (record *sim.Record, cut bool) {
	layout := c.Definition.Layout
	record = &sim.Record{Type: layout, Values: make([]dict.Value, len(layout.Fields)), Bytes: b}
	if layout.Unpack(b, record.Values) != nil {
		return record, true
	}
	matches := func(child *dict.Container) bool {
		return child.Definition.Test == nil || child.Definition.Test.Holds(layout, record.Values)
	}
	if i := slices.IndexFunc(c.Children, matches); i >= 0 {
		return readAsDefined(c.Children[i], b)
	}
	return record, false
}
