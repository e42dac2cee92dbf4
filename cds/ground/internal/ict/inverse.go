package ict

import "github.com/flatsat-sim/flatsat/cds/format"

// invert turns weighted coefficients into pixels. Only the first rows of y hold any.
func invert(pixels []byte, stride int, y *[64]int64, rows int) {
	y[0] += format.ICTDenominator / 2 // which reaches every pixel, and rounds it
	for u := range rows {
		r := (*[8]int64)(y[8*u&56:])
		r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7] = inverse(r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7])
	}
	var x [64]byte
	for s := range 8 {
		x0, x1, x2, x3, x4, x5, x6, x7 := inverse(y[s], y[s+8], y[s+16], y[s+24], y[s+32], y[s+40], y[s+48], y[s+56])
		x[s] = pixel(x0)
		x[s+8] = pixel(x1)
		x[s+16] = pixel(x2)
		x[s+24] = pixel(x3)
		x[s+32] = pixel(x4)
		x[s+40] = pixel(x5)
		x[s+48] = pixel(x6)
		x[s+56] = pixel(x7)
	}
	store(pixels, stride, &x)
}

func pixel(sum int64) byte {
	return byte(uint32(min(max(sum, 0), 255*format.ICTDenominator)) / format.ICTDenominator)
}

func store(pixels []byte, stride int, x *[64]byte) {
	for line := range 8 {
		*(*[8]byte)(pixels[line*stride:]) = [8]byte(x[8*line:])
	}
}

// inverse multiplies by the transpose of [format.ICTMatrix].
func inverse(y0, y1, y2, y3, y4, y5, y6, y7 int64) (x0, x1, x2, x3, x4, x5, x6, x7 int64) {
	s0 := y0 + y4 + 3*y2 + y6
	s1 := y0 - y4 + y2 - 3*y6
	s2 := y0 - y4 - y2 + 3*y6
	s3 := y0 + y4 - 3*y2 - y6
	d0 := 5*y1 + 3*y3 + 2*y5 + y7
	d1 := 3*y1 - y3 - 5*y5 - 2*y7
	d2 := 2*y1 - 5*y3 + y5 + 3*y7
	d3 := y1 - 2*y3 + 3*y5 - 5*y7
	return s0 + d0, s1 + d1, s2 + d2, s3 + d3, s3 - d3, s2 - d2, s1 - d1, s0 - d0
}
