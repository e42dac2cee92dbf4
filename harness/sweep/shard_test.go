package sweep

import (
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
