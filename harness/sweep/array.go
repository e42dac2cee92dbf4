package sweep

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// ShardFromScheduler reads the variables of a Slurm job array or of an indexed Kubernetes job.
// Count, if not 0, is the number of shards, which Kubernetes does not tell. Outside a job it returns the whole.
// It refuses an array in which two tasks would run the same shard. For one that leaves some out, see [Options.Tasks].
func ShardFromScheduler(getenv func(string) string, count int) (Shard, error) {
	array, err := readArray(getenv)
	switch {
	case err != nil:
		return Shard{}, err
	case count < 0:
		return Shard{}, fmt.Errorf("--shards %d: expected the number of shards", count)
	case array == nil && count != 0:
		return Shard{}, fmt.Errorf("--shards %d needs SLURM_ARRAY_TASK_ID or JOB_COMPLETION_INDEX; outside a job array, give --shard I/%d", count, count)
	case array == nil:
		return Shard{}, nil
	case array.slurm:
		return array.slurmShard(count)
	}
	return array.kubernetesShard(count)
}

// TasksFromScheduler returns how many tasks the job array has, or 0 if that is not known.
func TasksFromScheduler(getenv func(string) string) int {
	if array, err := readArray(getenv); err == nil && array != nil {
		return array.tasks
	}
	return 0
}

// jobArray is what a task is told. Slurm gives no list of the tasks, only their bounds, their step and their number.
type jobArray struct {
	slurm                     bool
	id, least, greatest, step int
	// tasks is 0 if it is not known.
	tasks int
}

// readArray returns nil outside a job array.
func readArray(getenv func(string) string) (*jobArray, error) {
	var mistakes error
	number := func(name string, byDefault int) int {
		if getenv(name) == "" {
			return byDefault
		}
		n, err := strconv.ParseUint(strings.TrimSpace(getenv(name)), 10, 31)
		if err != nil {
			mistakes = errors.Join(mistakes, fmt.Errorf("%s is %q, which is not a whole number", name, getenv(name)))
		}
		return int(n)
	}
	var a *jobArray
	switch {
	case getenv("SLURM_ARRAY_TASK_ID") != "":
		a = &jobArray{
			slurm: true,
			id:    number("SLURM_ARRAY_TASK_ID", 0),
			least: number("SLURM_ARRAY_TASK_MIN", 0),
			step:  max(number("SLURM_ARRAY_TASK_STEP", 1), 1),
			tasks: number("SLURM_ARRAY_TASK_COUNT", 0),
		}
		a.greatest = number("SLURM_ARRAY_TASK_MAX", a.least+(a.tasks-1)*a.step)
		if a.tasks == 0 && a.greatest >= a.least {
			a.tasks = (a.greatest-a.least)/a.step + 1
		}
	case getenv("JOB_COMPLETION_INDEX") != "":
		a = &jobArray{id: number("JOB_COMPLETION_INDEX", 0), tasks: number("JOB_COMPLETIONS", 0)}
	}
	return a, mistakes
}

// isRange reports whether the tasks are evenly spaced, and so all known.
func (a *jobArray) isRange() bool {
	return (a.greatest-a.least)/a.step+1 == a.tasks && (a.id-a.least)%a.step == 0
}

func needsCount(why string) error {
	return fmt.Errorf("%s: give the number of shards with --shards N, or FLATSAT_SHARDS", why)
}

func (a *jobArray) slurmShard(count int) (Shard, error) {
	if count != 0 { // some of the array's tasks may be being run again, so its least is no guide
		if a.tasks > 0 && !a.distinctModulo(count) {
			return Shard{}, fmt.Errorf("the job array's %d tasks, from %d to %d, do not each have their own of %d shards, as task I runs shard I modulo %[4]d; give the array 0-%d",
				a.tasks, a.least, a.greatest, count, count-1)
		}
		return Shard{Index: a.id % count, Count: count}, nil
	}
	switch {
	case a.tasks == 0:
		return Shard{}, needsCount("SLURM_ARRAY_TASK_COUNT is not set")
	case !a.isRange():
		return Shard{}, needsCount("the Slurm array has gaps")
	case a.step == 1: // the same shard as when this task is run again
		return Shard{Index: a.id % a.tasks, Count: a.tasks}, nil
	}
	return within((a.id-a.least)/a.step, a.tasks)
}

// distinctModulo reports whether it is certain that no two tasks leave the same remainder.
func (a *jobArray) distinctModulo(count int) bool {
	span := a.greatest - a.least
	switch {
	case a.tasks > count:
		return false
	case span < count:
		return true
	case a.isRange():
		return a.tasks <= count/gcd(a.step, count)
	}
	return a.tasks == 2 && span%count != 0
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (a *jobArray) kubernetesShard(count int) (Shard, error) {
	count = cmp.Or(count, a.tasks)
	switch {
	case count == 0:
		return Shard{}, needsCount("Kubernetes does not say how many completions a job has")
	case a.tasks > count:
		return Shard{}, fmt.Errorf("the job has %d completions, and there are %d shards", a.tasks, count)
	}
	return within(a.id, count)
}

func within(index, count int) (Shard, error) {
	if index < 0 || index >= count {
		return Shard{}, fmt.Errorf("this is task %d of the job array, and there are %d shards", index, count)
	}
	return Shard{Index: index, Count: count}, nil
}
