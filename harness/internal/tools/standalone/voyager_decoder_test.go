package standalone

import (
	"io"
	"slices"
	"time"
)

const (
	voyagerSync   = 0x03915ED3
	cr5tID        = 0xAF
	cr5tBytes     = 960
	cr5tProtected = 956
	parityBytes   = 32
	// framesPerRollover is the period of the FDS count, in frames of 48 s.
	framesPerRollover = 60 << 16
)

// voyager decodes mag from CR5T frames. Each step is a field, so that a variant can replace it.
type voyager struct {
	code *galois
	// place gives the byte of a frame that is one symbol of one of its four codewords.
	place func(codeword, symbol int) int
	// check reports whether a codeword is right, and may mend it first.
	check func(code *galois, word []byte) bool
	// searchesBits looks for frames at every bit and in both polarities.
	searchesBits bool
	// bits reads a field of the magnetometer's 2,040 bits, and signed extends a difference.
	bits   func(name string, mag []byte, at, width int) int
	signed func(difference int) int
	time   func(count int) time.Time
}

func newVoyager() *voyager {
	return &voyager{
		code:         newGalois(0x11D),
		place:        func(codeword, symbol int) int { return codeword + 4*symbol },
		check:        (*galois).correct,
		searchesBits: true,
		bits:         func(_ string, mag []byte, at, width int) int { return bitsAt(mag, at, width) },
		signed:       func(difference int) int { return difference ^ 32 - 32 },
		time: func(count int) time.Time {
			// A frame does not tell how often the count has rolled over, so the user gives a date.
			if count < framesPerRollover/2 {
				count += framesPerRollover
			}
			return countTime(count)
		},
	}
}

func countTime(count int) time.Time {
	return time.Date(2017, time.December, 14, 8, 0, 48*count, 0, time.UTC)
}

// bitsAt reads up to 32 bits. Those past the end are 0.
func bitsAt(b []byte, at, width int) int {
	var window [5]byte
	copy(window[:], b[at/8:])
	return bigEndian(window[:]) >> (40 - at%8 - width) & (1<<width - 1)
}

type minorFrame struct {
	offset int
	bytes  []byte
}

func (f minorFrame) mod60() int { return int(f.bytes[6] >> 2) }

func (d *voyager) frames(stream []byte) (frames []minorFrame) {
	step := 8
	if d.searchesBits {
		step = 1
	}
	for bit := 0; bit+8*cr5tProtected <= 8*len(stream); bit += step {
		sync := bitsAt(stream, bit, 32)
		inverted := d.searchesBits && sync == voyagerSync^0xFFFFFFFF
		if sync != voyagerSync && !inverted {
			continue
		}
		byteAt := func(i int) byte {
			if inverted {
				return ^byte(bitsAt(stream, bit+8*i, 8))
			}
			return byte(bitsAt(stream, bit+8*i, 8))
		}
		if byteAt(4) != cr5tID {
			continue
		}
		frame := make([]byte, cr5tProtected)
		for i := range frame {
			frame[i] = byteAt(i)
		}
		if d.sound(frame) {
			frames = append(frames, minorFrame{bit / 8, frame})
			bit += 8*(cr5tProtected-4*parityBytes) - step // a frame that lost bytes of its parity ends early
		}
	}
	return frames
}

func (d *voyager) sound(frame []byte) bool {
	word := make([]byte, cr5tProtected/4)
	for k := range 4 {
		for i := range word {
			word[i] = frame[d.place(k, i)]
		}
		if !d.check(d.code, word) {
			return false
		}
		for i, c := range word {
			frame[d.place(k, i)] = c
		}
	}
	return true
}

// count gives a frame's full count. It has one byte of the MOD 2¹⁶ count, and a neighbour of the same MOD 2¹⁶ count has the other.
func count(frames []minorFrame, i int) (count int, known bool) {
	f := frames[i]
	for _, step := range []int{-1, 1} {
		if i+step < 0 || i+step == len(frames) {
			continue
		}
		if other := frames[i+step]; other.mod60() == f.mod60()+step && other.offset == f.offset+step*cr5tBytes {
			low, high := f.bytes[5], other.bytes[5]
			if f.mod60()%2 == 1 {
				low, high = high, low
			}
			return 60*(int(high)<<8|int(low)) + f.mod60(), true
		}
	}
	return 0, false
}

func (d *voyager) decode(downlink io.Reader) (records []record, err error) {
	stream, err := io.ReadAll(downlink)
	frames := d.frames(stream)
	for i, f := range frames {
		var mag []byte
		for minor := range 5 {
			mag = append(mag, f.bytes[8+164*minor+20:][:51]...)
		}
		r := record{name: "mag", offset: f.offset, fields: d.magFields(mag)}
		if count, known := count(frames, i); known {
			r.time = d.time(count)
		}
		records = append(records, r)
	}
	return records, err
}

// magFields follows Table A.5-2.
func (d *voyager) magFields(mag []byte) (fields []field) {
	axes, values, at := []string{"x", "y", "z"}, map[string][]int{}, 0
	read := func(name string, width int) int {
		at += width
		return d.bits(name, mag, at-width, width)
	}
	add := func(name string, v int) { values[name] = append(values[name], v) }
	var averages [3]int
	for i := range 100 {
		for k, axis := range axes {
			name := []string{"dx", "dy", "dz"}[k]
			difference := d.signed(read(name, 6))
			add(name, difference)
			if averages[k] = (averages[k] + difference) & 0xFFF; i%25 == 0 {
				averages[k] = read("reference_"+axis, 12)
				add("reference_"+axis, averages[k])
			}
			add(axis, averages[k])
		}
		for k := 0; k < 3 && i%50 == 0; k++ {
			add("secondary_"+axes[k], read("secondary_"+axes[k], 12))
		}
	}
	for _, prefix := range []string{"", "d", "reference_", "secondary_"} {
		for _, axis := range axes {
			fields = append(fields, array(prefix+axis, values[prefix+axis]))
		}
	}
	return append(fields, scalar("fill", read("fill", 24)))
}

// galois is GF(2⁸) with α = 2, and the Reed-Solomon code whose roots are α¹ to α³².
type galois struct {
	exp [510]byte
	log [256]int
	// timesRoot multiplies by each root, since the syndromes take nearly all the time.
	timesRoot [parityBytes][256]byte
}

func newGalois(polynomial int) *galois {
	g := &galois{}
	for i, x := 0, 1; i < 255; i++ {
		g.exp[i], g.exp[i+255], g.log[x] = byte(x), byte(x), i
		if x <<= 1; x > 255 {
			x ^= polynomial
		}
	}
	for j := range g.timesRoot {
		for x := range 256 {
			g.timesRoot[j][x] = g.times(byte(x), g.exp[j+1])
		}
	}
	return g
}

func (g *galois) times(a, b byte) byte {
	if a == 0 || b == 0 {
		return 0
	}
	return g.exp[g.log[a]+g.log[b]]
}

func (g *galois) over(a, b byte) byte { return g.times(a, g.exp[255-g.log[b]]) }

// at evaluates a polynomial whose lowest power comes first.
func (g *galois) at(polynomial []byte, x byte) (sum byte) {
	for _, c := range slices.Backward(polynomial) {
		sum = g.times(sum, x) ^ c
	}
	return sum
}

func (g *galois) syndromes(word []byte) (s [parityBytes]byte) {
	for _, c := range word {
		for j := range s {
			s[j] = g.timesRoot[j][s[j]] ^ c
		}
	}
	return s
}

func (g *galois) isCodeword(word []byte) bool { return g.syndromes(word) == [parityBytes]byte{} }

// locator is the Berlekamp-Massey algorithm.
func (g *galois) locator(s [parityBytes]byte) []byte {
	current, prior := [parityBytes + 1]byte{1}, [parityBytes + 1]byte{1}
	degree, age, priorMiss := 0, 1, byte(1)
	for n := range s {
		var miss byte
		for i := range degree + 1 {
			miss ^= g.times(current[i], s[n-i])
		}
		before := current
		for i := age; i < len(current); i++ {
			current[i] ^= g.times(g.over(miss, priorMiss), prior[i-age])
		}
		if age++; miss != 0 && 2*degree <= n {
			degree, prior, priorMiss, age = n+1-degree, before, miss, 1
		}
	}
	return current[:degree+1]
}

// correct mends up to 16 bytes, by Forney's formula.
func (g *galois) correct(word []byte) bool {
	s := g.syndromes(word)
	if s == [parityBytes]byte{} {
		return true
	}
	locator := g.locator(s)
	if len(locator)-1 > parityBytes/2 {
		return false
	}
	evaluator, derivative := make([]byte, parityBytes), make([]byte, len(locator))
	for i, c := range locator {
		for j := range parityBytes - i {
			evaluator[i+j] ^= g.times(c, s[j])
		}
		if i%2 == 1 {
			derivative[i-1] = c
		}
	}
	for i := range word {
		if x := g.exp[255-(len(word)-1-i)]; g.at(locator, x) == 0 {
			word[i] ^= g.over(g.at(evaluator, x), g.at(derivative, x))
		}
	}
	return g.isCodeword(word)
}
