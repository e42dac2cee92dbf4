package format

import (
	_ "embed" // for the tables
	"iter"
	"strconv"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// Each table says at its top how it is written.
var (
	//go:embed engineering_decks.txt
	engDeckText string
	//go:embed engineering_packets.txt
	engPacketText string
	//go:embed engineering_tree.txt
	engTreeText string
	//go:embed engineering_bits.txt
	engBitText string
)

// engTables is what the tables hold. A fault in one panics, as in any layout.
type engTables struct {
	channels []*EngChannel
	byName   map[string]*EngChannel
	decks    []engDeck
	// packets holds the variable packets by name, once for each AACS list.
	packets [2]map[string][]EngSlot
	notes   map[string]string
}

// engDeck is a subcommutator.
type engDeck struct{ rows [][]EngSlot }

type engBits struct {
	first, last int
	name, doc   string
}

func readEngTables() *engTables {
	t := &engTables{byName: make(map[string]*EngChannel, 1024), notes: map[string]string{}, packets: [2]map[string][]EngSlot{{}, {}}}
	t.readDecks()
	t.readPackets()
	t.readTree()
	t.readBits()
	return t
}

// lines gives each line's first word and the rest. It keeps the notes, and passes over comments.
func (t *engTables) lines(text string) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for line := range strings.Lines(text) {
			switch word, rest, _ := strings.Cut(strings.TrimSpace(line), " "); word {
			case "", "#":
			case "note":
				key, note, _ := strings.Cut(rest, " ")
				t.notes[key] = "GLL-3-280: " + note
			default:
				if !yield(word, rest) {
					return
				}
			}
		}
	}
}

// channel returns the channel that a cell names, which is new if this is its first mention.
func (t *engTables) channel(cell string, source dict.Source) *EngChannel {
	name, note, unclear := strings.Cut(cell, "?")
	c := t.byName[name]
	if c == nil {
		c = &EngChannel{Name: strings.ToLower(name), Index: len(t.channels), source: source}
		t.channels = append(t.channels, c)
		t.byName[name] = c
	}
	if unclear {
		if t.notes[note] == "" {
			panic("format: no note for " + cell)
		}
		c.source = dict.Assumed(t.notes[note])
	}
	return c
}

// slots reads a row of cells that starts at a byte.
func (t *engTables) slots(row string, at int, place string, source dict.Source) []EngSlot {
	slots := make([]EngSlot, 0, strings.Count(row, " ")+1)
	var subsystem string
	for cell := range strings.FieldsSeq(row) {
		if owner, ok := strings.CutSuffix(cell, ":"); ok {
			subsystem = owner
			continue
		}
		switch cell {
		case "-":
		case "..":
			slots[len(slots)-1].Bytes++
		default:
			cell, null := strings.CutSuffix(cell, "#")
			c := t.channel(cell, source)
			if c.place == "" {
				c.subsystem = subsystem
				c.place = place
			}
			slots = append(slots, EngSlot{EngChannel: c, At: at, Bytes: 1, Null: null})
		}
		at++
	}
	for _, s := range slots {
		if s.Size == 0 {
			s.Size = s.Bytes
		} else if s.Bytes != s.Size && (s.Bytes != 1 || s.Size != 2) {
			panic("format: " + s.Name + " has two sizes")
		}
		s.halved = s.halved || s.Bytes < s.Size
	}
	return slots
}

// engDeckLead is Table A2.2.4, by a deck's name: the lead of its first byte and, where it has one, its second.
var engDeckLead = map[string][2]int{"S1S": {97}, "S2S": {87}, "T1S": {67}, "T2S": {57}, "N1D": {37, 27}}

func (t *engTables) readDecks() {
	var module, name string
	var at int
	var source dict.Source
	for word, rest := range t.lines(engDeckText) {
		if word == "deck" {
			head := strings.Fields(rest)
			module = head[0]
			name = head[1]
			at = must(strconv.Atoi(head[2]))
			source = spec("Figure " + head[3])
			t.decks = append(t.decks, engDeck{})
			continue
		}
		deck, row := &t.decks[len(t.decks)-1], t.slots(rest, at, module+" "+name+word, source)
		if must(strconv.Atoi(word)) != len(deck.rows) {
			panic("format: row " + word + " of " + module + " " + name + " is out of order")
		}
		for i := range row {
			if module == "AACS" {
				row[i].Kind = EngAACS
			} else if strings.HasPrefix(module, "LLM") {
				row[i].Lead = engDeckLead[name][row[i].At-at]
			}
		}
		deck.rows = append(deck.rows, row)
	}
}

func (t *engTables) readPackets() {
	lists := t.packets[:]
	source := spec("Table A2.2.8A")
	for word, rest := range t.lines(engPacketText) {
		if word == "rate" {
			lists = map[string][]map[string][]EngSlot{"low": t.packets[:1], "high": t.packets[1:]}[rest]
			continue
		}
		name, row, _ := strings.Cut(rest, " ")
		slots := t.slots(row, 0, "packet "+name, source)
		for _, s := range slots {
			if strings.HasPrefix(name, "aacs") {
				s.Kind = EngAACS
			}
		}
		for _, list := range lists {
			list[name] = slots
		}
	}
}

func (t *engTables) readTree() {
	var above [4]*EngChannel
	source := spec("Table A2.2.10")
	for position, rest := range t.lines(engTreeText) {
		// The table does not say so, but status words fill the first 16 positions and temperatures the last 48.
		kind := EngAnalog
		if position < "10" {
			kind = EngDigital
		} else if position >= "50" {
			kind = EngTemperature
		}
		for i, cell := range strings.Fields(rest) {
			if cell == ".." {
				above[i].Size++
			} else if cell != "-" {
				c := t.channel(cell, source)
				c.Kind = kind
				c.Size = max(c.Size, 1)
				c.tree = [...]string{"T1A ", "T1B ", "T2A ", "T2B "}[i] + position
				above[i] = c
			}
		}
	}
}

func (t *engTables) readBits() {
	// Groups are defined after their use, so the lines are gathered first.
	var words []string
	var head string
	bodies := map[string][][2]string{}
	for word, rest := range t.lines(engBitText) {
		switch word {
		case "word":
			words = append(words, rest)
			head = rest
		case "group":
			head = rest
		default:
			bodies[head] = append(bodies[head], [2]string{word, rest})
		}
	}
	source := spec("Table A2.2.9")
	for _, head := range words {
		cells, title, _ := strings.Cut(head, " | ")
		bits := expandEngBits(nil, bodies, head, 0, "")
		for cell := range strings.FieldsSeq(cells) {
			cell, size, sized := strings.Cut(cell, ":")
			c := t.channel(cell, source)
			c.title = title
			c.bits = bits
			if sized {
				c.Size = must(strconv.Atoi(size))
			}
		}
	}
}

func expandEngBits(all []engBits, bodies map[string][][2]string, head string, shift int, prefix string) []engBits {
	for _, line := range bodies[head] {
		name, rest, _ := strings.Cut(line[1], " ")
		if line[0] == "like" {
			by, more, _ := strings.Cut(rest, " ")
			all = expandEngBits(all, bodies, name, shift+must(strconv.Atoi(by)), prefix+more)
			continue
		}
		first, last, several := strings.Cut(line[0], "-")
		if !several {
			last = first
		}
		all = append(all, engBits{
			first: shift + must(strconv.Atoi(first)),
			last:  shift + must(strconv.Atoi(last)),
			name:  prefix + name,
			doc:   rest,
		})
	}
	return all
}
