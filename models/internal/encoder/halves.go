package encoder

import (
	"encoding/binary"
	"sync"

	"github.com/gomlx/compute/dtypes/float16"
)

const largestHalf = 65504

// halves are a window's tokens, row by row, as little-endian float16. A window with no data has none.
type halves []byte

func toHalves(values []float32) halves {
	h := make(halves, 0, 2*len(values)+checkBytes)
	for _, v := range values {
		h = binary.LittleEndian.AppendUint16(h, float16.FromFloat32(v).Bits())
	}
	return h
}

var halfValues = sync.OnceValue(func() *[1 << 16]float32 {
	var values [1 << 16]float32
	for bits := range values {
		values[bits] = float16.FromBits(uint16(bits)).Float32()
	}
	return &values
})

// addTo adds a share of one token to sums.
func (h halves) addTo(sums []float32, token int, share float32) {
	if len(h) == 0 {
		sums[0] = nan // An image spreads this to every band.
		return
	}
	values, own := halfValues(), h[2*token*len(sums):][:2*len(sums)]
	for i := range sums {
		sums[i] += share * values[uint16(own[2*i])|uint16(own[2*i+1])<<8]
	}
}
