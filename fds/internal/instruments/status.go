package instruments

import (
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// status fills in the status words. Their quiet values are those flown on 2020-07-16.
func (s *Suite) status(r *sim.Record, at time.Duration) {
	c := s.at(at)
	frame := int64(at / frameLength)
	r.Value("crs_status").Set(frame%16<<8 | sim.Bit(c.CRSOff))
	r.Value("mag_status1").Set(0x88A | sim.Bit(c.MAG.Calibrating))
	r.Value("mag_status2").Set(0x040 | frame%2<<7 | sim.Bit(c.MAG.Word.inboard())<<3 | c.MAG.Word.fieldRange())
	r.Value("pws_status").Set(3)
	if r.Type == format.Status {
		r.Value("uvsrof").Set(sim.Bit(c.UVSInhibit))
		return
	}
	r.Value("pra_status").Set(s.pra.status)
	r.Value("pra_por_count").Set(s.pra.resetCount & 0xF)
	r.Value("lecp_command").Set(c.Words[format.SubcomLECP])
}

// slowStatus7 gives the words in force at the start of a PLS scan (§6.4.2).
func (s *Suite) slowStatus7(r *sim.Record, at time.Duration) {
	scan := s.plsScanAt(at, scan7)
	r.Value("pls_integration").Set(scan.status & format.PLSShort)
	r.Value("pls_start_word1").Set(scan.startWords[0])
	r.Value("pls_start_word2").Set(scan.startWords[1])
	for mode, command := range s.at(at).PLSCommands {
		r.Value("pls_status").Add(int64(mode)<<6 | scan.status)
		r.Value("pls_commands").Add(int64(command & 0xFFF))
	}
	words := s.wordsAt(at)
	r.Value("mag_command").Set(words[format.SubcomMAG])
	r.Value("pra_command").Set(words[format.SubcomPRAMode])
	r.Value("pra_configuration").Set(words[format.SubcomPRAConfig])
}

// wordsAt returns the command words. PRA's are sent a scan ahead (§A.3), as flown.
func (s *Suite) wordsAt(at time.Duration) [20]int64 {
	c := s.at(at)
	scan := at + format.PRAScan
	words := c.Words
	words[format.SubcomMAG] = int64(c.MAG.Word)
	words[format.SubcomPLS] = int64(c.PLSCommands[modeM])
	words[format.SubcomPRAMode] = s.praCommand(scan)
	words[format.SubcomPRAConfig] = int64(s.praConfiguration(scan))
	return words
}

func (s *Suite) commandWords(r *sim.Record, first int, at time.Duration) {
	words := s.wordsAt(at)
	r.Value("first").Set(int64(first))
	for _, word := range words[first : first+5] {
		r.Value("words").Add(word)
	}
}
