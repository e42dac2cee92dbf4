package sweep

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
)

// Merge joins the shards in some folders into what one machine would have
// given, and writes that to a folder, which is the first of them if into is empty.
func Merge(dirs []string, into string) (*Summary, error) {
	if len(dirs) == 0 {
		return nil, errors.New("name the folders to merge")
	}
	s := &Summary{Dir: cmp.Or(into, dirs[0]), Shard: Shard{0, 1}}
	found := map[int]Outcome{}
	for i, dir := range dirs {
		id, err := readIdentity(dir)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s has no %s, so it is no sweep's folder", dir, planName)
		}
		if err != nil {
			return nil, err
		}
		if i == 0 {
			s.id = id
		} else if difference := s.id.difference(id); difference != "" {
			return nil, fmt.Errorf("%s is not part of the same sweep as %s: %s", dir, dirs[0], difference)
		}
		if err := gather(dir, id.Cases, found); err != nil {
			return nil, err
		}
	}
	var missing []string
	seen := firsts{}
	for i := range s.id.Cases {
		out, ok := found[i]
		if !ok {
			missing = append(missing, fmt.Sprint(i))
		} else if !seen.pick(out) {
			out.Shrunk = ""
		}
		s.Outcomes = append(s.Outcomes, out)
	}
	if n := len(missing); n > 0 {
		const shown = 8
		if n > shown {
			missing = append(missing[:shown], "…")
		}
		return nil, fmt.Errorf("%d of %d cases are missing (%s): a shard has not finished, or its folder was not named", n, s.id.Cases, strings.Join(missing, ", "))
	}
	if i := slices.IndexFunc(s.Outcomes, func(o Outcome) bool { return o.Decoder != s.Outcomes[0].Decoder }); i >= 0 {
		return nil, fmt.Errorf("the decoder changed between case 0 and case %d; run the older shards again", i)
	}
	lock, err := s.id.lock(s.Dir, s.Shard)
	if err != nil {
		return nil, err
	}
	defer lock.Close()
	if err := s.id.claim(s.Dir, false, nil); err != nil {
		return nil, err
	}
	return s, s.conclude()
}

// gather adds the outcomes of a folder's shards; or, if it was only merged into, its results.
func gather(dir string, cases int, found map[int]Outcome) error {
	paths := filesIn(dir, isShard)
	if len(paths) == 0 {
		paths = filesIn(dir, isResults)
	}
	for _, path := range paths {
		outcomes, _, err := readOutcomes(path, cases)
		if err != nil {
			return err
		}
		for _, out := range outcomes {
			if earlier, ok := found[out.Index]; ok {
				out.Shrunk = cmp.Or(earlier.Shrunk, out.Shrunk)
				earlier.Shrunk = out.Shrunk
				if !bytes.Equal(earlier.encode(), out.encode()) {
					return fmt.Errorf("%s: %s has another result in another shard; remove the older shard's file", path, out.Case)
				}
			}
			found[out.Index] = out
		}
	}
	return nil
}
