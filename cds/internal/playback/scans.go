package playback

import (
	"encoding/binary"
	mathbits "math/bits"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/rice"
	"github.com/flatsat-sim/flatsat/cds/internal/telemetry"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/bits"
)

// scan is half a minor frame of NIMS.
type scan struct {
	detectors                  uint32
	grating, direction, errors uint8
	samples                    [format.NIMSDetectors][format.NIMSScanSamples]uint16
}

func detectorBit(detector int) uint32 { return 1 << (format.NIMSDetectors - 1 - detector) }

// addHighRate takes one RTI of it.
func (s *scan) addHighRate(r *sim.Record, rti int) {
	if rti == 0 {
		*s = scan{detectors: format.NIMSAllDetectors, grating: uint8(r.Int("grating")), direction: uint8(min(r.Int("mirror_position"), 1))}
	}
	for i, code := range r.Value("samples").Codes {
		s.samples[i%format.NIMSDetectors][rti*format.NIMS1Mirrors+i/format.NIMSDetectors] = uint16(code)
	}
}

// setEdited takes all of it, as LNR and LPU have it.
func (s *scan) setEdited(r *sim.Record) {
	*s = scan{detectors: uint32(r.Int("detectors")), grating: uint8(r.Int("grating")), direction: uint8(r.Int("direction")), errors: uint8(r.Int("errors"))}
	codes := r.Value("samples").Codes
	for detector := range s.samples {
		for i := 0; i < format.NIMSScanSamples && s.detectors&detectorBit(detector) != 0; i++ {
			s.samples[detector][i] = uint16(codes[0])
			codes = codes[1:]
		}
	}
}

// edit returns the detectors and the RTIs that an entry keeps, and their samples.
func (s *scan) edit(e *entry) (detectors uint32, rtis uint8, samples []uint16) {
	if s.grating >= format.NIMSPositions {
		return 0, 0, nil
	}
	detectors = s.detectors & e.detectors[s.grating]
	rtis = e.masks.RTIs(s.direction)
	for detector := range s.samples {
		for rti := range format.NIMSScanRTIs {
			if detectors&detectorBit(detector) != 0 && rtis>>(format.NIMSScanRTIs-1-rti)&1 == 1 {
				samples = append(samples, s.samples[detector][rti*format.NIMS1Mirrors:][:format.NIMS1Mirrors]...)
			}
		}
	}
	return detectors, rtis, samples
}

// scanEditor makes NIMS2 to NIMS7 (§3.10.5.8).
type scanEditor struct {
	*editorBase
	*entry
	// read is the scan from the tape, and given its truth. Next is the time of the high-rate packet that goes on with them, or 0.
	read, given scan
	next        int64

	// The open packet is of a pair, and starts with the scan first. The scan following is the next that it can take.
	pair             *format.NIMSPair
	first, following int64
	timed            bool
	data             []byte
	// mask is the detectors last sent in it, or 0. Counting says that it ends with a count of scans left out.
	mask     uint32
	counting bool
	// contents is its truth.
	contents nimsPacketTruth
	// ended holds the truth about the scans that end in it. If the first of them starts in the packet before, that is split.
	ended []*sim.Record
	split *telemetry.Packet
}

func (ed *scanEditor) takeHighRate(f *frame, packet []byte, tick int64) {
	index, rti := format.NIMSScanAt(tick)
	if rti > 0 && tick != ed.next {
		return
	}
	r := ed.records.Empty(format.NIMSHighRecord)
	r.Value("index").Set(format.NIMSHighIndex(tick))
	_ = r.Type.Unpack(packet, r.Values) // it has the layout's size
	ed.read.addHighRate(r, rti)
	if f.given != nil {
		ed.given.addHighRate(ed.records.Load(f.high(format.NIMSHighRecord, tick)), rti)
	}
	ed.next = tick + format.RTI
	if rti == format.NIMSScanRTIs-1 {
		ed.add(&format.NIMSPairs[0], index)
	}
}

func (ed *scanEditor) takeEdited(f *frame) {
	pair := &format.NIMSPairs[1]
	both := format.Gather(nil, f.Bytes, f.Format.Scans)
	if f.Format == format.LNR {
		pair = &format.NIMSPairs[2]
	}
	for half := range 2 {
		r := ed.records.Empty(format.NIMSScanRecord)
		edited := both[half*len(both)/2:]
		r.Value("entries").Set(int64(format.NIMSScanSamples * mathbits.OnesCount64(bits.Get(edited, 0, format.NIMSDetectors))))
		_ = r.Type.Unpack(edited, r.Values) // the recorder kept no more detectors than fit
		ed.read.setEdited(r)
		if f.given != nil {
			ed.given.setEdited(ed.records.Load(f.given.High[half]))
		}
		ed.add(pair, f.Tick/format.NIMSScanTicks+int64(half))
	}
}

func (ed *scanEditor) packetType() *format.PacketType {
	if ed.selected["nims"] {
		return ed.pair.Rice
	}
	return ed.pair.Plain
}

// add edits the scan that has been read.
func (ed *scanEditor) add(pair *format.NIMSPair, index int64) {
	const longestHeader = 4
	starts := pair != ed.pair || index != ed.following || index*format.NIMSScanTicks%format.RIM == 0
	if starts || len(ed.data)+longestHeader >= format.MaxPacketData {
		ed.flush()
	}
	ed.pair = pair
	ed.following = index + 1
	if len(ed.data) == 0 {
		ed.open(index, starts)
		ed.addMasks()
	}
	detectors, rtis, samples := ed.read.edit(ed.entry)
	coded := ed.code(rtis, samples)
	kept, over := ed.foresee(detectors, len(coded))
	if len(samples) == 0 {
		ed.skip()
	} else if rest := ed.addNormal(detectors, coded); len(rest) > 0 {
		ed.split = ed.flush()
		ed.open(index, false)
		ed.contents.addRemaining(over)
		ed.data = append(binary.BigEndian.AppendUint16(ed.data, uint16(format.NIMSRemaining<<14|(2+len(rest))<<5)), rest...)
		ed.addMasks()
	}
	if kept {
		ed.ended = append(ed.ended, ed.truth(index))
	}
}

func (ed *scanEditor) code(rtis uint8, samples []uint16) []byte {
	if ed.selected["nims"] && len(samples) > 0 {
		return rice.NIMS(nil, samples, format.NIMS1Mirrors*mathbits.OnesCount8(rtis))
	}
	coded := make([]byte, len(samples)*10/8)
	for i, sample := range samples {
		bits.Put(coded, 10*i, 10, uint64(sample))
	}
	return coded
}

// foresee adds the scan that was given to the packet's truth, and returns how many of its bytes will not fit.
// The detectors and the size of the one that was read serve only if the two are the same.
func (ed *scanEditor) foresee(detectors uint32, size int) (kept bool, over int) {
	if !ed.out.Truthful() {
		return false, 0
	}
	if ed.given != ed.read {
		given, rtis, samples := ed.given.edit(ed.entry)
		detectors = given
		size = len(ed.code(rtis, samples))
	}
	return size > 0, ed.contents.addScan(detectors, size)
}

func (ed *scanEditor) open(index int64, starts bool) {
	ed.first, ed.timed, ed.mask = index, starts || ed.out.Sequence(ed.packetType()) == 0, 0
}

// addMasks adds format 3 to a packet that has a time.
func (ed *scanEditor) addMasks() {
	if m := ed.masks; ed.timed {
		ed.data = append(ed.data, format.NIMSStart<<6|m.Blocked, m.Direction<<5|m.Commanded)
		ed.contents.add(format.NIMSStart, 2)
	}
}

// skip counts a scan in format 0.
func (ed *scanEditor) skip() {
	if !ed.counting || ed.data[len(ed.data)-1] == mostSkipped {
		ed.data = append(ed.data, 0)
		ed.counting = true
	}
	ed.data[len(ed.data)-1]++
}

// addNormal adds format 1, and returns the data that does not fit.
func (ed *scanEditor) addNormal(detectors uint32, coded []byte) (rest []byte) {
	header := make([]byte, 2, 4)
	if detectors != ed.mask {
		header = header[:4]
		ed.mask = detectors
		bits.Put(header, 11, 1, 1)
		bits.Put(header, 15, format.NIMSDetectors, uint64(detectors))
	}
	fits := min(len(coded), format.MaxPacketData-len(ed.data)-len(header))
	bits.Put(header, 0, 2, format.NIMSNormal)
	bits.Put(header, 2, 9, uint64(len(header)+fits))
	bits.Put(header, 12, 2, uint64(ed.read.errors))
	bits.Put(header, 14, 1, uint64(ed.read.direction))
	ed.data = append(append(ed.data, header...), coded[:fits]...)
	ed.counting = false
	return coded[fits:]
}

func scanTime(r *sim.Record, index int64) {
	r.Time = format.UTC(index*format.NIMSScanTicks + format.RTI)
}

func (ed *scanEditor) truth(index int64) *sim.Record {
	r := sim.NewRecord(format.NIMSScanRecord)
	detectors, rtis, samples := ed.given.edit(ed.entry)
	scanTime(r, index)
	r.Value("detectors").Set(int64(detectors))
	r.Value("errors").Set(int64(ed.given.errors))
	r.Value("direction").Set(int64(ed.given.direction))
	r.Value("rtis").Set(int64(rtis))
	r.Value("entries").Set(int64(len(samples)))
	v := r.Value("samples")
	for _, sample := range samples {
		v.Add(int64(sample))
	}
	return r
}

// flush sends the open packet, if there is one.
func (ed *scanEditor) flush() *telemetry.Packet {
	if len(ed.data) == 0 {
		return nil
	}
	t := ed.packetType()
	tick := ed.first * format.NIMSScanTicks
	p := ed.put(bus.Packet{Type: t, FID: ed.pair.FID, Tick: tick, Timed: ed.timed, Data: ed.data})
	r := ed.records.Empty(format.NIMSPacketRecords[t.APID])
	r.Time = format.UTC(tick)
	r.Value("half_frame").Set(tick % format.RIM / format.NIMSScanTicks)
	ed.contents.describe(r)
	ed.out.Tell(telemetry.Truth{Record: r, Coded: true}, p)
	for i, ended := range ed.ended {
		in := []*telemetry.Packet{p}
		if i == 0 && ed.split != nil {
			in = []*telemetry.Packet{ed.split, p}
		}
		ed.out.Tell(telemetry.Truth{Record: ended, Coded: true, NeedsTime: true}, in...)
	}
	ed.data = ed.data[:0]
	ed.counting = false
	ed.contents = nimsPacketTruth{}
	ed.ended = nil
	ed.split = nil
	return p
}
