package encoder

import (
	"errors"
	"syscall"
	"testing"
	"time"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

func openDefault(b *testing.B) *Encoder {
	e, err := Open(b.Context(), "")
	if errors.Is(err, ErrUnavailable) {
		b.Skip(err)
	}
	return Must(e, err)
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	Check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// BenchmarkEncode takes a 768 px scene from an empty cache. The first pass also loads the weights and compiles.
func BenchmarkEncode(b *testing.B) {
	const side, windows = 768, 16
	rgb, before := pattern(side, side), cpuSeconds()
	for b.Loop() {
		readAll(Must(openDefault(b).Tokens(cache.WithDir(b.Context(), b.TempDir()), rgb, Options{})))
	}
	b.ReportMetric(float64(b.N*windows*defaultWindow*defaultWindow)/b.Elapsed().Seconds(), "tokens/s")
	b.ReportMetric((cpuSeconds()-before)/float64(b.N), "CPU-s/op")
	b.ReportMetric(PeakMegabytes(), "peak-MB")
}

// BenchmarkRecall opens the encoder and reads that scene from the cache, by tiles of 256 px with a margin.
func BenchmarkRecall(b *testing.B) {
	rgb := pattern(768, 768)
	readAll(Must(openDefault(b).Tokens(b.Context(), rgb, Options{})))
	for b.Loop() {
		tokens := Must(openDefault(b).Tokens(b.Context(), rgb, Options{}))
		for tile := range tokens.Grid().Tiles(32) {
			Must(tokens.Read(tile.Inset(-2)))
		}
	}
}
