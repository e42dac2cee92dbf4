package format

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// NoCheck is the name that says that a field checks nothing.
const NoCheck = "none"

// namedChecks has the parameters of the CRC RevEng catalogue, whose name for each CRC stands beside it.
var namedChecks = []struct {
	name  string
	width int
	check dict.Check
}{
	{"crc8", 8, dict.Check{Method: dict.CRC, Polynomial: 0x07}},                                               // CRC-8/SMBUS
	{"crc16_ccitt", 16, dict.Check{Method: dict.CRC, Polynomial: 0x1021, Init: 0xFFFF}},                       // CRC-16/IBM-3740
	{"crc16_xmodem", 16, dict.Check{Method: dict.CRC, Polynomial: 0x1021}},                                    // CRC-16/XMODEM
	{"crc16_kermit", 16, dict.Check{Method: dict.CRC, Polynomial: 0x1021, ReflectIn: true, ReflectOut: true}}, // CRC-16/KERMIT
	{"crc16_x25", 16, reflected(0x1021, 0xFFFF, 0xFFFF)},                                                      // CRC-16/IBM-SDLC
	{"crc16_arc", 16, reflected(0x8005, 0, 0)},                                                                // CRC-16/ARC
	{"crc16_modbus", 16, reflected(0x8005, 0xFFFF, 0)},                                                        // CRC-16/MODBUS
	{"crc32", 32, reflected(0x04C11DB7, 0xFFFFFFFF, 0xFFFFFFFF)},                                              // CRC-32/ISO-HDLC
	{"crc32c", 32, reflected(0x1EDC6F41, 0xFFFFFFFF, 0xFFFFFFFF)},                                             // CRC-32/ISCSI
	{"sum8", 8, dict.Check{Method: dict.Sum}},
	{"sum16", 16, dict.Check{Method: dict.Sum}},
	{"sum32", 32, dict.Check{Method: dict.Sum}},
	{"xor8", 8, dict.Check{Method: dict.XOR}},
}

func reflected(polynomial, init, finalXOR uint64) dict.Check {
	return dict.Check{Method: dict.CRC, Polynomial: polynomial, Init: init, FinalXOR: finalXOR, ReflectIn: true, ReflectOut: true}
}

// NamedCheck returns a common check, such as crc16_ccitt, and its bits. It covers every byte before its field.
func NamedCheck(name string) (check dict.Check, width int, err error) {
	names := make([]string, len(namedChecks))
	for i, c := range namedChecks {
		names[i] = c.name
	}
	i, err := text.Match("check", name, names)
	if err != nil {
		return dict.Check{}, 0, err
	}
	return namedChecks[i].check, namedChecks[i].width, nil
}

func (r *resolver) findChecks() error {
	stated := r.Definition.Framing.Checks
	settled := map[*Packet]bool{}
	for _, name := range slices.Sorted(maps.Keys(stated)) {
		// A definition's reader applies checks to its commands.
		found := strings.EqualFold(stated[name], NoCheck) || slices.ContainsFunc(r.Definition.Commands, func(c *dict.Command) bool {
			_, ok := findField(c.Layout, name)
			return ok
		})
		for _, p := range r.all {
			i, ok := findField(p.Layout, name)
			if !ok {
				continue
			}
			found = true
			settled[p] = true
			if err := setCheck(&p.Layout.Fields[i], stated[name]); err != nil {
				return fmt.Errorf("checks: %w", err)
			}
		}
		if !found {
			return fmt.Errorf("checks: %w", text.Unknown("field", name, r.fieldNames()))
		}
	}
	guessed := map[string]string{}
	for _, p := range r.Packets {
		for i := range p.Layout.Fields {
			if l := p.Layout.Fields[i].Layout; l != nil && l.Check != nil {
				p.Checks = append(p.Checks, i)
			}
		}
		if len(p.Checks) == 0 && !settled[p] {
			p.guessCheck(guessed)
		}
	}
	r.noteGuessedChecks(guessed)
	return nil
}

func setCheck(f *dict.Field, name string) error {
	if strings.EqualFold(name, NoCheck) {
		editLayout(f).Check = nil
		return nil
	}
	check, width, err := NamedCheck(name)
	if err != nil {
		return err
	}
	if f.Kind != dict.Unsigned || f.Width != width || f.IsArray() {
		return fmt.Errorf("%s needs one unsigned number of %d bits, which %s is not", name, width, f.Name)
	}
	editLayout(f).Check = &check
	return nil
}

// guessCheck goes by the name and width of the last field, and adds to the guesses by field.
func (p *Packet) guessCheck(guessed map[string]string) {
	i := len(p.Layout.Fields) - 1
	if i < 0 {
		return
	}
	f := &p.Layout.Fields[i]
	if _, required := p.Required[i]; required || f.Structural || !isSingle(f) || f.Converts() || f.Labelled || !f.Moves() && f.Bit%8 != 0 {
		return
	}
	name := lastName(f.Name)
	var byWidth map[int]string
	switch upper := strings.ToUpper(name); {
	case containsAny(upper, "COUNT", "CNT", "ERR", "FAIL", "STAT"):
		return
	case strings.Contains(upper, "CRC") || upper == "PEC":
		byWidth = map[int]string{8: "crc8", 16: "crc16_ccitt", 32: "crc32"}
	case containsAny(upper, "CHECKSUM", "CHKSUM", "CKSUM"):
		byWidth = map[int]string{8: "sum8", 16: "crc16_ccitt", 32: "sum32"}
	}
	check, ok := byWidth[f.Width]
	if other, taken := guessed[name]; !ok || taken && other != check || setCheck(f, check) != nil {
		return
	}
	guessed[name] = check
	p.GuessedCheck = i
}

func containsAny(s string, parts ...string) bool {
	return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(s, part) })
}

func (r *resolver) noteGuessedChecks(guessed map[string]string) {
	if len(guessed) == 0 {
		return
	}
	var pairs, sentences []string
	for _, name := range slices.Sorted(maps.Keys(guessed)) {
		pairs = append(pairs, yamlWord(name)+": "+guessed[name])
		sentences = append(sentences, name+" as "+guessed[name])
	}
	r.Guesses = append(r.Guesses, Guess{
		Key: "checks", Value: "{" + strings.Join(pairs, ", ") + "}", Unsure: true,
		Text: "a simulation fills in " + strings.Join(sentences, ", ") + "; decoding enforces only the checks that are stated",
	})
}
