package dms

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/flatsat-sim/flatsat/cds/format"
	"github.com/flatsat-sim/flatsat/cds/internal/bus"
	"github.com/flatsat-sim/flatsat/cds/internal/tdm"
)

// Given is what the recorder was given for a block. The truth comes from here, and owes nothing to the tape's bytes.
type Given struct {
	ID format.EngineeringID
	// Whole is the frame that the block is, or the embedded LPW frame that it completes.
	Whole *tdm.Frame
	// High holds the records of NIMS and PWS, or that of a dumped VCDU.
	High     []tdm.Truth
	Pictures []*bus.Picture
}

// Shelved is a [Given] that has been put away.
type Shelved struct {
	at, size int64
	id       format.EngineeringID
	pictures []*bus.Picture
}

// givenStore keeps what was given. They can be ten times the size of the tape, so all but the latest go to a scratch file.
type givenStore struct {
	file *os.File
	// latest follows the filed bytes.
	latest tdm.Packer
	filed  int64
	// open is the last to be taken down, and given what it holds.
	open  *Shelved
	given *Given
	err   error
}

const mostInMemory = 8 << 20

// Shelve puts away what the recorder was given.
func (s *givenStore) Shelve(g *Given) *Shelved {
	if len(s.latest.Bytes) >= mostInMemory {
		s.fail(s.spill())
	}
	before := len(s.latest.Bytes)
	s.latest.Frame(g.Whole)
	s.latest.Truths(g.High)
	return &Shelved{
		at:       s.filed + int64(before),
		size:     int64(len(s.latest.Bytes) - before),
		id:       g.ID,
		pictures: g.Pictures,
	}
}

func (s *givenStore) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "flatsat-tape-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // so that a kill leaves nothing; where an open file cannot be removed, Close does it
	}
	_, err = s.file.WriteAt(s.latest.Bytes, s.filed)
	if err == nil {
		s.filed += int64(len(s.latest.Bytes))
		s.latest.Bytes = s.latest.Bytes[:0]
	}
	return err
}

// takeDown returns nil for nil, or after an error.
func (s *givenStore) takeDown(wanted *Shelved) *Given {
	switch wanted {
	case nil:
		return nil
	case s.open:
		return s.given
	}
	u := tdm.Unpacker{Bytes: make([]byte, wanted.size)}
	if wanted.at >= s.filed {
		copy(u.Bytes, s.latest.Bytes[wanted.at-s.filed:])
	} else if _, err := s.file.ReadAt(u.Bytes, wanted.at); err != nil {
		s.fail(err)
		return nil
	}
	s.open = wanted
	s.given = &Given{ID: wanted.id, Whole: u.Frame(), High: u.Truths(), Pictures: wanted.pictures}
	return s.given
}

func (s *givenStore) fail(err error) {
	if err != nil {
		s.err = cmp.Or(s.err, fmt.Errorf("the truth about the tape needs a scratch file: %w", err))
	}
}

// Err returns the first error of the scratch file.
func (s *givenStore) Err() error { return s.err }

// Close removes that.
func (s *givenStore) Close() error {
	if s.file == nil {
		return nil
	}
	closing := s.file.Close()
	removing := os.Remove(s.file.Name())
	s.file = nil
	if errors.Is(removing, fs.ErrNotExist) {
		return closing
	}
	return errors.Join(closing, removing)
}
