package signal

import (
	"iter"
	"math"
	"time"

	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/text"
)

// Table plays one column of a file.
//
// As exact counts, each row goes to the sample in which its time falls. As a
// rate, a row lasts until the next; a row before a gap, and the last, lasts
// for one usual step, and then there are no counts. As a level, the nearest
// earlier row holds, through gaps and beyond both ends.
type Table struct {
	File   *TableFile
	Column int
	// Shift is added to the file's times to give times in the run.
	Shift time.Duration
	// MaxGap is the longest step between rows that is not a gap.
	MaxGap time.Duration
	// Linear joins the rows by straight lines.
	Linear bool
}

// Start implements [sim.Model].
func (t Table) Start(b sim.Bench) sim.Signal {
	p := &tableSignal{Table: t, bench: b, reader: t.File.reader(), level: !b.Signal().Counter}
	var stop func()
	p.pull, stop = iter.Pull2(p.reader.rows(t.File.open))
	b.OnClose(stop)
	if b.Exact() {
		return Func(p.counts)
	}
	return p
}

type point struct {
	at    time.Duration
	value float64
}

// never is the time of the point after the last.
const never = 2 * text.MaxDuration

type tableSignal struct {
	Table
	bench  sim.Bench
	reader tableReader
	pull   func() (tableRow, error, bool)
	level  bool
	// points runs from the last row at or before the sample to the first at or after its end.
	points []point
}

func (p *tableSignal) next() point {
	for {
		row, err, ok := p.pull()
		if !ok {
			return point{at: never}
		}
		var v float64
		if err == nil {
			if p.Column >= len(row.cells) {
				err = p.reader.errorf("the file changed during the run")
			} else if v, err = cellValue(row.cells[p.Column]); err != nil {
				err = p.reader.errorf("%w", err)
			}
		}
		if err != nil {
			p.bench.Fail(err)
			return point{at: never}
		}
		if !math.IsNaN(v) {
			return point{row.at + p.Shift, v}
		}
	}
}

func (p *tableSignal) seek(from, to time.Duration) {
	for {
		passed := 0
		for passed+1 < len(p.points) && p.points[passed+1].at <= from {
			passed++
		}
		if passed > 0 {
			p.points = p.points[:copy(p.points, p.points[passed:])]
		}
		if n := len(p.points); n > 0 && p.points[n-1].at > to {
			return
		}
		p.points = append(p.points, p.next())
	}
}

func (p *tableSignal) counts(from, to time.Duration) (sum float64) {
	p.seek(from, to)
	for _, row := range p.points {
		if from <= row.at && row.at < to {
			sum += row.value
		}
	}
	return sum
}

func (p *tableSignal) Mean(from, to time.Duration) (mean float64) {
	to = max(to, from+1)
	p.seek(from, to)
	share := func(a, b time.Duration) float64 { return float64(max(b-a, 0)) / float64(to-from) }
	if p.level {
		mean = p.points[0].value * share(from, min(to, p.points[0].at))
	}
	for i, row := range p.points[:len(p.points)-1] {
		next := p.points[i+1]
		a := max(from, row.at)
		b := min(to, next.at)
		v := row.value
		switch gap := next.at == never || next.at-row.at > p.MaxGap; {
		case gap && !p.level:
			b = min(b, row.at+min(p.File.Step, p.MaxGap))
		case !gap && p.Linear:
			v += (next.value - row.value) * float64(a-row.at+(b-a)/2) / float64(next.at-row.at)
		}
		mean += v * share(a, b)
	}
	return mean
}
