package ground

import (
	"bytes"
	"fmt"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// plsBlocks reads floating blocks (§A2.9.4).
type plsBlocks struct {
	// sequences holds the entries of each sequencing block, by its identifier, with the end code once that has come.
	sequences [format.PLSDataBlock][]byte
	// counts does the same for the runs of sensor data blocks, of which runs have ended. The next block is number count of its run.
	counts      [2][]byte
	runs, count int
	broken      bool
}

func (b *plsBlocks) reset() {
	for id := range b.sequences {
		b.sequences[id] = b.sequences[id][:0]
	}
	b.counts = [2][]byte{b.counts[0][:0], b.counts[1][:0]}
	b.runs = 0
	b.count = 0
	b.broken = false
}

// read takes the blocks of one frame or pickup.
func (b *plsBlocks) read(data []byte) {
	for len(data) > 1 && !b.broken {
		switch id, size := int(data[0]), int(data[1]); {
		case id == format.PLSDataBlock+b.count && b.runs < len(b.counts):
			entries, rest, ended := bytes.Cut(data[1:], []byte{format.PLSEnd})
			b.counts[b.runs] = append(b.counts[b.runs], entries...)
			data = rest
			b.count++
			if ended {
				b.runs++
				b.count = 0
			}
		case id >= format.PLSDataBlock || 2+size > len(data):
			b.broken = true
		case id >= format.PLSSensorBlock:
			b.sequences[id] = append(b.sequences[id], data[2:2+size]...)
			fallthrough
		default:
			data = data[2+size:]
		}
	}
}

// spectrum fills in a record from an analyzer's sequencing blocks and a run of data. It reports whether those agree.
func (b *plsBlocks) spectrum(r *sim.Record, analyzer, run int) bool {
	whole := run < b.runs
	entries := func(id int) []byte {
		all, ended := bytes.CutSuffix(b.sequences[id+format.PLSBlockB*analyzer], []byte{format.PLSEnd})
		whole = whole && ended
		return all
	}
	s := format.PLSSweep{Sensors: entries(format.PLSSensorBlock), Masses: entries(format.PLSMassBlock)}
	voltage := entries(format.PLSVoltageBlock)
	sector := entries(format.PLSSectorBlock)
	if !whole || len(voltage) != 3 || len(sector) != 5 {
		return false
	}
	s.FirstStep = voltage[0]
	s.StepBy = voltage[1]
	s.LastStep = voltage[2]
	s.FirstAngle = sector[0]
	s.Dwell = sector[1]
	s.SectorSteps = sector[2]
	s.AngleBy = sector[3]
	s.Sectors = sector[4]
	if !s.Sound() || s.Entries() != len(b.counts[run]) || s.Entries() > r.Type.Field("counts").Count {
		return false
	}
	r.Value("counts").SetBytes(b.counts[run])
	s.Describe(r)
	return true
}

type plsReader struct {
	pickup, area plsBlocks
	// sections holds those of the spin area so far, and status those of the cycle's first two frames.
	sections [format.PLSAreaFrames * format.PLSSection]byte
	status   [2 * format.PLSSection]byte
}

func newPLS(sim.Settings) reader {
	p := &plsReader{}
	return reader{packets: map[*format.PacketType]func(*packet) int64{format.PLS1: p.readPLS1}, section: p.readSection}
}

func (pr *plsReader) readPLS1(p *packet) (step int64) {
	if p.FID < 1 || p.FID >= len(format.PLSEvery) {
		return p.refuse("has a format ID that is no rate")
	}
	pr.pickup.reset()
	pr.pickup.read(p.data)
	r := p.record(format.PLS1Record)
	analyzer := 0
	if len(pr.pickup.sequences[format.PLSSensorBlock]) == 0 {
		analyzer = 1
	}
	step = format.PLSEvery[p.FID] * format.MinorFrame
	if !pr.pickup.spectrum(r, analyzer, 0) {
		p.refuse("has blocks that make no spectrum")
		return step
	}
	r.Value("analyzer").Set(int64(analyzer))
	r.Bytes = p.data
	p.give(r)
	return step
}

func plsGive(s *section, layout *dict.Record, data []byte, first int64) {
	r := s.record(layout)
	_ = layout.Unpack(data, r.Values) // it has the layout's size
	r.Bytes = data[:layout.Size]
	s.give(r, first, first*format.MinorFrame)
}

func (pr *plsReader) readSection(s *section) {
	index := s.mf % format.PLSCycle
	spin, frame, inArea := format.PLSArea(s.mf)
	if inArea && frame == format.PLSMonitorFrame {
		plsGive(s, format.PLSMonitorRecord, s.data, s.mf)
	}
	s.give(subcomRecord(s, format.PLSRecord, index, s.data), s.mf, s.mf*format.MinorFrame)
	if index < 2 {
		copy(pr.status[index*format.PLSSection:], s.data)
		if index == 1 {
			plsGive(s, format.PLSStatusRecord, pr.status[:], s.mf-1)
		}
	}
	if !inArea || s.run <= frame {
		return
	}
	if frame == 0 {
		pr.area.reset()
	}
	copy(pr.sections[frame*format.PLSSection:], s.data)
	pr.area.read(s.data[format.PLSFloating:])
	for analyzer, layout := range format.PLSSpectrumRecords {
		if int(frame+1)*format.PLSSection != layout.Size {
			continue
		}
		r := s.record(layout)
		first := s.mf - frame
		if !pr.area.spectrum(r, analyzer, analyzer) {
			s.report(sim.Problem{Kind: "content", Offset: s.offset(first), Bytes: s.offset(s.mf) - s.offset(first) + int64(format.LPW.Bytes),
				Detail: fmt.Sprintf("the blocks of PLS's spin %d make no %s", spin+1, layout.Name)})
			continue
		}
		r.Value("spin").Set(spin + 1)
		r.Bytes = pr.sections[:layout.Size]
		s.give(r, first, first*format.MinorFrame)
	}
}
