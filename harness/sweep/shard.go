package sweep

import (
	"fmt"
	"strconv"
	"strings"
)

// Shard is one of Count parts of a sweep: the cases whose number leaves Index when divided by Count.
// The zero value is the whole.
type Shard struct{ Index, Count int }

// ParseShard reads I/N. I may count from 0 or from 1, as schedulers differ: N/N is the same part as 0/N.
func ParseShard(s string) (Shard, error) {
	first, second, _ := strings.Cut(s, "/")
	i, iErr := strconv.Atoi(strings.TrimSpace(first))
	n, nErr := strconv.Atoi(strings.TrimSpace(second))
	if iErr != nil || nErr != nil || i < 0 || i > n || n < 1 {
		return Shard{}, fmt.Errorf("a shard is I/N, with I from 0 to N-1 or from 1 to N; found %q", s)
	}
	return Shard{i % n, n}, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// size returns how many of a sweep's cases it has.
func (s Shard) size(cases int) int { return (cases - s.Index + s.Count - 1) / s.Count }
