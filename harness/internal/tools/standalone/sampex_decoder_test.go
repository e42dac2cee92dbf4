package standalone

import (
	"bytes"
	"encoding/hex"
	"io"
	"strconv"
	"time"
)

const (
	packetHeader  = 16
	longestPacket = 512
)

type packet struct {
	offset int
	bytes  []byte
}

// sampex decodes hilt_high_res. Each step is a field, so that a variant can replace it.
type sampex struct {
	split func(downlink io.Reader) ([]packet, error)
	// number reads the bytes of a header's field.
	number  func(name string, b []byte) int
	time    func(days, seconds int) time.Time
	follows func(previous, next int) bool
	// code picks one sample of one rate from a packet.
	code   func(packet []byte, sample, rate int) byte
	expand func(code byte) int
	// command and dump, if set, give the bytes of a command_error_echo and a hilt_eeprom_dump, or "" to leave it out.
	command, dump func(b []byte) string
}

func newSAMPEX() *sampex {
	return &sampex{
		split:  whole(findPackets),
		number: func(_ string, b []byte) int { return bigEndian(b) },
		time: func(days, seconds int) time.Time {
			return time.Date(1968, time.May, 24+days, 0, 0, seconds, 0, time.UTC)
		},
		follows: func(previous, next int) bool { return next == (previous+1)%(1<<14) },
		code:    func(packet []byte, sample, rate int) byte { return packet[17+6*sample+rate] },
		expand:  expandRate,
	}
}

func bigEndian(b []byte) (v int) {
	for _, c := range b {
		v = v<<8 | int(c)
	}
	return v
}

func expandRate(code byte) int {
	if exponent, mantissa := int(code>>4), int(code&15); exponent >= 2 {
		return (33 + 2*mantissa) << (exponent - 2)
	}
	return int(code)
}

func hexadecimal(b []byte) string { return strconv.Quote(hex.EncodeToString(b)) }

var hiltRates = []string{"ssd1", "ssd2", "ssd3", "ssd4", "pcre", "ik"}

func (d *sampex) decode(downlink io.Reader) (records []record, err error) {
	packets, err := d.split(downlink)
	previous := -1
	for _, p := range packets {
		b := p.bytes
		apid, sequence := bigEndian(b[:2])&0x7FF, d.number("sequence", b[2:4])&0x3FFF
		days, seconds := d.number("days", b[6:8]), d.number("seconds", b[8:11])
		r := record{offset: p.offset, time: d.time(days, seconds), fields: []field{scalar("sequence", sequence), scalar("days", days), scalar("seconds", seconds)}}
		if apid == 42 {
			// A cold start sets the counter to 0, with nothing lost.
			if coldStart := sequence == 0 && previous != 1<<14-1; previous >= 0 && !coldStart && !d.follows(previous, sequence) {
				records = append(records, problem("gap", p.offset))
			}
			previous = sequence
		}
		switch {
		case apid == 42 && len(b) == 378 && b[16] == 4:
			r.name, r.fields = "hilt_high_res", append(r.fields, scalar("checksum", d.number("checksum", b[14:16])))
			for rate, name := range hiltRates {
				counts := make([]int, 60)
				for sample := range counts {
					counts[sample] = d.expand(d.code(b, sample, rate))
				}
				r.fields = append(r.fields, array(name, counts))
			}
		case apid == 40 && d.command != nil:
			r.name, r.fields = "command_error_echo", append(r.fields, field{"command", d.command(b[22:30])})
		case apid == 43 && d.dump != nil:
			if data := d.dump(b[22:][:min(bigEndian(b[20:22]), 256)]); data != "" {
				r.name, r.fields = "hilt_eeprom_dump", append(r.fields, field{"data", data})
			}
		}
		if r.name != "" {
			records = append(records, r)
		}
	}
	return records, err
}

// whole reads all the downlink before it is split.
func whole(split func(stream []byte) ([]packet, error)) func(io.Reader) ([]packet, error) {
	return func(downlink io.Reader) ([]packet, error) {
		stream, err := io.ReadAll(downlink)
		if err != nil {
			return nil, err
		}
		return split(stream)
	}
}

// claimedLength returns that of the packet whose header seems to open b, or else 0.
func claimedLength(b []byte) int {
	if len(b) < packetHeader || b[0] != 0x08 || b[1] < 33 || b[1] > 45 || b[2]>>6 != 3 {
		return 0
	}
	if n := bigEndian(b[4:6]) + 7; packetHeader < n && n <= longestPacket {
		return n
	}
	return 0
}

// soundLength returns that of the whole packet with a right checksum that opens b, or else 0.
func soundLength(b []byte) int {
	n := claimedLength(b)
	if n == 0 || n > len(b) {
		return 0
	}
	sum := -int(b[14]) - int(b[15])
	for _, c := range b[:n] {
		sum += int(c)
	}
	if sum&0xFFFF != bigEndian(b[14:16]) {
		return 0
	}
	return n
}

// findPackets goes on a byte at a time wherever no sound packet starts.
func findPackets(stream []byte) (packets []packet, _ error) {
	for at := 0; at < len(stream); {
		n := soundLength(stream[at:])
		if n > 0 {
			packets = append(packets, packet{at, stream[at : at+n]})
		}
		at += max(n, 1)
	}
	return packets, nil
}

const (
	transferFrame = 4 + 512
	frameDataAt   = 10
	frameData     = transferFrame - frameDataAt - 2
)

func frameCRC(b []byte) uint16 {
	crc := uint16(0xFFFF)
	for _, c := range b {
		x := crc>>8 ^ uint16(c)
		x ^= x >> 4
		crc = crc<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return crc
}

// virtualChannel holds the start of a packet that goes on in the next frame, and where each of its bytes lay.
type virtualChannel struct {
	count   byte
	locked  bool
	held    []byte
	offsets []int
}

func (c *virtualChannel) take(frame []byte, at int) (packets []packet) {
	from := 0
	if !c.locked || frame[7] != c.count+1 {
		from = min(bigEndian(frame[8:10])&0x7FF, frameData)
		c.locked, c.held, c.offsets = from < frameData, nil, nil
	}
	c.count = frame[7]
	for i := frameDataAt + from; i < frameDataAt+frameData; i++ {
		c.held, c.offsets = append(c.held, frame[i]), append(c.offsets, at+i)
	}
	for len(c.held) >= 6 && len(c.held) >= bigEndian(c.held[4:6])+7 {
		n := bigEndian(c.held[4:6]) + 7
		if soundLength(c.held) == n {
			packets = append(packets, packet{c.offsets[0], c.held[:n]})
		}
		c.held, c.offsets = c.held[n:], c.offsets[n:]
	}
	return packets
}

// unframe finds the packets in transfer frames.
func unframe(stream []byte) (packets []packet, _ error) {
	var channels [8]virtualChannel
	for at := 0; at+transferFrame <= len(stream); {
		frame := stream[at : at+transferFrame]
		if !bytes.HasPrefix(frame, []byte{0x1A, 0xCF, 0xFC, 0x1D}) || frameCRC(frame[4:]) != 0 {
			at++
			continue
		}
		packets = append(packets, channels[frame[5]>>1&7].take(frame, at)...)
		at += transferFrame
	}
	return packets, nil
}
