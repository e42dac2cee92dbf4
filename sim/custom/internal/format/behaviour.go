package format

// Behaviour says what a spacecraft sends, and what its commands do. The zero value sends every packet at a default cadence.
type Behaviour struct{}
