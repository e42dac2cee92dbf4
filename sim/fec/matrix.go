package fec

import "github.com/flatsat-sim/flatsat/sim/internal/avx2"

// matrices holds the linear steps of a Reed-Solomon code over GF(256), in the form that [avx2.Combine] takes.
type matrices struct {
	// products holds each symbol times each low nibble, then times each high one.
	products *[256][32]byte
	// parity has a row for each data symbol of the longest codeword, syndromes one for each
	// symbol of a remainder, and positions one for each term of a locator.
	parity, syndromes, positions matrix
}

// matrix is cut into panels of 32 columns. A panel's row holds, for each 16 of them, their low nibbles and then their high ones.
type matrix [][][64]byte

const panelColumns = 32

func newMatrix(rows, columns int) matrix {
	m := make(matrix, (columns+panelColumns-1)/panelColumns)
	for i := range m {
		m[i] = make([][64]byte, rows)
	}
	return m
}

func (m matrix) set(row, column int, symbol byte) {
	nibbles := m[column/panelColumns][row][column&16*2+column&15:]
	nibbles[0] = symbol & 15
	nibbles[16] = symbol >> 4
}

func (rs *ReedSolomon) vectored() bool { return avx2.Enabled && rs.field.order == 255 }

func (rs *ReedSolomon) newMatrices() *matrices {
	f := rs.field
	data := rs.field.order - rs.Parity
	m := &matrices{
		products:  new([256][32]byte),
		parity:    newMatrix(data, rs.Parity),
		syndromes: newMatrix(rs.Parity, rs.Parity),
		positions: newMatrix(rs.Parity+1, f.order),
	}
	for symbol := range m.products {
		for nibble := range byte(16) {
			m.products[symbol][nibble], m.products[symbol][16+nibble] = f.mul(byte(symbol), nibble), f.mul(byte(symbol), nibble<<4)
		}
	}
	// A row is the remainder of a power of x: the row after it times x.
	rest := make([]byte, rs.Parity+1)
	rest[0] = 1
	for row := data - 1; row >= 0; row-- {
		top := rest[0]
		for k, g := range rs.generator[1:] {
			rest[k] = rest[k+1] ^ f.mul(top, g)
			m.parity.set(row, k, rest[k])
		}
	}
	for i := range rs.Parity {
		for row, x, root := rs.Parity-1, byte(1), rs.root(i); row >= 0; row, x = row-1, f.mul(x, root) {
			m.syndromes.set(row, i, x)
		}
	}
	for j := range rs.Parity + 1 {
		for power, x, step := 0, byte(1), f.power(-rs.RootStep*j); power < f.order; power, x = power+1, f.mul(x, step) {
			m.positions.set(j, power, x)
		}
	}
	return m
}

// multiply sums the rows of a matrix from the first on, each times every stride-th symbol. It gives at least so many columns.
func (m *matrices) multiply(sums *[256]byte, by matrix, first int, symbols []byte, stride, columns int) {
	n := (len(symbols) + stride - 1) / stride
	if n == 0 {
		clear(sums[:])
		return
	}
	for i := 0; i < columns; i += panelColumns {
		avx2.Combine((*[panelColumns]byte)(sums[i:]), m.products, &by[i/panelColumns][first:][:n][0], &symbols[0], n, stride)
	}
}
