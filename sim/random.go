package sim

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Random is a stream of random numbers that depends only on a seed and a name.
type Random struct {
	*rand.Rand
	source *rand.PCG
}

// NewRandom returns the stream of that name. Streams of different names are independent.
func NewRandom(seed uint64, name string) *Random {
	key := sha256.Sum256(append(binary.BigEndian.AppendUint64(nil, seed), name...))
	source := rand.NewPCG(binary.BigEndian.Uint64(key[:]), binary.BigEndian.Uint64(key[8:]))
	return &Random{rand.New(source), source}
}

// MaxCount is the greatest mean count. It is far above any counter's range, and a float64 holds sums of it exactly.
const MaxCount = 1e12

// Poisson draws a count with the given mean. A mean that is not positive gives 0.
func (r *Random) Poisson(mean float64) int64 {
	if mean > 0 {
		return int64(distuv.Poisson{Lambda: min(mean, MaxCount), Src: r.source}.Rand())
	}
	return 0
}
