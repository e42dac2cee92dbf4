package fits

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Card is a keyword with its value, as it is written.
type Card struct{ key, value, comment string }

// Int returns a card with a whole number.
func Int(key string, v int, comment string) Card {
	return Card{key: key, value: fmt.Sprintf("%20d", v), comment: comment}
}

// Bool returns a card with T or F.
func Bool(key string, v bool, comment string) Card {
	if v {
		return Card{key: key, value: fmt.Sprintf("%20s", "T"), comment: comment}
	}
	return Card{key: key, value: fmt.Sprintf("%20s", "F"), comment: comment}
}

// Real returns a card with a number. FITS has no form for one that is not finite, so that card is left out.
func Real(key string, v float64, comment string) Card {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return Card{}
	}
	s := strconv.FormatFloat(v, 'G', 15, 64)
	if !strings.ContainsAny(s, ".E") {
		s += ".0"
	}
	return Card{key: key, value: fmt.Sprintf("%20s", s), comment: comment}
}

// Text returns a card with up to 32 characters. Those that FITS does not allow become question marks.
func Text(key, v, comment string) Card {
	v = strings.Map(func(c rune) rune {
		if c < ' ' || c > '~' {
			return '?'
		}
		return c
	}, v)
	return Card{
		key:     key,
		value:   fmt.Sprintf("%-20s", fmt.Sprintf("'%-8s'", strings.ReplaceAll(v[:min(len(v), 32)], "'", "''"))),
		comment: comment,
	}
}

// Type is how a column's or an image's numbers are stored.
type Type byte

// The types, by their letters in TFORM.
const (
	Int32   Type = 'J'
	Float32 Type = 'E'
	Float64 Type = 'D'
)

func (t Type) append(dst []byte, v float64) []byte {
	switch t {
	case Int32:
		return binary.BigEndian.AppendUint32(dst, uint32(int32(min(max(v, math.MinInt32), math.MaxInt32))))
	case Float32:
		return binary.BigEndian.AppendUint32(dst, math.Float32bits(float32(v)))
	default:
		return binary.BigEndian.AppendUint64(dst, math.Float64bits(v))
	}
}

// Column is one column of a table.
type Column struct {
	Name, Unit string
	Type       Type
	Values     []float64
}

// File is the bytes of a FITS file. Make one with [New].
type File []byte

// New starts a file whose primary HDU has some cards and no data.
func New(cards ...Card) File {
	return File(nil).header([]Card{Bool("SIMPLE", true, ""), Int("BITPIX", 8, ""), Int("NAXIS", 0, ""), Bool("EXTEND", true, "")}, cards)
}

func (f File) header(opening, cards []Card) File {
	for _, c := range slices.Concat(opening, cards) {
		line := fmt.Sprintf("%-8s= %s", c.key, c.value)
		if c.comment != "" {
			line += " / " + c.comment
		}
		if c.key != "" {
			f = fmt.Appendf(f, "%-80.80s", line)
		}
	}
	return append(f, "END"...).pad(' ')
}

func (f File) pad(with byte) File {
	for len(f)%blockSize != 0 {
		f = append(f, with)
	}
	return f
}

func extension(kind string, bitpix int, axes []int) []Card {
	cards := []Card{Text("XTENSION", kind, ""), Int("BITPIX", bitpix, ""), Int("NAXIS", len(axes), "")}
	for i, n := range axes {
		cards = append(cards, Int(fmt.Sprint("NAXIS", i+1), n, ""))
	}
	return append(cards, Int("PCOUNT", 0, ""), Int("GCOUNT", 1, ""))
}

// Image appends an image whose rows have a width.
func (f File) Image(name string, t Type, width int, values []float64, cards ...Card) File {
	f = f.header(append(extension("IMAGE", cellBitpix[byte(t)], []int{width, len(values) / width}), Text("EXTNAME", name, "")), cards)
	f = slices.Grow(f, padded(len(values)*sizeOf(cellBitpix[byte(t)])))
	for _, v := range values {
		f = t.append(f, v)
	}
	return f.pad(0)
}

// Table appends a binary table, whose columns must be of one length.
func (f File) Table(name string, columns []Column, cards ...Card) File {
	width := 0
	described := []Card{Int("TFIELDS", len(columns), "")}
	for i, c := range columns {
		width += sizeOf(cellBitpix[byte(c.Type)])
		described = append(described, Text(fmt.Sprint("TTYPE", i+1), c.Name, ""), Text(fmt.Sprint("TFORM", i+1), string(rune(c.Type)), ""))
		if c.Unit != "" {
			described = append(described, Text(fmt.Sprint("TUNIT", i+1), c.Unit, ""))
		}
	}
	rows := len(columns[0].Values)
	f = f.header(slices.Concat(extension("BINTABLE", 8, []int{width, rows}), described, []Card{Text("EXTNAME", name, "")}), cards)
	for row := range rows {
		for _, c := range columns {
			f = c.Type.append(f, c.Values[row])
		}
	}
	return f.pad(0)
}
