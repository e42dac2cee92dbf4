package scene

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// label is the system items of a VICAR label. Its first error sticks.
type label struct {
	items map[string]string
	err   error
}

// labelItem is KEY=VALUE, where a value may be quoted, or a list.
var labelItem = text.Regexp(`^\s*(\w+)\s*=\s*((?:'[^']*')+|\([^)]*\)|[^\s']+)`)

// readLabel stops where the properties or the history start, since they may use the same keys.
func readLabel(file []byte) *label {
	const longest = 1 << 16 // far more than the system items take
	text, _, _ := bytes.Cut(file[:min(len(file), longest)], []byte{0})
	l := &label{items: map[string]string{}}
	for at, end := 0, len(text); at < end; {
		item := labelItem().FindSubmatch(text[at:end])
		if item == nil || string(item[1]) == "TASK" || string(item[1]) == "PROPERTY" {
			break
		}
		l.items[string(item[1])] = strings.ToUpper(strings.Trim(string(item[2]), "' "))
		if at == 0 {
			end = min(end, int(l.number("LBLSIZE", "")))
		}
		at += len(item[0])
	}
	return l
}

func (l *label) fail(format string, a ...any) {
	if l.err == nil {
		l.err = fmt.Errorf("the VICAR label "+format, a...)
	}
}

// number returns an item that is a count. With no default, it must be there.
func (l *label) number(key, usual string) int64 {
	text := cmp.Or(l.items[key], usual)
	n, err := strconv.ParseInt(text, 10, 32)
	switch {
	case text == "":
		l.fail("has no %s", key)
	case err != nil || n < 0:
		l.fail("has %s=%.20q, which is no size", key, text)
	default:
		return n
	}
	return 0
}

// choice returns an item that must be one of some words, of which the first is the default.
func (l *label) choice(key string, words ...string) string {
	word := cmp.Or(l.items[key], words[0])
	if !slices.Contains(words, word) {
		l.fail("has %s=%.20q, and only %s can be read", key, word, strings.Join(words, ", "))
	}
	return word
}

// pixelReader returns the size of a pixel in bytes, and a function that gives its value.
func (l *label) pixelReader() (int64, func([]byte) float64) {
	kind := l.choice("FORMAT", "BYTE", "HALF", "WORD", "FULL", "LONG", "REAL")
	var order binary.ByteOrder = binary.LittleEndian
	switch kind {
	case "BYTE":
		return 1, func(b []byte) float64 { return float64(b[0]) }
	case "REAL":
		switch l.choice("REALFMT", "VAX", "IEEE", "RIEEE") {
		case "VAX": // IEEE's fields, with the halves swapped and an exponent that is 2 higher
			return 4, func(b []byte) float64 {
				return float64(math.Float32frombits(bits.RotateLeft32(order.Uint32(b), 16))) / 4
			}
		case "IEEE":
			order = binary.BigEndian
		}
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }
	}
	if l.choice("INTFMT", "LOW", "HIGH") == "HIGH" {
		order = binary.BigEndian
	}
	if kind == "HALF" || kind == "WORD" {
		return 2, func(b []byte) float64 { return float64(int16(order.Uint16(b))) }
	}
	return 4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }
}

// raster says where the pixels lie in a file. Its start and its steps are in bytes.
type raster struct {
	samples, lines, bands                 int64
	start, sampleStep, lineStep, bandStep int64
}

// raster lays out pixels of a size, and checks that a file of some length holds them all.
func (l *label) raster(pixel, length int64) (raster, error) {
	r := raster{samples: l.number("NS", ""), lines: l.number("NL", ""), bands: l.number("NB", "1")}
	record := l.number("RECSIZE", "")
	prefix := l.number("NBB", "0")
	r.start = l.number("LBLSIZE", "") + l.number("NLB", "0")*record + prefix
	l.choice("COMPRESS", "NONE")
	if r.bands != 1 && r.bands != 3 {
		l.fail("has NB=%d, and only one band, or red, green and blue, can be read", r.bands)
	}
	perRecord := r.samples
	switch l.choice("ORG", "BSQ", "BIL", "BIP") {
	case "BSQ":
		r.sampleStep = pixel
		r.lineStep = record
		r.bandStep = r.lines * record
	case "BIL":
		r.sampleStep = pixel
		r.lineStep = r.bands * record
		r.bandStep = record
	case "BIP":
		r.sampleStep = record
		r.lineStep = r.samples * record
		r.bandStep = pixel
		perRecord = r.bands
	}
	if err := cmp.Or(l.err, checkSize(int(r.samples), int(r.lines))); err != nil {
		return r, err
	}
	if need := prefix + perRecord*pixel; record < need {
		l.fail("has RECSIZE=%d, but a record's prefix and pixels take %d bytes", record, need)
	}
	if end := r.at(r.samples-1, r.lines-1, r.bands-1) + pixel; end > length {
		l.fail("calls for %d bytes, but the file is cut short at %d", end, length)
	}
	return r, l.err
}

func (r *raster) at(sample, line, band int64) int64 {
	return r.start + sample*r.sampleStep + line*r.lineStep + band*r.bandStep
}

// each visits the red, green and blue of every pixel. A single band serves for all three.
func (r *raster) each(visit func(pixel, colour int, at int64)) {
	for line := range r.lines {
		for sample := range r.samples {
			for colour := range int64(3) {
				visit(int(line*size+sample), int(colour), r.at(sample, line, min(colour, r.bands-1)))
			}
		}
	}
}

// loadVICAR keeps bytes as they are. It scales other pixels so that the greatest gives 255, and takes the negative ones as black.
func loadVICAR(file []byte) (*Scene, error) {
	l := readLabel(file)
	pixel, value := l.pixelReader()
	r, err := l.raster(pixel, int64(len(file)))
	if err != nil {
		return nil, err
	}
	white := 255.0
	if pixel > 1 {
		white = 0
		r.each(func(_, _ int, at int64) {
			if v := value(file[at:]); v > white && !math.IsInf(v, 1) {
				white = v
			}
		})
	}
	s := &Scene{}
	r.each(func(pixel, colour int, at int64) {
		if v := value(file[at:]); v > 0 && v <= white {
			s.light[pixel][colour] = uint16(v*(255*dn)/white + 0.5)
		}
	})
	return s, nil
}
