package dict

// Holds reports whether s has the data of another stream, in some form. A stream that is optional has data
// of its own, and symbols are all that is on the air.
func (s Stream) Holds(other Stream) bool {
	repeatsMainData := !s.Default && !s.Optional && !other.Optional
	return s.Name == other.Name || s.Soft || repeatsMainData
}
