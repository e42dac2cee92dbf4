package signal_test

import (
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.starlark.net/starlark"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/testdata/hardsat"
)

const s, ms = time.Second, time.Millisecond

var dictionary = &dict.Dictionary{Signals: []dict.Signal{{Name: "a.counter", Counter: true, Period: s}, {Name: "a.level", Period: s}}}

func connect(t *testing.T, name string, drive sim.Drive) (*signal.Bank, sim.Signal) {
	bank, err := signal.NewBank(dictionary, sim.Config{Drives: map[string]sim.Drive{name: drive}},
		func() map[string]int64 { return map[string]int64{"gear": 3} })
	require.NoError(t, err)
	t.Cleanup(bank.Close)
	return bank, bank.Level(name, signal.Constant(100))
}

// seconds returns a signal's means over its first n seconds.
func seconds(sig sim.Signal, n time.Duration) (means []float64) {
	for i := range n {
		means = append(means, sig.Mean(i*s, (i+1)*s))
	}
	return means
}

func TestShapes(t *testing.T) {
	for name, c := range map[string]struct {
		sim.Model
		at map[time.Duration]float64
	}{
		"ramp":     {signal.Ramp{From: 2 * s, To: 6 * s, Before: 10, After: 30}, map[time.Duration]float64{0: 10, 3 * s: 15, 9 * s: 30}},
		"step":     {signal.Step(2500*ms, 1, 5), map[time.Duration]float64{2500*ms - 1: 1, 2500 * ms: 5}},
		"sine":     {signal.Sine{At: s, Period: 4 * s, Amplitude: 2, Offset: 7}, map[time.Duration]float64{0: 5, s: 7, 2 * s: 9}},
		"square":   {signal.Square{At: s, Period: 700 * ms, Low: 1, High: 3, Duty: 0.25}, map[time.Duration]float64{s - 1: 1, s: 3, 1175 * ms: 1, 300 * ms: 3}},
		"gaussian": {signal.Gaussian{At: 3 * s, Width: 200 * ms, Peak: 8}, map[time.Duration]float64{3 * s: 8, 3100 * ms: 4, 0: 0}},
		"decay":    {signal.Decay{At: 1500 * ms, Tau: 2 * s, Peak: 6}, map[time.Duration]float64{s: 0, 1500 * ms: 6, 3500 * ms: 6 / math.E}},
		"combined": {signal.Sum{signal.Constant(1), signal.Product{signal.Default{}, signal.Step(s, 2, 3)}}, map[time.Duration]float64{0: 201, s: 301}},
	} {
		_, sig := connect(t, "a.level", sim.Drive{Model: c.Model})
		for at, want := range c.at {
			assert.InDelta(t, want, sig.Mean(at, at), 1e-9, "%s at %s", name, at)
		}
		// The closed forms must agree with a plain sum of points.
		for i, mean := range seconds(sig, 8) {
			var sum float64
			for at := time.Duration(i)*s + ms/2; at < time.Duration(i+1)*s; at += ms {
				sum += sig.Mean(at, at)
			}
			assert.InDelta(t, sum/1000, mean, 1e-4, "%s in second %d", name, i)
		}
	}
}

func TestNoiseAndBursts(t *testing.T) {
	moments := func(m sim.Model) (mean, sigma float64) {
		_, sig := connect(t, "a.level", sim.Drive{Model: m})
		for _, v := range seconds(sig, 20000) {
			mean, sigma = mean+v/20000, sigma+v*v/20000
		}
		return mean, math.Sqrt(sigma - mean*mean)
	}
	mean, sigma := moments(signal.Sum{signal.Noise{Mean: 5, Sigma: 3}, signal.Noise{Sigma: 4}})
	assert.InDelta(t, 5, mean, 0.1)
	assert.InDelta(t, 5, sigma, 0.1, "the two are independent")

	mean, _ = moments(signal.Bursts{Every: 4 * s, Width: 97 * ms, Peak: 1000})
	assert.InEpsilon(t, 1000*0.097*1.0645/4, mean, 0.05, "area times rate")

	_, held := connect(t, "a.level", sim.Drive{Model: signal.Noise{Sigma: 1, Every: 2 * s}})
	v := seconds(held, 3)
	assert.Equal(t, v[0], v[1])
	assert.NotEqual(t, v[1], v[2])
}

func readTable(file string) (*signal.TableFile, error) {
	return signal.ReadTable("t.csv", func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(file)), nil })
}

func TestTableAsCountsRateAndLevel(t *testing.T) {
	file, err := readTable("t v\n1 10\n2 20\n3 30\n7 70\n")
	require.NoError(t, err)
	table := signal.Table{File: file, MaxGap: 1500 * ms}
	play := func(name string, exact bool) []float64 {
		_, sig := connect(t, name, sim.Drive{Model: table, Exact: exact})
		return seconds(sig, 9)
	}
	assert.Equal(t, []float64{0, 10, 20, 30, 0, 0, 0, 70, 0}, play("a.counter", true))
	assert.Equal(t, []float64{0, 10, 20, 30, 0, 0, 0, 70, 0}, play("a.counter", false))
	assert.Equal(t, []float64{10, 10, 20, 30, 30, 30, 30, 70, 70}, play("a.level", false))
	table.Linear, table.MaxGap, table.Shift = true, 5*s, -s
	assert.Equal(t, []float64{15, 25, 35, 45, 55, 65, 70, 70, 70}, play("a.level", false))
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, content := range map[string]string{
		"comma":      "Time,a,b\n0,1,2\n0.5,3,4\n1,5,6\n",
		"title":      "HILT rates\n\n# exported\n Time , A , B \r\n0,1,2\r\n,,\r\n0.49999999999,3,4,\r\n# pause\r\n1,5,6.0\r\n",
		"semicolon":  "Time;a;b\n0;1;2\n0,5;3;4\n1;5;6\n",
		"commented":  "# t a b\n0 1 2\n0.5\t3  4\n1 5 6\n",
		"quoted":     "\"Time\",\"a, first\",\"b\"\n\"0\",\"1\",\"2\"\n0.5,,4\n1,NaN,6\n",
		"UTC spaces": "Time a b\n1992-10-04 03:00:00 1 2\n1992-10-04 03:00:00.5 3 4\n1992-278T03:00:01Z 5 6\n",
		"index":      ",Time,b\n0,0,2\n1,0.5,4\n2,1,6\n",
	} {
		file, err := readTable(content)
		require.NoError(t, err, name)
		column, err := file.Column("b")
		require.NoError(t, err, name)
		require.NoError(t, file.Check(column, true), name)
		_, sig := connect(t, "a.counter", sim.Drive{Exact: true, Model: signal.Table{File: file, Column: column}})
		assert.Equal(t, []float64{2, 4, 6}, []float64{sig.Mean(0, 500*ms), sig.Mean(500*ms, s), sig.Mean(s, 2*s)}, name)
	}
}

func TestTableMistakes(t *testing.T) {
	for content, want := range map[string]string{
		"":                          "t.csv: no rows",
		"0,1\n":                     "t.csv:1: expected a header",
		"t,a\n0,1\n1,2,3\n":         "t.csv:3: expected 2 cells",
		"t,a\n5,1\n5,2\n":           "t.csv:3: the time 5 is not after",
		"t,a\n0,1\nx,2\n":           `t.csv:3: expected a time in seconds or UTC, found "x"`,
		"t,a\n03/04/1992 10:00,1\n": "t.csv:2: the date",
		"t,a\n0,1\n1992-10-04,1\n":  "not in the form",
		"t,a\nn/a,1\n1,2\n":         `t.csv:2: expected a time in seconds or UTC, found "n/a"`,
		"t,a\n0,1\n#DIV/0!,2\n":     "t.csv:3: expected a time",
		"t,a,A\n0,1,1\n":            "twice",
		"t,a\n0,1\n1,many\n":        `t.csv:3: column a: expected a number, found "many"`,
		"t,a\n0,1.9\n":              "t.csv:2: column a: expected a count",
	} {
		file, err := readTable(content)
		if err == nil {
			err = file.Check(0, true)
		}
		assert.ErrorContains(t, err, want)
	}
}

func compile(source string) (signal.Script, error) {
	return signal.CompileScript("m.star", []byte(source), "sample", starlark.StringDict{"step": starlark.MakeInt(10)})
}

func TestScriptKeepsStateAndSeesCommandsAndModes(t *testing.T) {
	script, err := compile(`
def sample(ctx):
    for c in ctx.commands:
        if c.name == "set" and c.args.state == "on":
            ctx.state["base"] = 1000 * c.args.n + c.t
    ctx.state["sum"] = ctx.state.get("sum", 0) + params.step
    return ctx.state.get("base", 0) + ctx.state["sum"] + ctx.modes.gear + ctx.t / 10
`)
	require.NoError(t, err)
	script.Every = 2 * s
	bank, sig := connect(t, "a.level", sim.Drive{Model: script})
	set := &dict.Command{Name: "set", Args: []dict.Arg{{Param: dict.Param{Name: "state", States: dict.OffOn}}, {Param: dict.Param{Name: "n"}}}}
	bank.Command(3*s, dict.Call{Command: set, Values: []int64{1, 7}})
	assert.Equal(t, []float64{13, 13, 23.2, 23.2, 7036.4}, seconds(sig, 5))
	require.NoError(t, bank.Err())
}

func TestScriptSeesArgumentsOfEveryKind(t *testing.T) {
	script, err := compile(`
def sample(ctx):
    a = ctx.commands[0].args
    return 1 if (a.time, a.file, a.words, a.data) == ((1 << 64) - 2, "é", (1, 2), "cafe") else 0
`)
	require.NoError(t, err)
	script.Every = s
	bank, sig := connect(t, "a.level", sim.Drive{Model: script})
	unit, err := hardsat.Dictionary.EncodeText("Load", []string{"time=18446744073709551614", "file=é", "words=1,2", "data=CAFE"})
	require.NoError(t, err)
	call, err := hardsat.Dictionary.Decode(unit)
	require.NoError(t, err)
	bank.Command(0, call)
	assert.Equal(t, []float64{1}, seconds(sig, 1))
	require.NoError(t, bank.Err())
}

func TestScriptMistakesNameTheirLine(t *testing.T) {
	for source, want := range map[string]string{
		"def sample(ctx)\n":                              "m.star:2:1: got newline, want ':'",
		"def sampel(ctx):\n  return 1\n":                 `unknown function "sample"`,
		"def sample():\n  return 1\n":                    "must take one argument",
		"load('os', 'x')\ndef sample(ctx):\n  return 1":  "m.star:1:1: cannot load os: a script stands alone",
		"def sample(ctx):\n  return 'x'\n":               "must return a number, not string",
		"def sample(ctx):\n  return 1 // int(ctx.t - 1)": "m.star:2:12: floored division by zero (at 1s",
		"def sample(ctx):\n  return 1 && 2\n":            "write `and` for `&&`",
		"def sample(ctx):\n  return ctx.mode\n":          `did you mean "modes"`,
		"def sample(ctx):\n  while True:\n    pass\n":    "over the limit of 10000000 steps",
		"def sample(ctx):\n  return float('nan')\n":      "a.level: the model gave NaN",
	} {
		script, err := compile(source)
		if err == nil {
			bank, sig := connect(t, "a.level", sim.Drive{Model: script})
			seconds(sig, 2)
			err = bank.Err()
		}
		assert.ErrorContains(t, err, want)
	}
}

func TestAScriptsNamesMayHaveAnyLetterCase(t *testing.T) {
	script, err := compile("def Sample(ctx):\n\treturn params.STEP + ctx.Modes.Gear + sum([ctx.T, 100])\n")
	require.NoError(t, err)
	_, sig := connect(t, "a.level", sim.Drive{Model: script})
	assert.Equal(t, []float64{113, 114}, seconds(sig, 2))
}

func BenchmarkScript(b *testing.B) {
	for name, source := range map[string]string{
		"formula": "def sample(ctx):\n  for c in ctx.commands:\n    ctx.state['since'] = c.t\n  warm = 1 - math.exp((ctx.state.get('since', -600) - ctx.t) / 60)\n  return 500 * warm * params.step",
		"loop":    "def sample(ctx):\n  total = 0\n  for k in range(1, 20):\n    total += math.sin(k * ctx.t) / k\n  return max(total, 0)",
		"window":  "def sample(ctx):\n  last = ctx.state.setdefault('last', [])\n  last.append(ctx.random())\n  if len(last) > 10:\n    last.pop(0)\n  return last[0] + last[len(last) // 2]",
	} {
		b.Run(name, func(b *testing.B) {
			script, err := compile(source)
			require.NoError(b, err)
			bank, err := signal.NewBank(dictionary, sim.Config{Drives: map[string]sim.Drive{"a.level": {Model: script}}}, nil)
			require.NoError(b, err)
			sig := bank.Level("a.level", nil)
			for at := time.Duration(0); b.Loop(); at += s {
				sig.Mean(at, at+s)
			}
			require.NoError(b, bank.Err())
		})
	}
}
