package shrink

import (
	"errors"
	"io"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/harness/internal/runfolder"
	"github.com/flatsat-sim/flatsat/harness/internal/testcase"
	"github.com/flatsat-sim/flatsat/sim"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// stretch is some units that follow on: their bytes in the whole stream, and where they start in the part.
type stretch struct{ from, to, at int64 }

// excerpt is a case of some units of another.
type excerpt struct {
	*testcase.Case
	// decodable counts the records that our decoder finds in it. The others were cut off from frames that they need.
	decodable map[recordPlace]int
	// intact marks the types of which it holds an undamaged record.
	intact map[*dict.Record]bool
}

type recordPlace struct {
	// record is a name, since a stored run has a dictionary of its own.
	record string
	offset int64
}

// newExcerpt returns a case of some units of another, with the truth of the records that start in them.
func newExcerpt(t *testcase.Case, units []int) (*excerpt, error) {
	downlink, err := t.Downlink()
	if err != nil {
		return nil, err
	}
	empty, err := t.Empty(t.Expected.Stream)
	if err != nil {
		return nil, err
	}
	part := &excerpt{Case: empty, decodable: map[recordPlace]int{}, intact: map[*dict.Record]bool{}}
	var stretches []stretch
	var size int64
	for _, i := range units {
		from, to := int64(0), t.Expected.Ends[i]
		if i > 0 {
			from = t.Expected.Ends[i-1]
		}
		if n := len(stretches); n > 0 && stretches[n-1].to == from {
			stretches[n-1].to = to
		} else {
			stretches = append(stretches, stretch{from: from, to: to, at: size})
		}
		b := make([]byte, to-from)
		if _, readErr := downlink.ReadAt(b, from); err == nil {
			err = errors.Join(readErr, part.Send(sim.Unit{Bytes: b}))
		}
		size += to - from
	}
	if err == nil {
		err = part.findDecodable(size)
	}
	for i, r := range stretches {
		if err == nil {
			err = part.takeTruth(t.Expected, r, i > 0)
		}
	}
	if err != nil {
		part.Close()
		return nil, err
	}
	return part, nil
}

func (t *excerpt) findDecodable(size int64) error {
	decoder, err := t.Kind.NewDecoder(sim.DecoderConfig{Stream: t.Expected.Stream, Settings: t.Manifest.Settings, Near: runfolder.Middle(t.Manifest), Emit: func(r *sim.Record) error {
		t.decodable[recordPlace{record: r.Type.Name, offset: r.Offset}]++
		return nil
	}})
	if err != nil {
		return err
	}
	downlink, err := t.Downlink()
	if err != nil {
		return err
	}
	_, err = io.Copy(decoder, io.NewSectionReader(downlink, 0, size))
	if err == nil {
		err = decoder.Close()
	}
	if errors.Is(err, sim.ErrNoTelemetry) {
		return nil
	}
	return err
}

// takeTruth adds the zones and records of a stretch of units. After a seam, a gap may be reported.
func (t *excerpt) takeTruth(whole *compare.Truth, r stretch, afterSeam bool) error {
	shift := r.at - r.from
	for _, z := range whole.Zones() {
		if z.From < r.to && (z.To > r.from || z.From >= r.from) {
			t.Expected.AddZone(compare.Zone{From: max(z.From, r.from) + shift, To: min(z.To, r.to) + shift, Damage: z.Damage})
		}
	}
	if afterSeam || t.Expected.Stream != t.Kind.Dictionary.Streams[0].Name { // a frame may hold parts of packets
		t.Expected.AddZone(compare.Zone{From: r.at, To: r.at})
	}
	seen := map[string]bool{}
	for record, err := range whole.Records(r.from, r.to) {
		if err != nil {
			return err
		}
		record.Offset += shift
		record.Unanchored = t.Kind.Dictionary.PartialTime
		record.AfterLoss = record.AfterLoss || afterSeam && !seen[record.Type.Name]
		seen[record.Type.Name] = true
		for i, span := range record.Spans {
			record.Spans[i].Bit += 8 * shift
			if span.End() > 8*r.to {
				record.Damage = max(record.Damage, sim.Detectable)
			}
		}
		if place := (recordPlace{record: record.Type.Name, offset: record.Offset}); t.decodable[place] > 0 {
			t.decodable[place]--
		} else if record.Damage != sim.Repeat {
			record.Damage = max(record.Damage, sim.Detectable)
		}
		t.intact[record.Type] = t.intact[record.Type] || record.Damage == sim.Intact
		if err := t.Truth(t.Expected.Stream, record); err != nil {
			return err
		}
	}
	return nil
}
