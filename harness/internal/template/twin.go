package template

import (
	"context"
	"io"

	"github.com/flatsat-sim/flatsat/harness/internal/twin"
)

// Twin returns a scenario whose packets are like those of a capture, which has a name.
func (w Writer) Twin(ctx context.Context, capture io.Reader, name string, notice func(string)) (string, error) {
	computer, err := w.keys("telemetry", "values")
	if err != nil {
		return "", err
	}
	written, notes, err := twin.Scenario(ctx, w.Kind, capture, twin.Options{Computer: computer, Name: name})
	for _, note := range notes {
		notice(note)
	}
	return written, err
}
