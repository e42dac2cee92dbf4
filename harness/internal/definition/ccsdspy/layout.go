package ccsdspy

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

const longestPacketBits = 8 * dict.LongestPacket

// builder lays out a file's rows as CCSDSPy does.
type builder struct {
	file    string
	fields  []dict.Field
	names   map[string]int
	remarks []custom.Remark
	// end is the bit after the furthest field. It means nothing once a field varies.
	end int
	// taken has the bits that the fields so far send.
	taken []bool
	// varying names the first field whose size varies. Expanding is the position of the one that takes the rest, or 0.
	varying   string
	expanding int
}

func newBuilder(file string, header *dict.Record) *builder {
	b := &builder{file: file, fields: slices.Clone(header.Fields), names: map[string]int{}, end: 8 * header.Size, taken: make([]bool, longestPacketBits)}
	for i, f := range b.fields {
		b.names[f.Name] = i
	}
	b.claim(0, b.end)
	return b
}

// claim marks some bits as sent, unless one of them is already.
func (b *builder) claim(from, to int) bool {
	if slices.Contains(b.taken[from:to], true) {
		return false
	}
	for bit := from; bit < to; bit++ {
		b.taken[bit] = true
	}
	return true
}

func (b *builder) remark(r row, format string, a ...any) {
	b.remarks = append(b.remarks, custom.Remark{File: b.file, Line: r.line, Text: fmt.Sprintf(format, a...)})
}

// entry is a row that has been read.
type entry struct {
	dataType string
	// length is the bits of one element, and count the elements of an array of fixed shape.
	length, count int
	// amount, if set, gives the elements instead.
	amount *dict.Amount
}

func (e *entry) isBlock() bool { return e.dataType == "str" || e.dataType == "fill" }

func (b *builder) add(r row) error {
	name := r.cells[nameColumn]
	if name == "" {
		return errors.New("the field has no name")
	}
	e, err := b.parse(r)
	if err != nil {
		return fmt.Errorf("%.80s: %w", name, err)
	}
	f := dict.Field{
		Name: b.unusedName(r), Doc: r.cells[descriptionColumn], Unit: r.cells[unitColumn],
		Source: dict.Spec(fmt.Sprintf("%s:%d", filepath.Base(b.file), r.line)), Layout: &dict.Layout{},
	}
	for _, step := range []func(*dict.Field, *entry, row) error{setKind, setOrder, b.place} {
		if err := step(&f, &e, r); err != nil {
			return fmt.Errorf("%.80s: %w", name, err)
		}
	}
	if l := f.Layout; l.Count == nil && l.Size == nil && l.Significance == nil && !l.Overlay {
		f.Layout = nil
	}
	b.names[f.Name] = len(b.fields)
	b.fields = append(b.fields, f)
	return nil
}

// unusedName numbers the later fields of one name, as spares often have.
func (b *builder) unusedName(r row) string {
	name := r.cells[nameColumn]
	if _, taken := b.names[name]; !taken {
		return name
	}
	for n := r.line; ; n++ {
		numbered := fmt.Sprintf("%s_%d", name, n)
		if _, taken := b.names[numbered]; !taken {
			b.remark(r, "an earlier field is called %.80s too, so this one is %.90s", name, numbered)
			return numbered
		}
	}
}

// number reads a decimal number, which may have leading zeros.
func number(r row, c column, least int) (int, error) {
	cell := r.cells[c]
	n, err := strconv.ParseInt(cell, 10, 64)
	if err != nil {
		n, err = text.Integer(cell)
	}
	if err != nil {
		return 0, fmt.Errorf("%s: %w", columnNames[c], err)
	}
	if n < int64(least) || n > longestPacketBits {
		return 0, fmt.Errorf("%s must be %d to %d, not %d", columnNames[c], least, longestPacketBits, n)
	}
	return int(n), nil
}

var dataTypes = []string{"uint", "int", "float", "str", "fill"}

func (b *builder) parse(r row) (e entry, err error) {
	dataType, shape, shaped := strings.Cut(r.cells[typeColumn], "(")
	if shaped && (!strings.HasSuffix(shape, ")") || r.cells[shapeColumn] != "") {
		return e, fmt.Errorf("the data_type %.60q must end with its shape, as in uint(2, 3), and have no array_shape beside it", r.cells[typeColumn])
	}
	i, err := text.Match("data_type", dataType, dataTypes)
	if err != nil {
		return e, err
	}
	e.dataType = dataTypes[i]
	if e.length, err = number(r, lengthColumn, 1); err != nil {
		return e, err
	}
	shape = strings.Trim(cmp.Or(shape, r.cells[shapeColumn]), "() ")
	if shaped || shape != "" {
		err = b.parseShape(&e, shape, r)
	}
	return e, err
}

func (b *builder) parseShape(e *entry, shape string, r row) error {
	if i, ok := b.names[shape]; ok && shape != "expand" {
		if f := &b.fields[i]; f.Kind > dict.Signed || f.Count > 0 || f.Varies() {
			return fmt.Errorf("its size comes from %s, which is no single whole number", shape)
		}
		e.amount = &dict.Amount{Field: shape, Raw: true}
		return nil
	}
	if strings.EqualFold(shape, "expand") {
		e.amount = &dict.Amount{Rest: true}
		return nil
	}
	e.count = 1
	dimensions := strings.Split(strings.TrimSuffix(shape, ","), ",")
	for _, dimension := range dimensions {
		n, err := strconv.Atoi(strings.TrimSpace(dimension))
		if err != nil || n < 1 {
			return fmt.Errorf("the shape %.60q must be expand, the name of an earlier field, or numbers from 1 up", shape)
		}
		if n > longestPacketBits/e.count/e.length {
			return fmt.Errorf("no packet holds an array of the shape %.60q", shape)
		}
		e.count *= n
	}
	switch order := strings.ToUpper(r.cells[arrayOrderColumn]); {
	case order == "F" && len(dimensions) > 1:
		b.remark(r, "%.80s is one list in the order of sending, so its first index runs fastest", r.cells[nameColumn])
	case order != "" && order != "C" && order != "F":
		return fmt.Errorf("array_order must be C or F, not %.20q", order)
	}
	return nil
}

func setKind(f *dict.Field, e *entry, _ row) error {
	if e.isBlock() {
		return setBlock(f, e)
	}
	f.Kind = map[string]dict.Kind{"uint": dict.Unsigned, "int": dict.Signed, "float": dict.Float}[e.dataType]
	f.Width = e.length
	f.Count = e.count
	f.Layout.Count = e.amount
	switch {
	case f.Kind == dict.Float && f.Width != 16 && f.Width != 32 && f.Width != 64:
		return fmt.Errorf("a float has 16, 32 or 64 bits, not %d", f.Width)
	case f.Width > 64:
		return fmt.Errorf("a number has at most 64 bits, not %d: make it an array, or fill", f.Width)
	}
	return nil
}

// setBlock makes one string or block of all the elements.
func setBlock(f *dict.Field, e *entry) error {
	f.Kind = dict.Bytes
	f.Width = 8
	if e.dataType == "str" {
		f.Kind = dict.String
	}
	size := e.length * max(e.count, 1)
	switch {
	case e.length%8 != 0 && (f.Kind == dict.String || e.amount != nil):
		return fmt.Errorf("its %d bits must be whole bytes", e.length)
	case e.amount != nil && e.amount.Rest:
		f.Layout.Size = e.amount
	case e.amount != nil:
		e.amount.Times = int64(e.length)
		f.Layout.Size = e.amount
	case size%8 != 0:
		f.Layout.Size = &dict.Amount{Plus: int64(size)}
	default:
		f.Count = size / 8
	}
	return nil
}

func setOrder(f *dict.Field, e *entry, r row) error {
	order := strings.ToLower(r.cells[byteOrderColumn])
	if order == "" || order == "big" || e.isBlock() || order == "little" && e.length <= 8 {
		return nil
	}
	if e.length%8 != 0 {
		return fmt.Errorf("it has a byte_order, so its %d bits must be whole bytes", e.length)
	}
	if order == "little" {
		f.Order = dict.LittleEndian
		return nil
	}
	// Each digit gives the rank of a byte as it is sent, from 1 for the most significant.
	size := e.length / 8
	digits := []byte(order)
	if string(slices.Sorted(slices.Values(digits))) != "12345678"[:size] {
		return fmt.Errorf("byte_order must be big, little, or the digits 1 to %d in some order, not %.20q", size, order)
	}
	f.Layout.Significance = make([]int, size)
	for i, digit := range digits {
		f.Layout.Significance[i] = size - int(digit-'0')
	}
	return nil
}

func (b *builder) place(f *dict.Field, e *entry, r row) (err error) {
	size := e.length * max(e.count, 1)
	hasOffset := r.cells[offsetColumn] != ""
	switch {
	case b.expanding > 0 && e.amount != nil:
		return fmt.Errorf("its size varies, so it cannot follow %s, which expands", b.fields[b.expanding].Name)
	case b.varying != "" && hasOffset:
		return fmt.Errorf("it can have no bit_offset, since the size of %s varies", b.varying)
	case b.expanding > 0:
		rest := b.fields[b.expanding].Layout
		cmp.Or(rest.Count, rest.Size).Spare += size
	case e.amount != nil && e.amount.Rest:
		b.expanding = len(b.fields)
	}
	if b.varying != "" {
		f.Place = dict.AfterPrevious
		return nil
	}
	f.Bit = b.end
	if hasOffset {
		if f.Bit, err = number(r, offsetColumn, 0); err != nil {
			return err
		}
	}
	if e.amount != nil {
		b.varying = f.Name
		return nil
	}
	end := f.Bit + size
	if end > longestPacketBits {
		return fmt.Errorf("it ends after %d bytes, and a packet has at most %d", (end+7)/8, dict.LongestPacket)
	}
	b.end = max(b.end, end)
	if e.dataType == "fill" && (f.Bit%8 != 0 || end%8 != 0) {
		// As in CCSDSPy, it reads as every byte that it touches.
		f.Bit &^= 7
		f.Count = (end - f.Bit + 7) / 8
		f.Layout = &dict.Layout{Overlay: true}
		return nil
	}
	f.Layout.Overlay = !b.claim(f.Bit, end)
	return nil
}

func (b *builder) finish() (*dict.Record, error) {
	base := filepath.Base(b.file)
	return dict.MakeRecord(dict.Record{Name: stem(b.file), Doc: "The packets that " + base + " defines.", Source: dict.Spec(base), Fields: b.fields})
}
