package downlink

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// gzipMagic is ID1, ID2 and the one compression method (RFC 1952 §2.3.1).
const gzipMagic = "\x1f\x8b\x08"

// maxGzipDepth ends a file that holds itself.
const maxGzipDepth = 4

// errCut ends the bytes of a gzip file that is cut short. The readers above pass it on, and forgive a last word that it has broken.
var errCut = errors.New("the gzip file is cut short")

// gunzip reads one member after another. It takes them singly, to tell bytes that follow the last from a member that is cut short.
type gunzip struct {
	in     *bufio.Reader
	member gzip.Reader
	within bool
	size   int64
	notice func(string)
}

func newGunzip(in io.Reader, notice func(string)) *gunzip {
	return &gunzip{in: bufio.NewReaderSize(in, readSize), notice: notice}
}

func (g *gunzip) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if !g.within {
			err = g.next()
		} else {
			n, err = g.member.Read(p)
			if errors.Is(err, io.EOF) {
				g.within = false
				err = nil
			}
		}
	}
	g.size += int64(n)
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = errCut
	case errors.Is(err, gzip.ErrChecksum):
		err = formErrorf("the gzip file is damaged: its checksum is wrong, so some of its first %d bytes are", g.size)
	case corrupt, errors.Is(err, gzip.ErrHeader):
		err = formErrorf("the gzip file is damaged: it cannot be unpacked beyond %d bytes", g.size)
	}
	return n, err
}

func (g *gunzip) next() error {
	magic, err := g.in.Peek(len(gzipMagic))
	if len(magic) == 0 || err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if string(magic) != gzipMagic[:len(magic)] {
		g.notice("the bytes after the end of the gzip data are passed over")
		return io.EOF
	}
	err = g.member.Reset(g.in)
	g.member.Multistream(false)
	g.within = err == nil
	return err
}

// Gunzip returns a small file's content, unpacked if it is gzipped.
func Gunzip(file []byte, limit int) ([]byte, error) {
	h := &head{bytes: file, err: io.EOF}
	if !h.opens(gzipMagic) {
		return file, nil
	}
	content, err := io.ReadAll(io.LimitReader(newGunzip(h, func(string) {}), int64(limit)+1))
	if len(content) > limit {
		return nil, fmt.Errorf("unpacked, it is over the limit of %d MiB", limit>>20)
	}
	return content, err
}
