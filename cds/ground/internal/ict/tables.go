package ict

import "github.com/flatsat-sim/flatsat/cds/format"

// table finds a symbol from the bits that open with its code. Most codes are in the short part, which stays in the cache.
type table struct {
	short [1 << shortBits]entry
	long  [1 << format.ICTLongestCode]entry
}

const shortBits = 9

// entry has the width of a code with its value, which is 0 where no code fits.
type entry struct{ symbol, width uint8 }

var dcTable, acTable = newTable(&format.ICTDCCodes), newTable(&format.ICTACCodes)

func newTable(codes *[256]format.ICTCode) *table {
	t := &table{}
	for symbol, c := range codes {
		if c.Length == 0 {
			continue
		}
		entries := t.long[:]
		spare := format.ICTLongestCode - c.Length
		if c.Length <= shortBits {
			entries = t.short[:]
			spare = shortBits - c.Length
		}
		for i := range 1 << spare {
			entries[int(c.Word)<<spare+i] = entry{uint8(symbol), c.Length + uint8(symbol&15)}
		}
	}
	return t
}

func (t *table) find(ahead uint64) entry {
	if e := t.short[ahead>>(64-shortBits)]; e.width != 0 {
		return e
	}
	return t.long[ahead>>(64-format.ICTLongestCode)]
}

// value reads the number that follows an entry's code. One that opens with a 0 is a ones' complement.
func (e entry) value(ahead uint64) int64 {
	ones := int64(1)<<(e.symbol&15) - 1
	v := int64(ahead>>(-e.width&63)) & ones
	return v - ones&((v+v-ones)>>63)
}

// coefficient is an AC code with its value.
type coefficient struct {
	value      int16
	run, width uint8
}

const commonBits = 12

// common finds a coefficient from the bits that open with it. It has a width of 0 for a longer one, and for the end of a block.
var common = func() (c [1 << commonBits]coefficient) {
	for i := range c {
		ahead := uint64(i) << (64 - commonBits)
		if e := acTable.find(ahead); e.width <= commonBits && e.symbol != format.ICTEndOfBlock {
			c[i] = coefficient{value: int16(e.value(ahead)), run: e.symbol >> 4, width: e.width}
		}
	}
	return c
}()

// rowsWithin holds how many rows are reached by so many coefficients.
var rowsWithin = func() (rows [65]int) {
	for i, at := range format.ICTZigzag {
		rows[i+1] = max(rows[i], int(at/8)+1)
	}
	return rows
}()
