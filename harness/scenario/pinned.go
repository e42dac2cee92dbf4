package scenario

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"io/fs"
	"path/filepath"
)

// pinnedBlock is how much of a file is checked at a time, in bytes.
const pinnedBlock = 64 << 10

// pinnedFile is a file that runs read as they go, held to the bytes that it had when the scenario was loaded.
// It keeps a hash of each block, which is 512 KiB for the largest file.
type pinnedFile struct {
	files  fs.FS
	name   string
	size   int64
	seed   maphash.Seed
	blocks []uint64
	hash   maphash.Hash
}

func newPinnedFile(files fs.FS, name string) *pinnedFile {
	f := &pinnedFile{files: files, name: name, seed: maphash.MakeSeed()}
	f.hash.SetSeed(f.seed)
	return f
}

// Write takes the file's bytes as it is loaded.
func (f *pinnedFile) Write(b []byte) (int, error) {
	for rest := b; len(rest) > 0; {
		used := int(f.size % pinnedBlock)
		if used == 0 {
			f.hash.Reset()
			f.blocks = append(f.blocks, 0)
		}
		n, _ := f.hash.Write(rest[:min(len(rest), pinnedBlock-used)]) // it never fails
		f.blocks[len(f.blocks)-1] = f.hash.Sum64()
		f.size += int64(n)
		rest = rest[n:]
	}
	return len(b), nil
}

// open reads the file again. It gives no byte of a block that has changed, and none that was added at the end.
func (f *pinnedFile) open() (io.ReadCloser, error) {
	file, err := openIn(f.files, f.name)
	if err != nil {
		return nil, err
	}
	return &pinnedReader{Closer: file, file: file, pinned: f, block: make([]byte, min(f.size, pinnedBlock))}, nil
}

var errChanged = errors.New("the file has changed since the scenario was loaded")

type pinnedReader struct {
	io.Closer
	file   io.Reader
	pinned *pinnedFile
	// next is the number of the block to come, and unread what is left of the one before.
	next          int
	block, unread []byte
	err           error
}

func (r *pinnedReader) Read(b []byte) (int, error) {
	if len(r.unread) == 0 && r.err == nil {
		r.unread, r.err = r.readBlock()
	}
	n := copy(b, r.unread)
	r.unread = r.unread[n:]
	return n, r.err
}

func (r *pinnedReader) readBlock() ([]byte, error) {
	if r.next == len(r.pinned.blocks) {
		return nil, io.EOF
	}
	block := r.block[:min(r.pinned.size-int64(r.next)*pinnedBlock, pinnedBlock)]
	_, err := io.ReadFull(r.file, block)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errChanged
	case err != nil:
		return nil, err
	case maphash.Bytes(r.pinned.seed, block) != r.pinned.blocks[r.next]:
		return nil, errChanged
	}
	r.next++
	return block, nil
}

// checkUnchanged reports a file that two loadings of a scenario both read, and found to differ.
func checkUnchanged(earlier, later []Input) error {
	sums := map[string]string{}
	for _, in := range earlier {
		sums[absolute(in.Name)] = in.SHA256
	}
	for _, in := range later {
		if sum, read := sums[absolute(in.Name)]; read && sum != in.SHA256 {
			return fmt.Errorf("%s: %w", in.Name, errChanged)
		}
	}
	return nil
}

func absolute(name string) string {
	path, _ := filepath.Abs(name) // it fails only where opening does
	return path
}
