package engineering

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
)

// commutationMaps keeps the commutation maps. Those in memory are the ones that count, so a load or an upset there changes a map too.
type commutationMaps struct {
	settings sim.Settings
	memory   *bus.Memory
	// last is each map as it was last used, and sequence the number that it then had.
	last     [format.EngMaps]format.EngMap
	sequence [format.EngMaps]int64
	// chosen is the map for the next RIM.
	chosen int64

	// The map in force, its slots, and whether the ground can know them.
	id       format.EngineeringID
	inForce  format.EngMap
	variable []format.EngSlot
	known    bool
}

func mapAt(number int64) bus.Address {
	return format.EngMapsAt + bus.Address(number)*format.ReadoutBlock
}

func (m *commutationMaps) stored(number int64) (stored format.EngMap) {
	m.memory.Read(stored[:], mapAt(number))
	return stored
}

func (m *commutationMaps) loadAll() {
	for number := range int64(format.EngMaps) {
		m.load(number)
	}
}

func (m *commutationMaps) load(number int64) {
	m.last[number] = format.LoadedEngMap(m.settings, number)
	m.sequence[number] = 0
	m.memory.Write(mapAt(number), m.last[number][:]...)
}

func (m *commutationMaps) edit(number int64, change func(*format.EngMap)) {
	stored := m.stored(number)
	change(&stored)
	m.memory.Write(mapAt(number), stored[:]...)
}

// use puts a map in force. However many changes it has had since its last use, they count as one (§3.9.2.2.4).
func (m *commutationMaps) use(number int64) {
	stored := m.stored(number)
	if stored != m.last[number] {
		m.last[number] = stored
		m.sequence[number] = m.sequence[number]%7 + 1
	}
	m.chosen = number
	if id := (format.EngineeringID{Map: number, MapSequence: m.sequence[number]}); id != m.id || stored != m.inForce {
		m.id, m.inForce, m.variable = id, stored, stored.Slots(m.settings)
		_, m.known = format.KnownEngMap(m.settings, id)
	}
}
