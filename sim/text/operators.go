package text

import (
	"slices"
	"strings"
)

var (
	// quotedOrRemark is what holds no operators.
	quotedOrRemark = Regexp(`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|#.*`)
	// foreignOperator also finds !=, so that its ! is passed over.
	foreignOperator = Regexp(`&&|\|\||[!=]==|!=|<>|!`)
	starlarkFor     = map[string]string{"&&": "and", "||": "or", "!": "not", "<>": "!=", "===": "==", "!==": "!="}
)

// OperatorHint says how Starlark writes the operators of other languages that
// source has outside its strings, as in "write `and` for `&&`". It returns "" if there are none.
func OperatorHint(source string) string {
	var hints []string
	for _, operator := range foreignOperator().FindAllString(quotedOrRemark().ReplaceAllString(source, " "), -1) {
		hint := "`" + starlarkFor[operator] + "` for `" + operator + "`"
		if starlarkFor[operator] != "" && !slices.Contains(hints, hint) {
			hints = append(hints, hint)
		}
	}
	if len(hints) == 0 {
		return ""
	}
	return "write " + strings.Join(hints, ", ")
}
