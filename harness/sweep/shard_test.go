package sweep

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestShardsCountFromZeroOrOne(t *testing.T) {
	for text, want := range map[string]Shard{"0/4": {0, 4}, "3/4": {3, 4}, "4/4": {0, 4}, "1/1": {0, 1}} {
		shard, err := ParseShard(text)
		require.NoError(t, err)
		assert.Equal(t, want, shard)
	}
	for _, text := range []string{"", "3", "5/4", "-1/4", "0/0", "a/b", "1/2/3"} {
		_, err := ParseShard(text)
		assert.ErrorContains(t, err, "a shard is I/N", text)
	}
}

func TestShardComesFromTheScheduler(t *testing.T) {
	for _, c := range []struct {
		variables string
		shards    int
		want      string
	}{
		{"", 0, "0/0"},
		{"ID=2 MIN=0 MAX=3 COUNT=4", 0, "2/4"},
		{"ID=4 MIN=1 MAX=4 COUNT=4", 0, "0/4"},
		{"ID=4 MIN=4 MAX=4 COUNT=1", 4, "0/4"},
		{"ID=20 MIN=0 MAX=30 STEP=10 COUNT=4", 0, "2/4"},
		{"ID=2 MIN=0 MAX=3", 0, "2/4"},
		{"ID=3 MIN=3 MAX=3 COUNT=1", 16, "3/16"}, // one task, run again
		{"ID=7 MIN=1 MAX=7 COUNT=3", 0, "the Slurm array has gaps"},
		{"ID=7 MIN=3 MAX=7 COUNT=2", 16, "7/16"},
		{"ID=9 MIN=0 MAX=9 STEP=3 COUNT=4", 4, "1/4"},
		{"ID=3 MIN=0 MAX=31 COUNT=32", 16, "do not each have their own"},
		{"ID=3 MIN=0 MAX=16 COUNT=17", 16, "do not each have their own"},
		{"ID=20 MIN=0 MAX=30 STEP=10 COUNT=4", 4, "do not each have their own"},
		{"ID=1 MIN=1 MAX=17 COUNT=2", 16, "do not each have their own"},
		{"ID=1 MIN=0 MAX=6 COUNT=4", 4, "do not each have their own"}, // 0,1,2,6
		{"JOB_COMPLETION_INDEX=2 JOB_COMPLETIONS=8", 4, "8 completions"},
		{"ID=1", -2, "expected the number of shards"},
		{"ID=1", 0, "SLURM_ARRAY_TASK_COUNT is not set"},
		{"ID=x COUNT=4", 0, "not a whole number"},
		{"JOB_COMPLETION_INDEX=2", 5, "2/5"},
		{"JOB_COMPLETION_INDEX=2 JOB_COMPLETIONS=3", 0, "2/3"},
		{"JOB_COMPLETION_INDEX=2", 0, "give the number of shards with --shards N"},
		{"JOB_COMPLETION_INDEX=9", 5, "this is task 9"},
		{"JOB_COMPLETION_INDEX=5", 5, "this is task 5"},
		{"", 5, "outside a job array"},
	} {
		environment := map[string]string{}
		for _, entry := range strings.Fields(c.variables) {
			name, value, _ := strings.Cut(entry, "=")
			if !strings.HasPrefix(name, "JOB_") {
				name = "SLURM_ARRAY_TASK_" + name
			}
			environment[name] = value
		}
		if shard, err := ShardFromScheduler(func(name string) string { return environment[name] }, c.shards); err != nil {
			assert.Contains(t, err.Error(), c.want, c.variables)
		} else {
			assert.Equal(t, c.want, shard.String(), c.variables)
		}
	}
}

// Every set of tasks from 0 to 9 is tried, described as Slurm would.
func TestNoArrayThatIsTakenRunsAShardTwice(t *testing.T) {
	for set := 1; set < 1<<10; set++ {
		var ids []int
		for id := range 10 {
			if set>>id&1 == 1 {
				ids = append(ids, id)
			}
		}
		step := 1
		if len(ids) > 1 {
			step = ids[1] - ids[0]
		}
		for i, id := range ids {
			if id != ids[0]+i*step {
				step = 1
			}
		}
		for count := range 7 {
			taken := map[Shard]bool{}
			for _, id := range ids {
				variables := map[string]int{"ID": id, "MIN": ids[0], "MAX": ids[len(ids)-1], "STEP": step, "COUNT": len(ids)}
				shard, err := ShardFromScheduler(func(name string) string {
					return strconv.Itoa(variables[strings.TrimPrefix(name, "SLURM_ARRAY_TASK_")])
				}, count)
				if err == nil {
					require.False(t, taken[shard], "%v of %d", ids, count)
					taken[shard] = true
				}
			}
			require.Contains(t, []int{0, len(ids)}, len(taken), "%v of %d: all or none are refused", ids, count)
		}
	}
}
