package testcase

import (
	"context"
	"fmt"
	"os"
	"strings"
)

// capped stops a decoder that prints without end.
type capped struct {
	file       *os.File
	size, most int64
	abort      context.CancelCauseFunc
	err        error
}

var errFlood = fmt.Errorf("it printed over %d times the size of its input, and was stopped", outputFactor)

func (c *capped) Write(p []byte) (n int, err error) {
	c.size += int64(len(p))
	if c.size > c.most {
		err = errFlood
	} else {
		n, err = c.file.Write(p)
		c.err = err
	}
	if err != nil {
		c.abort(err)
	}
	return n, err
}

// tail keeps the end of what is written to it.
type tail struct{ kept []byte }

const tailSize = 4 << 10

func (t *tail) Write(p []byte) (int, error) {
	t.kept = append(t.kept, p[max(len(p)-tailSize, 0):]...)
	t.kept = t.kept[:copy(t.kept, t.kept[max(len(t.kept)-tailSize, 0):])]
	return len(p), nil
}

func (t *tail) String() string { return strings.TrimSpace(strings.ToValidUTF8(string(t.kept), "?")) }
