package ground

import (
	"errors"
	"fmt"
	mathbits "math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/ground/internal/rice"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

// scanReader reads one pair of NIMS2 to NIMS7 (§3.10.5.8).
type scanReader struct {
	pair format.NIMSPair
	// While known, masks and detectors are those in force: no packet has been lost since they came.
	known     bool
	masks     format.NIMSMasks
	detectors uint32
	// open is a scan that may go on in the next packet, unless its data is empty.
	open    editedScan
	samples []uint16
}

// editedScan is subpacket format 1.
type editedScan struct {
	detectors               uint32
	errors, direction, rtis uint8
	compressed              bool
	data                    []byte
	offset, tick            int64
}

func scanReaders() map[*format.PacketType]func(*packet) int64 {
	readers := map[*format.PacketType]func(*packet) int64{}
	for _, pair := range format.NIMSPairs {
		read := (&scanReader{pair: pair}).read
		readers[pair.Plain] = read
		readers[pair.Rice] = read
	}
	return readers
}

// splitSubpackets returns them, or nil if their lengths do not make up the data.
func splitSubpackets(data []byte) (subpackets [][]byte) {
	for len(data) > 0 {
		id := data[0] >> 6
		size := 1
		least := 1
		switch {
		case id == format.NIMSZeroCount:
		case len(data) < 2:
			return nil
		case id == format.NIMSStart:
			size = 2
		default:
			size, least = int(bits.Get(data, 2, 9)), 3
			if id == format.NIMSNormal && bits.Get(data, 11, 1) == 1 {
				least = 5
			}
		}
		if size < least || size > len(data) {
			return nil
		}
		subpackets = append(subpackets, data[:size])
		data = data[size:]
	}
	return subpackets
}

func (sr *scanReader) read(p *packet) (step int64) {
	subpackets := splitSubpackets(p.data)
	if !p.follows || subpackets == nil {
		sr.open.data = nil
	}
	sr.known = sr.known && p.follows && subpackets != nil && (p.Timed || p.Tick != unknown)
	if subpackets == nil {
		return p.refuse("has subpackets whose lengths do not make up its own")
	}
	r := p.record(format.NIMSPacketRecords[p.Type.APID])
	skipped := int64(0)
	for _, s := range subpackets {
		r.Value("subpackets").Add(int64(s[0] >> 6))
		if s[0]>>6 == format.NIMSZeroCount {
			skipped += int64(s[0])
		}
	}
	r.Value("half_frame").Set(p.within / format.NIMSScanTicks)
	r.Value("skipped").Set(skipped)
	r.Value("size").Set(int64(p.Size))
	r.Bytes = p.data
	p.give(r)
	scans := int64(0)
	for i, s := range subpackets {
		scans += sr.subpacket(p, s, scans, i == len(subpackets)-1 && p.Size == format.MaxPacketData)
	}
	return 0 // the next has its own count of half minor frames
}

// subpacket takes one that comes after some scans of its packet, and returns how many it accounts for. If it fills the packet, it may go on.
func (sr *scanReader) subpacket(p *packet, s []byte, before int64, fills bool) (scans int64) {
	id := s[0] >> 6
	if open := sr.open; open.data != nil {
		sr.open.data = nil
		if id == format.NIMSRemaining {
			open.data = append(open.data, s[2:]...)
		}
		sr.refuseIf(p, &open, sr.give(p, &open))
	}
	switch id {
	case format.NIMSZeroCount:
		return int64(s[0])
	case format.NIMSStart:
		sr.known = true
		sr.masks = format.NIMSMasks{Blocked: s[0] & 0x1F, Direction: s[1] >> 5 & 1, Commanded: s[1] & 0x1F}
		return 0
	case format.NIMSRemaining:
		return 1
	}
	scan := editedScan{errors: uint8(bits.Get(s, 12, 2)), direction: uint8(bits.Get(s, 14, 1)), compressed: p.Type == sr.pair.Rice, data: s[2:], offset: p.offset, tick: unknown}
	if bits.Get(s, 11, 1) == 1 {
		sr.detectors = uint32(bits.Get(s, 15, format.NIMSDetectors))
		scan.data = s[4:]
	}
	scan.detectors = sr.detectors
	scan.rtis = sr.masks.RTIs(scan.direction)
	if p.Tick != unknown {
		scan.tick = p.Tick + before*format.NIMSScanTicks + format.RTI
	}
	if !sr.known {
		return 1
	}
	if err := sr.give(p, &scan); err != nil && fills {
		sr.open, sr.open.data = scan, append([]byte{}, scan.data...)
	} else {
		sr.refuseIf(p, &scan, err)
	}
	return 1
}

func (sr *scanReader) refuseIf(p *packet, scan *editedScan, err error) {
	if err != nil {
		p.report(sim.Problem{Kind: "content", Offset: scan.offset, Bytes: int64(len(scan.data)), Detail: fmt.Sprintf("a scan in a %s packet cannot be read: %v", p.Type.Name, err)})
	}
}

func (sr *scanReader) give(p *packet, scan *editedScan) (err error) {
	detectors := mathbits.OnesCount32(scan.detectors)
	each := format.NIMS1Mirrors * mathbits.OnesCount8(scan.rtis)
	sr.samples = sr.samples[:0]
	switch {
	case detectors*each == 0:
		return errors.New("its masks leave no samples")
	case scan.compressed:
		if sr.samples, err = rice.NIMS(sr.samples, scan.data, detectors, each); err != nil {
			return err
		}
	case 8*len(scan.data) != 10*detectors*each:
		return fmt.Errorf("%d bytes are not the %d samples of its masks", len(scan.data), detectors*each)
	default:
		for i := range detectors * each {
			sr.samples = append(sr.samples, uint16(bits.Get(scan.data, 10*i, 10)))
		}
	}
	r := p.record(format.NIMSScanRecord)
	r.Value("detectors").Set(int64(scan.detectors))
	r.Value("errors").Set(int64(scan.errors))
	r.Value("direction").Set(int64(scan.direction))
	r.Value("rtis").Set(int64(scan.rtis))
	r.Value("entries").Set(int64(len(sr.samples)))
	samples := r.Value("samples")
	for _, sample := range sr.samples {
		samples.Add(int64(sample))
	}
	r.Bytes = scan.data
	p.emit(r, scan.offset, scan.tick)
	return nil
}
