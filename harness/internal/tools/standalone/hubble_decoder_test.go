package standalone

import (
	"bytes"
	"io"
	"strconv"
	"strings"
	"time"
)

var (
	hubbleSync    = []byte{0x05, 0xBB, 0x2E}
	hubbleLengths = []byte{0x30, 0x40, 0x48, 0x50, 0x54, 0x58, 0x5C, 0x60, 0x62, 0x64, 0x66, 0x68, 0x6A, 0x6C, 0x6E, 0x70}
	hubbleEpoch   = time.Date(1990, time.April, 24, 23, 17, 58, 0, time.UTC)
)

// hubble decodes science_frame from packets. Each step is a field, so that a variant can replace it.
type hubble struct {
	// checks makes it leave out a packet whose later segments are wrong; heedsGaps, the frames whose lines or log a gap may have held.
	checks, heedsGaps bool
	follows           func(last, next int) bool
	count             func(word int) int
	// loop reads a loop's byte in the log.
	loop func(b int) int
	// address finds a pixel of a spectrum.
	address func(pixel, elements, steps int) int
	// tick is the unit of the time code.
	tick float64
	// sampled, if set, makes it print rates. It tells by a diode's word in the log whether that diode counts.
	sampled func(word int) bool
}

func newHubble() *hubble {
	return &hubble{
		checks: true, heedsGaps: true, tick: 1.0 / 8192,
		follows: func(last, next int) bool { return next == (last+1)%65536 },
		count:   func(word int) int { return word },
		loop:    func(b int) int { return (b+255)%256 + 1 },
		address: func(pixel, elements, steps int) int { return pixel%steps*elements + pixel/steps },
	}
}

// packet returns the 14 ancillary words and the data words of the packet that opens b, and its size, or 0.
func (d *hubble) packet(b []byte) (words []int, size int) {
	if len(b) < 128 || !bytes.HasPrefix(b, hubbleSync) {
		return nil, 0
	}
	n := bitsAt(b, 16*13, 16)
	segments := 1 + (n+10)/61
	if n < 1 || n > 965 || b[7] != 0x3A || b[8] != hubbleLengths[segments-1] || len(b) < 128*segments {
		return nil, 0
	}
	for s := range segments {
		segment := b[128*s:][:128]
		if (d.checks || s == 0) && (!bytes.HasPrefix(segment, hubbleSync) || int(segment[3]) != s || !bytes.Equal(segment[4:6], b[4:6])) {
			return nil, 0
		}
		for i := min(3*s, 3); i < 64; i++ {
			words = append(words, int(segment[2*i])<<8|int(segment[2*i+1]))
		}
	}
	for _, fill := range words[14+n:] {
		if d.checks && fill != 0x5569 {
			return nil, 0
		}
	}
	return words[:14+n], 128 * segments
}

func (d *hubble) decode(downlink io.Reader) (records []record, err error) {
	stream, err := io.ReadAll(downlink)
	var log, memory []int
	var frame record
	last := -1
	for at := 0; at < len(stream); at++ {
		words, size := d.packet(stream[at:])
		if size == 0 {
			continue
		}
		if d.heedsGaps && !d.follows(last, words[2]) {
			log = nil
		}
		switch code, line, lines := words[5]>>8, words[7], words[12]; {
		case code == 0x10:
			log = words[14:]
		case code < 0x20 || code > 0x81 || log == nil:
		default:
			if line == 0 {
				seconds := d.tick * float64(words[8]<<26|words[9]<<10|words[10]>>6)
				frame, memory = record{name: "science_frame", offset: at, time: hubbleEpoch.Add(time.Duration(seconds * 1e9))}, nil
			}
			if memory = append(memory, words[14:]...); line == lines-1 {
				if frame.fields = d.read(log, memory, words[13]); frame.fields != nil {
					records = append(records, frame)
				}
			}
		}
		last, at = words[2], at+size-1
	}
	return records, err
}

// read puts a frame's counts in order.
func (d *hubble) read(log, memory []int, width int) []field {
	subframe := func(n int) int { return d.loop(log[901+n/2] >> (8 - 8*(n%2)) & 0xFF) }
	steps, elements, spectra := subframe(50), 2*subframe(62)+subframe(60)-1, subframe(57)*subframe(59)
	pixels := steps * elements
	if pixels*spectra > 12288 {
		return nil
	}
	if memory[width-1]>>8 == 0x7E && (width >= 64 && memory[width-64]>>8 == 0xA5 || width < 64 && len(memory)-width >= pixels*spectra) {
		memory = memory[width:] // a science header
	}
	counts := make([]int, pixels*spectra)
	for i := range counts {
		if at := i - i%pixels + d.address(i%pixels, elements, steps); at < len(memory) {
			counts[i] = d.count(memory[at])
		}
	}
	fields := []field{scalar("pixels", pixels), scalar("y_steps", subframe(57)), array("counts", counts)}
	if d.sampled == nil {
		return fields
	}
	// This holds for all the channels, read out once, with nothing rejected.
	seconds := float64(subframe(110)*subframe(111)*(65536-subframe(63)%256<<8-subframe(64)%256)) / 128000
	rates := make([]string, len(counts))
	for i, n := range counts {
		diodes := 0.0
		for _, word := range log[321+max(i/steps-subframe(60)+1, 0) : 321+min(i/steps+1, 512)] {
			if d.sampled(word) {
				diodes++
			}
		}
		rates[i] = strconv.FormatFloat(float64(n)/diodes/seconds, 'g', -1, 32)
	}
	return append(fields, field{"count_rate", "[" + strings.Join(rates, ",") + "]"})
}
