// Package runs steps through maps a run at a time, which is far quicker than by pixel since most runs are long.
package runs

import (
	"encoding/binary"
	"iter"
	"math/bits"
)

// Of yields the start and the end of each run over which neither a nor b changes. They are equally long.
// The caller may overwrite a run once it has been yielded.
func Of(a, b []uint8) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < len(a); {
			to := end(a, b, from)
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// end compares eight pixels at a time.
func end(a, b []uint8, from int) int {
	const everyByte = 0x0101010101010101
	first, second, to := uint64(a[from])*everyByte, uint64(b[from])*everyByte, from+1
	for ; to+8 <= len(a); to += 8 {
		if differing := (binary.LittleEndian.Uint64(a[to:]) ^ first) | (binary.LittleEndian.Uint64(b[to:]) ^ second); differing != 0 {
			return to + bits.TrailingZeros64(differing)/8
		}
	}
	for to < len(a) && a[to] == a[from] && b[to] == b[from] {
		to++
	}
	return to
}

// Fill sets a run to a code.
func Fill(run []uint8, code uint8) {
	if code == 0 {
		clear(run)
		return
	}
	for i := range run {
		run[i] = code
	}
}
