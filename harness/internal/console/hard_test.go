package console

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

func TestHardFieldsAndNames(t *testing.T) {
	s, err := scenario.Read("s.yaml", strings.NewReader("{version: 1, computer: hardsat, duration: 1m}"), scenario.Options{Computer: hardsat.Computer})
	require.NoError(t, err)
	c, err := New(s, []string{"packets"})
	require.NoError(t, err)
	get := func(path string) string {
		answer := httptest.NewRecorder()
		c.routes().ServeHTTP(answer, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/api/"+path, nil))
		require.Equal(t, http.StatusOK, answer.Code, answer.Body.String())
		return answer.Body.String()
	}
	_, err = c.decoders["packets"].Write([]byte{0})
	require.NoError(t, err)
	for path, want := range map[string]string{
		"values?search=u64":                     `"values":[18446744073709551614],"exact":["18446744073709551614"]`,
		"values?search=f32":                     `"values":[0.10000000149011612,"NaN","-Infinity"],"elements":3`,
		"values?search=eps+mode":                `"values":[9],"text":"=FAULT"`,
		"values?search=bus.volts":               `"values":[31],"alarm":"warning"`,
		"values?search=nothing":                 `"alarms":[{"record":"/Sat/EPS.Numbers","field":"Bus.Volts",`,
		"values?search=note":                    `"text":"é€"`,
		"values?search=script":                  `"field":"\u003cscript\u003ex\u003c/script\u003e"`,
		"records/SHAPES":                        `"n":42`,
		"forms":                                 `{"name":"State","default":"OFF","choices":["OFF","ON"]},{"name":"set point","required":true,"valid":"-20 to 60 °C"}`,
		"series/%2FSat%2FEPS.Numbers/f32":       `"latest":[0.10000000149011612,null,null]`,
		"series/%2FSat%2FEPS.Numbers/power":     `"values":[62]`,
		"series/%2FSat%2FEPS.Numbers/Panel%2FT": `"values":[60]`,
	} {
		assert.Contains(t, get(path), want)
	}

	_, err = c.decoders["packets"].Write(make([]byte, 40))
	require.NoError(t, err)
	for _, f := range hardsat.Numbers.Fields {
		assert.Contains(t, get("series/"+url.PathEscape(hardsat.Numbers.Name)+"/"+url.PathEscape(f.Name)), `"at":[0,`)
	}
}
