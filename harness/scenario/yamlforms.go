package scenario

import (
	"bytes"
	"encoding/json"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim/text"
)

// This file makes up for what the parser lacks of YAML 1.2. Each change to a source keeps its lines and columns.

var versionDirective = text.Regexp(`\A((?:[ \t]*(?:#.*)?\n|%TAG.*\n)*%YAML[ \t]+1\.)2\b`)

// asVersion11 lets %YAML 1.2 pass. The versions differ in how they type a value, and every value here is read from its text.
func asVersion11(source []byte) []byte {
	return versionDirective().ReplaceAll(source, []byte("${1}1"))
}

// hiddenBackslash stands for the backslash of an escape that the parser refuses. It is a noncharacter, which no text has.
const hiddenBackslash = "\ufdd0"

var (
	// jsonEscape is an escaped slash or a pair of surrogates. It also finds an escaped backslash, to pass over it.
	jsonEscape   = text.Regexp(`\\\\|\\/|\\u[dD][89abAB][[:xdigit:]]{2}\\u[dD][c-fC-F][[:xdigit:]]{2}`)
	hiddenEscape = text.Regexp(hiddenBackslash + `(?:/|u[[:xdigit:]]{4}` + hiddenBackslash + `u[[:xdigit:]]{4})`)
)

// hideJSONEscapes hides them everywhere, since only the parser can tell which are within double quotes.
func hideJSONEscapes(source []byte) []byte {
	return jsonEscape().ReplaceAllFunc(source, func(escape []byte) []byte {
		if string(escape) == `\\` {
			return escape
		}
		return bytes.ReplaceAll(escape, []byte(`\`), []byte(hiddenBackslash))
	})
}

// restoreJSONEscapes reads those within double quotes, and puts the others back as they were written.
func restoreJSONEscapes(n *yaml.Node) {
	if strings.Contains(n.Value, hiddenBackslash) {
		n.Value = hiddenEscape().ReplaceAllStringFunc(n.Value, func(hidden string) string {
			escape := strings.ReplaceAll(hidden, hiddenBackslash, `\`)
			if n.Style&yaml.DoubleQuotedStyle != 0 {
				_ = json.Unmarshal([]byte(`"`+escape+`"`), &escape) // the pattern admits only valid escapes
			}
			return escape
		})
	}
	for _, child := range n.Content {
		restoreJSONEscapes(child)
	}
}

// restoreNegations puts back the ! that opens a condition. YAML takes it for a tag, which would turn "! ok" into "ok".
func restoreNegations(n *yaml.Node, lines sourceLines) {
	for i, child := range n.Content {
		restoreNegations(child, lines)
		if n.Kind != yaml.MappingNode || i%2 == 0 || fold(n.Content[i-1].Value) != "where" || child.Kind != yaml.ScalarNode {
			continue
		}
		if written := lines.from(child.Line, child.Column); strings.HasPrefix(written, "!") && !strings.HasPrefix(written, "!!") {
			child.Value = strings.TrimSpace(strings.Fields(written)[0] + " " + child.Value)
			child.Tag = "!!str"
		}
	}
}
