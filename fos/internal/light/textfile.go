package light

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// textColumns says which cells of a row hold the wavelength, the flux and the width, and their units.
type textColumns struct {
	at    [3]int
	units [3]string
}

var (
	columnNames = [3]func() *regexp.Regexp{
		text.Regexp(`(?i)^(?:wavelength|wave|lambda|λ)(?:_(nm|um|microns?|aa?|angstroms?))?\s*(?:[(\[](.*)[)\]])?$`),
		text.Regexp(`(?i)^flux(?:_(m?jy))?\s*(?:[(\[](.*)[)\]])?$`),
		text.Regexp(`(?i)^(?:width|fwhm)(?:_(nm|um|microns?|aa?|angstroms?))?\s*(?:[(\[](.*)[)\]])?$`),
	}
	// spacedCell keeps a unit in brackets with the name before it.
	spacedCell       = text.Regexp(`"[^"]*"|[^\s(\[]+(?:\s*(?:\[[^\]]*\]|\((?:[^()]|\([^()]*\))*\)))?|\S+`)
	thousands        = text.Regexp(`^[1-9]\d{0,2},\d{3}$`)
	spreadsheetError = text.Regexp(`^\s*"?#(DIV/0!|N/A|VALUE!|REF!|NAME\?|NUM!|NULL!)`)
)

// columnsOf reads a heading, and returns nil unless it names the wavelength.
func columnsOf(heading []string) *textColumns {
	var c textColumns
	for i, name := range columnNames {
		c.at[i] = slices.IndexFunc(heading, name().MatchString)
		if c.at[i] >= 0 {
			unit := name().FindStringSubmatch(heading[c.at[i]])
			c.units[i] = cmp.Or(unit[1], unit[2])
		}
	}
	if c.at[0] < 0 {
		return nil
	}
	for i := 1; i < len(c.at); i++ { // one that is not named is the first that is left
		for n := 0; c.at[i] < 0; n++ {
			if !slices.Contains(c.at[:], n) {
				c.at[i] = n
			}
		}
	}
	return &c
}

// splitRow returns the cells of a row. An empty cell keeps its place, unless tabs or spaces only line up the columns.
func splitRow(row string) (all []string) {
	first, _, tabbed := strings.Cut(strings.TrimSpace(row), "\t")
	comma := ','
	switch {
	case strings.Contains(row, ";"):
		comma = ';'
	case tabbed && !strings.HasSuffix(strings.TrimSpace(first), ","), !strings.Contains(row, ","):
		all = spacedCell().FindAllString(row, -1)
	}
	if all == nil {
		r := csv.NewReader(strings.NewReader(row))
		r.Comma = comma
		r.LazyQuotes = true
		r.TrimLeadingSpace = true
		all, _ = r.Read() // with lazy quotes, only an empty row fails
	}
	for i := range all {
		all[i] = strings.Trim(all[i], " \t\"'\u00a0\x1a")
	}
	return all
}

// numberMarks lets a number have a decimal comma, or the D that Fortran writes for an exponent.
var numberMarks = strings.NewReplacer(",", ".", "D", "e", "d", "e")

func number(cell string) (float64, error) {
	v, err := strconv.ParseFloat(numberMarks.Replace(cell), 64)
	if err != nil || math.IsInf(v, 0) {
		return 0, fmt.Errorf("expected a number, found %.40q", cell)
	}
	return v, nil
}

// read returns a row's values. A flux that is left empty is NaN.
func (c *textColumns) read(row []string) (l line, err error) {
	if len(row) <= max(c.at[0], c.at[1]) {
		return l, fmt.Errorf("expected a wavelength and a flux, found %.40q", strings.Join(row, " "))
	}
	if l.wavelength, err = number(row[c.at[0]]); err != nil {
		return l, err
	}
	if c.at[2] < len(row) {
		if width, _ := number(row[c.at[2]]); !math.IsNaN(width) { // it may be a remark
			l.width = width
		}
	}
	l.flux, err = number(cmp.Or(row[c.at[1]], "NaN"))
	return l, err
}

// readText takes the columns that a heading names, or else the first three. What comes before the first numbers is passed over.
func readText(file []byte) (table, error) {
	var t table
	inOrder := &textColumns{at: [3]int{0, 1, 2}}
	columns := inOrder
	headed := false
	for written, err := range text.Rows(bytes.NewReader(file)) {
		if err != nil {
			return nil, err
		}
		n := written.Line
		whole := written.Text
		data, comment, _ := strings.Cut(whole, "#")
		if spreadsheetError().MatchString("#" + comment) {
			data = whole
		}
		row := splitRow(data)
		blank := strings.Join(row, "") == ""
		if blank {
			row = splitRow(comment)
		}
		if named := columnsOf(row); named != nil && len(row) > 1 && len(t) == 0 && (!blank || slices.ContainsFunc(row, columnNames[1]().MatchString)) {
			columns = named
			headed = !blank
			continue
		}
		if blank {
			continue
		}
		isNumber := func(cell string) bool { _, err := number(cell); return err == nil }
		if len(t) == 0 && isNumber(row[0]) && len(row) <= max(columns.at[0], columns.at[1]) {
			columns = inOrder // that was a title, such as "flux against wavelength"
		}
		l, err := columns.read(row)
		if err == nil && thousands().MatchString(row[columns.at[0]]) && !strings.Contains(data, ";") {
			return nil, fmt.Errorf("line %d: the comma in %s could mark decimals or thousands: leave it out, or write a decimal point", n, row[columns.at[0]])
		}
		if err == nil {
			t = append(t, l)
		} else if len(t) > 0 || isNumber(row[0]) || headed && slices.ContainsFunc(row, isNumber) {
			return nil, fmt.Errorf("line %d: %w", n, err)
		}
	}
	if len(t) == 0 {
		return nil, errors.New("expected a FITS file, or rows of a wavelength in Å and a flux; found neither")
	}
	return t.inUnits(columns.units[0], columns.units[1], cmp.Or(columns.units[2], columns.units[0]))
}
