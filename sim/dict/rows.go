package dict

// These let a row of a table stay on one line.

// Derived returns a field that is worked out, not sent. A count of 0 is a single value.
func Derived(count int, name, unit, doc string) Field {
	return Field{Name: name, Count: count, Unit: unit, Doc: doc}
}

// Structural marks a field that other fields, or the framing, depend on.
func Structural(f Field) Field {
	f.Structural = true
	return f
}

// Wraps marks a counter that starts again. Decoders find losses by it, so it is structural too.
func Wraps(f Field) Field {
	f.Wraps = true
	return Structural(f)
}

// From gives a field a source other than its record's.
func From(s Source, f Field) Field {
	f.Source = s
	return f
}

// AsSigned makes a field two's complement.
func AsSigned(f Field) Field {
	f.Kind = Signed
	return f
}

// Times makes a field the first of n elements that start stride bits apart.
func Times(n, stride int, f Field) Field {
	f.Count = n
	f.Stride = stride
	return f
}

// When limits a field to the records in which an earlier field has one of some codes.
func When(earlier string, codes []int64, f Field) Field {
	f.When = &Condition{Field: earlier, In: codes}
	return f
}

// Fixed gives a field the only code that it ever holds.
func Fixed(code int64, f Field) Field {
	f.Fixed = &code
	return f
}

// Counts makes a field a compressed count.
func Counts(code *Code, f Field) Field {
	f.Code = code
	f.Unit = "counts"
	return f
}

// Default gives an argument the value that it has when it is left out.
func Default(value int64, a Arg) Arg {
	a.Default = &value
	return a
}

// Rule returns a constant that is assumed, for a reason.
func Rule(name, value, reason string) Constant {
	return Constant{Name: name, Value: value, Source: Assumed(reason)}
}
