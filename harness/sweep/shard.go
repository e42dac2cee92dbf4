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

// ShardFromScheduler reads the variables of a Slurm job array or of an indexed Kubernetes job.
// Count, if not 0, is the number of shards, which Kubernetes does not tell. Outside a job it returns the whole.
func ShardFromScheduler(getenv func(string) string, count int) (shard Shard, err error) {
	number := func(name string, byDefault int) int {
		if getenv(name) == "" {
			return byDefault
		}
		n, mistake := strconv.Atoi(strings.TrimSpace(getenv(name)))
		if mistake != nil || n < 0 {
			err = fmt.Errorf("%s is %q, which is not a whole number", name, getenv(name))
		}
		return n
	}
	var advice string
	switch {
	case getenv("SLURM_ARRAY_TASK_ID") != "":
		id, least, step := number("SLURM_ARRAY_TASK_ID", 0), number("SLURM_ARRAY_TASK_MIN", 0), max(number("SLURM_ARRAY_TASK_STEP", 1), 1)
		shard, advice = Shard{(id - least) / step, number("SLURM_ARRAY_TASK_COUNT", 0)}, "SLURM_ARRAY_TASK_COUNT is not set"
		greatest := number("SLURM_ARRAY_TASK_MAX", -1)
		if shard.Count == 0 && greatest >= 0 {
			shard.Count = (greatest-least)/step + 1
		}
		switch {
		case count != 0: // some of the array's tasks may be being run again, so its least is no guide
			shard.Index = id % count
		case greatest >= 0 && (greatest-least)/step+1 != shard.Count:
			shard.Count, advice = 0, "the Slurm array has gaps"
		case step == 1 && shard.Count > 0: // the same shard as when this task is run again
			shard.Index = id % shard.Count
		}
	case getenv("JOB_COMPLETION_INDEX") != "":
		shard, advice = Shard{number("JOB_COMPLETION_INDEX", 0), number("JOB_COMPLETIONS", 0)}, "Kubernetes does not say how many completions a job has"
	case count != 0:
		return shard, fmt.Errorf("--shards %d needs SLURM_ARRAY_TASK_ID or JOB_COMPLETION_INDEX; outside a job array, give --shard I/%d", count, count)
	default:
		return shard, nil
	}
	if count != 0 {
		shard.Count = count
	}
	switch {
	case err != nil:
		return Shard{}, err
	case shard.Count <= 0:
		return Shard{}, fmt.Errorf("%s: give the number of shards with --shards N, or FLATSAT_SHARDS", advice)
	case shard.Index < 0 || shard.Index >= shard.Count:
		return Shard{}, fmt.Errorf("this is task %d of the job array, and there are %d shards", shard.Index, shard.Count)
	}
	return shard, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// size returns how many of a sweep's cases it has.
func (s Shard) size(cases int) int { return (cases - s.Index + s.Count - 1) / s.Count }
