package flight

import "context"

type progressKey struct{}

// WithProgress returns a context under which a simulation tells what part of its duration has passed, from 0 to 1.
func WithProgress(ctx context.Context, tell func(part float64)) context.Context {
	return context.WithValue(ctx, progressKey{}, tell)
}

func (f *Flight) tellProgress(ctx context.Context) {
	if tell, ok := ctx.Value(progressKey{}).(func(float64)); ok {
		tell(min(float64(f.now)/float64(max(f.End(), 1)), 1))
	}
}
