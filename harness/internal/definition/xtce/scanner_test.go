package xtce

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheScannerReadsAsEncodingXMLDoes(t *testing.T) {
	t.Parallel()
	file, err := os.ReadFile("testdata/everything.xml")
	require.NoError(t, err)
	const odd = `<!DOCTYPE a [<!ENTITY e "x>"><!-- it's > -->]><?pi <b>?><x:a p = 'a"b' q="&lt;&#65;&#xE9;&apos;>"
		><!-- <c/> --><![CDATA[<d>&amp;]]>é &quot;&gt;&amp;<e
		/></x:a >`
	for _, source := range []string{string(file), odd} {
		var want, got []string
		decoder := xml.NewDecoder(strings.NewReader(source))
		for {
			line, _ := decoder.InputPos()
			next, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			}
			require.NoError(t, err)
			switch next := next.(type) {
			case xml.StartElement:
				want = append(want, fmt.Sprint(line, " ", next.Name.Local))
				for _, a := range next.Attr {
					if a.Name.Local != "xmlns" {
						want = append(want, a.Name.Local+"="+a.Value)
					}
				}
			case xml.CharData:
				want = append(want, string(next))
			}
		}
		for s := (scanner{rest: source, line: 1}); s.rest != ""; {
			line := s.line
			next, err := s.next()
			require.NoError(t, err)
			switch next.kind {
			case startTag, emptyTag:
				got = append(got, fmt.Sprint(line, " ", next.text))
				for _, a := range next.attributes {
					got = append(got, a.name+"="+a.value)
				}
			case characters:
				got = append(got, next.text)
			}
		}
		require.Equal(t, want, got)
	}
}
