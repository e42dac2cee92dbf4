// Package ccsdspy reads the CSV files in which CCSDSPy's users define their packets.
package ccsdspy

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"path/filepath"
	"strings"

	"github.com/flatsat-sim/flatsat/sim/ccsds"
	"github.com/flatsat-sim/flatsat/sim/custom"
	"github.com/flatsat-sim/flatsat/sim/dict"
)

// File is the definition of one kind of packet, whose record is named after it.
type File struct {
	Name string
	// APID is nil for a file that applies to every packet that no other file does.
	APID *int
	// Record, if set, names the record instead.
	Record string
}

// Read returns a definition with one root, which is [custom.SpacePacket], and a child for each file.
func Read(open func(name string) (io.ReadCloser, error), files []File) (*custom.Definition, error) {
	if len(files) == 0 {
		return nil, errors.New("no CSV file is given")
	}
	root := custom.SpacePacket()
	def := &custom.Definition{Name: stem(files[0].Name), Roots: []*custom.Container{root}}
	const anyAPID = -1
	takenBy := map[int]string{}
	for _, file := range files {
		child := &custom.Container{}
		apid := anyAPID
		if file.APID != nil {
			apid = *file.APID
			if apid < 0 || apid >= ccsds.IdleAPID {
				return nil, fmt.Errorf("%s: its apid must be 0 to %d, not %d", file.Name, ccsds.IdleAPID-1, apid)
			}
			child.Match = &dict.Test{Field: "CCSDS_APID", Value: dict.IntOf(int64(apid)), Raw: true}
		}
		if other, taken := takenBy[apid]; taken {
			return nil, fmt.Errorf("%s and %s would apply to the same packets: give each an apid of its own", other, file.Name)
		}
		takenBy[apid] = file.Name
		layout, remarks, err := readFile(open, file.Name, root.Layout)
		if err != nil {
			return nil, err
		}
		layout.Name = cmp.Or(file.Record, layout.Name)
		child.Layout = layout
		root.Children = append(root.Children, child)
		def.Remarks = append(def.Remarks, remarks...)
	}
	return def, nil
}

func stem(name string) string {
	base := path.Base(filepath.ToSlash(name))
	return strings.TrimSuffix(base, path.Ext(base))
}

func readFile(open func(string) (io.ReadCloser, error), name string, header *dict.Record) (*dict.Record, []custom.Remark, error) {
	file, err := open(name)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = file.Close() }() // only read
	t, err := readTable(file, name)
	if err != nil {
		return nil, nil, err
	}
	b := newBuilder(name, header)
	for _, row := range t.rows {
		if err := b.add(row); err != nil {
			return nil, nil, fmt.Errorf("%s:%d: %w", name, row.line, err)
		}
	}
	layout, err := b.finish()
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	return layout, append(t.remarks, b.remarks...), nil
}
