package sim

import (
	"strconv"
	"time"

	"github.com/flatsat-sim/flatsat/sim/dict"
)

// JSONOptions shape a record's JSON form.
type JSONOptions struct {
	// Raw gives the numbers as sent, with no calibration, expansion or label.
	Raw bool
	// Stream, if set, is added under the key "stream".
	Stream string
}

// AppendJSON appends r as one line of JSON. Absent fields and an unknown time are left out.
func (r *Record) AppendJSON(dst []byte, o JSONOptions) []byte {
	dst = r.appendOpening(dst, o.Stream)
	for i := range r.Values {
		f := &r.Type.Fields[i]
		v := &r.Values[i]
		if v.Present {
			dst = append(f.AppendKey(append(dst, ',')), ':')
			dst = f.AppendJSON(dst, v, r.Values, o.Raw)
		}
	}
	return append(dst, '}', '\n')
}

// appendOpening appends the keys that every record may have.
func (r *Record) appendOpening(dst []byte, stream string) []byte {
	dst = dict.AppendJSONString(append(dst, `{"record":`...), r.Type.Name)
	if !r.Time.IsZero() {
		dst = append(r.Time.UTC().AppendFormat(append(dst, `,"time":"`...), time.RFC3339Nano), '"')
	}
	dst = strconv.AppendInt(append(dst, `,"offset":`...), r.Offset, 10)
	if stream != "" {
		dst = dict.AppendJSONString(append(dst, `,"stream":`...), stream)
	}
	if r.Damage != Intact {
		dst = dict.AppendJSONString(append(dst, `,"damage":`...), r.Damage.String())
	}
	return dst
}
