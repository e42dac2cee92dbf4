package sweep

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/internal/staging"
)

// lock holds a folder for one shard until the area is closed. Only the other shards of the same sweep, split the same way, may work beside it.
func (id identity) lock(dir string, shard Shard) (*staging.Area, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	area, err := staging.New(dir)
	if err != nil {
		return nil, err
	}
	const kind = "sweep-"
	split := fmt.Sprintf("%s%.8x-of-%d-", kind, sha256.Sum256(id.portable()), shard.Count)
	ours := fmt.Sprint(split, shard.Index)
	claim, err := area.Create(ours)
	if err != nil {
		area.Close()
		return nil, err
	}
	claim.Drop()
	for _, theirs := range area.Rivals() {
		switch {
		case theirs == ours && shard.Count > 1:
			err = fmt.Errorf("another flatsat is running shard %s in %s; wait for it", shard, dir)
		case theirs == ours, strings.HasPrefix(theirs, kind) && !strings.HasPrefix(theirs, split):
			err = fmt.Errorf("another flatsat is writing a sweep into %s; wait for it, or choose another folder with -o", dir)
		}
	}
	if err != nil {
		area.Close()
		return nil, err
	}
	return area, nil
}
