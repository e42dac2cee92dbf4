package fec

import "bytes"

// correction is the work on one damaged codeword. Its polynomials have the lowest power first.
type correction struct {
	*ReedSolomon
	length                     int
	syndromes, locator, values [256]byte
	degree                     int
	// powers holds the power of x at which each error lies.
	powers [256]byte
}

// findSyndromes takes a remainder with the highest power first.
func (c *correction) findSyndromes(rest []byte) {
	if c.vectored() {
		m := c.matrices()
		m.multiply(&c.syndromes, m.syndromes, 0, rest, 1, c.Parity)
		return
	}
	f := c.field
	for power := range rest {
		symbol := rest[len(rest)-1-power]
		if symbol == 0 {
			continue
		}
		step := (c.RootStep*power%f.order + f.order) % f.order
		log := (int(f.log[symbol]) + step*(c.FirstRoot%f.order+f.order)) % f.order
		for i := range c.syndromes[:c.Parity] {
			c.syndromes[i] ^= f.exp[log&1023]
			log += step
			if log >= f.order {
				log -= f.order
			}
		}
	}
}

// findLocator runs Berlekamp-Massey, starting from the erasures' own locator.
func (c *correction) findLocator(erasures []int) bool {
	f := c.field
	known := len(erasures)
	c.locator[0] = 1
	for i, position := range erasures {
		x := f.power(c.RootStep * (c.length - 1 - position))
		for j := i + 1; j > 0; j-- {
			c.locator[j] ^= f.mul(c.locator[j-1], x)
		}
	}
	// The syndromes are held backwards, and they and the previous locator as logarithms.
	var syndromes, previous [256]uint16
	for i, s := range c.syndromes[:c.Parity] {
		syndromes[c.Parity-1-i] = f.log[s]
	}
	for j, coefficient := range c.locator[:known+1] {
		previous[j] = f.log[coefficient]
	}
	degree := known
	previousDegree := known
	previousDiscrepancy := byte(1)
	shift := 1
	for i := known; i < c.Parity; i, shift = i+1, shift+1 {
		var discrepancy byte
		for j, s := range syndromes[c.Parity-1-i:][:min(degree, i)+1] {
			discrepancy ^= f.exp[(f.log[c.locator[byte(j)]]+s)&1023]
		}
		if discrepancy == 0 {
			continue
		}
		scale := f.log[f.div(discrepancy, previousDiscrepancy)]
		if 2*degree > i+known {
			for j, p := range previous[:min(previousDegree, c.Parity-shift)+1] {
				c.locator[byte(j+shift)] ^= f.exp[(scale+p)&1023]
			}
			continue
		}
		// From the top down, so that each term is kept before it changes, and the one that it replaces has been used.
		for j := i + 1 + known - degree; j >= 0; j-- {
			before := c.locator[byte(j)]
			if j >= shift {
				c.locator[byte(j)] ^= f.exp[(scale+previous[byte(j-shift)])&1023]
			}
			previous[byte(j)] = f.log[before]
		}
		previousDegree = degree
		degree = i + 1 + known - degree
		previousDiscrepancy = discrepancy
		shift = 0
	}
	c.degree = degree
	return 2*degree-known <= c.Parity
}

// findPositions is Chien's search. Every root must lie within the codeword.
func (c *correction) findPositions() bool {
	var sums [256]byte
	c.evaluate(&sums, c.locator[:c.degree+1])
	for found, power := 0, 0; found < c.degree; found, power = found+1, power+1 {
		next := bytes.IndexByte(sums[power:c.length], 0)
		if next < 0 {
			return false
		}
		power += next
		c.powers[found] = byte(power)
	}
	return true
}

// evaluate gives a polynomial's value at β^−power, for each power within the codeword. The sums start as zeros.
func (c *correction) evaluate(sums *[256]byte, polynomial []byte) {
	if c.vectored() {
		m := c.matrices()
		m.multiply(sums, m.positions, 0, polynomial, 1, c.length)
		return
	}
	f := c.field
	for j, coefficient := range polynomial {
		if coefficient == 0 {
			continue
		}
		log := int(f.log[coefficient])
		step := f.order - (c.RootStep*j%f.order+f.order)%f.order
		for power := range sums[:c.length] {
			sums[power] ^= f.exp[log&1023]
			log += step
			if log >= f.order {
				log -= f.order
			}
		}
	}
}

// findValues is Forney's formula.
func (c *correction) findValues() []byte {
	f := c.field
	var evaluator, derivative [256]byte
	for i := range c.degree {
		for j := range i + 1 {
			evaluator[i] ^= f.mul(c.locator[j], c.syndromes[i-j])
		}
		if i%2 == 0 {
			derivative[i/2] = c.locator[i+1] // in x²
		}
	}
	var inverses, squares [256]uint16
	var tops, bottoms [256]byte
	for i, power := range c.powers[:c.degree] {
		inverse := f.power(-c.RootStep * int(power))
		inverses[i], squares[i] = f.log[inverse], f.log[f.mul(inverse, inverse)]
	}
	f.evalAll(tops[:c.degree], evaluator[:c.degree], &inverses)
	f.evalAll(bottoms[:c.degree], derivative[:(c.degree+1)/2], &squares)
	for i, log := range inverses[:c.degree] {
		c.values[i] = f.div(f.mul(tops[i], f.power(int(log)*(c.FirstRoot-1))), bottoms[i])
	}
	return c.values[:c.degree]
}
