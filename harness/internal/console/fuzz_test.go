package console

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/flatsat-sim/flatsat/harness"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/testdata/fuzztest"
)

// toConsole is a downlink into a console.
type toConsole struct {
	fuzztest.Discard
	console *Console
}

func (d toConsole) Send(u sim.Unit) error {
	d.console.Send(u)
	return nil
}

// FuzzAPI has a request on each line, as a path and for a POST a body. They go to the handler with no socket, and
// to a real flight, which runs on after each. No request may end the run.
func FuzzAPI(f *testing.F) {
	var runs []*scenario.Scenario
	for i, kind := range harness.Computers() {
		d := kind.Dictionary
		s, err := scenario.Read("s.yaml", strings.NewReader("{version: 1, duration: 1h, computer: "+d.Name+"}"), scenario.Options{Computer: harness.Computer})
		require.NoError(f, err)
		runs = append(runs, s)
		record := d.Records[0]
		f.Add(uint8(i), fmt.Sprintf(`api/commands {"command":%q,"args":{"mode":1}}
api/commands {"raw":"ff 00"}
api/records/%s
api/series/%[2]s/%s?element=0
api/values?limit=2&search=a&record=%[2]s`, d.Commands[0].Name, record.Name, record.Fields[len(record.Fields)-1].Name))
		for _, fault := range formsOf(kind).Faults {
			keys := scenario.Words{"kind": fault.Name}
			for _, in := range fault.Inputs {
				examples := map[string]string{"for": "20s", "by": "-5s", "rate": "0.01", "ebn0": "3", "signal": d.Signals[0].Name}
				if value := cmp.Or(examples[in.Name], in.Default, append(in.Choices, "1")[0]); in.Required || in.Default != "" || in.Name == "for" {
					keys[in.Name] = value
				}
			}
			if body, _ := json.Marshal(keys); i == 0 || fuzztest.Fuzzing() {
				f.Add(uint8(i), "api/faults "+string(body)+"\napi/faults")
			}
		}
	}
	f.Add(uint8(0), "api/clock {\"paused\":true,\"speed\":2}\napi/clock {\"step\":\"1s\"}\napi/state\napi/messages\napi/commands\nindex.html")
	steps := map[string]time.Duration{"fds": 50 * time.Second, "cds": 100 * time.Second}
	f.Fuzz(func(t *testing.T, computer uint8, requests string) {
		fuzztest.Frugal(t)
		s := runs[int(computer)%len(runs)]
		streams := []string{s.Kind.Dictionary.Streams[0].Name}
		c, err := New(s, streams)
		require.NoError(t, err)
		flight, err := harness.Start(s, harness.Simulation{Streams: streams, Downlink: toConsole{console: c}, Console: true, Fault: func(h harness.FaultLog) error {
			c.Hit(h)
			return nil
		}})
		require.NoError(t, err)
		defer func() { require.NoError(t, flight.Close()) }()
		handler := c.routes()
		for _, line := range slices.Collect(strings.SplitSeq(requests, "\n"))[:min(strings.Count(requests, "\n")+1, 6)] {
			path, body, post := strings.Cut(line, " ")
			r, err := http.NewRequestWithContext(t.Context(), map[bool]string{true: "POST", false: "GET"}[post], "/"+path, strings.NewReader(body))
			if err != nil {
				continue
			}
			r.Header.Set("Content-Type", "application/json")
			w := serveWith(t, c, flight, handler, r)
			require.Less(t, w.Code, http.StatusInternalServerError)
			if w.Header().Get("Content-Type") == "application/json" {
				require.True(t, json.Valid(w.Body.Bytes()), "%s gave %q", line, w.Body)
			}
			require.NoError(t, flight.Advance(t.Context(), flight.Now()+cmp.Or(steps[s.Kind.Dictionary.Name], 4*time.Second)))
		}
		require.NoError(t, flight.Stop())
	})
}

// serveWith answers a request, and does to the flight what that asks.
func serveWith(t *testing.T, c *Console, flight *harness.Flight, handler http.Handler, r *http.Request) *httptest.ResponseRecorder {
	w, done := httptest.NewRecorder(), make(chan struct{})
	go func() {
		defer close(done)
		handler.ServeHTTP(w, r)
	}()
	select {
	case <-done:
	case request := <-c.Requests():
		var a Answer
		if request.Command != nil {
			assert.NoError(t, flight.Apply(scenario.Event{Command: request.Command}))
		} else if request.Fault != nil {
			if a.Fault, a.Err = flight.Inject(request.Fault); a.Err == nil {
				c.Injected(a.Fault)
			} else {
				assert.ErrorIs(t, a.Err, harness.ErrNotInjected)
			}
		}
		request.Answer <- a
		<-done
	}
	return w
}
