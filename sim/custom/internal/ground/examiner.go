package ground

import (
	"fmt"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
)

// verdict is what the bytes at a position are, if they are a packet.
type verdict uint8

const (
	noPacket verdict = iota
	// unread has a header, and its other bytes have not been looked at, or are not there.
	unread
	fits
	tooLong
	tooShort
	malformed
	failsCheck
	undefined
	idle
	segment
)

// confidence is how far a candidate can be believed for its own bytes.
type confidence uint8

const (
	// possible has only a header that could be one. What follows must bear it out.
	possible confidence = iota
	// likely is believed where a packet is due. About one position in 16,000 of random bytes looks like it.
	likely
	// certain is believed anywhere: a checksum holds, or it has a known APID or sync word and the length that goes with it.
	certain
)

// candidate is what may be a packet.
type candidate struct {
	match
	offset int64
	size   int
	// header is zero but for a space packet.
	header     ccsds.PacketHeader
	bytes      []byte
	verdict    verdict
	confidence confidence
	// syncSize is the bytes of the sync word of a packet that is no space packet.
	syncSize int
	// defined is the size that its container gives it.
	defined int
	// checked says that a checksum holds. Failed is the field that is wrong, in one that failsCheck.
	checked bool
	failed  int
	// count is that of a counter which wraps at the modulus. The modulus is 0 if there is none.
	count, modulus int64
}

func (c *candidate) end() int64 { return c.offset + int64(c.size) }

func (c *candidate) hasRecord() bool { return c.verdict == fits || c.verdict == tooLong }

func (c *candidate) failure() string {
	if c.container == nil {
		return "a packet that has no definition fails its check"
	}
	f := &c.container.Layout.Fields[c.failed]
	if f.Fixed != nil {
		return fmt.Sprintf("%s of %s is not %s", f.Name, c.container.Layout.Name, f.Raw(*f.Fixed))
	}
	return fmt.Sprintf("%s fails its %s", c.container.Layout.Name, f.Name)
}

// framing is a way in which packets open: with a primary header, or with one of a user's own.
type framing interface {
	// open reads the header at a position, and leaves the verdict at noPacket or unread.
	open(c *candidate)
	// promising reports whether a candidate that is unread may turn out more than possible.
	promising(c *candidate) bool
	// isKnown reports a header whose APID or sync word is defined, or has been met. IsNext reports one that goes on with a count.
	isKnown(c *candidate) bool
	isNext(c *candidate) bool
	// bearsOut reports whether the header of the next packet makes an anchor of one that is likely.
	bearsOut(next, c *candidate) bool
	// standsAlone reports whether one that is likely may be believed among junk.
	standsAlone(c *candidate) bool
	// judge reads a candidate whose bytes are there.
	judge(c *candidate)
	// learn takes note of a packet that is believed.
	learn(c *candidate)
}

// examiner looks at single positions of a stream.
type examiner struct {
	window
	framing
	roots []*container
	// trailer is the check with which every defined packet ends, if there is one.
	trailer *check
}

func newExaminer(s *format.Spacecraft, joins bool) *examiner {
	e := &examiner{}
	tables := crcTables{}
	for _, root := range s.Roots {
		e.roots = append(e.roots, newContainer(root, tables))
	}
	concrete := concreteAmong(nil, e.roots)
	e.trailer = commonTrailer(concrete)
	if s.CCSDS {
		e.framing = newSpacePackets(e, concrete, joins)
	} else {
		e.framing = newOwnPackets(e)
	}
	return e
}

func concreteAmong(found, containers []*container) []*container {
	for _, c := range containers {
		if c.Concrete {
			found = append(found, c)
		}
		found = concreteAmong(found, c.children)
	}
	return found
}

func commonTrailer(containers []*container) *check {
	var trailer *check
	for _, c := range containers {
		if len(c.checks) == 0 {
			return nil
		}
		own := &c.checks[len(c.checks)-1]
		if trailer == nil {
			trailer = own
		}
		if !own.sameAs(trailer) {
			return nil
		}
	}
	return trailer
}

// openAt makes c the candidate at a position, and reports whether there is one.
func (e *examiner) openAt(c *candidate, at int64) bool {
	*c = candidate{offset: at}
	e.open(c)
	return c.verdict != noPacket
}

// read judges a candidate, and reports false if its bytes are not all there.
func (e *examiner) read(c *candidate) bool {
	c.bytes = e.peek(c.offset, c.size)
	if c.bytes == nil {
		return false
	}
	e.judge(c)
	return true
}

// classify finds a candidate's container under some roots, and compares their sizes.
func (c *candidate) classify(roots []*container, apid int) {
	c.match = match{}
	for _, root := range roots {
		if c.container == nil && root.allows(apid) {
			c.match = root.descend(c.bytes, apid)
		}
	}
	switch {
	case c.container == nil:
		c.verdict = undefined
	case c.err != nil && c.isShort():
		c.verdict = tooShort
	case c.err != nil:
		c.verdict = malformed
	default:
		c.defined = c.match.size()
		if c.container.fromEnd {
			c.defined = c.size
		}
		c.verdict = fits
		if c.size >= c.defined+c.container.step {
			c.verdict = tooLong
		}
	}
}

// verify tests the checks of a candidate that is classified. Those of one that is too long may have moved to its end.
func (e *examiner) verify(c *candidate) {
	if !c.hasRecord() {
		c.checked = e.trailer != nil && e.trailer.holdsAtEnd(c.bytes)
		return
	}
	c.failed = c.container.wrongFixed()
	for i := range c.container.checks {
		check := &c.container.checks[i]
		switch {
		case c.verdict == tooLong && check.holdsAtEnd(c.bytes):
			c.checked = true
		case check.holds(c.bytes, c.match):
			c.checked = c.checked || c.verdict == fits
		default:
			c.failed = check.index
		}
	}
	if c.failed >= 0 {
		c.verdict = failsCheck
		c.checked = false
	}
}

// readJoined judges a packet that was put together from segments. A segment's check cannot hold for the whole, so none is tested.
func (e *examiner) readJoined(c *candidate) { c.classify(e.roots, c.header.APID) }
