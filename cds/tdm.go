package cds

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
)

func (c *computer) startTDM(f *format.TDMFormat) { c.nextTDM = onGrid(c.mf, f.Every) }

// sendTDM plucks the engineering frame, if the mode's next is due (§3.9.3.4).
func (c *computer) sendTDM() {
	if f := c.active.mode.TDM; f != nil && c.mf == c.nextTDM {
		c.nextTDM += f.Every
		c.down.SendTDM(c.at(c.mf+1), c.down.NewTDMFrame(f, c.mf, c.commutator.Frame(c.mf)), c.active.path)
	}
}

// sendLPW gathers each user's section (Table 10A), and gives the frame to the bench.
func (c *computer) sendLPW() {
	frame, absent := c.down.NewTDMFrame(format.LPW, c.mf, c.commutator.Frame(c.mf)), format.EUV
	if c.active.euv {
		frame.Bytes[format.LPWReserve], absent = 1, format.HIC
	}
	for _, frame.User = range format.UserOrder {
		if frame.User == absent {
			continue
		}
		section := make([]byte, format.SectionSize(frame.User))
		c.users[frame.User].Section(c.mf, section, frame)
		for _, p := range format.LPWSections[frame.User] {
			section = section[copy(frame.Bytes[p.Offset/8:][:p.Size/8], section):]
		}
	}
	c.down.SendTDM(c.at(c.mf+1), frame, telemetry.Connector)
}
