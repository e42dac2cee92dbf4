package framesync

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/sim"
)

const (
	// shortestKPR is how many elements must alternate before they are taken for KPR.
	shortestKPR = 256
	// kprSlack is the longest break in KPR, or stretch beside it, that is counted as part of it.
	kprSlack = 96
)

// gapTracker accounts for what lies between the good frames.
type gapTracker struct {
	offset  func(pos int64) int64
	problem func(sim.Problem)
	// explained is the position up to which every element is in a frame or in a problem.
	explained int64
	// failed is a frame that could not be given. Where the next one starts will tell whether it was cut short.
	failed     positionRange
	failedName string
	kpr        positionRange
}

// positionRange is some positions. It is empty unless to is after from.
type positionRange struct{ from, to int64 }

// cover accounts for a good frame.
func (l *gapTracker) cover(from, to int64) {
	l.explain(from)
	l.explained = to
}

// fail notes a frame that cannot be given.
func (l *gapTracker) fail(from, to int64, name string) {
	l.explain(from)
	l.failed = positionRange{from, to}
	l.failedName = name
	l.explained = from
}

// noteKPR takes elements that look like KPR, in the order of the stream.
func (l *gapTracker) noteKPR(from, to int64) {
	if l.kpr.to == 0 || from > l.kpr.to+kprSlack {
		if l.kpr.to-l.kpr.from >= shortestKPR {
			l.explain(l.kpr.to)
		}
		l.kpr.from = from
	}
	l.kpr.to = to
}

// explain reports all that lies before a position.
func (l *gapTracker) explain(pos int64) {
	kpr := positionRange{max(l.kpr.from, l.explained), min(l.kpr.to, pos)}
	l.kpr = (positionRange{})
	if kpr.to-kpr.from < shortestKPR {
		l.explainDamage(pos)
		return
	}
	if kpr.from > l.explained+kprSlack || l.failed.to > 0 {
		l.explainDamage(kpr.from)
	}
	if kpr.to+kprSlack >= pos {
		kpr.to = pos
	}
	l.report("kpr", kpr.to, "the alternating bits that follow a power-on reset")
	l.explainDamage(pos)
}

func (l *gapTracker) explainDamage(pos int64) {
	if pos < l.failed.to {
		l.report("truncated", pos, fmt.Sprintf("%s is cut short", l.failedName))
	} else if l.failed.to > 0 {
		l.report("uncorrectable", l.failed.to, fmt.Sprintf("%s has more errors than can be corrected", l.failedName))
	}
	l.failed = (positionRange{})
	if pos-l.explained >= 8 {
		l.report("junk", pos, "bytes that lie in no whole frame")
	}
	l.explained = max(l.explained, pos)
}

func (l *gapTracker) report(kind string, to int64, detail string) {
	from := l.offset(l.explained)
	l.problem(sim.Problem{Kind: kind, Offset: from, Bytes: l.offset(to) - from, Detail: detail})
	l.explained = to
}
