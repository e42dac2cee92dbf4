package where

import (
	"cmp"
	"slices"
	"strings"

	"go.starlark.net/syntax"
)

// source is a condition's text, on one line, and the changes with which it is run.
type source struct {
	text       []rune
	amendments []amendment
}

// amendment replaces some characters, as a state's name by its code.
type amendment struct {
	from, to int
	text     string
}

func (s *source) amend(e syntax.Expr, replacement string) {
	from, to := s.span(e)
	s.amendments = append(s.amendments, amendment{from: from, to: to, text: replacement})
	slices.SortFunc(s.amendments, func(a, b amendment) int { return cmp.Compare(a.from, b.from) })
}

// written returns an expression as the user wrote it.
func (s *source) written(e syntax.Expr) string {
	from, to := s.span(e)
	return string(s.text[from:to])
}

// amended returns an expression as it is run.
func (s *source) amended(e syntax.Expr) string {
	var b strings.Builder
	at, end := s.span(e)
	for _, a := range s.amendments {
		if at <= a.from && a.to <= end {
			b.WriteString(string(s.text[at:a.from]))
			b.WriteString(a.text)
			at = a.to
		}
	}
	b.WriteString(string(s.text[at:end]))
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
