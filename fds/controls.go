package fds

import (
	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/fds/internal/instruments"
)

// The safing commands of Table 5.3.4-1.
const (
	safeLECP = 0xA802
	safePLS  = 0x0000
)

// controls is what the program took from its memory at the start of the MOD 60 frame.
type controls struct {
	mode              int64
	commutator        int
	short, voyager1   bool
	voltage           int64
	uvsInhibit        bool
	lecp, lecpOrdered lecpState
	// lecpWord is the last content of LECPSC that was sent.
	lecpWord int64
}

// lecpState is what LECP's command words have set. Their bits are assumed.
type lecpState struct {
	parked, calibrating bool
	// rate42 is stored exclusive-ored with 2, the flown choice, so that the zero value is the default.
	rate42 int64
}

func (s *lecpState) take(word int64) {
	switch word >> 12 {
	case 0x4:
		s.rate42 = word&7 ^ 2
	case 0x6:
		s.calibrating = word&4 != 0
	case 0xA, 0xB:
		s.parked = word&0x1000 == 0
	}
}

// commandLECP queues a word for the next frame. Several in one frame all reach the instrument.
func (f *computer) commandLECP(word int64) {
	f.memory.set(addressLECP, word)
	f.controls.lecpWord = word
	f.controls.lecpOrdered.take(word)
}

// hasModifiedCruise reports whether the program has SM and SA. Without them, CE holds their measurements (§6.3.1).
func (f *computer) hasModifiedCruise() bool {
	return !f.vim7 || f.config.Settings["vim7_enhanced"] != 0
}

// commutatorFor is Tables 5.3.1-2 and 6.3.1-2.
func (f *computer) commutatorFor(w modeWord) int {
	switch w.field {
	case format.FieldFDSReadout:
		return format.CommutatorFD
	case format.FieldCCSReadout:
		return format.CommutatorCC
	case format.FieldLaunch, format.FieldManeuver, format.FieldModifiedCruise:
		if f.hasModifiedCruise() {
			return format.CommutatorSM + int(w.aacs)
		}
	}
	return format.CommutatorCE + int(w.aacs)
}

// latch starts a MOD 60 frame: the program reads its command words, and sets up the instruments and the recorder.
func (f *computer) latch() {
	m := &f.memory
	c := &f.controls
	m.copy()
	if other := m.word(addressPrime) & 1; other != m.prime && f.config.Settings["spacecraft"] == 2 {
		m.prime = other
		m.set(addressPrime, other)
	}
	w := m.mode()
	before := c.mode
	if f.inProgram(w.mode) { // a loaded word may name no mode
		c.mode = w.mode
	}
	mode := dataModes[c.mode]
	c.commutator = f.commutatorFor(w)
	c.short = w.short != 0
	c.voyager1 = m.word(addressSpacecraft) == 1
	if f.count%int64(instruments.UVSCycle/format.Tick) == 0 {
		c.uvsInhibit = m.word(addressUVSReadout) != 0
	}
	in := instruments.Controls{
		Processing: mode.processing, Words: flownWords, Short: c.short, CRSOff: m.word(addressCRS) == 0,
		StartWords: [2]int64{m.word(addressStartWord1) & 0xFF, m.word(addressStartWord2) & 0xFF},
		PRAMode:    m.word(addressPRAMode), UVSInhibit: c.uvsInhibit && c.mode == format.ModeCR5T,
	}
	f.runAutocals(mode, &in)
	if word := m.word(addressLECP); word != c.lecpWord {
		f.commandLECP(word)
	}
	c.lecp = c.lecpOrdered
	c.voltage = m.word(addressVoltage)
	in.Words[format.SubcomLECP] = c.lecpWord
	in.Words[format.SubcomUVS] = m.word(addressUVS)
	in.MAG.Word = instruments.MAGWord(m.word(addressMAG))
	for i := range in.PLSCommands {
		in.PLSCommands[i] = instruments.PLSWord(m.word(addressPLSModes + int64(i)))
	}
	if mode.safes {
		c.lecp.take(safeLECP)
		in.Words[format.SubcomLECP] = safeLECP
		in.PLSCommands = [4]instruments.PLSWord{safePLS, safePLS, safePLS, safePLS}
	}
	m.set(addressSentLECP, in.Words[format.SubcomLECP])
	m.set(addressSentPLS, int64(in.PLSCommands[0]))
	in.Parked = c.lecp.parked
	in.LECPCalibrating = c.lecp.calibrating
	in.Rate42 = int(c.lecp.rate42 ^ 2)
	in.MotorRuns = !c.lecp.parked && c.mode != format.ModeGS4b // §5.7.4
	for i := range in.PRATable {
		in.PRATable[i] = m.word(addressPRATable + int64(i))
	}
	f.instruments.Latch(f.count, in)
	f.configurePRA(f.count)
	f.engineering.latch()
	f.latchRecorder(before != c.mode)
}

// configurePRA sends PRANCC for the scans of the present frame, from the one that starts at a count.
func (f *computer) configurePRA(count int64) {
	f.instruments.ConfigurePRA(format.Duration(count), instruments.PRAConfiguration(f.memory.word(addressPRAConfig)))
}

// praConfigurationPeriod returns how often the configuration can change, in ticks: at each scan (§A.3).
// UV5a starts to send a frame's sums before its scans are over, so there they are all set up at its start.
func (f *computer) praConfigurationPeriod() int64 {
	if f.controls.mode == format.ModeUV5a {
		return format.Mod60
	}
	return int64(format.PRAScan / format.Tick)
}

// followPRAConfiguration passes on a change of PRANCC that does not wait for the next frame.
func (f *computer) followPRAConfiguration() {
	if next := roundUp(f.count, f.praConfigurationPeriod()); next%format.Mod60 != 0 {
		f.configurePRA(next)
	}
}
