package channel

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// piece is how many bytes a core reads at a time: whole blocks, and few enough to stay in its cache.
const piece = 128 * gainBlock * SymbolSize

// QuantizeSection is [Quantizer.Quantize] for all of a section, on every core. After an error, the stream cannot go on.
func (q *Quantizer) QuantizeSection(dst []int8, section *io.SectionReader) ([]int8, error) {
	const block = gainBlock * SymbolSize
	head := min(int64(block-len(q.pending))%block, section.Size())
	body := (section.Size() - head) / block * block
	cores := min(runtime.GOMAXPROCS(0), int(body/piece)+1)
	for len(q.pieces) < cores {
		q.pieces = append(q.pieces, make([]byte, piece))
	}
	read := func(b []byte, at int64) error {
		n, err := section.ReadAt(b, at)
		if n == len(b) {
			return nil
		}
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("the file became shorter while it was read: %w", io.ErrUnexpectedEOF)
		}
		return err
	}
	edge := q.pieces[0]
	errs := make([]error, cores)
	if err := read(edge[:head], 0); err != nil {
		return dst, err
	}
	dst = slices.Grow(q.Quantize(dst, edge[:head]), int(body/SymbolSize))
	var claimed atomic.Int64
	work := func(core int) {
		for errs[core] == nil {
			at := claimed.Add(piece) - piece
			if at >= body {
				return
			}
			b := q.pieces[core][:min(piece, body-at)]
			start := len(dst) + int(at/SymbolSize)
			errs[core] = read(b, head+at)
			new(Quantizer).Quantize(dst[start:start], b)
		}
	}
	var others sync.WaitGroup
	for core := 1; core < cores; core++ {
		others.Go(func() { work(core) })
	}
	work(0)
	others.Wait()
	edge = edge[:section.Size()-head-body]
	if err := cmp.Or(cmp.Or(errs...), read(edge, head+body)); err != nil {
		return dst, err
	}
	return q.Quantize(dst[:len(dst)+int(body/SymbolSize)], edge), nil
}
