package definition_test

import (
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness/internal/definition/ccsdspy"
	"github.com/flatsat-sim/flatsat/harness/internal/definition/xtce"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/simtest"
)

// capture is a mission's packets, and what is known of them.
type capture struct {
	Definition  string
	Definitions map[int]string
	Packets     int
	ByAPID      map[int64]int `json:"by_apid"`

	dir string
}

func openCapture(t *testing.T, name string) *capture {
	c := &capture{dir: simtest.FlightData(t, "../missions/packets/"+name)}
	meta, err := os.ReadFile(filepath.Join(c.dir, "meta.json"))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(meta, c))
	return c
}

func (c *capture) open(name string) (io.ReadCloser, error) {
	return os.Open(filepath.Join(c.dir, name))
}

func (c *capture) definition() (*custom.Definition, error) {
	if c.Definition != "" {
		return xtce.Read(c.open, []string{c.Definition}, xtce.Options{})
	}
	var files []ccsdspy.File
	for _, apid := range slices.Sorted(maps.Keys(c.Definitions)) {
		files = append(files, ccsdspy.File{Name: c.Definitions[apid], APID: &apid})
	}
	if len(files) == 1 {
		files[0].APID = nil
	}
	return ccsdspy.Read(c.open, files)
}

// decode returns the records, and counts the problems by kind.
func (c *capture) decode(t *testing.T, def *custom.Definition) (records []*sim.Record, problems map[string]int) {
	kind, err := custom.NewKind(def)
	require.NoError(t, err)
	problems = map[string]int{}
	d, err := kind.NewDecoder(sim.DecoderConfig{Emit: func(r *sim.Record) error {
		if r.Type == dict.Problem {
			problems[r.Value("kind").Text]++
		} else {
			records = append(records, r.Clone())
		}
		return nil
	}})
	require.NoError(t, err)
	packets, err := os.ReadFile(filepath.Join(c.dir, "packets.bin"))
	require.NoError(t, err)
	_, err = d.Write(packets)
	require.NoError(t, err)
	require.NoError(t, d.Close())
	return records, problems
}

// peerRow is what space_packet_parser or CCSDSPy read from a packet.
type peerRow struct {
	Offset     int64
	APID       int64
	Container  string
	Raw, Value map[string]json.RawMessage
}

func (c *capture) eachPeerRow(t *testing.T, visit func(peerRow)) {
	file, err := c.open("expected.jsonl.gz")
	require.NoError(t, err)
	defer func() { _ = file.Close() }() // only read
	unzipped, err := gzip.NewReader(file)
	require.NoError(t, err)
	for rows := json.NewDecoder(unzipped); rows.More(); {
		var row peerRow
		require.NoError(t, rows.Decode(&row))
		visit(row)
	}
}

func requireSameValues(t *testing.T, r *sim.Record, want map[string]json.RawMessage, raw bool) {
	require.NotEmpty(t, want)
	for name, written := range want {
		i, ok := r.Type.Find(name)
		if !ok {
			t.Fatalf("%s has no field %s", r.Type.Name, name)
		}
		f, v := &r.Type.Fields[i], &r.Values[i]
		if string(written) == `""` && f.Kind == dict.Bytes && f.Count == 1 {
			written = []byte(`"00"`) // NumPy drops the zeros at the end of a fill
		}
		elements := strings.Split(strings.Trim(string(written), "[]"), ", ")
		same := len(elements) == f.Len(v)
		for k, element := range elements {
			got, err := f.Parse(strings.Trim(element, `"`), raw)
			same = same && err == nil && (r.Read(i, k, raw).Equal(got) || f.Calibrated() && !raw && differsByRounding(r.Read(i, k, raw), got))
		}
		if !same {
			t.Fatalf("%s at %d is %s, not %s", name, r.Offset, f.AppendJSON(nil, v, r.Values, raw), written)
		}
	}
}

// differsByRounding allows for a polynomial whose terms are added in another order.
func differsByRounding(ours, theirs dict.Reading) bool {
	return math.Abs(ours.Float()-theirs.Float()) <= 1e-13*math.Abs(theirs.Float())
}

func TestRealPacketsEqualWhatPeersRead(t *testing.T) {
	tooLong := map[string]int{
		"ctim": 53, "cygnss": 0, "hermes-eea": 0, "idex": 0, "imap-codice-hk": 99, "imap-hit": 0,
		"imap-lo": 0, "imap-mag": 0, "imap-swapi": 17, "jpss1": 0, "jpss1-csv": 0, "suda": 0,
	}
	for name := range tooLong {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := openCapture(t, name)
			def, err := c.definition()
			require.NoError(t, err)
			records, problems := c.decode(t, def)
			require.Len(t, records, c.Packets)
			assert.Equal(t, tooLong[name], problems["too_long"])
			assert.Subset(t, []string{"too_long", "gap", "order", "repeat"}, slices.Collect(maps.Keys(problems)))
			byOffset := map[int64]*sim.Record{}
			for _, r := range records {
				byOffset[r.Offset] = r
			}
			c.eachPeerRow(t, func(row peerRow) {
				r := byOffset[row.Offset]
				require.NotNil(t, r, row.Offset)
				if row.Container == "CCSDSPacket" { // the peer's name for a packet that has no definition
					require.Equal(t, "packet", r.Type.Name)
					require.Equal(t, row.APID, r.Int("apid"))
					require.Equal(t, string(row.Raw["SRC_SEQ_CTR"]), strconv.FormatInt(r.Int("sequence"), 10))
					require.Equal(t, string(row.Raw["PKT_LEN"]), strconv.FormatInt(r.Int("length")-7, 10))
					return
				}
				require.Equal(t, row.Container, r.Type.Name)
				requireSameValues(t, r, row.Raw, true)
				requireSameValues(t, r, row.Value, false)
			})

			records, _ = c.decode(t, &custom.Definition{Name: "ccsds"})
			byAPID := map[int64]int{}
			for _, r := range records {
				byAPID[r.Int("apid")]++
			}
			assert.Equal(t, c.ByAPID, byAPID, "with no definition")
		})
	}
}

func TestTheTimeOfJPSSIsFound(t *testing.T) {
	c := openCapture(t, "jpss1")
	def, err := c.definition()
	require.NoError(t, err)
	records, _ := c.decode(t, def)
	assert.Equal(t, time.Date(2021, time.April, 9, 0, 0, 0, 7_137_000, time.UTC), records[0].Time)
}

func TestSWAPIEqualsItsTeamsExports(t *testing.T) {
	t.Parallel()
	c := openCapture(t, "imap-swapi")
	def, err := c.definition()
	require.NoError(t, err)
	records, _ := c.decode(t, def)
	for _, packet := range []string{"SWP_HK", "SWP_SCI"} {
		file, err := c.open("team-idle_export_raw." + packet + "_20240924_080204.csv")
		require.NoError(t, err)
		rows, err := csv.NewReader(file).ReadAll()
		require.NoError(t, err)
		require.NoError(t, file.Close())
		ours := slices.DeleteFunc(slices.Clone(records), func(r *sim.Record) bool { return r.Type.Name != "P_"+packet })
		require.Len(t, ours, len(rows)-1)
		compared := 0
		for column, name := range rows[0] {
			i, defined := ours[0].Type.Find(name)
			if !defined { // the team's definition is a later one, with more fields
				continue
			}
			compared++
			for k, r := range ours {
				f := &r.Type.Fields[i]
				bits := r.Values[i].Codes[0] & (1<<f.Width - 1) // the team's raw values have no sign
				if name == "CHKSUM" {
					bits = int64(r.Bytes[len(r.Bytes)-1])
				}
				require.Equal(t, rows[k+1][column], strconv.FormatInt(bits, 10), "%s of %s %d", name, packet, k)
			}
		}
		assert.GreaterOrEqual(t, compared, len(rows[0])-8)
	}
}
