package bits

// Get64 is [Get] for a field of up to 64 bits, which may lie in nine bytes.
func Get64(b []byte, pos, width int) uint64 {
	if width <= MaxWidth {
		return Get(b, pos, width)
	}
	return Get(b, pos, width-32)<<32 | Get(b, pos+width-32, 32)
}

// Put64 is [Put] for a field of up to 64 bits.
func Put64(b []byte, pos, width int, v uint64) {
	if width <= MaxWidth {
		Put(b, pos, width, v)
		return
	}
	Put(b, pos, width-32, v>>32)
	Put(b, pos+width-32, 32, v)
}

// GetLowFirst returns a field of up to 64 bits as a little-endian C compiler lays it out:
// position 0 is the least significant bit of the first byte, and the field's low bit comes first.
func GetLowFirst(b []byte, pos, width int) uint64 {
	var v uint64
	for done := 0; done < width; {
		skip := (pos + done) & 7
		n := min(8-skip, width-done)
		v |= uint64(b[(pos+done)>>3]>>skip) & (1<<n - 1) << done
		done += n
	}
	return v
}

// PutLowFirst stores the low width bits of v where [GetLowFirst] finds them.
func PutLowFirst(b []byte, pos, width int, v uint64) {
	for done := 0; done < width; {
		skip := (pos + done) & 7
		n := min(8-skip, width-done)
		mask := byte(1<<n-1) << skip
		i := (pos + done) >> 3
		b[i] = b[i]&^mask | byte(v>>done)<<skip&mask
		done += n
	}
}
