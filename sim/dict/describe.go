package dict

import (
	"cmp"
	"fmt"
	"strings"
)

// Traits says in short phrases what is unusual in a field's encoding, layout and limits. Most fields have none.
func (f *Field) Traits() (traits []string) {
	add := func(holds bool, format string, args ...any) {
		if holds {
			traits = append(traits, fmt.Sprintf(format, args...))
		}
	}
	spaced := strings.NewReplacer("_", " ")
	l, c := f.layout(), f.characters()
	add(f.Encoding != Usual, "%s", spaced.Replace(f.Encoding.String()))
	add(f.Order != BigEndian, "%s", spaced.Replace(f.Order.String()))
	add(len(l.Significance) > 0, "bytes in the order %v", l.Significance)
	add(f.Kind == String, "%s", cmp.Or(c.Charset, UTF8))
	add(c.Prefix > 0, "opens with its length in %d bits", 8*c.Prefix)
	add(len(c.Terminator) > 0, "ends at 0x%X", c.Terminator)
	add(f.Place == AfterPrevious && f.Bit != 0, "%d bits after the field before", f.Bit)
	add(f.Place == BeforeEnd, "%d bits before the end", f.Bit)
	add(l.Offset != nil, "bits further on: %s", l.Offset)
	add(l.Count != nil, "elements: %s", l.Count)
	add(l.Size != nil, "bits: %s", l.Size)
	add(l.If != nil, "if %s", l.If)
	add(l.Overlay, "shares its bits with other fields")
	if l.Measure != nil {
		add(true, "the length from byte %d", l.Measure.From)
	}
	if l.Check != nil {
		add(true, "the %s from byte %d", l.Check.Method, l.Check.From)
	}
	for _, s := range f.StateRanges {
		add(true, "%s %s", s.Interval, s.Name)
	}
	if f.Limits != nil {
		traits = append(traits, f.Limits.describe()...)
	}
	return traits
}

func (l *Limits) describe() (phrases []string) {
	for _, in := range l.Valid {
		if l.ValidRaw {
			phrases = append(phrases, "valid code: "+in.String())
		} else {
			phrases = append(phrases, "valid: "+in.String())
		}
	}
	if l.ValidIf != nil {
		phrases = append(phrases, "valid if "+l.ValidIf.String())
	}
	for _, a := range l.Alarms {
		phrases = append(phrases, a.String())
	}
	for i := range l.Contexts {
		for _, a := range l.Contexts[i].Alarms {
			phrases = append(phrases, fmt.Sprintf("if %s, %s", &l.Contexts[i].If, a))
		}
	}
	return phrases
}

func (a Alarm) String() string {
	switch {
	case a.State != "":
		return fmt.Sprintf("%s when %s", a.Level, a.State)
	case a.Inside:
		return fmt.Sprintf("%s when %s", a.Level, a.Interval)
	}
	return fmt.Sprintf("%s unless %s", a.Level, a.Interval)
}

func (g *Group) String() string {
	described := fmt.Sprintf("%s to %s make the group %s", g.First, g.Last, g.Name)
	if g.Repeat != nil {
		described += "; repetitions: " + g.Repeat.String()
	}
	if g.If != nil {
		described += "; if " + g.If.String()
	}
	return described
}
