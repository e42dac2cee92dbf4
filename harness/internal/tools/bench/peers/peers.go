//go:build peers

// Package peers binds the decoders that flatsat is measured against: Debian's libvolk2-dev and libfec-dev.
// Their soft symbols run from 0, a sure 0, to 255, a sure 1. Each decoder is for one goroutine.
package peers

/*
#cgo CFLAGS: -O2
#cgo LDFLAGS: -lvolk -lfec -lm
#include <fec.h>
#include <stdint.h>
#include <string.h>
#include <volk/volk.h>

// VOLK has only the add-compare-select kernel. Its traceback is ours to write, and is as tight as flatsat's.
static void volk_decode(unsigned char *metrics, unsigned char *branches, uint64_t *decisions, unsigned char *symbols, unsigned char *bits, unsigned steps) {
	memset(metrics, 31, 64);
	volk_8u_x4_conv_k7_r2_8u_manual(metrics + 64, metrics, symbols, (unsigned char *)decisions, steps, 0, branches, "spiral");
	unsigned state = 0;
	for (unsigned i = 1; i < 64; i++)
		if (metrics[i] < metrics[state])
			state = i;
	while (steps-- > 0) {
		bits[steps] = state & 1;
		state = state >> 1 | (decisions[steps] >> state & 1) << 5;
	}
}

static int volk_has_sse3(void) {
	volk_func_desc_t kernels = volk_8u_x4_conv_k7_r2_8u_get_func_desc();
	for (size_t i = 0; i < kernels.n_impls; i++)
		if (strcmp(kernels.impl_names[i], "spiral") == 0)
			return 1;
	return 0;
}

// The loops are in C, so that no call from Go is charged to a codeword.
static void rs_encode_all(unsigned char *words, int n) {
	for (; n > 0; n--, words += 255)
		encode_rs_8(words, words + 223, 0);
}

static int rs_decode_all(unsigned char *words, int n) {
	int corrected = 0;
	for (; n > 0; n--, words += 255)
		corrected += decode_rs_8(words, NULL, 0, 0);
	return corrected;
}
*/
import "C"

import (
	"errors"
	"math/bits"
	"unsafe"
)

// voyager is the (7, 1/2) code as both libraries write it: the newest input in bit 0, and negative if inverted.
var voyager = [2]C.int{-C.V27POLYA, C.V27POLYB}

func bytesOf(b []byte) *C.uchar { return (*C.uchar)(&b[0]) }

// Volk decodes Voyager's code with VOLK's SSE3 kernel.
type Volk struct {
	metrics, branches *C.uchar
	decisions         []C.uint64_t
}

// NewVolk returns a decoder for blocks of an even number of bits, up to so many.
func NewVolk(most int) (*Volk, error) {
	if C.volk_has_sse3() == 0 {
		return nil, errors.New("VOLK has no SSE3 kernel for this processor")
	}
	v := &Volk{(*C.uchar)(C.volk_malloc(128, 64)), (*C.uchar)(C.volk_malloc(64, 64)), make([]C.uint64_t, most)}
	for i, branches := 0, unsafe.Slice(v.branches, 64); i < len(branches); i++ {
		taps := voyager[i/32]
		if branches[i] = C.uchar(255 * (bits.OnesCount(uint(2*(i%32))&uint(max(taps, -taps))) & 1)); taps < 0 {
			branches[i] ^= 255
		}
	}
	return v, nil
}

// Decode gives a bit, one a byte, for every two symbols.
func (v *Volk) Decode(bits, symbols []byte) {
	C.volk_decode(v.metrics, v.branches, &v.decisions[:len(bits)][0], bytesOf(symbols[:2*len(bits)]), bytesOf(bits), C.uint(len(bits)))
}

// Close frees the decoder.
func (v *Volk) Close() {
	C.volk_free(unsafe.Pointer(v.metrics))
	C.volk_free(unsafe.Pointer(v.branches))
}

// Viterbi27 decodes Voyager's code with libfec. It takes the symbols of some data and of 6 more bits, which it takes for zeros.
func Viterbi27(data, symbols []byte) {
	C.set_viterbi27_polynomial(&voyager[0])
	n := 8 * len(data)
	v := C.create_viterbi27(C.int(n))
	defer C.delete_viterbi27(v)
	C.update_viterbi27_blk(v, bytesOf(symbols[:2*(n+6)]), C.int(n+6))
	C.chainback_viterbi27(v, bytesOf(data), C.uint(n), 0)
}

// K15 is the constraint length of libfec's rate 1/6 code.
const K15 = 15

// Encode615 returns the sure symbols of some data, and of the zeros that end it, under that code.
func Encode615(data []byte) (symbols []byte) {
	register := uint(0)
	for i := range 8*len(data) + K15 - 1 {
		if register <<= 1; i < 8*len(data) {
			register |= uint(data[i/8] >> (7 - i%8) & 1)
		}
		for _, taps := range []uint{C.V615POLYA, C.V615POLYB, C.V615POLYC, C.V615POLYD, C.V615POLYE, C.V615POLYF} {
			symbols = append(symbols, byte(255*(bits.OnesCount(register&taps)&1)))
		}
	}
	return symbols
}

// Viterbi615 decodes that code.
type Viterbi615 struct {
	decoder unsafe.Pointer
	bytes   int
}

// NewViterbi615 returns a decoder for blocks of so many bytes.
func NewViterbi615(bytes int) *Viterbi615 {
	return &Viterbi615{C.create_viterbi615(C.int(8 * bytes)), bytes}
}

// Decode takes as many symbols as [Encode615] gives.
func (v *Viterbi615) Decode(data, symbols []byte) {
	steps := 8*v.bytes + K15 - 1
	C.init_viterbi615(v.decoder, 0)
	C.update_viterbi615_blk(v.decoder, bytesOf(symbols[:6*steps]), C.int(steps))
	C.chainback_viterbi615(v.decoder, bytesOf(data[:v.bytes]), C.uint(8*v.bytes), 0)
}

// Close frees the decoder.
func (v *Viterbi615) Close() { C.delete_viterbi615(v.decoder) }

// EncodeRS fills in the parity of codewords of the CCSDS (255, 223) code, in the plain basis, that lie back to back.
func EncodeRS(words []byte) { C.rs_encode_all(bytesOf(words), C.int(len(words)/255)) }

// DecodeRS corrects such codewords, and returns how many bytes it changed.
func DecodeRS(words []byte) int { return int(C.rs_decode_all(bytesOf(words), C.int(len(words)/255))) }
