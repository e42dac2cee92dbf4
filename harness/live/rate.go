package live

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/flatsat-sim/flatsat/harness/internal/flight"
	"github.com/flatsat-sim/flatsat/harness/link"
	"github.com/flatsat-sim/flatsat/harness/scenario"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// The rate of a stream is measured over rateSpan of the run, and its peak over rateWindow.
const (
	rateSpan   = 6 * time.Hour
	rateWindow = 96 * time.Second
)

// meter counts the bytes that a serial link would carry in each window.
type meter struct {
	spec link.Spec
	// longest is as in [link.Config].
	longest int
	windows []int64
	frame   []byte
}

// meters is a downlink.
type meters struct {
	all []*meter
	// from is negative until serving would have begun.
	from, span time.Duration
}

func (*meters) Truth(string, *sim.Record) error { return nil }

func (ms *meters) Send(u sim.Unit) error {
	for _, m := range ms.all {
		if m.spec.Stream == u.Stream && ms.from >= 0 {
			for piece := range slices.Chunk(u.Bytes, m.spec.PieceSize(m.longest)) {
				m.frame = m.spec.Framing.Append(m.frame[:0], piece)
				m.windows[min(max(u.At-ms.from-1, 0), ms.span-1)/rateWindow] += int64(len(m.frame))
			}
		}
	}
	return nil
}

// checkRates runs ahead, without live input, to tell whether each serial link is fast enough.
func (v *server) checkRates() error {
	ms := &meters{from: -1, span: min(v.scenario.Duration-v.From, rateSpan)}
	var streams []string
	for _, l := range v.downlinks {
		if l.Spec.Scheme == link.Serial && v.Speed != MaxSpeed {
			longest := longestOf(v.scenario.Kind.Dictionary)
			ms.all = append(ms.all, &meter{spec: l.Spec, longest: longest, windows: make([]int64, (ms.span-1)/rateWindow+1)})
			streams = append(streams, l.Spec.Stream)
		}
	}
	if len(streams) == 0 {
		return nil
	}
	f, err := flight.Start(v.scenario, flight.Simulation{Streams: streams, Downlink: ms, Event: func(scenario.Event) error { return nil }})
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }() // it has only read
	err = f.Advance(v.ctx, v.From)
	if err == nil {
		ms.from = v.From
		err = f.Advance(v.ctx, v.From+ms.span)
	}
	if err == nil && f.Now() == f.End() {
		ms.span = f.Now() - v.From
		if ms.span <= 0 {
			return nil // its until ends the run before serving starts
		}
		err = f.Finish()
	}
	for _, m := range ms.all {
		if message := m.shortfall(ms.span, v.Speed); err == nil && message != "" {
			v.Notice(message)
		}
	}
	if v.ctx.Err() != nil {
		return nil // the run ends at once, in good order
	}
	return err
}

// shortfall says what rate the link lacks, or returns "".
func (m *meter) shortfall(span time.Duration, speed float64) string {
	baud := func(bytes int64, in time.Duration) float64 {
		return math.Ceil(float64(bytes) * float64(m.spec.BitsPerByte()) * speed / in.Seconds())
	}
	var total int64
	for _, n := range m.windows {
		total += n
	}
	mean := baud(total, span)
	peak := baud(slices.Max(m.windows), min(rateWindow, span))
	have := float64(m.spec.Baud)
	then := map[link.Stall]string{link.Hold: "the run will fall behind its clock", link.Drop: "units will be dropped"}[m.spec.Stall]
	switch opening := fmt.Sprintf("%s: %d baud is too slow for", m.spec, m.spec.Baud); {
	case mean > have:
		return fmt.Sprintf("%s %s at speed %g, which needs %.0f baud on average, so %s; raise baud, or use --speed %g",
			opening, m.spec.Stream, speed, mean, then, twoFiguresBelow(speed*have/mean))
	case peak > have:
		return fmt.Sprintf("%s the busiest %s of %s at speed %g, which needs %.0f baud, so %s then",
			opening, text.FormatDuration(rateWindow), m.spec.Stream, speed, peak, then)
	}
	return ""
}

func twoFiguresBelow(x float64) float64 {
	// Rounding adds at most 5%.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(0.95*x, 'g', 2, 64), 64)
	return rounded
}
