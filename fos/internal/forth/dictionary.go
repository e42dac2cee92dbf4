package forth

import (
	"slices"
	"strings"
)

// An entry is the address of the one before it, the length of its name in a byte, the name, a space if that leaves half a cell, and then its tokens.

const longestName = 31

func (f *Forth) readByte(address uint16) uint16 {
	return f.machine.Read(address&^1) >> (8 * (1 - address&1)) & 0xFF
}

func (f *Forth) writeByte(address, b uint16) {
	shift := 8 * (1 - address&1)
	f.machine.Write(address&^1, f.machine.Read(address&^1)&^(0xFF<<shift)|b&0xFF<<shift)
}

// comma adds cells to the dictionary.
func (f *Forth) comma(cells ...uint16) {
	if f.allot(2 * len(cells)) {
		for i, cell := range cells {
			f.machine.Write(f.here-uint16(2*(len(cells)-i)), cell)
		}
	}
}

func (f *Forth) allot(bytes int) bool {
	bytes += bytes & 1
	if int(f.here)+bytes > int(f.end) {
		f.fail("memory full")
	}
	if f.failure == "" {
		f.here += uint16(bytes)
	}
	return f.failure == ""
}

// header starts an entry under the line's next word. It is not found until [Forth.reveal].
func (f *Forth) header() {
	name := f.name()
	if name == "" || len(name) > longestName || f.defining != 0 {
		f.fail("bad name")
		return
	}
	f.defining = f.here
	f.comma(f.latest)
	for text := append([]byte{byte(len(name))}, name+" "...); len(text) > 1; text = text[2:] {
		f.comma(uint16(text[0])<<8 | uint16(text[1]))
	}
}

func (f *Forth) reveal() {
	if f.failure == "" {
		f.latest = f.defining
		f.defining = 0
	}
}

// define makes a word that gives a number.
func (f *Forth) define(value func() uint16) {
	f.header()
	f.comma(tokenLiteral, value(), tokenExit)
}

// entry returns where the newest definition of a name starts, and its first token, or zeros. A damaged link ends the search.
func (f *Forth) entry(name string) (at, token uint16) {
	for at, above := f.latest, f.here; f.first <= at && at < above; at, above = f.machine.Read(at), at {
		same := int(f.readByte(at+2)) == len(name)
		for i := 0; same && i < len(name); i++ {
			same = f.readByte(at+3+uint16(i)) == uint16(name[i])
		}
		if same {
			return at, at + 4 + uint16(len(name))&^1
		}
	}
	return 0, 0
}

func (f *Forth) find(name string) (token uint16, found bool) {
	if _, token := f.entry(name); token != 0 {
		return token, true
	}
	i := slices.IndexFunc(f.words, func(w Word) bool { return w.Name == name })
	return uint16(i), i >= 0
}

// structure is an IF, a BEGIN, a WHILE or a DO that has not been closed, and the address that closing it needs.
type structure struct {
	word    string
	address uint16
}

// close ends the innermost structure, which must be of some kind.
func (f *Forth) close(word string) (address uint16) {
	if len(f.open) == 0 || f.open[len(f.open)-1].word != word {
		f.fail("no " + word)
		return 0
	}
	address = f.open[len(f.open)-1].address
	f.open = f.open[:len(f.open)-1]
	return address
}

func (f *Forth) begin(word string, address uint16) {
	f.open = append(f.open, structure{word, address})
	if len(f.open) > stackDepth {
		f.fail("stack full")
	}
}

// ahead compiles a jump that [Forth.land] completes.
func (f *Forth) ahead(word string, token uint16) {
	f.comma(token, 0)
	f.begin(word, f.here-2)
}

func (f *Forth) land(jump uint16) {
	if f.failure == "" {
		f.machine.Write(jump, f.here)
	}
}

// compiler is a word that may only stand in a definition.
func compiler(name string, run func(*Forth)) Word {
	return Word{Name: name, immediate: true, Run: func(f *Forth) {
		if f.defining == 0 {
			f.fail(name + " needs :")
		} else {
			run(f)
		}
	}}
}

func definingWords() []Word {
	return []Word{
		{Name: ":", immediate: true, Run: (*Forth).header},
		compiler(";", func(f *Forth) {
			if len(f.open) > 0 {
				f.fail("open " + f.open[0].word)
			}
			f.comma(tokenExit)
			f.reveal()
		}),
		{Name: "CONSTANT", Run: func(f *Forth) {
			f.define(func() uint16 { return f.pop(&f.data) })
			f.reveal()
		}},
		{Name: "VARIABLE", Run: func(f *Forth) {
			f.define(func() uint16 { return f.here + 6 })
			f.comma(0)
			f.reveal()
		}},
		{Name: "FORGET", Run: func(f *Forth) {
			name := f.name()
			if at, _ := f.entry(name); at == 0 {
				f.fail(name + " ?")
			} else {
				f.here, f.latest = at, f.machine.Read(at)
			}
		}},
		{Name: "EMPTY", Run: func(f *Forth) {
			f.here = f.first
			f.latest = 0
		}},
		{Name: "HERE", Run: func(f *Forth) { f.Push(f.here) }},
		{Name: ",", Run: func(f *Forth) { f.comma(f.pop(&f.data)) }},
		{Name: "ALLOT", Run: func(f *Forth) { f.allot(int(f.pop(&f.data))) }},
		{Name: "(", immediate: true, Run: func(f *Forth) { _, f.input, _ = strings.Cut(f.input, ")") }},
		{Name: `\`, immediate: true, Run: func(f *Forth) { f.input = "" }},
		compiler("IF", func(f *Forth) { f.ahead("IF", tokenUnless) }),
		compiler("ELSE", func(f *Forth) {
			jump := f.close("IF")
			f.ahead("IF", tokenJump)
			f.land(jump)
		}),
		compiler("THEN", func(f *Forth) { f.land(f.close("IF")) }),
		compiler("BEGIN", func(f *Forth) { f.begin("BEGIN", f.here) }),
		compiler("UNTIL", func(f *Forth) { f.comma(tokenUnless, f.close("BEGIN")) }),
		compiler("AGAIN", func(f *Forth) { f.comma(tokenJump, f.close("BEGIN")) }),
		compiler("WHILE", func(f *Forth) { f.ahead("WHILE", tokenUnless) }),
		compiler("REPEAT", func(f *Forth) {
			jump := f.close("WHILE")
			f.comma(tokenJump, f.close("BEGIN"))
			f.land(jump)
		}),
		compiler("DO", func(f *Forth) {
			f.comma(tokenDo)
			f.begin("DO", f.here)
		}),
		compiler("LOOP", func(f *Forth) { f.comma(tokenLiteral, 1, tokenLoop, f.close("DO")) }),
		compiler("+LOOP", func(f *Forth) { f.comma(tokenLoop, f.close("DO")) }),
	}
}
