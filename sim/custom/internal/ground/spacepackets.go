package ground

import (
	"encoding/binary"
	"slices"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom/internal/format"
)

// spacePackets is the [framing] of CCSDS 133.0-B-2.
type spacePackets struct {
	*examiner
	// byAPID has the concrete containers that settle their APID, and anyAPID the others.
	byAPID  [ccsds.IdleAPID + 1][]*container
	anyAPID []*container
	// latest has the header of each APID's latest packet. Its Size is 0 until one has come.
	latest [ccsds.IdleAPID + 1]ccsds.PacketHeader
	// verdicts has what each of those was.
	verdicts [ccsds.IdleAPID + 1]verdict
	// trusting is how many more packets may be taken on trust, where the definition gives nothing to know one by.
	trusting int
	joins    bool
}

func newSpacePackets(e *examiner, concrete []*container, joins bool) *spacePackets {
	s := &spacePackets{examiner: e, joins: joins}
	for _, c := range concrete {
		if c.APID == format.AnyAPID {
			s.anyAPID = append(s.anyAPID, c)
		} else {
			s.byAPID[c.APID] = append(s.byAPID[c.APID], c)
		}
	}
	if len(concrete) == 0 || slices.ContainsFunc(s.anyAPID, func(c *container) bool { return c.Layout.Varies() }) {
		s.trusting = trustedPackets
	}
	return s
}

// trustedPackets are enough to learn the commonest APIDs from.
const trustedPackets = 4

// isTrusted reports a short, whole packet near the start of a stream of which nothing is known yet.
func (s *spacePackets) isTrusted(c *candidate) bool {
	return s.trusting > 0 && c.size <= nearby && c.header.Flags == ccsds.Unsegmented
}

func (s *spacePackets) open(c *candidate) {
	first := s.peek(c.offset, 1)
	if first == nil || first[0]>>5 != 0 {
		return
	}
	b := s.peek(c.offset, ccsds.PacketHeaderSize)
	if b == nil || [ccsds.PacketHeaderSize]byte(b) == [ccsds.PacketHeaderSize]byte{} { // zeros fill the ends of files
		return
	}
	c.header = ccsds.ParsePacketHeader(b)
	c.size = c.header.Size
	c.count = int64(c.header.Count)
	c.modulus = ccsds.CountModulus
	c.verdict = unread
}

// nearCounts is how far a count may be ahead of its APID's latest, and still be a sign of a true header.
const nearCounts = 16

// resembles compares a header with the latest of its APID.
func resembles(h, latest ccsds.PacketHeader) (sameSize, counted bool) {
	if latest.Size == 0 || h.APID != latest.APID || h.Telecommand != latest.Telecommand || h.SecondaryHeader != latest.SecondaryHeader {
		return false, false
	}
	ahead := (h.Count - latest.Count + ccsds.CountModulus) % ccsds.CountModulus
	return h.Size == latest.Size && h.Flags == latest.Flags, ahead >= 1 && ahead <= nearCounts
}

func (s *spacePackets) promising(c *candidate) bool { return s.isFamiliar(c) || s.isTrusted(c) }

// isFamiliar reports a header that agrees with the stream so far, or with the definition.
func (s *spacePackets) isFamiliar(c *candidate) bool {
	if sameSize, counted := resembles(c.header, s.latest[c.header.APID]); sameSize || counted {
		return true
	}
	isSegment := s.joins && c.header.Flags != ccsds.Unsegmented
	mayFit := func(other *container) bool { return isSegment || other.Layout.Varies() || other.Layout.Size == c.size }
	fitsJust := func(other *container) bool { return !other.Layout.Varies() && other.Layout.Size == c.size }
	return slices.ContainsFunc(s.byAPID[c.header.APID], mayFit) || slices.ContainsFunc(s.anyAPID, fitsJust)
}

func (s *spacePackets) isKnown(c *candidate) bool {
	return len(s.byAPID[c.header.APID]) > 0 || s.latest[c.header.APID].Size > 0 || s.isFamiliar(c)
}

func (s *spacePackets) isNext(c *candidate) bool {
	_, counted := resembles(c.header, s.latest[c.header.APID])
	return counted
}

func (s *spacePackets) bearsOut(next, c *candidate) bool {
	_, counted := resembles(next.header, c.header)
	isNamed := len(s.byAPID[c.header.APID]) > 0 || s.isNext(c)
	return counted || s.isFamiliar(next) && (isNamed || c.header.Flags == ccsds.Unsegmented)
}

func (s *spacePackets) standsAlone(c *candidate) bool {
	return s.isNext(c) || s.isFamiliar(c) && c.header.Flags == ccsds.Unsegmented
}

func (s *spacePackets) judge(c *candidate) {
	h := c.header
	switch {
	case h.APID == ccsds.IdleAPID:
		c.verdict = idle
	case s.joins && h.Flags != ccsds.Unsegmented:
		c.verdict = segment
	default:
		c.classify(s.roots, h.APID)
		s.verify(c)
	}
	sameSize, counted := resembles(h, s.latest[h.APID])
	named := len(s.byAPID[h.APID]) > 0
	if named && c.verdict == undefined && s.trailer != nil && !c.checked { // all that its APID is known to send ends with that check
		c.verdict = failsCheck
	}
	sized := c.verdict == fits && !c.container.elastic
	hasNoSize := c.verdict == fits || c.container == nil
	switch {
	case c.verdict == failsCheck:
		c.confidence = possible
	case sameSize && c.verdict == s.verdicts[h.APID], sized && (named || counted), c.checked && (named || counted || h.Flags == ccsds.Unsegmented):
		c.confidence = certain
	case sized, hasNoSize && (counted || s.isTrusted(c)), hasNoSize && named && c.verdict != undefined:
		if !s.runsOver(c) {
			c.confidence = likely
		}
	}
}

// runsOver reports a candidate whose bytes hold what is surely a later packet: its header goes on with
// a count, and either has the usual size or leads to another that does. The candidate's length is then wrong.
func (s *spacePackets) runsOver(c *candidate) bool {
	goesOnAt := func(at int) (size int, sameSize bool) {
		if at+ccsds.PacketHeaderSize > c.size {
			return 0, false
		}
		h := ccsds.ParsePacketHeader(c.bytes[at:])
		sameSize, counted := resembles(h, s.latest[h.APID])
		if h.Version != 0 || !counted || h == c.header {
			return 0, false
		}
		return h.Size, sameSize
	}
	for at := 1; at+ccsds.PacketHeaderSize <= c.size; at++ {
		if apid := binary.BigEndian.Uint16(c.bytes[at:]) & ccsds.IdleAPID; s.latest[apid].Size == 0 {
			continue
		}
		size, sameSize := goesOnAt(at)
		if size == 0 {
			continue
		}
		if following, _ := goesOnAt(at + size); sameSize || following > 0 {
			return true
		}
	}
	return false
}

func (s *spacePackets) learn(c *candidate) {
	s.latest[c.header.APID] = c.header
	s.verdicts[c.header.APID] = c.verdict
	s.trusting = max(s.trusting-1, 0)
}
