// Package forth is the operator task of ND-1004C §1.5: a 16-bit FORTH that takes its keys from YKEY and keeps
// its dictionary in the microprocessor's RAM. The flown vocabulary is not public, so this one is assumed.
package forth

import (
	"errors"
	"strconv"
	"strings"
)

// Machine is the microprocessor as FORTH sees it. Addresses are of bytes, and a word's is even.
type Machine interface {
	Read(address uint16) uint16
	Write(address, word uint16)
	// Emit shows a character on the terminal.
	Emit(c byte)
	// Failed is told why a line was given up.
	Failed(why string)
}

// Word is one that is built in. An immediate one runs even within a definition.
type Word struct {
	Name      string
	Run       func(*Forth)
	immediate bool
}

// The limits: the characters of a line and of those typed ahead, and the cells of each stack.
const (
	LineLength = 80
	typeAhead  = 256
	stackDepth = 32
)

// The keys that are not text.
const (
	keyBreak     = 0x03
	keyBackspace = 0x08
	keyRubout    = 0x7F
)

// Forth is the interpreter. It runs only within [Forth.Run], so a program that never ends holds up nothing else.
type Forth struct {
	machine Machine
	words   []Word

	// The dictionary lies from first up to here, and may grow to end. Latest is its last entry, or 0.
	first, here, end, latest uint16
	// defining is the entry that is being compiled, or 0, and open its control structures.
	defining uint16
	open     []structure

	typing []byte
	// waiting holds whole lines, each ended by a carriage return. Input is what is left of the one in hand.
	waiting, input string
	inLine         bool

	data, returns stack
	// next is the address of the next token, or 0 between the words of a line.
	next uint16
	base int
	// steps is what is left of its share of the processor.
	steps   int
	running bool
	failure string
}

// New returns an interpreter whose dictionary may fill the RAM from one address up to another, and which knows some more words.
func New(m Machine, from, to uint16, more ...Word) *Forth {
	return &Forth{machine: m, words: append(builtIn(), more...), first: from, here: from, end: to, base: 10}
}

// Busy reports whether it has a line to finish.
func (f *Forth) Busy() bool { return f.inLine || f.waiting != "" }

// Key takes a character, and returns why it is lost. A carriage return or a line feed ends a line.
func (f *Forth) Key(c byte) error {
	switch {
	case c == keyBreak:
		f.typing = f.typing[:0]
		f.waiting = ""
		f.abort()
	case c == keyBackspace || c == keyRubout:
		f.typing = f.typing[:max(len(f.typing)-1, 0)]
	case c != '\r' && c != '\n':
		if len(f.typing) == LineLength {
			return errors.New("FORTH's line is full at 80 characters")
		}
		f.typing = append(f.typing, c)
		f.machine.Emit(c)
	case len(f.waiting)+len(f.typing) >= typeAhead:
		return errors.New("FORTH is busy, and has as many lines waiting as it can hold")
	case len(f.typing) > 0:
		f.waiting = f.waiting + strings.ToUpper(string(f.typing)) + "\r"
		f.typing = f.typing[:0]
		f.machine.Emit(' ')
	}
	return nil
}

// Allow gives it so many steps, in place of any that are left.
func (f *Forth) Allow(steps int) { f.steps = steps }

// Run goes on for as many steps as are allowed.
func (f *Forth) Run() {
	if f.running { // a word has sent a key
		return
	}
	for f.running = true; f.steps > 0 && f.Busy(); {
		f.steps--
		switch {
		case f.next != 0:
			f.execute(f.inline())
		case f.inLine:
			f.interpret(f.name())
		default:
			f.input, f.waiting, _ = strings.Cut(f.waiting, "\r")
			f.inLine = true
		}
		if why := f.failure; why != "" {
			f.abort()
			f.print(why + " ")
			f.machine.Failed(why)
		}
	}
	f.running = false
}

// abort drops the line, the stacks and any definition that is not finished.
func (f *Forth) abort() {
	if f.defining != 0 {
		f.here = f.defining
	}
	f.defining = 0
	f.open = nil
	f.input = ""
	f.inLine = false
	f.next = 0
	f.failure = ""
	f.data.depth = 0
	f.returns.depth = 0
}

func (f *Forth) fail(why string) {
	if f.failure == "" {
		f.failure = why
	}
}

func (f *Forth) print(text string) {
	for i := range len(text) {
		f.machine.Emit(text[i])
	}
}

// name takes the next word of the line, or "" at its end.
func (f *Forth) name() string {
	blank := func(c rune) bool { return c <= ' ' }
	rest := strings.TrimLeftFunc(f.input, blank)
	end := strings.IndexFunc(rest+" ", blank)
	f.input = rest[end:]
	return rest[:end]
}

func (f *Forth) interpret(name string) {
	if name == "" {
		f.inLine = false
		if f.defining == 0 {
			f.print("ok ")
		}
		return
	}
	if token, found := f.find(name); found {
		if f.defining == 0 || int(token) < len(f.words) && f.words[token].immediate {
			f.execute(token)
		} else {
			f.comma(token)
		}
		return
	}
	switch n, err := strconv.ParseInt(name, f.base, 32); {
	case err != nil || n < -0x8000 || n > 0xFFFF:
		f.fail(name + " ?")
	case f.defining != 0:
		f.comma(tokenLiteral, uint16(n))
	default:
		f.Push(uint16(n))
	}
}

// execute runs a token: the number of a word that is built in, or the address of a definition's first token.
func (f *Forth) execute(token uint16) {
	switch {
	case int(token) < len(f.words):
		f.words[token].Run(f)
	case f.first <= token && token < f.here:
		f.push(&f.returns, f.next)
		f.next = token
	default: // an upset, or a store gone astray
		f.fail("bad token")
	}
}

// inline takes the next cell of the definition that is running.
func (f *Forth) inline() uint16 {
	if f.next == 0 {
		f.fail("bad token")
		return 0
	}
	f.next += 2
	return f.machine.Read(f.next - 2)
}

type stack struct {
	cells [stackDepth]uint16
	depth int
}

func (f *Forth) push(s *stack, values ...uint16) {
	if s.depth+len(values) > stackDepth {
		f.fail("stack full")
		return
	}
	s.depth += copy(s.cells[s.depth:], values)
}

func (f *Forth) pop(s *stack) uint16 {
	if s.depth == 0 {
		f.fail("stack empty")
		return 0
	}
	s.depth--
	return s.cells[s.depth]
}

// Push puts values on the stack, the last on top.
func (f *Forth) Push(values ...uint16) { f.push(&f.data, values...) }

// Pop takes the top of the stack. If there is none, the word should do nothing.
func (f *Forth) Pop() (value uint16, ok bool) {
	value = f.pop(&f.data)
	return value, f.failure == ""
}
