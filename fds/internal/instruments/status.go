package instruments

import (
	"time"

	"github.com/flatsat-sim/flatsat/fds/format"
	"github.com/flatsat-sim/flatsat/sim"
)

// status fills in the status words. Their quiet values are those flown on 2020-07-16.
func (s *Suite) status(r *sim.Record, at time.Duration) {
	c, frame := s.at(at), int64(at/frameLength)
	r.Value("crs_status").Set(frame%16<<8 | bit(c.CRSOff))
	r.Value("mag_status1").Set(0x88A | bit(c.MAGCalibrating))
	r.Value("mag_status2").Set(0x040 | frame%2<<7)
	r.Value("pws_status").Set(3)
	if r.Type == format.Status {
		r.Value("uvsrof").Set(bit(c.UVSInhibit))
		return
	}
	scan := s.plsScanAt(at-at%scan7-scan7, scan7)
	r.Value("pra_status").Set(s.pra.status)
	r.Value("pra_por_count").Set(s.pra.resetCount & 0xF)
	r.Value("pls_command").Set(c.PLSCommand & 0xFFF)
	r.Value("pls_status").Set(scan.status)
	r.Value("pls_start_word1").Set(scan.startWords[0])
	r.Value("pls_start_word2").Set(scan.startWords[1])
	r.Value("lecp_command").Set(c.Words[format.SubcomLECP])
}

func (s *Suite) commandWords(r *sim.Record, first int, at time.Duration) {
	words := s.at(at).Words
	words[format.SubcomPRAMode] = s.praCommand(at + format.PRAScan) // sent a scan ahead (§A.3), as flown
	r.Value("first").Set(int64(first))
	for _, word := range words[first : first+5] {
		r.Value("words").Add(word)
	}
}
