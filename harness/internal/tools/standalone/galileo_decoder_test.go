package standalone

import (
	"bytes"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	transferFrameBytes = 2048
	vcduBytes          = 446
	mag1APID           = 50
)

var (
	galileoSync   = []byte{0x03, 0x47, 0x76, 0xC7, 0x27, 0x28, 0x95, 0xB0}
	galileoParity = [8]int{94, 10, 30, 10, 60, 10, 30, 10}
	galileoEpoch  = time.Date(1989, time.October, 6, 9, 16, 48, 0, time.UTC)
	// galileoHeaders gives the bits of format ID and of time in each real-time science packet.
	galileoHeaders = map[int][2]int{42: {0, 24}, 43: {4, 20}, 44: {0, 24}, 45: {4, 28}, 46: {0, 32}, 48: {4, 28}, 49: {4, 28}, 50: {4, 28}, 51: {4, 28}, 52: {4, 28}, 53: {0, 24}}
)

// galileo decodes mag1 from transfer frames. It checks them, and corrects nothing. Each step is a field, so that a variant can replace it.
type galileo struct {
	code *galois
	// checks makes it leave out a frame that fails its codes; heedsGaps, the packet that a lost VCDU cuts.
	checks, heedsGaps bool
	// merges makes it put the VCDUs that return from a dump in their place.
	merges bool
	// follows reports whether one VCDU number comes after another.
	follows func(last, next int) bool
	sample  func(high, low byte) float64
	// rim gives a count of 20 bits its high bits.
	rim func(low int) int
}

func newGalileo() *galileo {
	return &galileo{
		code: newGalois(0x187), checks: true, heedsGaps: true, merges: true,
		follows: func(last, next int) bool { return next == (last+1)%(1<<20) },
		sample:  func(high, low byte) float64 { return float64(int16(high)<<8|int16(low)) / 2 },
		rim: func(low int) int { // the user knows the date to within a year
			const near = 4 << 20
			return near + (low+1<<19)%(1<<20) - 1<<19
		},
	}
}

func (d *galileo) sound(frame []byte) bool {
	for column, parity := range galileoParity {
		for j := 128 - parity/2; j < 128+parity/2; j++ {
			var sum byte
			for row := range 255 {
				sum = d.code.times(sum, d.code.exp[11*j%255]) ^ frame[8+8*row+column]
			}
			if sum != 0 {
				return false
			}
		}
	}
	return true
}

// placedByte is a byte of data, and where it lay in the stream.
type placedByte struct {
	value  byte
	offset int
}

// science returns the VCDUs of channel 1.
func (d *galileo) science(stream []byte) (vcdus [][]placedByte) {
	for at := 0; at+transferFrameBytes <= len(stream); at++ {
		frame := stream[at:][:transferFrameBytes]
		if !bytes.HasPrefix(frame, galileoSync) || d.checks && !d.sound(frame) {
			continue
		}
		var data []placedByte
		for cell, b := range frame[8:] {
			if cell/8 < 255-galileoParity[cell%8] {
				data = append(data, placedByte{b, at + 8 + cell})
			}
		}
		for i := range 4 {
			vcdu, place := data[2+i*vcduBytes:][:vcduBytes], len(vcdus)
			returned := d.merges && vcdu[0].value>>5 == 5
			for returned && place > 0 && vcduNumber(vcdus[place-1]) > vcduNumber(vcdu) {
				place--
			}
			if returned || vcdu[0].value>>5 == 1 {
				vcdus = slices.Insert(vcdus, place, vcdu)
			}
		}
	}
	return vcdus
}

func vcduNumber(vcdu []placedByte) int { return bitsAt(values(vcdu[:4]), 3, 20) }

func values(placed []placedByte) (b []byte) {
	for _, p := range placed {
		b = append(b, p.value)
	}
	return b
}

func (d *galileo) decode(downlink io.Reader) (records []record, err error) {
	stream, err := io.ReadAll(downlink)
	var held []placedByte
	// next is the minor frame of a MAG1 packet that has no time, or 0.
	last, next, inStep := -1, 0, false
	for _, vcdu := range d.science(stream) {
		number, pointer := vcduNumber(vcdu), bitsAt(values(vcdu[:4]), 23, 9)
		if d.heedsGaps && !d.follows(last, number) {
			held, next, inStep = nil, 0, false
		}
		if last = number; inStep {
			held = append(held, vcdu[4:]...)
		} else if pointer < vcduBytes-4 {
			held, inStep = append(held, vcdu[4+pointer:]...), true
		}
		for len(held) >= 3 {
			p := values(held[:min(len(held), 520)])
			form, known := galileoHeaders[int(p[0]&0x7F)]
			if !known { // FILL, which ends the VCDU
				held, inStep = nil, false
				break
			}
			start := 3 + (form[0]+form[1]*int(p[0]>>7)+7)/8
			end := start + bitsAt(p, 8, 9)
			if end > len(p) {
				break
			}
			if p[0]&0x7F == mag1APID {
				records = append(records, d.mag1(p[:end], start, held[0].offset, &next))
			}
			held = held[end:]
		}
	}
	return records, err
}

func (d *galileo) mag1(p []byte, start, offset int, next *int) record {
	r, sets := record{name: "mag1", offset: offset}, (len(p)-start)/6
	if p[0]>>7 == 1 {
		*next = 91*d.rim(bitsAt(p, 28, 20)) + int(p[6])
	}
	if *next != 0 {
		r.time = galileoEpoch.Add(time.Duration(*next) * 2 * time.Second / 3)
		*next += sets * [16]int{1: 36, 18, 12, 9, 6, 4}[p[3]>>4]
	}
	r.fields = []field{scalar("sequence", int(p[2]&0x7F))}
	for k, axis := range []string{"x", "y", "z"} {
		var numbers []string
		for i := range sets {
			at := start + 6*i + 2*k
			numbers = append(numbers, strconv.FormatFloat(d.sample(p[at], p[at+1]), 'f', -1, 64))
		}
		r.fields = append(r.fields, field{axis, "[" + strings.Join(numbers, ",") + "]"})
	}
	return r
}
