package text

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

const (
	// mostGuesses is how many names may be equally likely. With more, none is a good guess.
	mostGuesses = 3
	// maxName is how many bytes of a name are looked at.
	maxName = 80
)

// Nearest returns the valid name that is most like name, however little. [Guesses] gives only good ones.
func Nearest(name string, valid []string) string {
	if guesses := Guesses(name, undescribed(valid)); len(guesses) > 0 {
		return guesses[0]
	}
	name = strings.ToLower(name[:min(len(name), maxName)])
	nearest := ""
	least := 0
	for _, v := range valid {
		distance := levenshtein.ComputeDistance(name, strings.ToLower(v))
		if nearest == "" || distance < least {
			nearest = v
			least = distance
		}
	}
	return nearest
}

// Guesses returns the few valid names that name is likely to stand for, or none if there is no good guess.
func Guesses(name string, valid []Choice) []string {
	typed := words(name[:min(len(name), maxName)])
	if len(typed) == 0 {
		return nil
	}
	// Words that are spelt rightly come before slips of the finger: bit_flip is one letter from bit_slip, and means bit_errors.
	for _, likeness := range []func([]string, Choice) int{sameLetters, sameWords, misspelt, sharedWords, described} {
		best := likeliest(typed, valid, likeness)
		if len(best) > mostGuesses {
			return nil
		}
		if len(best) > 0 {
			return best
		}
	}
	return nil
}

// likeliest returns the names with the highest likeness, if that is above 0.
func likeliest(typed []string, valid []Choice, likeness func([]string, Choice) int) (best []string) {
	highest := 1
	for _, choice := range valid {
		score := likeness(typed, choice)
		if score > highest {
			highest = score
			best = nil
		}
		if score == highest && !slices.Contains(best, choice.Name) {
			best = append(best, choice.Name)
		}
	}
	return best
}

// words splits a name or a description into its words, in lower case.
func words(s string) []string {
	return strings.FieldsFunc(strings.ToLower(s), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// sameLetters finds a name that differs only in its punctuation or by a remark in brackets, or a known mistake.
func sameLetters(typed []string, c Choice) int {
	letters := strings.Join(typed, "")
	bare := c.Name
	if i := strings.IndexAny(bare, "(["); i > 0 {
		bare = bare[:i]
	}
	for _, name := range append([]string{c.Name, bare}, c.Mistaken...) {
		if strings.Join(words(name), "") == letters {
			return 1
		}
	}
	return 0
}

// misspelt finds a name within a few slips: a letter added, dropped, changed, or swapped with the next.
func misspelt(typed []string, c Choice) int {
	from, to := []rune(strings.Join(typed, "_")), strings.Join(words(c.Name), "_")
	length := utf8.RuneCountInString(to)
	allowed := min((max(len(from), length)+1)/4, 3)
	if max(length-len(from), len(from)-length) > allowed {
		return 0
	}
	slips := levenshtein.ComputeDistance(string(from), to)
	for i := 1; i < len(from) && slips <= allowed+1; i++ {
		swapped := slices.Clone(from)
		slices.Reverse(swapped[i-1 : i+1])
		slips = min(slips, 1+levenshtein.ComputeDistance(string(swapped), to))
	}
	if slips > allowed {
		return 0
	}
	return maxName - slips
}

// wordMatches counts the typed words that are in a choice's name, or else in its description, and the name's other words.
type wordMatches struct{ inName, inDoc, missing, untyped int }

func weigh(typed []string, c Choice) (e wordMatches) {
	name, doc := words(c.Name), words(c.Doc)
	for _, word := range typed {
		switch {
		case slices.ContainsFunc(name, func(w string) bool { return sameWord(word, w) || shortens(word, w) || shortens(w, word) }):
			e.inName++
		case slices.ContainsFunc(doc, func(w string) bool { return sameWord(word, w) }):
			e.inDoc++
		default:
			e.missing++
		}
	}
	e.untyped = max(len(name)-e.inName, 0)
	return e
}

// sameWords finds a name that has as many words, each of them typed or cut short; or half of them, if its description has the rest.
func sameWords(typed []string, c Choice) int {
	e := weigh(typed, c)
	if e.missing > 0 || e.inName == 0 || e.untyped > e.inDoc {
		return 0
	}
	return e.inName
}

// sharedWords finds a name of which a part was typed, or which is the whole of a part of what was typed.
func sharedWords(typed []string, c Choice) int {
	e := weigh(typed, c)
	if e.inName == 0 || e.missing > 0 && (e.untyped > 0 || e.missing > e.inName) {
		return 0
	}
	return e.inName
}

// described finds a choice whose description has all the words.
func described(typed []string, c Choice) int {
	const shortest = 4 // shorter words are in every description
	if len(strings.Join(typed, "")) < shortest || weigh(typed, c).missing > 0 {
		return 0
	}
	return 1
}

// abbreviations are those of the field that are no mere start of their word.
var abbreviations = map[string]string{
	"hk": "housekeeping", "cmd": "command", "pkt": "packet", "pwr": "power", "cnt": "count", "cfg": "config", "tlm": "telemetry", "msg": "message",
}

// sameWord passes over the ending of a plural or a verb.
func sameWord(a, b string) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	ending, ok := strings.CutPrefix(b, a)
	if !ok {
		return abbreviations[a] == strings.TrimSuffix(b, "s") && len(b) > 1
	}
	return ending == "" || len(a) > 2 && slices.Contains([]string{"s", "es", "d", "ed", "ing"}, ending)
}

// shortens reports the start of a word, such as temp for temperature.
func shortens(short, long string) bool { return len(short) >= 3 && strings.HasPrefix(long, short) }
