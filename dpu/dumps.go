package dpu

import "github.com/flatsat-sim/flatsat/dpu/format"

// dumpBlock is the most that one dump packet holds, in bytes.
const dumpBlock = 256

// blockDump is a dump under way, with the bytes still to send.
type blockDump struct{ address, left int64 }

func (b *blockDump) next() (address, length int64) {
	address = b.address
	length = min(b.left, dumpBlock)
	b.address += length
	b.left -= length
	return address, length
}

// continueDumps sends the next block of each dump.
func (d *computer) continueDumps() {
	if address, length := d.memoryDump.next(); length > 0 {
		r := d.record(format.MemoryDump)
		r.Value("address").Set(address & 0xFFFF)
		for i := range length {
			r.Value("data").Add(int64(d.memory.read(uint16(address + i))))
		}
		d.send(format.MemoryDump, r, d.clock())
	}
	if address, length := d.eepromDump.next(); length > 0 {
		r := d.record(format.EEPROMDump)
		r.Value("dump_mode").Set(0)
		r.Value("length").Set(length)
		d.sensors.HILT.DumpBlock(r, address, length)
		d.send(format.EEPROMDump, r, d.clock())
	}
}

// readback is a repetitive readback of a HILT register under way.
type readback struct {
	register, wanted, stamp int64
	readouts                []byte
}

func (d *computer) sampleReadback() {
	if b := &d.readback; b.wanted > 0 {
		b.readouts = append(b.readouts, d.sensors.HILT.Register(b.register))
		if int64(len(b.readouts)) == b.wanted {
			d.endReadback()
		}
	}
}

// endReadback sends the readouts taken so far.
func (d *computer) endReadback() {
	if b := d.readback; len(b.readouts) > 0 {
		r := d.record(format.EEPROMDump)
		r.Value("dump_mode").Set(1)
		r.Value("readback_address").Set(b.register)
		r.Value("address").Set(0)
		r.Value("length").Set(int64(len(b.readouts)))
		r.Value("data").SetBytes(b.readouts)
		d.send(format.EEPROMDump, r, b.stamp)
	}
	d.readback = readback{}
}
