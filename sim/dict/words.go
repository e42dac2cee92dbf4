package dict

// WordsOf returns every text that a [Text] field can hold, or nil if it may hold any.
func (d *Dictionary) WordsOf(r *Record, f *Field) []string {
	if words, ok := d.Words[r.Name+"."+f.Name]; ok {
		return words
	}
	return d.Words[f.Name]
}

// Undecodable is the kind of problem of a stream that had bytes, and in which a decoder found no record.
const Undecodable = "undecodable"
