package ground

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/fits"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// A GEIS pair is a header of text, with a FITS card on each line, and a file of groups: each an array, and then its parameters.

// geisData gives the suffix of the groups' file for each FILETYPE.
var geisData = map[string]string{"SCI": ".d0d", "IMG": ".d0d", "UDL": ".uld", "SHP": ".shd", "SHL": ".x0d"}

// maxGEISCards bounds a header. The archive's have under 300.
const maxGEISCards = 10000

func isGEISHeader(b []byte) bool {
	value, ok := bytes.CutPrefix(b[:min(len(b), 80)], []byte(fits.Magic))
	return ok && bytes.HasPrefix(bytes.TrimLeft(value, " "), []byte("F"))
}

// countsProbe is how many values must be counts for a file to be taken for a .d0d.
const countsProbe = 32

func float(b []byte) float64 { return float64(math.Float32frombits(binary.BigEndian.Uint32(b))) }

func isCount(v float64) bool { return v == math.Trunc(v) && 0 <= v && v <= math.MaxUint16 }

// detectCounts returns the form of a .d0d, which has no mark but that its values are whole.
func detectCounts(d *decoder, b []byte) form {
	if len(b) < 4*countsProbe {
		return nil
	}
	lit := 0
	for value := range slices.Chunk(b[:4*countsProbe], 4) {
		if !isCount(float(value)) {
			return nil
		}
		if float(value) > 0 {
			lit++
		}
	}
	header, err := d.beside(".d0h")
	if err != nil && lit < countsProbe/4 { // a downlink may open with zeros too
		return nil
	}
	return &wholeFile{d, func(data []byte) (archiveFile, error) {
		if err != nil {
			return archiveFile{}, err
		}
		return openGEIS(header, func(string) ([]byte, error) { return data, nil })
	}}
}

// beside reads the other half of a GEIS pair.
func (d *decoder) beside(suffix string) ([]byte, error) {
	if d.config.Beside == nil {
		return nil, fmt.Errorf("this is half of a GEIS pair: give it by name, with its %s beside it", suffix)
	}
	b, err := d.config.Beside(suffix)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("this is half of a GEIS pair, and there is no %s beside it", suffix)
	}
	return b, err
}

// readGEISHeader lays the lines out as a FITS header with no data. Of two cards with one key, the first counts.
func readGEISHeader(header []byte) (h *fits.HDU, bitpix, axes int, err error) {
	if !isGEISHeader(header) {
		return nil, 0, 0, errors.New("the .d0h beside it is no GEIS header")
	}
	lines := []string{fits.Magic + " T", "BITPIX  = 8", "NAXIS   = 0", "PCOUNT  = 0"}
	for line, err := range text.Lines(bytes.NewReader(header)) {
		if err != nil {
			return nil, 0, 0, err
		}
		if len(lines) > maxGEISCards {
			return nil, 0, 0, fmt.Errorf("the GEIS header is over the limit of %d lines", maxGEISCards)
		}
		if strings.HasPrefix(line, "BITPIX  =") || strings.HasPrefix(line, "NAXIS   =") {
			line = "G" + line[:7] + line[8:]
		}
		lines = append(lines, line)
	}
	var cards []byte
	for _, line := range lines {
		cards = append(cards, (line + strings.Repeat(" ", 80))[:80]...)
	}
	hdus, err := fits.Read(cards)
	if err != nil {
		return nil, 0, 0, fmt.Errorf("the GEIS header: %w", err)
	}
	return hdus[0], hdus[0].Int("GBITPIX"), hdus[0].Int("GNAXIS"), nil
}

// openGEIS takes a header, and what reads the file of its groups.
func openGEIS(header []byte, read func(suffix string) ([]byte, error)) (archiveFile, error) {
	h, bitpix, axes, err := readGEISHeader(header)
	if err != nil {
		return archiveFile{}, err
	}
	suffix := geisData[h.Text("FILETYPE")]
	if h.Text("INSTRUME") != "FOS" || suffix == "" {
		return archiveFile{}, fmt.Errorf("this GEIS header has no raw FOS data: its INSTRUME is %q and its FILETYPE %q", h.Text("INSTRUME"), h.Text("FILETYPE"))
	}
	width := h.Int("NAXIS1")
	rows := 1
	groups := h.Int("GCOUNT")
	parameters := h.Int("PSIZE") / 8
	if axes == 2 {
		rows = h.Int("NAXIS2")
	}
	floats := bitpix == 32 && h.Text("DATATYPE") == "REAL*4"
	if !floats && bitpix != 16 || axes < 1 || axes > 2 || min(width, rows, groups) < 1 || parameters < 0 {
		return archiveFile{}, errors.New("the GEIS header gives no groups of words or of single-precision counts")
	}
	data, err := read(suffix)
	if err != nil {
		return archiveFile{}, err
	}
	if want := float64(groups) * (float64(width)*float64(rows)*float64(bitpix/8) + float64(parameters)); want != float64(len(data)) {
		return archiveFile{}, fmt.Errorf("the %s has %d bytes, and its header gives %.0f", suffix, len(data), want)
	}
	g := geisGroups{header: h, data: data, depth: bitpix / 8, pixels: width * rows, stride: len(data) / groups}
	file := archiveFile{keywords: h, width: width, size: g.pixels * groups, groups: groups, pixels: g.values, offset: g.offset, column: g.column}
	for i := 0; floats && i < file.size; i++ {
		if v := float(data[g.offset(i):]); !isCount(v) && !math.IsNaN(v) {
			return archiveFile{}, fmt.Errorf("the %s has %g at byte %d, which is no count; it must be big-endian IEEE, as the archive gives it", suffix, v, g.offset(i))
		}
	}
	return file, nil
}

// geisGroups is the groups' file: each group has some pixels of a depth in bytes, and takes stride bytes in all.
type geisGroups struct {
	header                *fits.HDU
	data                  []byte
	depth, pixels, stride int
}

func (g geisGroups) offset(pixel int) int64 {
	return int64(pixel/g.pixels*g.stride + pixel%g.pixels*g.depth)
}

func (g geisGroups) values(first, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		if b := g.data[g.offset(first+i):]; g.depth == 4 {
			values[i] = float(b)
		} else {
			values[i] = float64(binary.BigEndian.Uint16(b))
		}
	}
	return values
}

// column returns a parameter of each group, if it is in double precision.
func (g geisGroups) column(name string) (values []float64) {
	at := g.pixels * g.depth
	for n := 1; at+8 <= g.stride; n++ {
		size := g.header.Int(fmt.Sprint("PSIZE", n)) / 8
		if size < 1 {
			break
		}
		if g.header.Text(fmt.Sprint("PTYPE", n)) == name && size == 8 {
			for group := range slices.Chunk(g.data, g.stride) {
				values = append(values, math.Float64frombits(binary.BigEndian.Uint64(group[at:])))
			}
			break
		}
		at += size
	}
	return values
}
