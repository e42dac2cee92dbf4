package export

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// definedCCSDSPy writes a packet of a user's spacecraft.
func definedCCSDSPy(w io.Writer, roots []*dict.Container, r *dict.Record) error {
	packets := definedPackets(roots, nil, nil)
	i := slices.IndexFunc(packets, func(p definedPacket) bool { return p.Record == r })
	switch {
	case i < 0:
		return fmt.Errorf("%s is no packet that has a definition", r.Name)
	case !packets[i].isSpacePacket():
		return fmt.Errorf("the export for CCSDSPy describes CCSDS packets, and %s is none; use --format xtce or cosmos", r.Name)
	}
	cannot := func(field, what string) error {
		return fmt.Errorf("the export for CCSDSPy cannot express %s.%s: %s", r.Name, field, what)
	}
	row := rowOf(r)
	if row.stop != "" {
		return cannot(row.stop, row.why)
	}
	varying := slices.DeleteFunc(slices.Clone(row.items), func(it flatItem) bool { return it.size != unknown })
	rows := [][]string{{"name", "data_type", "bit_length", "bit_offset"}}
	end := ccsdsHeaderBits
	for _, it := range row.items {
		if it.bit != unknown && it.bit < ccsdsHeaderBits {
			continue
		}
		dataType, length, lacks := ccsdspyType(it, len(varying))
		switch {
		case lacks != "":
			return cannot(it.Name, lacks)
		case it.bit != unknown && it.bit < end && len(varying) > 0:
			return cannot(it.Name, "it shares its bits with another field, in a packet whose size varies")
		}
		for ; end < it.bit; end += min(it.bit-end, 8) {
			rows = append(rows, []string{"spare_" + decimal(end), "fill", decimal(min(it.bit-end, 8)), decimal(end)})
		}
		rows = append(rows, []string{it.name, dataType, decimal(length), decimal(it.bit)})
		end = max(end, it.bit+it.size)
	}
	if len(rows) == 1 {
		return fmt.Errorf("the export for CCSDSPy cannot express %s: it has no field after its primary header", r.Name)
	}
	for i := 0; i < len(rows) && len(varying) > 0; i++ {
		rows[i] = rows[i][:3] // VariableLength takes no offsets
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// ccsdspyType returns an item's data_type and bit_length, or else what the format lacks. Varying counts the packet's items whose size varies.
func ccsdspyType(it flatItem, varying int) (dataType string, length int, lacks string) {
	dataType = cmp.Or(map[dict.Kind]string{dict.Signed: "int", dict.Float: "float"}[it.Kind], "uint")
	amount := it.amount()
	isBlock := it.Kind == dict.Bytes || it.Kind == dict.String
	each := int64(1)
	if layoutOf(it.Field).Size != nil {
		each = 8
	}
	switch {
	case it.Kind == dict.Bytes && it.size > 0 && it.size <= 56 && it.oddness() != "":
		return "uint", it.size, ""
	case it.oddness() != "":
		return "", 0, it.oddness()
	case it.Order != dict.BigEndian && it.Width > 8:
		return "", 0, "it is little-endian, and a CSV has no column for that"
	case it.bit%8+it.Width > 64:
		return "", 0, "an integer that lies in nine bytes"
	case it.size != unknown && it.Kind == dict.String:
		return "str", it.size, ""
	case it.size != unknown && (isBlock || it.Count > 0):
		return dataType + "(" + decimal(it.size/it.Width) + ")", it.Width, ""
	case it.size != unknown:
		return dataType, it.Width, ""
	case dataType != "uint":
		return "", 0, "a list whose length varies may hold only unsigned numbers"
	case amount != nil && amount.Field != "" && cmp.Or(amount.Times, 1) == each && amount.Plus == 0 && amount.Per <= 1:
		return "uint(" + amount.Field + ")", it.Width, ""
	case varying == 1:
		return "uint(expand)", it.Width, ""
	}
	return "", 0, "its size is not just the value of a field, and another field's size varies too"
}
