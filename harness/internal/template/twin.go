package template

import (
	"context"
	"errors"
	"io"
)

// Twin returns a scenario whose packets are like those of a capture.
func (w Writer) Twin(ctx context.Context, capture io.Reader, name string, notice func(string)) (string, error) {
	return "", errors.ErrUnsupported
}
