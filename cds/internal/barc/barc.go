// Package barc is SSI's block adaptive rate controlled compressor, which fits
// each line of 800 pixels into 2592 bits (GLL-3-280, §A2.12.4 and §A2.12.5). It does not allocate.
package barc

import (
	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bitstream"
	"github.com/flatsat-sim/flatsat/cds/internal/rice"
	"github.com/flatsat-sim/flatsat/sim/fec"
)

const (
	width       = format.SSISize
	blocks      = (width + format.BARCBlock - 1) / format.BARCBlock
	groups      = width / format.BARCGroup
	perBlock    = format.BARCBlock / format.BARCGroup
	mostDropped = 3
	// room is the bits for the groups, after the counts and the first pixel.
	room = 8*format.BARCData - 2*blocks - 8
)

var code = func() *fec.ReedSolomon {
	rs, err := fec.NewReedSolomon(format.BARCCode)
	if err != nil {
		panic(err)
	}
	return rs
}()

// plan is how a line is to be coded.
type plan struct {
	pixels  *[width]byte
	dropped [blocks]int
	groups  [groups]rice.Block
	// bits is the length of each block's groups, and total that of all.
	bits  [blocks]int
	total int
}

// kept returns a pixel without the bits that its block drops.
func (p *plan) kept(i int) byte { return p.pixels[i] & (0xFF << p.dropped[i/format.BARCBlock]) }

// group plans a group, in place of any earlier plan.
func (p *plan) group(g int) {
	var values [format.BARCGroup]uint16
	at := g * format.BARCGroup
	dropped := p.dropped[g/perBlock] & mostDropped
	was := p.groups[g].Bits
	for i, x := range p.pixels[at:][:format.BARCGroup] {
		values[i] = uint16(x >> dropped)
	}
	p.groups[g].Plan(uint16(p.kept(max(at-1, 0))>>dropped), values[:], 8-dropped)
	p.bits[g/perBlock] += p.groups[g].Bits - was
	p.total += p.groups[g].Bits - was
}

// dropOne takes another bit from the busiest block that has one to give, and reports whether there was one.
func (p *plan) dropOne() bool {
	busiest, most := -1, 0
	for b, bits := range p.bits {
		if b == blocks-1 { // which is half as long
			bits *= 2
		}
		if p.dropped[b] < mostDropped && bits > most {
			busiest, most = b, bits
		}
	}
	if busiest < 0 {
		return false
	}
	p.dropped[busiest]++
	// The next block's first group is predicted from this one's last pixel.
	for g := busiest * perBlock; g <= (busiest+1)*perBlock && g < groups; g++ {
		p.group(g)
	}
	return true
}

// Compress fills the 388 bytes of a line on tape, data and then parity, from 800 pixels. To preserve information is to drop no bits.
// It returns how many pixels come before the lost tail. Unless decoded is nil, it takes what a perfect decompressor gives, with 0 in that tail.
func Compress(line, decoded, pixels []byte, preserve bool) (kept int) {
	p := plan{pixels: (*[width]byte)(pixels)}
	for g := range groups {
		p.group(g)
	}
	for more := !preserve; more && p.total > room; {
		more = p.dropOne()
	}

	// The group that overruns spills into the parity's place, which is longer than any group.
	line = line[:format.BARCData+format.BARCParity]
	var w bitstream.Writer
	w.Reset(line[:0])
	for _, dropped := range p.dropped {
		w.Put(uint32(dropped), 2)
	}
	w.Put(uint32(p.kept(0)), 8)
	for g := range groups {
		p.groups[g].Write(&w)
		if w.Bits() > 8*format.BARCData {
			break
		}
		kept += format.BARCGroup
	}
	clear(line[len(w.Finish()):])
	code.Encode(line, format.BARCParity/code.Parity)

	if decoded != nil {
		for i := range kept {
			decoded[i] = p.kept(i)
		}
		clear(decoded[kept:width])
	}
	return kept
}
