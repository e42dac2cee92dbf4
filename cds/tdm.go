package cds

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
)

func (c *computer) startTDM(f *format.TDMFormat) { c.nextTDM = onGrid(c.mf, f.Every) }

// sendTDM plucks the engineering frame, if the mode's next is due (§3.9.3.4).
func (c *computer) sendTDM() {
	f := c.active.mode.TDM
	if f == nil || c.mf != c.nextTDM {
		return
	}
	frame := c.engineeringFrame(f)
	path := c.active.path
	c.nextTDM += f.Every
	if c.recordID() != 0 {
		frame.Recording = c.recordID()
		frame.PackHeader()
	}
	if c.unmodulated && f != format.EHR {
		return
	}
	if c.unmodulated {
		path = telemetry.Connector
	}
	c.down.SendTDM(c.at(c.mf+1), frame, path)
}

// engineeringFrame starts a frame with its header and its engineering data.
func (c *computer) engineeringFrame(f *format.TDMFormat) *tdm.Frame {
	e := c.commutator.Frame(c.mf)
	frame := tdm.NewFrame(f, c.mf*format.MinorFrame, e.ID)
	copy(frame.Bytes[format.TDMHeaderSize:], e.Bytes[:])
	for _, r := range e.Truths {
		frame.Truths = append(frame.Truths, tdm.Keep(r, format.Engineering, c.mf, 0))
	}
	return frame
}

// sectionTruths is the [bus.Recorder] of the user whose section is being filled. Its frame is nil unless the truth is wanted.
type sectionTruths struct {
	frame *tdm.Frame
	user  format.User
}

func (s *sectionTruths) Record(truth *sim.Record, first int64, bit int) {
	if s.frame != nil {
		s.frame.Truths = append(s.frame.Truths, tdm.Keep(truth, s.user, first, bit))
	}
}

// lpwFrame gathers each user's section (Table 10A).
func (c *computer) lpwFrame() *tdm.Frame {
	frame := c.engineeringFrame(format.LPW)
	truths := &sectionTruths{}
	if c.config.Truth {
		truths.frame = frame
	}
	if c.phase1 {
		frame.Recording = format.Phase1Bit
		frame.PackHeader()
	}
	if c.active.euv {
		frame.Bytes[format.LPWReserve] = 1
	}
	for _, truths.user = range format.UserOrder {
		if frame.Has(truths.user) {
			section := make([]byte, format.SectionSize(truths.user))
			c.suite.Users[truths.user].Section(c.mf, section, truths)
			format.Scatter(frame.Bytes, format.LPWSections[truths.user], section)
		}
	}
	return frame
}
