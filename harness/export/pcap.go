package export

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"time"
)

// PcapPort is the UDP port in a capture: the one on which Yamcs's quickstart takes packets.
const PcapPort = 10015

const (
	ipHeaderSize, udpHeaderSize = 20, 8
	// mostPayload is what a datagram holds, in whole float32 symbols.
	mostPayload = (math.MaxUint16 - ipHeaderSize - udpHeaderSize) &^ 3
)

// Pcap writes packets or frames as a capture of UDP datagrams, from and to the loopback address.
type Pcap struct {
	w io.Writer
	// pending is the file's header, until that has been written.
	pending []byte
}

// NewPcap returns one that writes nothing until it has a unit.
func NewPcap(w io.Writer) *Pcap {
	const nanosecondMagic, rawIP = 0xA1B23C4D, 101
	p := &Pcap{w: w}
	for _, word := range []uint32{nanosecondMagic, 2<<16 | 4, 0, 0, math.MaxUint16, rawIP} {
		p.pending = binary.BigEndian.AppendUint32(p.pending, word)
	}
	return p
}

// Write adds a unit as one datagram, or as several if it is too long for that.
func (p *Pcap) Write(at time.Time, unit []byte) error {
	if at.Unix() < 0 || at.Unix() > math.MaxUint32 {
		return fmt.Errorf("a pcap file holds times from 1970 to 2106, and not %s", at.UTC().Format(time.RFC3339))
	}
	for payload := range slices.Chunk(unit, mostPayload) {
		size := ipHeaderSize + udpHeaderSize + len(payload)
		b := p.pending
		for _, word := range []int64{at.Unix(), int64(at.Nanosecond()), int64(size), int64(size)} {
			b = binary.BigEndian.AppendUint32(b, uint32(word))
		}
		// IPv4 with don't-fragment, a time to live of 64 and protocol 17; then UDP without a checksum.
		words := [...]int{0x4500, size, 0, 0x4000, 64<<8 | 17, 0, 0x7F00, 1, 0x7F00, 1, PcapPort, PcapPort, size - ipHeaderSize, 0}
		sum := 0
		for _, word := range words[:ipHeaderSize/2] {
			sum += word
			sum = sum&0xFFFF + sum>>16
		}
		words[5] = ^sum
		for _, word := range words {
			b = binary.BigEndian.AppendUint16(b, uint16(word))
		}
		b = append(b, payload...)
		p.pending = b[:0]
		if _, err := p.w.Write(b); err != nil {
			return err
		}
	}
	return nil
}
