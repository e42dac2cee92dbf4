package runfolder

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/flatsat-sim/flatsat/harness/compare"
	"github.com/flatsat-sim/flatsat/sim"
)

// WriteExcerpt writes part of a run as a folder of its own: some of one stream, with its truth. Whole is the manifest of the run.
func WriteExcerpt(dir string, whole *Manifest, kind sim.Kind, downlink io.Reader, truth *compare.Truth) error {
	stream := truth.Stream
	if earlier, err := ReadManifest(dir); err == nil && !earlier.Excerpt {
		return fmt.Errorf("%s holds a whole run, so it is left alone; choose another folder with --failures", dir)
	}
	f, err := createFolder(dir, append([]string{stream + ".bin", TruthName, CodesName, DamageName, DictionaryName}, sourceNames(kind)...))
	if err != nil {
		return errors.New(strings.Replace(err.Error(), "folder with -o", "folder with --failures", 1))
	}
	defer f.discard()
	if _, err := io.Copy(f.file(stream+".bin"), downlink); err != nil {
		return err
	}
	if err := truth.Dictionary.Store(f.file(DictionaryName)); err != nil {
		return err
	}
	if err := f.writeSources(kind); err != nil {
		return err
	}
	w := newTruthWriter(f)
	for r, err := range truth.Records(0, 1<<62) {
		if err == nil {
			err = w.write(r, "")
		}
		if err != nil {
			return err
		}
	}
	for _, z := range truth.Zones() {
		if err := writeZone(f.file(DamageName), stream, z); err != nil {
			return err
		}
	}
	m := *whole
	m.Format = Format
	m.Files = nil
	m.Streams = []string{stream}
	m.Excerpt = true
	return f.commit(&m)
}
