package console

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/text"
)

const (
	maxBody = 64 << 10
	// maxRaw is the longest bad command that a link would pass on, in bytes.
	maxRaw = 255
	// busyAfter is how long a request waits for the run to take it.
	busyAfter = 10 * time.Second
	// listedValues is the default limit on a list of values.
	listedValues = 200
)

// failure is an error with its HTTP status.
type failure struct {
	status int
	Text   string `json:"error"`
}

func (f *failure) Error() string { return f.Text }

func failf(status int, format string, args ...any) *failure {
	return &failure{status, fmt.Sprintf(format, args...)}
}

func (f *failure) write(w http.ResponseWriter) {
	if f.status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	writeJSON(w, f.status, f)
}

func writeJSON[T any](w http.ResponseWriter, status int, v T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(v) // a client that has gone is its own affair
}

// answer makes a handler. An error that is no failure is a mistake in the request.
func answer[T any](f func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v, err := f(r)
		if known, ok := errors.AsType[*failure](err); ok {
			known.write(w)
		} else if err != nil {
			failf(http.StatusBadRequest, "%v", err).write(w)
		} else {
			writeJSON(w, http.StatusOK, v)
		}
	}
}

func show[T any](f func() T) http.HandlerFunc {
	return answer(func(*http.Request) (T, error) { return f(), nil })
}

// take makes a handler that reads a body. No HTML form can send JSON's media type.
func take[In, Out any](f func(*http.Request, In) (Out, error)) http.HandlerFunc {
	return answer(func(r *http.Request) (out Out, err error) {
		if media, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); media != "application/json" {
			return out, failf(http.StatusUnsupportedMediaType, "the body must be sent with Content-Type: application/json")
		}
		var in In
		decoder := json.NewDecoder(http.MaxBytesReader(nil, r.Body, maxBody))
		decoder.DisallowUnknownFields()
		err = decoder.Decode(&in)
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			return out, fmt.Errorf("%s cannot be a JSON %s", cmp.Or(wrong.Field, "the body"), wrong.Value)
		}
		if _, long := errors.AsType[*http.MaxBytesError](err); long {
			return out, fmt.Errorf("the body is too large: the limit is %d KiB", maxBody>>10)
		}
		if err != nil {
			return out, fmt.Errorf("cannot read the body: %s", strings.TrimPrefix(err.Error(), "json: "))
		}
		if decoder.More() {
			return out, errors.New("the body must be one JSON object")
		}
		return f(r, in)
	})
}

func (c *Console) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", servePage)
	mux.HandleFunc("GET /{file}", servePage)
	mux.Handle("GET /api/state", show(c.state))
	mux.Handle("GET /api/forms", show(func() forms { return formsOf(c.scenario.Kind) }))
	mux.Handle("GET /api/values", answer(c.getValues))
	mux.Handle("GET /api/records/{record}", answer(c.getRecord))
	mux.Handle("GET /api/series/{record}/{field}", answer(c.getSeries))
	mux.Handle("GET /api/messages", show(c.getMessages))
	mux.Handle("GET /api/commands", show(c.getCommands))
	mux.Handle("POST /api/commands", take(c.postCommand))
	mux.Handle("GET /api/faults", show(c.getFaults))
	mux.Handle("POST /api/faults", take(c.postFault))
	mux.Handle("POST /api/clock", take(c.postClock))
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		failf(http.StatusNotFound, "the API has no %s %s", r.Method, r.URL.Path).write(w)
	})
	return mux
}

type state struct {
	Computer    string    `json:"computer"`
	Title       string    `json:"title"`
	Scenario    string    `json:"scenario"`
	Description string    `json:"description,omitempty"`
	Phase       Phase     `json:"phase"`
	Awaited     string    `json:"waiting_for,omitempty"`
	Start       time.Time `json:"start"`
	Time        time.Time `json:"time"`
	At          float64   `json:"at"`
	// End is left out for a run that has none.
	End     float64  `json:"end,omitempty"`
	Speed   string   `json:"speed"`
	Modes   []mode   `json:"modes"`
	Links   []Link   `json:"links"`
	Streams []stream `json:"streams"`
	// Records counts those of each type that has come.
	Records map[string]int64 `json:"records"`
}

type mode struct {
	Name  string `json:"name"`
	Value int64  `json:"value"`
	Text  string `json:"text,omitempty"`
	Doc   string `json:"doc"`
}

func (c *Console) state() state {
	d := c.scenario.Kind.Dictionary
	s := state{
		Computer: d.Name, Title: d.Title, Scenario: c.scenario.Name, Description: c.scenario.Description, Start: c.scenario.Start,
		Modes: []mode{}, Links: []Link{}, Records: map[string]int64{},
	}
	c.mu.Lock()
	status := c.status
	links := c.links
	s.Streams = slices.Clone(c.streams)
	for t, h := range c.records {
		s.Records[t.Name] = h.count
	}
	c.mu.Unlock()
	s.Phase = status.Phase
	s.Awaited = status.Awaited
	s.Speed = status.Speed
	s.At = status.Now.Seconds()
	s.Time = s.Start.Add(status.Now)
	if status.End != scenario.Endless {
		s.End = status.End.Seconds()
	}
	for _, m := range d.Modes {
		if v, ok := status.Modes[m.Name]; ok {
			s.Modes = append(s.Modes, mode{Name: m.Name, Value: v, Text: stateName(m.States, v), Doc: m.Doc})
		}
	}
	if links != nil {
		s.Links = append(s.Links, links()...)
	}
	return s
}

// whole reads a query's parameter that is not negative.
func whole(r *http.Request, name string, byDefault int) (int, error) {
	given := r.URL.Query().Get(name)
	if given == "" {
		return byDefault, nil
	}
	if n, err := strconv.Atoi(given); err == nil && n >= 0 {
		return n, nil
	}
	return 0, fmt.Errorf("%s must be a whole number from 0, found %q", name, given)
}

type valueList struct {
	Total  int     `json:"total"`
	Values []value `json:"values"`
	// Alarms has the gravest of the values that are Alarmed, whatever the search.
	Alarms  []value `json:"alarms,omitempty"`
	Alarmed int     `json:"alarmed,omitempty"`
}

// listedAlarms fit on a few lines above the values.
const listedAlarms = 8

func (c *Console) getValues(r *http.Request) (list valueList, err error) {
	var only *dict.Record
	limit, err := whole(r, "limit", listedValues)
	if name := r.URL.Query().Get("record"); name != "" && err == nil {
		only, err = c.recordType(name)
	}
	if err == nil {
		list.Values, list.Total = c.values(only, r.URL.Query().Get("search"), limit)
		list.Alarms, list.Alarmed = c.alarmed(listedAlarms)
	}
	return list, err
}

func (c *Console) recordType(name string) (*dict.Record, error) {
	t, err := c.scenario.Kind.Dictionary.Record(name)
	if err != nil {
		return nil, failf(http.StatusNotFound, "%v", err)
	}
	return t, nil
}

func (c *Console) getRecord(r *http.Request) (json.RawMessage, error) {
	t, err := c.recordType(r.PathValue("record"))
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.records[t] == nil {
		return nil, failf(http.StatusNotFound, "no %s has come yet", t.Name)
	}
	return c.records[t].last.AppendJSON(nil, sim.JSONOptions{}), nil
}

func (c *Console) getSeries(r *http.Request) (s series, err error) {
	t, err := c.recordType(r.PathValue("record"))
	if err != nil {
		return s, err
	}
	field, err := t.Lookup(r.PathValue("field"))
	if err != nil {
		return s, failf(http.StatusNotFound, "%v", err)
	}
	element, err := whole(r, "element", -1)
	switch f := &t.Fields[field]; {
	case err != nil:
		return s, err
	case !isNumber(f):
		return s, fmt.Errorf("%s.%s is not a number", t.Name, f.Name)
	case element >= f.MaxLen():
		return s, fmt.Errorf("%s.%s has no element %d", t.Name, f.Name, element)
	}
	return c.series(t, field, element), nil
}

func (c *Console) getMessages() []message {
	c.mu.Lock()
	defer c.mu.Unlock()
	return append([]message{}, c.messages...)
}

func (c *Console) getCommands() []command {
	c.mu.Lock()
	all := append(append([]command{}, c.liveCommands...), c.ownCommands...)
	c.mu.Unlock()
	slices.SortFunc(all, func(a, b command) int { return cmp.Compare(a.serial, b.serial) })
	return all
}

func (c *Console) getFaults() []fault {
	c.mu.Lock()
	defer c.mu.Unlock()
	all := make([]fault, len(c.faults))
	for i, f := range c.faults {
		all[i] = *f
	}
	return all
}

// ask hands a request to the run, and waits for its answer.
func (c *Console) ask(r *http.Request, request Request) (Answer, error) {
	answers := make(chan Answer, 1)
	request.Answer = answers
	select {
	case c.requests <- request:
		a := <-answers
		return a, a.Err
	case <-c.ended:
		return Answer{}, failf(http.StatusConflict, "the run has ended")
	case <-time.After(busyAfter):
		return Answer{}, failf(http.StatusServiceUnavailable, "nothing was done: the run took no input for %s; a link's reader may be holding it up", busyAfter)
	case <-r.Context().Done():
		return Answer{}, r.Context().Err()
	}
}

type commandBody struct {
	Command string         `json:"command"`
	Args    scenario.Words `json:"args"`
	Raw     string         `json:"raw"`
}

func (b commandBody) encode(d *dict.Dictionary) ([]byte, error) {
	if (b.Command == "") == (b.Raw == "") || b.Raw != "" && len(b.Args) > 0 {
		return nil, errors.New("give either command, with any args, or raw")
	}
	if b.Raw != "" {
		unit, err := hex.DecodeString(strings.ReplaceAll(b.Raw, " ", ""))
		longest := max(maxRaw, d.LongestCommand())
		if err != nil || len(unit) == 0 || len(unit) > longest {
			return nil, fmt.Errorf("raw must be 1 to %d pairs of hexadecimal digits, found %.40q", longest, b.Raw)
		}
		return unit, nil
	}
	var assignments []string
	for _, name := range slices.Sorted(maps.Keys(b.Args)) {
		assignments = append(assignments, name+"="+b.Args[name])
	}
	return d.EncodeText(b.Command, assignments)
}

func (c *Console) postCommand(r *http.Request, body commandBody) (flight.CommandLog, error) {
	unit, err := body.encode(c.scenario.Kind.Dictionary)
	if err != nil {
		return flight.CommandLog{}, err
	}
	a, err := c.ask(r, Request{Command: unit})
	return a.Command, err
}

func (c *Console) postFault(r *http.Request, keys scenario.Words) (fault, error) {
	if len(keys) == 0 {
		return fault{}, errors.New(`a fault needs the key "kind"`)
	}
	a, err := c.ask(r, Request{Fault: keys})
	if err != nil {
		return fault{}, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return *c.fault(a.Fault.Name), nil
}

func parseClock(keys scenario.Words) (clock Clock, err error) {
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		switch value := keys[key]; key {
		case "paused":
			clock.Paused = new(bool)
			*clock.Paused, err = text.Bool(value)
		case "speed":
			clock.Speed = value
		case "step":
			clock.Step, err = text.Duration(value)
			if err == nil && clock.Step < time.Millisecond {
				err = errors.New("the shortest is 1ms")
			}
		default:
			return clock, text.Unknown("key", key, []string{"paused", "speed", "step"})
		}
		if err != nil {
			return clock, fmt.Errorf("%s: %w", key, err)
		}
	}
	if clock == (Clock{}) || clock.Paused != nil && clock.Step > 0 {
		return clock, errors.New("give speed, or one of paused and step")
	}
	return clock, nil
}

func (c *Console) postClock(r *http.Request, keys scenario.Words) (state, error) {
	clock, err := parseClock(keys)
	if err == nil {
		_, err = c.ask(r, Request{Clock: clock})
	}
	return c.state(), err
}
