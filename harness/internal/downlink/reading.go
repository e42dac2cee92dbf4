package downlink

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// A reading is one way to take some bytes: as a form of a computer's stream. With no stream, its decoder finds that out.
type reading struct {
	kind   sim.Kind
	stream string
	form   Form
}

// softStream returns the name of a computer's stream of symbols, or "".
func softStream(kind sim.Kind) string {
	if i := slices.IndexFunc(kind.Dictionary.Streams, func(s dict.Stream) bool { return s.Soft }); i >= 0 {
		return kind.Dictionary.Streams[i].Name
	}
	return ""
}

func (r reading) soft() bool { return r.stream != "" && r.stream == softStream(r.kind) }

// serial reports a stream of frames that open with a sync word.
func (r reading) serial() bool {
	stream, _ := r.kind.Dictionary.Stream(r.stream) // with no name, it is not known to be
	return stream.Serial
}

// converter returns nil for a form that needs none.
func (r reading) converter() converter {
	switch {
	case r.form == Binary:
		return nil
	case r.soft():
		return toSymbols(r.form)
	}
	return toBytes()
}

func (r reading) describeForm() string {
	switch {
	case r.form == Bits && r.soft():
		return "hard symbols, one a byte"
	case r.form == Bits:
		return "data bits, one a byte"
	}
	return fmt.Sprintf("%s symbols", r.form)
}

// readings lists those that the computer, the stream and a form leave open, the likeliest first.
// Int8 stands for either signedness unless the form names one.
func (in *Input) readings(form Form) (all []reading, _ error) {
	kind := in.options.Kind
	named := in.options.Config.Stream
	soft := softStream(kind)
	open := form == Auto || form == Hex
	mayBeSoft := soft != "" && (named == "" || named == soft)
	switch {
	case open:
		all = append(all, reading{kind: kind, stream: named, form: Binary})
	case form != Int8 && form != Uint8:
	case soft == "":
		return nil, fmt.Errorf("%s is a form of symbols, and %s has no stream of them", form, kind.Dictionary.Name)
	case !mayBeSoft:
		return nil, fmt.Errorf("%s is a form of the stream %s, not of %s", form, soft, named)
	default:
		return []reading{{kind: kind, stream: soft, form: form}}, nil
	}
	if mayBeSoft {
		all = append(all, reading{kind: kind, stream: soft, form: Bits})
	}
	if named == "" || named != soft {
		all = append(all, reading{kind: kind, stream: named, form: Bits})
	}
	if mayBeSoft && open {
		all = append(all, reading{kind: kind, stream: soft, form: Int8})
	}
	return all, nil
}

const (
	// step is how many bytes an attempt takes at a time, and fairSample how many show how well a reading fits, if so many have come.
	step, fairSample = 4 << 10, 16 << 10
)

// An attempt decodes an opening by one reading, and throws the records away.
type attempt struct {
	reading
	decoder sim.Decoder
	convert converter
	buffer  []byte
	// fed is how many bytes of the opening it has had. They made size bytes of the stream, of which it passed over lost.
	fed                 int
	size, lost, records int64
	closed              bool
	err                 error
}

func (in *Input) newAttempt(r reading) *attempt {
	t := &attempt{reading: r, convert: in.signed(r).converter()}
	config := sim.DecoderConfig{Stream: r.stream, Beside: in.options.Config.Beside, Emit: func(record *sim.Record) error {
		if record.Type == dict.Problem {
			t.lost += record.Int("bytes")
		} else {
			t.records++
		}
		return nil
	}}
	if r.kind.Dictionary.Name == in.options.Kind.Dictionary.Name {
		config.Settings = in.options.Config.Settings
	}
	t.decoder, t.err = r.kind.NewDecoder(config)
	return t
}

// feed gives it the opening up to its end.
func (t *attempt) feed(opening []byte) {
	if t.err != nil || t.fed >= len(opening) {
		return
	}
	b := opening[t.fed:]
	t.fed = len(opening)
	if t.convert != nil {
		t.buffer = t.convert(t.buffer[:0], b, false)
		b = t.buffer
	}
	t.size += int64(len(b))
	_, t.err = t.decoder.Write(b)
}

func (t *attempt) close() {
	if t.err == nil && !t.closed {
		t.err = t.decoder.Close()
		t.closed = true
	}
}

// fit returns the share of what it has had that lay in good packets or frames; or -1 if it has found no record.
// A decoder that refuses a file for any other cause than an absence of telemetry has recognised it.
func (t *attempt) fit() float64 {
	switch {
	case t == nil:
		return -1
	case t.err != nil && !errors.Is(t.err, sim.ErrNoTelemetry):
		return 1
	case t.records == 0:
		return -1
	}
	return max(1-float64(t.lost)/float64(t.size), 0)
}

// shape is what an opening's bytes allow.
type shape struct {
	// looked is how many have been seen. Of those, some may be 1, and some over 1.
	looked       int
	ones, others bool
}

func (s *shape) see(opening []byte) {
	for ; s.looked < len(opening) && !s.others; s.looked++ {
		s.ones = s.ones || opening[s.looked] == 1
		s.others = opening[s.looked] > 1
	}
}

func (s *shape) bits() bool { return s.ones && !s.others }

// race tries some readings side by side, until one has found records in a fair sample or in all that has come.
// More waits for more of the opening. It returns the attempt that fits best, or nil if none has found a record.
func (in *Input) race(readings []reading, more func() bool) (best *attempt) {
	var s shape
	attempts := make([]*attempt, len(readings))
	h := in.content
	size, found := 0, false
	readOn := func() bool {
		if found {
			return size < min(len(h.bytes), fairSample)
		}
		return size < len(h.bytes) || more()
	}
	for readOn() {
		size = min(size+step, len(h.bytes))
		opening := h.bytes[:size]
		s.see(opening)
		tooSoon := size < 2*step && (size < len(h.bytes) || !h.full())
		for i, r := range readings {
			switch {
			case attempts[i] != nil:
			case r.form == Bits && !s.bits():
				continue
			case r.form == Int8 && (found || !s.others || tooSoon || isFloats(opening)):
				continue // most inputs are known before this one has cost anything
			default:
				attempts[i] = in.newAttempt(r)
			}
			if r.form != Bits || s.bits() {
				attempts[i].feed(opening)
			}
			found = found || attempts[i].fit() >= 0
		}
	}
	// Those that have found records end first. The others may find some at their end, which matters only if none fits well.
	for _, found := range []bool{true, false} {
		for _, t := range attempts {
			if t == nil || (t.fit() >= 0) != found || !found && best.fit() >= goodFit {
				continue
			}
			t.close()
			if t.fit() > best.fit()+closeFit {
				best = t
			}
		}
	}
	return best
}

const (
	// A reading must fit better by closeFit than a likelier one, and by clearFit than the one that was asked for.
	closeFit, clearFit = 0.02, 0.2
	// goodFit is so well that no other is looked for. Packets with no check fit other bytes by up to chanceFit.
	goodFit, chanceFit = 0.6, 0.25
)

// choose returns the reading by which to decode.
func (in *Input) choose(readings []reading) (reading, error) {
	h := in.content
	first := readings[0]
	if first.form == Int8 || first.form == Uint8 || first.form == Bits && len(readings) == 1 {
		return first, nil
	}
	if len(h.bytes) == 0 {
		h.grow()
	}
	if found := bySignature(h.bytes); found != nil {
		return first, in.refuse(found)
	}
	if first.form == Binary && readings[len(readings)-1].form == Int8 && isFloats(h.bytes) {
		return first, nil // a frame of symbols is too dear to decode twice, and no decoder takes another computer's for its own
	}
	best := in.race(readings, h.grow)
	if h.err != nil && errors.Is(h.err, ErrForm) && best == nil {
		return first, h.err
	}
	if found := cmp.Or(bySignature(h.bytes), byText(h.bytes)); found != nil { // packets with no check can be found in either
		return first, in.refuse(found)
	}
	if best.fit() < goodFit {
		if rival := in.rival(best); rival != nil {
			return first, in.refuse(rival)
		}
	}
	chosen := in.byShape(readings)
	if best != nil {
		chosen = best.reading
	}
	return in.signed(chosen), nil
}

// signed gives a reading of a symbol a byte the signedness that the opening shows, unless the user has named one.
func (in *Input) signed(r reading) reading {
	if r.form == Int8 && in.options.Form != Int8 {
		counts := histogramOf(in.content.bytes)
		r.form = counts.signedness()
	}
	return r
}

// byShape chooses for an opening in which no reading has found a record, as when a recording starts long before the signal.
func (in *Input) byShape(readings []reading) reading {
	var s shape
	b := in.content.bytes
	s.see(b)
	counts := histogramOf(b)
	for _, r := range readings {
		if r.form == Bits && s.bits() && len(b) >= leastToJudge {
			return r
		}
		if r.form == Int8 && counts.mirrored() && !isFloats(b) {
			return r
		}
	}
	return readings[0]
}

// rival returns the telemetry that the opening holds, if that is not what was asked for, which fits as own does.
func (in *Input) rival(own *attempt) *fileType {
	var named, unnamed []reading
	b := in.content.bytes
	counts := histogramOf(b)
	floats := isFloats(b)
	in.compared = len(b)
	for _, kind := range in.options.Computers {
		for _, s := range kind.Dictionary.Streams {
			if s.Soft == floats {
				named = append(named, reading{kind: kind, stream: s.Name, form: Binary})
			}
			named = append(named, reading{kind: kind, stream: s.Name, form: Bits})
			if s.Soft && !counts.flat() {
				named = append(named, reading{kind: kind, stream: s.Name, form: Int8})
			}
		}
		unnamed = append(unnamed, reading{kind: kind, stream: "", form: Binary})
	}
	noMore := func() bool { return false }
	best := in.race(named, noMore)
	if best == nil && !floats {
		best = in.archive(unnamed)
	}
	if best == nil || best.fit() < own.fit()+clearFit {
		return nil
	}
	byChance := best.fit() < chanceFit && !best.serial()
	if byChance || in.allows(best.reading) {
		return nil
	}
	return best.fileType()
}

// allows reports whether a reading is one that was asked for.
func (in *Input) allows(r reading) bool {
	o := in.options
	rightComputer := r.kind.Dictionary.Name == o.Kind.Dictionary.Name
	rightStream := o.Config.Stream == "" || o.Config.Stream == r.stream
	return rightComputer && rightStream && (o.Form == Auto || in.signed(r).form == in.chosen.form)
}

// archive tries the files that a decoder knows only when no stream is named. They show at their start, but a FITS file must be whole.
func (in *Input) archive(readings []reading) *attempt {
	b := in.content.bytes
	if !isFITS(b) {
		b = b[:min(len(b), fairSample)]
	}
	for _, r := range readings {
		t := in.newAttempt(r)
		t.feed(b)
		t.close()
		if t.fit() >= goodFit {
			return t
		}
	}
	return nil
}
