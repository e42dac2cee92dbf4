package export

import (
	"bufio"
	"encoding/xml"
	"strings"
)

// node is an XML element. Its attributes are names and values in turn; one with an empty value is left out.
type node struct {
	name       string
	attributes []string
	text       string
	children   []*node
	// keepEmpty names an attribute that is written even if it is empty.
	keepEmpty string
}

func tag(name string, attributes ...string) *node { return &node{name: name, attributes: attributes} }

func textTag(name, text string) *node { return &node{name: name, text: text} }

// with adds the children that are not nil.
func (n *node) with(children ...*node) *node {
	for _, child := range children {
		if child != nil {
			n.children = append(n.children, child)
		}
	}
	return n
}

// unlessEmpty returns nil for an element with no children.
func (n *node) unlessEmpty() *node {
	if len(n.children) == 0 {
		return nil
	}
	return n
}

// write leaves errors in w, where they stick. A character that XML cannot hold becomes U+FFFD.
func (n *node) write(w *bufio.Writer, depth int) {
	put := func(s string) { _, _ = w.WriteString(s) }
	indent := strings.Repeat("  ", depth)
	put(indent + "<" + n.name)
	for i := 0; i < len(n.attributes); i += 2 {
		if n.attributes[i+1] != "" || n.attributes[i] == n.keepEmpty {
			put(" " + n.attributes[i] + `="`)
			_ = xml.EscapeText(w, []byte(n.attributes[i+1]))
			put(`"`)
		}
	}
	switch {
	case n.text != "":
		put(">")
		_ = xml.EscapeText(w, []byte(n.text))
		put("</" + n.name + ">\n")
	case len(n.children) == 0:
		put("/>\n")
	default:
		put(">\n")
		for _, child := range n.children {
			child.write(w, depth+1)
		}
		put(indent + "</" + n.name + ">\n")
	}
}
