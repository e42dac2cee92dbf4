package xtce

import (
	"cmp"
	"slices"
)

// include adds the container to which an entry refers.
func (l *layout) include(e *entry, s site, repeats []repetition) *fault {
	c := e.container
	if slices.Contains(l.within, c) {
		return faultAt(e.at, "%.80s includes itself", c.name)
	}
	line, f := c.lineage()
	if f != nil {
		return f
	}
	body := func() *fault { return l.addIncluded(line) }
	countsFromStart := slices.ContainsFunc(line, func(c *container) bool {
		return c.size != nil || len(c.derived) > 0 || slices.ContainsFunc(c.entries, func(e *entry) bool { return e.location != nil })
	})
	switch {
	case repeats != nil:
		return l.addGroup(e.at, c.name, s, &repeats[0], body)
	case countsFromStart && !s.known():
		return l.addGroup(e.at, c.name, s, nil, body)
	}
	return l.enclose(e.at, c.name, s, body)
}

// addIncluded adds the entries of an included container, which is the last of its lineage, and goes to its end.
func (l *layout) addIncluded(line []*container) *fault {
	c := line[len(line)-1]
	opensPacket := len(l.fields) == 0 && len(l.groups) == 0
	start, outerReach := l.bit, l.reach
	l.reach = start
	l.within = append(slices.Clip(l.within), c)
	l.depth++
	for _, part := range line {
		if part.restriction != nil {
			l.note(part.restriction.at, "the restriction of %.80s is not tested where another container includes it", part.name)
		}
		if f := cmp.Or(l.step(part.at), l.addEntries(part, start)); f != nil {
			return f
		}
	}
	if c.abstract && !opensPacket {
		if f := l.addDerived(c, start); f != nil {
			return f
		}
	}
	l.depth--
	l.within = l.within[:len(l.within)-1]

	end := l.bit
	if end != unknown {
		end = max(end, l.reach)
	}
	if c.size != nil {
		if !c.size.constant() || end == unknown || end > start+int(c.size.plus) {
			return faultAt(c.size.at, "the size of an included container is supported only if it is constant, and its entries always take the same bits within it")
		}
		end = start + int(c.size.plus)
	}
	if end != unknown {
		l.moveTo(site{bit: end})
	}
	l.reach = max(outerReach, end)
	return nil
}

// addDerived adds, after an included container that is abstract, each derived one under its restriction.
func (l *layout) addDerived(c *container, start int) *fault {
	for _, d := range c.derived {
		if f := cmp.Or(l.step(d.at), d.fault); f != nil {
			return f
		}
		when, f := l.bindCriteria(d.restriction, scope{steers: true})
		if f != nil {
			return f
		}
		if when.never {
			continue
		}
		located := slices.ContainsFunc(d.entries, func(e *entry) bool { return e.from != previousEntry })
		if located || d.size != nil || l.lag != 0 || l.lost {
			return faultAt(d.at, "a location or size is not supported in a container that is derived from an included one")
		}
		s := l.next(0)
		s.test = when.test
		l.depth++
		f = l.enclose(d.at, d.name, s, func() *fault {
			if f := l.addEntries(d, start); f != nil {
				return f
			}
			return l.addDerived(d, start)
		})
		l.depth--
		if f != nil {
			return f
		}
	}
	return nil
}
