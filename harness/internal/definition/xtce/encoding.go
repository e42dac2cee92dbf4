package xtce

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

func (t *dataType) readEncoding(e *element) {
	t.encoded = true
	switch e.name {
	case "IntegerDataEncoding":
		t.readIntegerEncoding(e)
	case "FloatDataEncoding":
		t.readFloatEncoding(e)
	case "StringDataEncoding":
		t.readStringEncoding(e)
	default:
		t.field.Kind = dict.Bytes
		size := t.need(e, "SizeInBits")
		t.size = t.readQuantity(cmp.Or(size.child("Fixed"), size))
		// Yamcs has three ways to write a block that takes the rest of its packet.
		t.takesRest = t.size != nil && (t.size.constant() && t.size.plus == -1 || t.size.from != nil && t.size.from.name == yamcsIgnore)
		for _, algorithm := range e.all("FromBinaryTransformAlgorithm", "ToBinaryTransformAlgorithm") {
			if algorithm.child("AlgorithmText").content() == remainingBytes {
				t.takesRest = true
			} else {
				t.fail(algorithm, "%s is not supported", algorithm.name)
			}
			algorithm.skip()
		}
	}
	if t.takesRest {
		t.size = nil
	}
	t.readOrder(e)
	t.readCheck(e.child("ErrorDetectCorrect"))
	t.readCalibrators(e)
}

func (t *dataType) readIntegerEncoding(e *element) {
	f := &t.field
	f.Width = t.integer(e, "sizeInBits", 8)
	if f.Width < 1 || f.Width > 64 {
		t.fail(e, "an integer of %d bits is not supported: it may have 1 to 64", f.Width)
	}
	// XTCE 1.1 itself spells them twosCompliment and onesCompliment.
	switch name := e.get("encoding"); strings.ToLower(name) {
	case "", "unsigned":
	case "twoscomplement", "twoscompliment", "signed":
		f.Kind = dict.Signed
	case "onescomplement", "onescompliment":
		f.Kind = dict.Signed
		f.Encoding = dict.OnesComplement
	case "signmagnitude":
		f.Kind = dict.Signed
		f.Encoding = dict.SignMagnitude
	case "bcd":
		f.Encoding = dict.BCD
	case "packedbcd":
		f.Encoding = dict.PackedBCD
	default:
		t.fail(e, "the integer encoding %.60q is not supported", name)
	}
}

func (t *dataType) readFloatEncoding(e *element) {
	f := &t.field
	f.Kind = dict.Float
	f.Width = t.integer(e, "sizeInBits", 32)
	var widths []int
	name := cmp.Or(e.get("encoding"), "IEEE754")
	switch strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToUpper(name)) {
	case "IEEE754", "IEEE7541985":
		widths = []int{16, 32, 64}
	case "MILSTD1750A", "MIL1750A":
		f.Encoding = dict.MIL1750A
		widths = []int{32, 48}
	case "IBM":
		f.Encoding = dict.IBM
		widths = []int{32, 64}
	case "DEC":
		f.Encoding = dict.DEC
		widths = []int{32} // in 64 bits there are two, and XTCE does not say which
	case "TI":
		f.Encoding = dict.TI
		widths = []int{32, 40}
	}
	if !slices.Contains(widths, f.Width) {
		t.fail(e, "a float of %d bits in the encoding %.60q is not supported", f.Width, name)
	}
}

// yamcsIgnore stands where XTCE 1.2 demands a parameter for the size of a string that tells its own.
const yamcsIgnore = "_yamcs_ignore"

func (t *dataType) readStringEncoding(e *element) {
	f := &t.field
	f.Kind = dict.String
	f.Characters = &dict.Characters{Charset: t.readCharset(e)}
	c := f.Characters
	shape := e.child("Variable")
	if shape == nil {
		shape = t.need(e, "SizeInBits")
	}
	if shape == nil {
		return
	}
	f.Count = max(t.integer(shape, "maxSizeInBits", 0), 0) / 8
	if fixed := shape.child("Fixed"); fixed != nil {
		t.size = t.readQuantity(fixed)
	} else if cmp.Or(shape.child("FixedValue"), shape.child("DynamicValue"), shape.child("DiscreteLookupList")) != nil {
		t.size = t.readQuantity(shape)
	}
	if t.size != nil && t.size.from != nil && t.size.from.name == yamcsIgnore {
		t.size = nil
	}
	if end := shape.child("TerminationChar"); end != nil {
		c.Terminator = t.hexadecimal(end, cmp.Or(end.content(), "00"))
	}
	if leading := shape.child("LeadingSize"); leading != nil {
		bits := t.integer(leading, "sizeInBitsOfSizeTag", 16)
		if bits%8 != 0 || bits < 8 || bits > 32 {
			t.fail(leading, "a size tag of %d bits is not supported: it may have 8, 16, 24 or 32", bits)
		}
		c.Prefix = bits / 8
		c.Terminator = nil // the schema gives it no meaning then
	}
	c.Varies = t.size == nil
	switch {
	case c.Varies && c.Prefix == 0 && len(c.Terminator) == 0:
		t.fail(shape, "the string has no size, LeadingSize or TerminationChar")
	case !c.Varies && t.size.constant() && (t.size.plus%8 != 0 || t.size.plus == 0):
		t.fail(shape, "a string of %d bits is not supported: it must have whole bytes", t.size.plus)
	}
}

func (t *dataType) readCharset(e *element) dict.Charset {
	name := cmp.Or(e.get("encoding"), string(dict.UTF8))
	letters := strings.NewReplacer("-", "", "_", "", "US", "")
	for _, charset := range []dict.Charset{
		dict.UTF8, dict.ASCII, dict.Latin1, dict.Windows1252, dict.UTF16, dict.UTF16LE, dict.UTF16BE, dict.UTF32, dict.UTF32LE, dict.UTF32BE,
	} {
		if name == string(charset) || strings.EqualFold(letters.Replace(name), letters.Replace(string(charset))) {
			return charset
		}
	}
	t.fail(e, "the string encoding %.60q is not supported", name)
	return dict.UTF8
}

// readOrder reads the order of bytes and of bits.
func (t *dataType) readOrder(e *element) {
	f := &t.field
	var significance []int
	for _, b := range e.child("ByteOrderList").all("Byte") {
		t.require(b, "byteSignificance")
		significance = append(significance, t.integer(b, "byteSignificance", 0))
	}
	byteOrder := e.get("byteOrder")
	switch byteOrder {
	case "", "mostSignificantByteFirst":
	case "leastSignificantByteFirst":
		f.Order = dict.LittleEndian
	default:
		for digits := range strings.SplitSeq(byteOrder, ",") {
			n, err := strconv.Atoi(strings.TrimSpace(digits))
			if err != nil {
				t.fail(e, "the byte order %.60q is not supported", byteOrder)
				return
			}
			significance = append(significance, n)
		}
	}
	switch {
	case len(significance) < 2 || slices.IsSortedFunc(significance, func(a, b int) int { return b - a }):
	case slices.IsSorted(significance):
		f.Order = dict.LittleEndian
	default:
		t.significance = significance
	}
	if f.Kind == dict.Bytes && (f.Order != dict.BigEndian || t.significance != nil) {
		t.fail(e, "a byte order in a BinaryDataEncoding is not supported")
	}
	if f.Kind == dict.String && f.Order == dict.LittleEndian && (f.Characters.Charset == dict.UTF16 || f.Characters.Charset == dict.UTF32) {
		f.Characters.Charset += "LE"
	}

	switch bitOrder := e.get("bitOrder"); {
	case bitOrder == "" || bitOrder == "mostSignificantBitFirst":
	case bitOrder != "leastSignificantBitFirst":
		t.fail(e, "the bit order %.60q is not supported", bitOrder)
	case t.isNumber() && (f.Width <= 8 || f.Order == dict.LittleEndian || byteOrder == "" && significance == nil):
		f.Order = dict.ReversedBits // assumed: the whole number is sent from its low bit up
	default:
		t.fail(e, "leastSignificantBitFirst is supported only for a number whose low byte comes first too")
	}
}

// readCheck reads an ErrorDetectCorrect. Assumed: the field holds it, and it covers the bytes from bitsFromReference up to the field.
func (t *dataType) readCheck(e *element) {
	methods := e.all("CRC", "Checksum", "XOR")
	if len(methods) == 0 {
		return
	}
	method := methods[0]
	method.allow("reference", "start")
	from := t.integer(method, "bitsFromReference", 0)
	check := &dict.Check{From: from / 8}
	width := t.field.Width
	switch method.name {
	case "CRC":
		method.allow("direction", "mostSignificantBitFirst")
		width = t.integer(method, "width", width)
		check.Method = dict.CRC
		check.Polynomial = t.bitPattern(t.need(method, "Polynomial"))
		check.Init = t.bitPattern(method.child("InitRemainder"))
		check.FinalXOR = t.bitPattern(method.child("FinalXOR"))
		check.ReflectIn = t.flag(method, "reflectData", false)
		check.ReflectOut = t.flag(method, "reflectRemainder", false)
	case "Checksum":
		width = t.integer(method, "hashSizeInBits", width)
		check.Method = dict.Sum // assumed: of bytes
		if name := method.get("name"); name != "sum"+strconv.Itoa(width) {
			t.fail(method, "the checksum %.60q of %d bits is not supported", name, width)
		}
	default:
		check.Method = dict.XOR
		check.Word = width / 8
	}
	if len(methods) > 1 || width != t.field.Width || t.field.Kind != dict.Unsigned || from < 0 || from%8 != 0 {
		t.fail(method, "a %s is supported only alone, in an unsigned integer of its own width, over whole bytes", method.name)
	}
	t.check = check
}

func (t *dataType) bitPattern(e *element) (pattern uint64) {
	if e == nil {
		return 0
	}
	for _, b := range t.hexadecimal(e, e.content()) {
		pattern = pattern<<8 | uint64(b)
	}
	return pattern
}
