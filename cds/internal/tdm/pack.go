package tdm

import (
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/cds/format"
)

// Packer writes frames and truths as bytes, for one process only.
type Packer struct{ Bytes []byte }

func (p *Packer) numbers(all ...int64) {
	for _, n := range all {
		p.Bytes = binary.AppendVarint(p.Bytes, n)
	}
}

func (p *Packer) block(b []byte) {
	p.numbers(int64(len(b)))
	p.Bytes = append(p.Bytes, b...)
}

// Truths adds some.
func (p *Packer) Truths(truths []Truth) {
	p.numbers(int64(len(truths)))
	for _, t := range truths {
		p.numbers(int64(slices.Index(format.Dictionary.Records, t.Type)), int64(t.Part), t.First, int64(t.Bit))
		p.block(t.stash)
	}
}

// Frame adds one, which may be nil.
func (p *Packer) Frame(f *Frame) {
	if f == nil {
		p.numbers(-1)
		return
	}
	p.numbers(int64(slices.Index(format.TDMFormats, f.Format)), f.Tick, int64(f.ID.EFID(0)), f.Recording)
	p.block(f.Bytes)
	p.Truths(f.Truths)
}

// Unpacker reads what a [Packer] wrote, in the same order. What it returns shares the bytes.
type Unpacker struct{ Bytes []byte }

func (u *Unpacker) number() int64 {
	n, size := binary.Varint(u.Bytes)
	u.Bytes = u.Bytes[size:]
	return n
}

func (u *Unpacker) block() []byte {
	n := u.number()
	b := u.Bytes[:n]
	u.Bytes = u.Bytes[n:]
	return b
}

// Truths reads some.
func (u *Unpacker) Truths() []Truth {
	truths := make([]Truth, u.number())
	for i := range truths {
		truths[i] = Truth{Type: format.Dictionary.Records[u.number()], Part: format.User(u.number()), First: u.number(), Bit: int(u.number()), stash: u.block()}
	}
	return truths
}

// Frame reads one, which may be nil.
func (u *Unpacker) Frame() *Frame {
	i := u.number()
	if i < 0 {
		return nil
	}
	f := &Frame{Format: format.TDMFormats[i], Tick: u.number()}
	f.ID, _ = format.ReadEFID(byte(u.number()))
	f.Recording = u.number()
	f.Bytes = u.block()
	f.Truths = u.Truths()
	return f
}
