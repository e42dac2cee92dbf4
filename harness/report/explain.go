package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// shownElements is how many of an array's elements, and shownBytes of a block's, are shown unless all are asked for.
const shownElements, shownBytes = 4, 8

// Explanation writes a packet or frame field by field. Unless all are asked for, it
// cuts arrays short, and gives only the first record of each type.
func Explanation(w io.Writer, e *harness.Explanation, all bool) error {
	t := &table{}
	t.dump(e)
	for _, p := range e.Problems {
		fmt.Fprintf(&t.Builder, "PROBLEM %s at offset %d", p.Kind, p.Offset)
		if p.Bytes > 0 {
			fmt.Fprintf(&t.Builder, ", %s", Count(p.Bytes, "byte"))
		}
		fmt.Fprintf(&t.Builder, ": %s\n\n", p.Detail)
	}
	var shown []string
	more := 0
	marked := false
	for _, p := range e.Parts {
		here := p.Holds()
		marked = marked || here
		if !all && !here && slices.Contains(shown, p.Name) {
			more++
			continue
		}
		shown = append(shown, p.Name)
		t.part(p, all)
	}
	if more > 0 {
		fmt.Fprintf(&t.Builder, "--all shows %s of these types.\n", Count(int64(more), "more record"))
	}
	switch {
	case len(e.Parts) == 0:
		fmt.Fprintf(&t.Builder, "No packet or frame that could be read holds byte %d.\n", e.Offset)
	case marked:
		fmt.Fprintf(&t.Builder, "> marks the fields with bits in byte %d. Bit 7 is the top of a byte.\n", e.Offset)
	default:
		fmt.Fprintf(&t.Builder, "This is the last to start at or before byte %d. No field is known to hold that byte. Bit 7 is the top of a byte.\n", e.Offset)
	}
	_, err := io.WriteString(w, Plain(t.String()))
	return err
}

func (t *table) dump(e *harness.Explanation) {
	at := e.AroundAt
	for row := range slices.Chunk(e.Around, 16) {
		line := []byte(fmt.Sprintf("%10d  % x ", at, row))
		if i := e.Offset - at; 0 <= i && i < int64(len(row)) {
			cell := len(line) - 3*(len(row)-int(i))
			line[cell-1] = '['
			line[cell+2] = ']'
		}
		fmt.Fprintln(&t.Builder, strings.TrimRight(string(line), " "))
		at += int64(len(row))
	}
	t.WriteByte('\n')
}

func (t *table) part(p harness.Part, all bool) {
	title := fmt.Sprintf("%s at offset %d", p.Name, p.Offset)
	if !p.Time.IsZero() {
		title += ", " + p.Time.UTC().Format(time.RFC3339Nano)
	}
	if p.Doc != "" {
		title += ": " + p.Doc
	}
	if p.Unchecked {
		title += "\n  UNCHECKED: these are the bytes as they stand, and any value may be wrong."
	}
	if p.Cut {
		title += "\n  The bytes end before its last field."
	}
	if p.Gathered && slices.ContainsFunc(p.Fields, func(f harness.PartField) bool { return f.Width > 0 }) {
		title += "\n  BYTE counts within its layout, which the decoder has gathered, aligned or corrected."
	}
	rows := [][]string{{"  FIELD", "BYTE", "BIT", "BITS", "RAW", "VALUE", "SOURCE", "DESCRIPTION"}}
	for i := range p.Fields {
		rows = append(rows, t.fieldRows(&p.Fields[i], all)...)
	}
	t.write(title, rows)
}

func (t *table) fieldRows(f *harness.PartField, all bool) (rows [][]string) {
	source, doc := t.cite(f.Source), f.Doc
	if f.Code != nil {
		cited := f.Code.Source
		cited.Note = f.Code.Formula + ". " + cited.Note
		doc += "; compressed (" + t.cite(cited) + ")"
	} else if conversion, from := f.Conversion(); conversion != "" {
		doc += fmt.Sprintf("; %s (%s)", conversion, t.cite(from))
	}
	add := func(name string, k int, marked bool, bits, raw, value string) {
		row := []string{"  " + name, "", "", bits, raw, value, source, doc}
		if marked {
			row[0] = "> " + name
		}
		if f.Width > 0 && k >= 0 && !f.Moves() {
			row[1] = strconv.Itoa(f.BitOf(k) / 8)
			row[2] = strconv.Itoa(7 - f.BitOf(k)%8)
		}
		rows = append(rows, row)
		source = ""
		doc = ""
	}
	if f.Kind == dict.Text || len(f.Codes) == 0 {
		add(f.Name, -1, false, "", "", cmp.Or(strings.Join(strings.Fields(f.Text), " "), "none"))
		return rows
	}
	if f.Kind == dict.String || f.Kind == dict.Bytes && f.IsList(false) {
		itemRows(f, all, add)
		return rows
	}
	step := 1
	isBlock := f.Kind == dict.Bytes && f.IsArray()
	if isBlock {
		step = shownBytes
	}
	left := 0
	for k := 0; k < len(f.Codes); k += step {
		end := min(k+step, len(f.Codes))
		marked := slices.ContainsFunc(f.Marked, func(m int) bool { return k <= m && m < end })
		name := fmt.Sprintf("%s[%d]", f.Name, k)
		switch {
		case !all && !marked && k >= shownElements && len(f.Codes) > shownElements+1:
			left += end - k
		case isBlock:
			add(name, k, marked, "", "", string((&dict.Value{Codes: f.Codes[k:end]}).AppendHex(nil)))
		case !f.IsArray():
			name = f.Name
			fallthrough
		default:
			add(name, k, marked, binaryDigits(&f.Field, f.Codes[k]), f.Raw(f.Codes[k]).String(), converted(&f.Field, &f.Value, k))
		}
	}
	if left > 0 {
		add(fmt.Sprintf("and %d more", left), -1, false, "", "", "")
	}
	return rows
}

// itemRows adds a row for each string, or for each block of a list.
func itemRows(f *harness.PartField, all bool, add func(name string, code int, marked bool, bits, raw, value string)) {
	first, left := 0, 0
	for k := range f.Len(&f.Value) {
		raw := f.ReadRaw(&f.Value, k).String()
		end := first + len(raw)/2
		marked := slices.ContainsFunc(f.Marked, func(m int) bool { return first <= m && m < end })
		name := f.Name
		if f.IsList(false) {
			name = fmt.Sprintf("%s[%d]", f.Name, k)
		}
		if !all && len(raw) > 2*shownBytes {
			raw = raw[:2*shownBytes] + "…"
		}
		if all || marked || k < shownElements {
			add(name, first, marked, "", raw, strconv.Quote(f.Read(&f.Value, k, nil).String()))
		} else {
			left++
		}
		first = end + 1 // past the mark of its end
	}
	if left > 0 {
		add(fmt.Sprintf("and %d more", left), -1, false, "", "", "")
	}
}

// binaryDigits gives a wide field in hexadecimal, with its width.
func binaryDigits(f *dict.Field, code int64) string {
	const widest = 16
	switch bits := uint64(code) & (1<<f.Width - 1); {
	case f.Width == 0:
		return ""
	case f.Width <= widest:
		return fmt.Sprintf("%0*b", f.Width, bits)
	default:
		return fmt.Sprintf("0x%0*X/%d", (f.Width+3)/4, bits, f.Width)
	}
}

func converted(f *dict.Field, v *dict.Value, k int) string {
	code := v.Codes[k]
	s := cmp.Or(f.Read(v, k, nil).String(), "no number")
	if label, ok := f.Label(code); ok {
		s = label
	} else if f.Unit != "" && '0' <= f.Unit[0] && f.Unit[0] <= '9' {
		s += " × " + f.Unit
	} else if f.Unit != "" {
		s += " " + f.Unit
	}
	if f.Fixed != nil && *f.Fixed != code {
		s += fmt.Sprintf(", NOT %s", f.Raw(*f.Fixed))
	}
	if f.Limits != nil && !f.Valid(v, k, nil) {
		s += ", NOT VALID"
	} else if level := f.Alarm(v, k, nil); level != dict.Normal {
		s += ", " + strings.ToUpper(level.String())
	}
	return s
}
