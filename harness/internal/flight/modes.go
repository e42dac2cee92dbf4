package flight

import (
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// modeStep is the time between looks at the modes.
const modeStep = time.Second

// modeWatcher reports a computer's modes. It is also its downlink, and looks again whenever it sends: a
// short dump would otherwise be missed, and once the run has ended only the units tell the time.
type modeWatcher struct {
	sim.Downlink
	read func() map[string]int64
	tell func(time.Duration, map[string]int64)
	// told is the time of the latest look, and sent that of the latest unit.
	told, sent time.Duration
	finishing  bool
}

func (m *modeWatcher) look(at time.Duration) {
	m.told = max(m.told, at)
	if m.read != nil {
		m.tell(m.told, m.read())
	}
}

func (m *modeWatcher) Send(u sim.Unit) error {
	if u.At != m.sent {
		// A unit may be made before its time to leave, which must not take the clock beyond the step under way.
		m.sent = u.At
		if m.finishing {
			m.look(u.At)
		} else {
			m.look(min(u.At, m.told.Truncate(modeStep)+modeStep-1))
		}
	}
	return m.Downlink.Send(u)
}
