package framesync

import (
	"math"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/sim/channel"
)

const (
	// certain is a marker's score that chance does not reach in the longest opening. In bits it allows 6 errors.
	certain = 6.5
	// onlyKPR is how many bytes must alternate before they are taken for KPR: more than a packet or a VCDU holds.
	onlyKPR = 600
	// onlyFloats is how many bytes of floats are taken for symbols with no frame in sight: two frames' worth.
	onlyFloats = 2 * 8 * format.FrameSize * packetSymbols * channel.SymbolSize
)

// Detect returns the stream that some input opens like: frames, tdm or symbols; or "" if it is none of them, or cannot yet tell.
func Detect(codes *format.Codes, head []byte) string {
	if mostlyFloats(head) && (len(head) >= onlyFloats || opensLike(codes, format.StreamSymbols, head)) {
		return format.StreamSymbols
	}
	for _, stream := range []string{format.StreamFrames, format.StreamTDM} {
		if opensLike(codes, stream, head) {
			return stream
		}
	}
	return ""
}

func mostlyFloats(head []byte) bool {
	const piece = 64 * channel.SymbolSize
	votes := 0
	for at := 0; at < len(head); at += piece {
		if floats, enough := channel.LooksLikeSymbols(head[at:min(at+piece, len(head))]); floats {
			votes++
		} else if enough {
			votes--
		}
	}
	return votes > 0
}

// opensLike reports whether an opening, read as a stream, has the start of a frame or is nearly all KPR.
func opensLike(codes *format.Codes, stream string, head []byte) bool {
	s := New(codes, stream, Sink{})
	s.write(head, true)
	var kpr int64
	for pos := range s.end {
		if s.transfer != nil && math.Abs(s.transfer.score(pos)) >= certain {
			return true
		}
		if s.tdm == nil {
			continue
		}
		if h := s.tdm.headerAt(pos, false); h != nil && (h.errors <= 1 || s.symbols) {
			return true
		}
		if pos%64 == 0 && s.tdm.kprAt(pos) {
			kpr += 64
		}
	}
	return len(head) >= onlyKPR && kpr > s.end*15/16
}
