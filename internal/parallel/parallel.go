// Package parallel spreads a loop over every core.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls work for each number below n, in no set order, and waits for all.
func For(n int, work func(i int)) {
	var next atomic.Int64
	var workers sync.WaitGroup
	drain := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			work(i)
		}
	}
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		workers.Go(drain)
	}
	drain()
	workers.Wait()
}

// Spans cuts [0, n) into spans of a size, and calls work for each as [For] does. The cuts do
// not depend on the number of cores, so neither does a sum that is taken span by span.
func Spans(n, size int, work func(from, to int)) {
	For((n+size-1)/size, func(i int) { work(i*size, min(n, (i+1)*size)) })
}
