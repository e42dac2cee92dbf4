package harness

import (
	"context"
	"io"

	"github.com/flatsat-sim/flatsat/harness/internal/decode"
	"github.com/flatsat-sim/flatsat/harness/internal/explain"
	"github.com/flatsat-sim/flatsat/sim"
)

// Explanation is what lies at an offset of a downlink.
//
//	Offset   int64         the byte that was asked about
//	Around   []byte        some bytes of the stream
//	AroundAt int64         where those start
//	Problems []sim.Problem those that the decoder reports there
//	Parts    []Part        the frame, the header and the records, from the outside in
type Explanation = explain.Explanation

// Part is a record, or the header of a packet or frame.
//
//	Name, Doc string
//	Offset    int64       where its packet or frame starts
//	Time      time.Time   zero if it has none
//	Unchecked bool        the decoder did not accept it, and it is read as it stands
//	Cut       bool        the bytes end within it
//	Gathered  bool        its fields are placed in its own layout, and not from Offset
//	Fields    []PartField
//	Holds() bool          one of its fields has bits in the byte that was asked about
type Part = explain.Part

// PartField embeds a dict.Field, in its place, and its dict.Value. A Width of 0 has no place.
// Marked lists the elements that have bits in the byte that was asked about.
type PartField = explain.PartField

// Explain decodes a downlink of some size, and returns the packet or frame that holds a byte of its stream. Of the options,
// those count that say how the input is read. If nothing can be made of it, the error wraps [sim.ErrNoTelemetry].
func Explain(ctx context.Context, kind sim.Kind, in io.ReaderAt, size, offset int64, o DecodeOptions) (*Explanation, error) {
	return explain.Explain(ctx, builtIn, kind, in, size, offset, decode.Options(o))
}
