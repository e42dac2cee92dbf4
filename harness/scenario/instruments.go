package scenario

import (
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
	"github.com/flatsat-sim/flatsat/sim/signal"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// target is the signal that a model is for.
type target struct {
	dict.Signal
	exact bool
	// field is set for a parameter of a user's spacecraft.
	field string
}

func (p *parser) instruments(section *yaml.Node) {
	if p.dictionary.FieldSignals {
		for name, model := range p.parameterModels(section) {
			p.Drives[name] = sim.Drive{Model: model}
		}
		return
	}
	var names []string
	quantities := map[string][]text.Choice{}
	add := func(name, doc string) {
		instrument, quantity, _ := strings.Cut(name, ".")
		if quantities[instrument] == nil {
			names = append(names, instrument)
		}
		quantities[instrument] = append(quantities[instrument], text.Choice{Name: quantity, Doc: doc})
	}
	for _, s := range p.dictionary.Signals {
		add(s.Name, s.Doc)
	}
	for _, in := range p.dictionary.Inputs {
		add(in.Name, in.Doc)
	}
	for _, instrument := range p.pairs(section, "instruments") {
		i, err := text.Match("instrument", instrument.key.Value, names)
		if err != nil {
			p.fail(instrument.key, err)
			continue
		}
		for _, entry := range p.pairs(instrument.value, names[i]+" signals") {
			k, err := text.MatchChoice(names[i]+" signal", entry.key.Value, quantities[names[i]])
			if err != nil {
				p.fail(entry.key, err)
				continue
			}
			name := names[i] + "." + quantities[names[i]][k].Name
			if at := slices.IndexFunc(p.dictionary.Signals, func(s dict.Signal) bool { return s.Name == name }); at >= 0 {
				p.Drives[name] = p.drive(entry.value, p.dictionary.Signals[at])
			} else {
				p.inputFile(entry.value, name)
			}
		}
	}
	p.reportAbsentColumns()
}

func hasKey(n *yaml.Node, keys ...string) bool {
	for i := 0; n.Kind == yaml.MappingNode && i < len(n.Content); i += 2 {
		if slices.Contains(keys, fold(n.Content[i].Value)) {
			return true
		}
	}
	return false
}

func (p *parser) drive(n *yaml.Node, s dict.Signal) sim.Drive {
	if !s.Counter {
		if hasKey(n, "rate", "counts") {
			p.failf(n, "%s is a level in %s, not a counter: give its model directly, or under value", s.Name, s.Unit)
			return sim.Drive{}
		}
		if hasKey(n, "value") {
			n = p.object(n, "signal", "value").get("value")
		}
		return sim.Drive{Model: p.signalModel(n, target{Signal: s})}
	}
	if n.Kind != yaml.MappingNode || hasKey(n, modelKinds...) {
		p.failf(n, "%s is a counter: put its model under rate (counts a second, Poisson) or counts (exactly so many in each %s)",
			s.Name, text.FormatDuration(s.Period))
		return sim.Drive{}
	}
	o := p.object(n, "counter", "rate", "counts")
	key := o.needOneOf("rate", "counts")
	if key == "" {
		return sim.Drive{}
	}
	drive := sim.Drive{Exact: key == "counts", Model: p.signalModel(o.get(key), target{Signal: s, exact: key == "counts"})}
	if c, ok := drive.Model.(signal.Constant); ok && c < 0 {
		p.failf(o.get(key), "%s cannot be negative, found %v", key, c)
	} else if ok && drive.Exact && float64(c) != math.Trunc(float64(c)) {
		p.failf(o.get(key), "exact counts are whole numbers, found %v; for a mean, use rate", c)
	}
	return drive
}

var modelKinds = []string{"constant", "ramp", "step", "sine", "square", "gaussian", "decay", "bursts", "noise", "sum", "product", "clip", "table", "script", "link"}

// Each model is worked out at every sample, and each table keeps a file open.
const (
	maxModels  = 100_000
	maxSources = 1000
)

func (p *parser) model(n *yaml.Node, t target) sim.Model {
	p.modelCount++
	if hasKey(n, "table", "script", "link") {
		p.sources++
	}
	switch {
	case p.modelCount > maxModels || p.sources > maxSources:
		if p.failures == 0 {
			p.failf(n, "the scenario is over the limit of %d models, or of %d that are tables, scripts or links", maxModels, maxSources)
		}
		return nil
	case n.Kind == yaml.SequenceNode:
		return signal.Sum(p.models(n, t))
	case n.Kind == yaml.ScalarNode && strings.EqualFold(n.Value, "default"):
		return signal.Default{}
	case n.Kind == yaml.ScalarNode:
		return signal.Constant(p.number(n, 0))
	case hasKey(n, "table"):
		return p.table(n, t)
	case hasKey(n, "script"):
		return p.script(n, t)
	case hasKey(n, "link"):
		return p.linked(n, t)
	}
	o := p.object(n, "model", modelKinds...)
	switch kind := o.needOneOf(modelKinds...); kind {
	case "":
		return nil
	case "constant":
		return signal.Constant(p.number(o.get(kind), 0))
	case "sum":
		return signal.Sum(p.models(o.get(kind), t))
	case "product":
		return signal.Product(p.models(o.get(kind), t))
	case "clip":
		return p.clip(o.get(kind), t)
	default:
		return p.shape(kind, o.get(kind))
	}
}

func (p *parser) clip(n *yaml.Node, t target) sim.Model {
	o := p.object(n, "clip", "of", "min", "max")
	clip := signal.Clip{Min: p.number(o.get("min"), math.Inf(-1)), Max: p.number(o.get("max"), math.Inf(1))}
	if clip.Min > clip.Max {
		p.failf(n, "a clip's min must not be above its max")
	}
	if of := o.need("of"); of != nil {
		clip.Of = p.model(of, t)
	}
	return clip
}

func (p *parser) models(n *yaml.Node, t target) (models []sim.Model) {
	for _, item := range p.list(n, "models") {
		models = append(models, p.model(item, t))
	}
	if len(models) == 0 {
		p.failf(n, "expected a list of at least one model")
	}
	return models
}

// maxOverlap is the most bursts that may be under way at once, on average.
const maxOverlap = 1000

func (p *parser) shape(kind string, n *yaml.Node) sim.Model {
	length := func(n *yaml.Node) time.Duration { return p.span(n, 0, time.Microsecond) }
	switch kind {
	case "ramp":
		o := p.object(n, kind, "from", "to", "before", "after")
		r := signal.Ramp{From: p.moment(o.get("from"), 0), To: p.moment(o.get("to"), p.written), Before: p.number(o.get("before"), 0), After: p.number(o.need("after"), 0)}
		if p.inSpacecraft {
			o.need("to")
		}
		if r.To <= r.From {
			p.failf(n, "a ramp must end after it starts, and this runs from %s to %s", text.FormatDuration(r.From), text.FormatDuration(r.To))
		}
		if o.get("to") == nil && p.Duration != p.written { // the resolved scenario has another duration
			n.Content = append(n.Content, word("to"), word(text.FormatDuration(r.To)))
		}
		return r
	case "step":
		o := p.object(n, kind, "at", "before", "after")
		return signal.Step(p.moment(o.need("at"), 0), p.number(o.get("before"), 0), p.number(o.need("after"), 0))
	case "sine":
		o := p.object(n, kind, "period", "amplitude", "offset", "at")
		return signal.Sine{At: p.moment(o.get("at"), 0), Period: length(o.need("period")), Amplitude: p.number(o.need("amplitude"), 0), Offset: p.number(o.get("offset"), 0)}
	case "square":
		o := p.object(n, kind, "period", "low", "high", "duty", "at")
		return signal.Square{
			At: p.moment(o.get("at"), 0), Period: length(o.need("period")),
			Low: p.number(o.get("low"), 0), High: p.number(o.need("high"), 0), Duty: p.numberIn(o.get("duty"), 0.5, 0, 1),
		}
	case "gaussian":
		o := p.object(n, kind, "at", "width", "peak")
		return signal.Gaussian{At: p.moment(o.need("at"), 0), Width: length(o.need("width")), Peak: p.number(o.need("peak"), 0)}
	case "decay":
		o := p.object(n, kind, "at", "tau", "peak")
		return signal.Decay{At: p.moment(o.get("at"), 0), Tau: length(o.need("tau")), Peak: p.number(o.need("peak"), 0)}
	case "bursts":
		o := p.object(n, kind, "every", "width", "peak", "spread")
		b := signal.Bursts{
			Every: p.span(o.need("every"), text.MaxDuration, time.Millisecond), Width: length(o.need("width")),
			Peak: p.number(o.need("peak"), 0), Spread: p.numberIn(o.get("spread"), 0, 0, 1.5),
		}
		if b.Width/b.Every > maxOverlap {
			p.failf(n, "over %d bursts would overlap: use a constant and noise", maxOverlap)
		}
		return b
	default:
		o := p.object(n, kind, "sigma", "mean", "every")
		return signal.Noise{Mean: p.number(o.get("mean"), 0), Sigma: p.numberIn(o.need("sigma"), 0, 0, math.MaxFloat32), Every: length(o.get("every"))}
	}
}

func (p *parser) script(n *yaml.Node, t target) sim.Model {
	o := p.object(n, "script", "script", "function", "every")
	function := p.text(o.get("function"), "a function's name", "sample")
	every := p.span(o.get("every"), 0, min(t.Period, time.Millisecond))
	name, open := p.input(o.get("script"), maxScriptSize)
	if open == nil {
		return nil
	}
	script, compiled := p.scripts[[2]string{name, function}]
	if !compiled {
		source, err := readScript(open)
		if err == nil {
			script, err = signal.CompileScript(name, source, function, p.starlark)
		}
		p.scripts[[2]string{name, function}] = script
		if err != nil {
			p.fail(o.get("script"), err)
		}
	}
	script.Every = every
	return script
}

func readScript(open func() (io.ReadCloser, error)) ([]byte, error) {
	file, err := open()
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // only read
	return text.ReadAll(file, maxFileSize)
}
