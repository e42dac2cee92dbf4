package where

import (
	"cmp"
	"slices"
	"strings"

	"go.starlark.net/syntax"
)

// source is a condition's text, on one line, and the changes with which it is run.
type source struct {
	// code is as long as text, and has an identifier for each name that is none.
	text, code []rune
	amendments []amendment
}

// amendment replaces some characters, as a state's name by its code.
type amendment struct {
	from, to int
	text     string
	// around says that it belongs to the comparison, and not to the operand that it encloses.
	around bool
}

func (s *source) amend(e syntax.Expr, replacement string) {
	from, to := s.span(e)
	s.add(amendment{from: from, to: to, text: replacement})
}

// pass puts an operand through a function. Its own amendments are taken along.
func (s *source) pass(e syntax.Expr, function string) {
	from, to := s.span(e)
	s.add(amendment{from: from, to: to, text: function + "(" + s.amended(e) + ")", around: true})
}

// add keeps them in order of place, with one that holds others first.
func (s *source) add(a amendment) {
	s.amendments = slices.Insert(s.amendments, 0, a)
	slices.SortStableFunc(s.amendments, func(a, b amendment) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(b.to, a.to)) })
}

// written returns an expression as the user wrote it.
func (s *source) written(e syntax.Expr) string {
	from, to := s.span(e)
	return string(s.text[from:to])
}

// amended returns an expression as it is run.
func (s *source) amended(e syntax.Expr) string {
	var b strings.Builder
	start, end := s.span(e)
	at := start
	for _, a := range s.amendments {
		encloses := a.around && a.from == start && a.to == end
		if at <= a.from && a.to <= end && !encloses {
			b.WriteString(string(s.code[at:a.from]))
			b.WriteString(a.text)
			at = a.to
		}
	}
	b.WriteString(string(s.code[at:end]))
	return b.String()
}

func (s *source) span(e syntax.Expr) (from, to int) {
	to = min(end(e), len(s.text))
	return min(int(syntax.Start(e).Col)-1, to), to
}

// end returns the index after an expression's last character. The parser's own spans leave out some closing brackets.
func end(e syntax.Expr) int {
	switch e := e.(type) {
	case *syntax.IndexExpr:
		return int(e.Rbrack.Col)
	case *syntax.SliceExpr:
		return int(e.Rbrack.Col)
	case *syntax.BinaryExpr:
		return end(e.Y)
	case *syntax.CondExpr:
		return end(e.False)
	case *syntax.LambdaExpr:
		return end(e.Body)
	case *syntax.UnaryExpr:
		if e.X != nil {
			return end(e.X)
		}
	case *syntax.TupleExpr:
		if e.Rparen.IsValid() {
			return int(e.Rparen.Col)
		}
		return end(e.List[len(e.List)-1])
	}
	return int(syntax.End(e).Col) - 1
}

func withoutParentheses(e syntax.Expr) syntax.Expr {
	for {
		enclosed, ok := e.(*syntax.ParenExpr)
		if !ok {
			return e
		}
		e = enclosed.X
	}
}
