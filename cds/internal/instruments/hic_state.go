package instruments

import (
	"errors"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// hicSet has a bit for each detector, as hic_preamp numbers them.
type hicSet uint

const (
	le1 hicSet = 1 << iota
	le2
	le3
	le4
	le5
	lb1
	lb2
	lb3
	lb4
)

// hicNeeds holds the detectors that must fire for each of [format.HICChannels].
var hicNeeds = [...]hicSet{
	le1 | le2, le1 | le2 | le3, le2 | le3 | le4, le2 | le3 | le4 | le5, lb1 | lb2 | lb3, le1,
	le2, le5, le3, le4, le2, lb1, lb1 | lb2 | lb3, lb1, lb2, lb3, lb4,
}

// hicTerms holds the detector of each coincidence term, in the order of Table A2.6A.11.
var hicTerms = [...]hicSet{lb3, lb2, le3, le4, le1, le2, le1}

// The terms that LET B's tag shows, as bits of [hicState.terms].
const (
	hicTermLB3 = 1 << 6
	hicTermLB2 = 1 << 5
)

// hicCycle is the minor frames in which the status goes round.
const hicCycle = 16 * format.HICFrames

// The states of a calibration, and the gain that changes by itself.
const (
	hicCalibrationStates = 8
	hicAutoGain          = 2
)

// hicState is what commands set.
type hicState struct {
	// These are as the commands number them.
	highVoltage, gain, calibrationDisabled int64
	deleted                                [format.HICKinds]int64
	off                                    hicSet
	// terms has a bit for each that is deleted, the first the highest.
	terms int64
	// calibrateFrom is the minor frame in which the latest calibration starts, or 0.
	calibrateFrom int64
}

func (h *hic) Execute(mf int64, call dict.Call) (bool, error) {
	switch call.Name {
	case "hic_analysis":
		h.deleted[call.Value("event")] = 1 - call.Value("state")
	case "hic_high_voltage":
		h.highVoltage = call.Value("state")
	case "hic_gain":
		h.gain = call.Value("gain")
	case "hic_preamp":
		n := call.Value("detector")
		h.off = h.off&^(1<<n) | hicSet(1-call.Value("state"))<<n
	case "hic_term":
		n := int64(len(hicTerms)) - 1 - call.Value("term")
		h.terms = h.terms&^(1<<n) | (1-call.Value("state"))<<n
	case "hic_calibration":
		return true, h.calibrate(mf, call.Label("action"))
	default:
		return false, nil
	}
	return true, nil
}

func (h *hic) calibrate(mf int64, action string) error {
	switch {
	case action == "enable":
		h.calibrationDisabled = 0
	case action == "disable":
		h.calibrationDisabled = 1
		h.calibrateFrom = 0
	case h.calibrationDisabled == 1:
		return errors.New("HIC's calibration is disabled: hic_calibration with the action enable allows it")
	default:
		h.calibrateFrom = (mf/hicCycle + 1) * hicCycle
	}
	return nil
}

// powerOn is §A2.6A.8: only the status is valid.
func (h *hic) powerOn() { h.hicState = hicState{} }

func (h *hic) gauges() map[string]bus.Gauge {
	return map[string]bus.Gauge{"e1720": reading(func() int64 { return 180 * h.highVoltage })}
}

// calibration returns its state in a minor frame, from 0, and whether one runs.
func (s *hicState) calibration(mf int64) (state int64, running bool) {
	state = (mf - s.calibrateFrom) / hicCycle
	if s.calibrateFrom == 0 || mf < s.calibrateFrom || state >= hicCalibrationStates {
		return 0, false
	}
	return state, true
}

func (s *hicState) highGain(mf int64) int64 {
	if s.gain == hicAutoGain {
		return mf / hicCycle % 2
	}
	return s.gain
}

// live reports whether a channel has the detectors that it needs. A kind of event does without those whose terms are deleted.
func (s *hicState) live(channel int) bool {
	missing := hicNeeds[channel] & s.off
	for i, detector := range hicTerms {
		if channel < format.HICKinds && s.terms>>(len(hicTerms)-1-i)&1 == 1 {
			missing &^= detector
		}
	}
	return missing == 0
}

// offBits returns a bit for each of some detectors that is off, the first the highest.
func (s *hicState) offBits(detectors ...hicSet) (code int64) {
	for _, d := range detectors {
		code = code<<1 | sim.Bit(s.off&d != 0)
	}
	return code
}

// status returns a field of Tables A2.6A.8 to A2.6A.13.
func (s *hicState) status(name string, mf int64) int64 {
	switch name {
	case "high_voltage", "redundant_high_voltage":
		return s.highVoltage
	case "high_gain":
		return s.highGain(mf)
	case "high_gain_commanded":
		return s.gain & 1
	case "auto_gain_commanded":
		return sim.Bit(s.gain == hicAutoGain)
	case "calibration":
		state, _ := s.calibration(mf)
		return state
	case "calibration_disabled":
		return s.calibrationDisabled
	case "le_preamps_off":
		return s.offBits(le1, le2, le3, le4)
	case "le5_preamp_off":
		return s.offBits(le5)
	case "lb_preamps_off":
		return s.offBits(lb4, lb3, lb2, lb1)
	case "lb_terms_deleted":
		return s.terms >> 5
	case "le_terms_deleted":
		return s.terms & 0x1F
	}
	return s.deleted[slices.Index([]string{"dubl_deleted", "trpl_deleted", "wdstp_deleted", "wdpen_deleted", "letb_deleted"}, name)]
}

// addStatus fills in those fields of status that a record has. They are all that it still lacks.
func (h *hic) addStatus(r *sim.Record) {
	for i := range r.Values {
		if f := &r.Type.Fields[i]; f.Width > 0 && !f.IsArray() && !r.Values[i].Present && r.Type.Elements(i, r.Values) >= 0 {
			r.Values[i].Set(h.status(f.Name, h.latest.mf))
		}
	}
}
