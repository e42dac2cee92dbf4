// Package simtest helps to test a computer: it runs a flight side in memory,
// sends it commands by name, and decodes what comes down.
package simtest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
)

// FlightData returns the path of a file under the folder in FLATSAT_FLIGHT_DATA.
// It skips the test if that is unset, and fails it if the file is missing.
func FlightData(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("FLATSAT_FLIGHT_DATA")
	if dir == "" {
		t.Skip("FLATSAT_FLIGHT_DATA is not set, so there is no flight data to test on")
	}
	path := filepath.Join(dir, name)
	_, err := os.Stat(path)
	check(t, err)
	return path
}

// Rig is a flight side under test.
type Rig struct {
	// Streams holds all that has been sent, Units the same by packet or frame, and Truths the truth, each by stream.
	Streams map[string][]byte
	Units   map[string][]sim.Unit
	Truths  map[string][]*sim.Record
	Notices []string
	// Files holds the products of what has been decoded, by name.
	Files map[string][]byte

	t        testing.TB
	kind     sim.Kind
	config   sim.Config
	computer sim.Computer
}

// New starts a computer. Unless c says otherwise, it starts at the dictionary's time and produces its first stream.
func New(t testing.TB, kind sim.Kind, c sim.Config) *Rig {
	t.Helper()
	r := &Rig{t: t, kind: kind, Streams: map[string][]byte{}, Units: map[string][]sim.Unit{}, Truths: map[string][]*sim.Record{}}
	if c.Start.IsZero() {
		c.Start = kind.Dictionary.Start
	}
	if c.Streams == nil {
		c.Streams = []string{kind.Dictionary.Streams[0].Name}
	}
	c.Downlink = (*downlink)(r)
	c.Notice = func(_ time.Duration, message string) { r.Notices = append(r.Notices, message) }
	for name, in := range c.Inputs {
		check(t, checkInput(kind, name, in))
	}
	var err error
	r.config = c
	r.Files = map[string][]byte{}
	r.computer, err = kind.New(c)
	check(t, err)
	t.Cleanup(func() { check(t, r.computer.Close()) })
	return r
}

// checkInput refuses what a scenario would be refused.
func checkInput(kind sim.Kind, name string, in sim.Input) error {
	known, err := kind.Dictionary.Input(name)
	if err != nil {
		return err
	}
	if known.Name != name {
		return fmt.Errorf("the input %q must be written %q", name, known.Name)
	}
	if kind.CheckInput == nil {
		return nil
	}
	return kind.CheckInput(name, in)
}

// At runs up to a time.
func (r *Rig) At(t time.Duration) *Rig {
	r.t.Helper()
	check(r.t, r.computer.Advance(t))
	return r
}

// Uplink delivers raw bytes.
func (r *Rig) Uplink(unit []byte) sim.Receipt { return r.computer.Uplink(unit) }

// Suffer causes a fault on board.
func (r *Rig) Suffer(u sim.Upset) {
	r.t.Helper()
	_, err := r.computer.Suffer(u)
	check(r.t, err)
}

// Try delivers a command written as "name argument=value …", and returns its receipt.
func (r *Rig) Try(command string) sim.Receipt {
	r.t.Helper()
	words := strings.Fields(command)
	unit, err := r.kind.Dictionary.EncodeText(words[0], words[1:])
	check(r.t, err)
	return r.Uplink(unit)
}

// Send delivers commands, and fails the test if one is refused.
func (r *Rig) Send(commands ...string) *Rig {
	r.t.Helper()
	for _, command := range commands {
		if receipt := r.Try(command); receipt.Status == sim.Refused {
			r.t.Fatalf("%s was refused: %s", command, receipt.Reason)
		}
	}
	return r
}

// Finish ends the run, and returns the records decoded from its first stream.
func (r *Rig) Finish() Records {
	r.t.Helper()
	check(r.t, r.computer.Finish())
	return r.Decode(r.config.Streams[0])
}

// Decode returns the records decoded from a stream so far.
func (r *Rig) Decode(stream string) Records {
	r.t.Helper()
	c := sim.DecoderConfig{Stream: stream, Settings: r.config.Settings, Near: r.config.Start}
	c.File = func(name string, content []byte) error {
		r.Files[name] = slices.Clone(content)
		return nil
	}
	records, err := Decode(r.kind, c, r.Streams[stream], 0)
	check(r.t, err)
	return records
}

// Decode feeds data to a new decoder in chunks of a size, or whole if that is 0.
func Decode(kind sim.Kind, c sim.DecoderConfig, data []byte, chunk int) (records Records, err error) {
	c.Emit = func(r *sim.Record) error {
		records = append(records, r.Clone())
		return nil
	}
	decoder, err := kind.NewDecoder(c)
	if err != nil {
		return nil, err
	}
	if chunk == 0 {
		chunk = len(data) + 1
	}
	for part := range slices.Chunk(data, chunk) {
		if _, err := decoder.Write(part); err != nil {
			return records, err
		}
	}
	err = decoder.Close()
	return records, err
}

// Records is a list of records.
type Records []*sim.Record

// Of returns those of one type.
func (rs Records) Of(name string) Records {
	return rs.Where(func(r *sim.Record) bool { return r.Type.Name == name })
}

// Where returns those that keep accepts.
func (rs Records) Where(keep func(*sim.Record) bool) Records {
	return slices.DeleteFunc(slices.Clone(rs), func(r *sim.Record) bool { return !keep(r) })
}

// Last returns the last.
func (rs Records) Last() *sim.Record { return rs[len(rs)-1] }

// Codes returns one field's codes, joined over all the records.
func (rs Records) Codes(field string) (codes []int64) {
	for _, r := range rs {
		codes = append(codes, r.Value(field).Codes...)
	}
	return codes
}

// Numbers returns one field's values, joined over all the records.
func (rs Records) Numbers(field string) (numbers []float64) {
	for _, r := range rs {
		numbers = append(numbers, r.Numbers(field)...)
	}
	return numbers
}

// Sum adds up one field's values.
func (rs Records) Sum(field string) (sum float64) {
	for _, v := range rs.Numbers(field) {
		sum += v
	}
	return sum
}

// JSON returns the records as JSON Lines.
func (rs Records) JSON() string {
	var lines []byte
	for _, r := range rs {
		lines = r.AppendJSON(lines, sim.JSONOptions{})
	}
	return string(lines)
}

type downlink Rig

func (d *downlink) Send(u sim.Unit) error {
	d.Streams[u.Stream] = append(d.Streams[u.Stream], u.Bytes...)
	u.Bytes = slices.Clone(u.Bytes)
	d.Units[u.Stream] = append(d.Units[u.Stream], u)
	return nil
}

func (d *downlink) Truth(stream string, r *sim.Record) error {
	d.Truths[stream] = append(d.Truths[stream], r.Clone())
	return nil
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
