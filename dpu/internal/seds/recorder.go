package seds

import (
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/dpu/format"
)

const (
	blockSize = 256 << 10
	// An entry opens with the packet's kind, its loss flag, and the lengths of its bytes and its truth.
	entryHeader = 6
)

// recorder is the bulk memory: a queue of packets, kept in blocks that it reuses.
type recorder struct {
	capacity, used int64
	blocks, spare  [][]byte
	read           int // position in the first block
}

func (r *recorder) push(p Packet) bool {
	if r.used+int64(len(p.Bytes)) > r.capacity {
		return false
	}
	r.used += int64(len(p.Bytes))
	if n := len(r.blocks); n == 0 || len(r.blocks[n-1])+entryHeader+len(p.Bytes)+len(p.Truth) > blockSize {
		if len(r.spare) == 0 {
			r.spare = append(r.spare, make([]byte, 0, blockSize))
		}
		last := len(r.spare) - 1
		r.blocks = append(r.blocks, r.spare[last][:0])
		r.spare = r.spare[:last]
	}
	var afterLoss byte
	if p.AfterLoss {
		afterLoss = 1
	}
	block := r.blocks[len(r.blocks)-1]
	block = append(block, byte(slices.Index(format.Packets, p.Kind)), afterLoss)
	block = binary.BigEndian.AppendUint16(block, uint16(len(p.Bytes)))
	block = binary.BigEndian.AppendUint16(block, uint16(len(p.Truth)))
	r.blocks[len(r.blocks)-1] = append(append(block, p.Bytes...), p.Truth...)
	return true
}

// pop returns the oldest packet, which is valid until the next push.
func (r *recorder) pop() (Packet, bool) {
	if len(r.blocks) == 0 {
		return Packet{}, false
	}
	entry := r.blocks[0][r.read:]
	truthAt := entryHeader + int(binary.BigEndian.Uint16(entry[2:]))
	end := truthAt + int(binary.BigEndian.Uint16(entry[4:]))
	p := Packet{Kind: format.Packets[entry[0]], AfterLoss: entry[1] != 0, Bytes: entry[entryHeader:truthAt], Truth: entry[truthAt:end]}
	r.used -= int64(len(p.Bytes))
	r.read += end
	if r.read == len(r.blocks[0]) {
		r.spare = append(r.spare, r.blocks[0])
		r.blocks = slices.Delete(r.blocks, 0, 1)
		r.read = 0
	}
	return p, true
}
