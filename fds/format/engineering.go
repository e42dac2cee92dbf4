package format

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// An engineering format ID's code is one of these, for the rate, plus its commutator's number.
const (
	CodeEL10 = 0
	CodeEL40 = 8
	CodeEH12 = 16
)

// The commutator formats of Table 5.3.1-1.
const (
	CommutatorCE = 1 + iota
	CommutatorCA
	CommutatorSM
	CommutatorSA
	CommutatorCC
	CommutatorFD
)

// Commutators names them by number, and EngineeringFormats the rates by code / 8.
var (
	Commutators        = []string{"", "CE", "CA", "SM", "SA", "CC", "FD", ""}
	EngineeringFormats = []string{"EL10", "EL40", "EH12", ""}
)

var engineeringRates = dict.Assumed("618-131 gives only the rates of EL40 and EH12, so they send the flown 480-bit frame; of the format IDs only that of CE at 10 b/s is known")

func engineeringItem(code int) Item { return Item{Record: Engineering, Bits: 480, Number: code} }

// Word is one word of the commutator. Its title is not public.
type Word struct {
	// Name is its field, and its signal under "engineering.".
	Name string
	// Position is its place in the 100 deck, which is its byte plus 100.
	Position int
	// A word of a subcommutated deck is sent in the frames whose number leaves Phase when divided by Length.
	Phase, Length int
}

// CommutatorFrames is the length of the commutator's cycle.
const CommutatorFrames = 60

// The positions with an assumed meaning.
const (
	PositionFDSVoltage = 158 // chosen by SC06BQ
	PositionLECPCal    = 159 // in modified cruise
	positionAACS       = 120 // to 123, in an AACS memory readout
)

// Words lists the commutator's words, which with the header's eight are 223.
var Words = func() (words []Word) {
	decks := map[int]struct {
		name          string
		first, length int
	}{
		116: {"w%d", 300, 30}, 120: {"a%02d", 0, 15}, 125: {"w%d", 200, 10}, 130: {"w%d", 400, 60},
		146: {"w%d", 330, 30}, 150: {"b%02d", 0, 15}, 155: {"w%d", 210, 10},
	}
	for position := 108; position < 160; position++ {
		deck, subcommutated := decks[position]
		if !subcommutated {
			deck.name = "w%d"
			deck.first = position
			deck.length = 1
		}
		for phase := range deck.length {
			words = append(words, Word{
				Name:     fmt.Sprintf(deck.name, deck.first+phase),
				Position: position,
				Phase:    phase,
				Length:   deck.length,
			})
		}
	}
	return words
}()

func engineeringHeader() []dict.Field {
	return append([]dict.Field{
		{Name: "format", Kind: dict.Text, Doc: "EL10, EL40 or EH12"},
		{Name: "commutator", Kind: dict.Text, Doc: "The commutator format"},
		dict.From(dict.Assumed("no header counts the commutator's cycle, so it is taken to start with the MOD 60 count"),
			dict.Derived(0, "frame", "", "Frame of the commutator's cycle, 0 to 59")),
		{Name: "sync", Width: 32, Fixed: new(int64(Sync)), Doc: "Sync word", Source: flown("every header")},
	}, headerFields(0)...)
}

// commutated returns a header's rows, and then those of the words to keep.
func commutated(header []dict.Field, keep func(Word) bool) []dict.Field {
	fields := slices.Grow(header, len(Words))
	for _, w := range Words {
		f := dict.Field{Name: w.Name, Bit: 8 * (w.Position - 100), Width: 8, Doc: "Commutator position " + strconv.Itoa(w.Position)}
		if w.Length > 1 {
			frames := make([]int64, 0, CommutatorFrames/w.Length)
			for frame := w.Phase; frame < CommutatorFrames; frame += w.Length {
				frames = append(frames, int64(frame))
			}
			f = dict.When("frame", frames, dict.From(dict.Spec("published Voyager commutator decks; not in 618-131"), f))
		}
		if keep(w) {
			fields = append(fields, f)
		}
	}
	return fields
}

var readouts = dict.Assumed("618-131, §5.3.1 names the memory readouts without a layout, so each sends an address and the words from there on")

// The number of words in one frame of a memory readout.
const (
	fdsReadoutWords = 25
	ccsReadoutWords = 22
)

// The engineering records. [EngineeringRecord] tells which a frame is.
var (
	Engineering = onBothChannels("engineering", 480, flown("byte n is position 100 + n"), "An engineering frame in the commutator format CE or SM.",
		commutated(engineeringHeader(), func(Word) bool { return true })...)
	AACSReadout = onBothChannels("aacs_readout", 480, dict.Assumed("618-131, §5.3.1 names CA and SA without a layout, so they are the flown CE less four positions"), "An engineering frame in CA or SA, with one word of AACS memory in positions 120 to 123.",
		commutated(append(engineeringHeader(),
			dict.From(readouts, row(161, 172, "address", "AACS address")), dict.From(readouts, dict.Times(1, 18, row(173, 190, "words", "Its word"))),
		), func(w Word) bool { return w.Position < positionAACS || w.Position > positionAACS+3 })...)
	CCSReadout = onBothChannels("ccs_readout", 480, readouts, "An engineering frame in CC: CCS memory.", append(engineeringHeader(),
		row(65, 80, "address", "Address of the first word"), dict.Times(ccsReadoutWords, 18, row(81, 98, "words", "18-bit words")))...)
	FDSReadout = onBothChannels("fds_readout", 480, readouts, "An engineering frame in FD: the prime FDS memory.", append(engineeringHeader(),
		row(65, 80, "address", "Address of the first word"), dict.Times(fdsReadoutWords, 16, row(81, 96, "words", "16-bit words")))...)
)

// EngineeringRecord returns the layout of a commutator format, or nil.
func EngineeringRecord(commutator int) *dict.Record {
	return [8]*dict.Record{nil, Engineering, AACSReadout, Engineering, AACSReadout, CCSReadout, FDSReadout}[commutator]
}
