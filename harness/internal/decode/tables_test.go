package decode

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/catalogue"
	"github.com/flatsat-sim/flatsat/harness/internal/products"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

// samples is a decoder that finds a sample of each of hardsat's records in any input.
type samples func(*sim.Record) error

func (samples) Write(p []byte) (int, error) { return len(p), nil }

func (emit samples) Close() error {
	for _, layout := range hardsat.Dictionary.Records {
		if err := emit(hardsat.Sample(layout)); err != nil {
			return err
		}
	}
	return nil
}

func decodeSamples(t *testing.T, out io.Writer, o Options) Summary {
	kind := sim.Kind{Dictionary: hardsat.Dictionary, NewDecoder: func(c sim.DecoderConfig) (sim.Decoder, error) { return samples(c.Emit), nil }}
	o.Form = FormBinary
	summary, err := Decode(t.Context(), catalogue.Catalogue{}, kind, strings.NewReader("anything"), out, o)
	require.NoError(t, err)
	return summary
}

func TestEachRecordTypeGetsATableWhateverItsName(t *testing.T) {
	folder, err := products.Open(t.TempDir())
	require.NoError(t, err)
	defer folder.Close()
	summary := decodeSamples(t, io.Discard, Options{Format: FormatCSV, Table: folder.Create, Tally: true})
	require.NoError(t, folder.Commit())

	folded := map[string]bool{}
	for _, name := range folder.Written() {
		assert.False(t, strings.ContainsAny(name, `/\<>"`), name)
		folded[strings.ToLower(name)] = true
	}
	assert.Len(t, folded, len(hardsat.Dictionary.Records)+1, "with the table of problems")
	assert.Len(t, summary.Tally.Types, len(hardsat.Dictionary.Records))
}

func TestRecordsOfAnyDictionaryMayBeReplacedAndNothingElse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "records.jsonl")
	check := func(content string) error {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
		return CheckOutput(path, FormatJSONLines)
	}
	var printed strings.Builder
	decodeSamples(t, &printed, Options{})
	require.NotEmpty(t, printed.String())
	for line := range strings.Lines(printed.String()) {
		require.NoError(t, check(line))
	}
	for _, theirs := range []string{`{"record":"notes","time":"noon","text":"mine"}`, `{"record":"status"}`, `{"offset":1,"record":"status"}`, "version: 1"} {
		assert.ErrorContains(t, check(theirs), "left alone", theirs)
	}
}
