// Package fits reads and writes the parts of FITS (version 4.0) that the FOS needs: images and
// tables of numbers. It reads leniently, since the archive's headers break the standard, and writes strictly.
package fits

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	blockSize = 2880
	cardSize  = 80
)

// The limits on a file, which bound what is made of it: a card or a value takes many times its bytes in memory.
const (
	maxHDUs  = 1000
	maxCards = 100_000 // in all its headers
	// maxValues is the most along one axis of an image, or in one column of a table.
	maxValues = 1 << 21
)

// MaxSize is the limit on a file, in bytes, since it is held whole.
const MaxSize = 128 << 20

// ErrTooLarge is the error for a file of over [MaxSize] bytes.
var ErrTooLarge = fmt.Errorf("the file is over the limit of %d MiB for FITS and GEIS", MaxSize>>20)

// Magic opens every FITS file.
const Magic = "SIMPLE  ="

// HDU is a header with its data.
type HDU struct {
	// Axes gives the length of each axis, fastest first.
	Axes []int
	// Offset is where its data starts in the file.
	Offset int

	values map[string]string
	data   []byte
}

// Read splits a file into its HDUs, which share its bytes. Anything after the last is passed over.
func Read(file []byte) (all []*HDU, err error) {
	if !bytes.HasPrefix(file, []byte(Magic)) {
		return nil, errors.New("not a FITS file: it does not start with SIMPLE")
	}
	for size, cards := len(file), 0; len(all) == 0 || bytes.HasPrefix(file, []byte("XTENSION=")); {
		if len(all) == maxHDUs {
			return all, fmt.Errorf("it has over the limit of %d HDUs", maxHDUs)
		}
		h := &HDU{Offset: size - len(file), values: map[string]string{}}
		if file, err = h.read(file, &cards); err != nil {
			return all, fmt.Errorf("HDU %d: %w", len(all), err)
		}
		all = append(all, h)
	}
	return all, nil
}

func padded(n int) int { return (n + blockSize - 1) / blockSize * blockSize }

// read takes the HDU that opens a file, and adds to the count of cards.
func (h *HDU) read(file []byte, cards *int) (rest []byte, err error) {
	at := 0
	for ; ; at += cardSize {
		if at+cardSize > len(file) {
			return nil, errors.New("the header has no END")
		}
		*cards++
		if *cards > maxCards {
			return nil, fmt.Errorf("the headers have over the limit of %d cards", maxCards)
		}
		card := strings.ReplaceAll(string(file[at:at+cardSize]), "\x00", " ")
		key := strings.TrimSpace(card[:8])
		if key == "END" {
			break
		}
		if _, seen := h.values[key]; card[8] == '=' && !seen {
			h.values[key] = cardValue(card[9:])
		}
	}
	file = file[min(padded(at+cardSize), len(file)):]
	h.Offset += padded(at + cardSize)
	bitpix := h.Int("BITPIX")
	axes := h.Int("NAXIS")
	if !slices.Contains([]int{8, 16, 32, 64, -32, -64}, bitpix) || axes < 0 || axes > 999 {
		return nil, fmt.Errorf("BITPIX is %q and NAXIS is %q", h.Text("BITPIX"), h.Text("NAXIS"))
	}
	count := float64(min(axes, 1))
	for i := range axes {
		h.Axes = append(h.Axes, max(h.Int(fmt.Sprint("NAXIS", i+1)), 0))
		count *= float64(h.Axes[i])
	}
	size := (count + float64(max(h.Int("PCOUNT"), 0))) * math.Abs(float64(bitpix)) / 8
	if !(size <= float64(len(file))) {
		return nil, fmt.Errorf("the data is cut short: it should have %.0f bytes, and has %d", size, len(file))
	}
	if table := strings.HasSuffix(h.Text("XTENSION"), "TABLE"); !table && count > 0 && slices.Max(h.Axes) > maxValues {
		return nil, fmt.Errorf("an axis of %d pixels is over the limit of %d", slices.Max(h.Axes), maxValues)
	}
	h.data = file[:int(count*math.Abs(float64(bitpix))/8)]
	return file[min(padded(int(size)), len(file)):], nil
}

func cardValue(s string) string {
	s = strings.TrimSpace(s)
	if quoted, ok := strings.CutPrefix(s, "'"); ok {
		s, _, _ = strings.Cut(strings.ReplaceAll(quoted, "''", "\x00"), "'")
		return strings.TrimSpace(strings.ReplaceAll(s, "\x00", "'"))
	}
	s, _, _ = strings.Cut(s, "/")
	return strings.TrimSpace(s)
}

// Text returns a keyword's value as written, without quotes, or "" if there is none.
func (h *HDU) Text(key string) string { return h.values[key] }

// Number returns a keyword's value, quoted or not, or else NaN.
func (h *HDU) Number(key string) float64 { return number(h.values[key]) }

// Int returns a keyword's value if it is a number within 32 bits, or else 0.
func (h *HDU) Int(key string) int {
	if v := h.Number(key); math.Abs(v) <= math.MaxInt32 {
		return int(v)
	}
	return 0
}

func number(s string) float64 {
	v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(s), "D", "E", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// scaling returns what turns a stored number into its value.
func (h *HDU) scaling(scaleKey, zeroKey string) func(float64) float64 {
	scale := h.Number(scaleKey)
	zero := h.Number(zeroKey)
	if math.IsNaN(scale) {
		scale = 1
	}
	if math.IsNaN(zero) {
		zero = 0
	}
	return func(v float64) float64 { return zero + scale*v }
}

func stored(b []byte, bitpix int) float64 {
	switch bitpix {
	case 8:
		return float64(b[0])
	case 16:
		return float64(int16(binary.BigEndian.Uint16(b)))
	case 32:
		return float64(int32(binary.BigEndian.Uint32(b)))
	case 64:
		return float64(int64(binary.BigEndian.Uint64(b)))
	case -32:
		return float64(math.Float32frombits(binary.BigEndian.Uint32(b)))
	}
	return math.Float64frombits(binary.BigEndian.Uint64(b))
}

func sizeOf(bitpix int) int { return max(bitpix, -bitpix) / 8 }

// Len returns how many pixels an image has.
func (h *HDU) Len() int { return len(h.data) / sizeOf(h.Int("BITPIX")) }

// Pixels returns n of an image's values, from one on. They must lie within [HDU.Len].
func (h *HDU) Pixels(first, n int) []float64 {
	bitpix := h.Int("BITPIX")
	value := h.scaling("BSCALE", "BZERO")
	pixels := make([]float64, n)
	for i := range pixels {
		pixels[i] = value(stored(h.data[(first+i)*sizeOf(bitpix):], bitpix))
	}
	return pixels
}

// Columns returns the names of a table's columns, in upper case.
func (h *HDU) Columns() (names []string) {
	for i := range min(h.Int("TFIELDS"), 999) {
		names = append(names, strings.ToUpper(h.Text(fmt.Sprint("TTYPE", i+1))))
	}
	return names
}

// Column returns the numbers in a table's column, row after row, and their unit. A blank is NaN.
func (h *HDU) Column(name string) (values []float64, unit string, err error) {
	n := slices.Index(h.Columns(), name) + 1
	if n == 0 || len(h.Axes) != 2 || h.Axes[0] == 0 {
		return nil, "", fmt.Errorf("there is no column %s", name)
	}
	key := func(root string) string { return fmt.Sprint(root, n) }
	start, count, bitpix, size := h.place(n)
	if size < 1 || start < 0 || start+int64(count)*int64(size) > int64(h.Axes[0]) {
		return nil, "", fmt.Errorf("column %s, of form %q, holds no numbers or lies outside its row", name, h.Text(key("TFORM")))
	}
	if cells := int64(len(h.data)/h.Axes[0]) * int64(count); cells > maxValues {
		return nil, "", fmt.Errorf("column %s has %d values, over the limit of %d", name, cells, maxValues)
	}
	value := h.scaling(key("TSCAL"), key("TZERO"))
	for row := range slices.Chunk(h.data, h.Axes[0]) {
		for cell := range slices.Chunk(row[start:][:count*size], size) {
			if bitpix == 0 {
				values = append(values, value(number(string(cell))))
			} else {
				values = append(values, value(stored(cell, bitpix)))
			}
		}
	}
	return values, h.Text(key("TUNIT")), nil
}

// The types of a binary table's cells: the bits in each, and for a number its BITPIX.
var (
	cellBits   = map[byte]int64{'L': 8, 'X': 1, 'B': 8, 'I': 16, 'J': 32, 'K': 64, 'A': 8, 'E': 32, 'D': 64, 'C': 64, 'M': 128, 'P': 64, 'Q': 128}
	cellBitpix = map[byte]int{'B': 8, 'I': 16, 'J': 32, 'K': 64, 'E': -32, 'D': -64}
)

// place finds column n in a row: count cells of a size. Bitpix is 0 for text, and size is 0 for what is no number.
func (h *HDU) place(n int) (start int64, count, bitpix, size int) {
	if h.Text("XTENSION") == "TABLE" {
		width, _, _ := strings.Cut(strings.TrimLeft(h.Text(fmt.Sprint("TFORM", n)), "IFED"), ".")
		size, _ := strconv.ParseInt(width, 10, 32) // 0 for a column of words
		return int64(h.Int(fmt.Sprint("TBCOL", n))) - 1, 1, 0, int(size)
	}
	for i := 1; ; i++ {
		form := h.Text(fmt.Sprint("TFORM", i))
		kind := strings.TrimLeft(form, "0123456789") + " "
		repeat := int64(1)
		if digits := form[:len(form)+1-len(kind)]; digits != "" {
			repeat, _ = strconv.ParseInt(digits, 10, 32) // at worst the greatest, which fits no row
		}
		if i == n {
			return start, int(repeat), cellBitpix[kind[0]], sizeOf(cellBitpix[kind[0]])
		}
		start += (repeat*cellBits[kind[0]] + 7) / 8
	}
}
