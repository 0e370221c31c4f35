// Command bench times lcnb beside its peers in one run, and prints the table of docs/speed.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/models"
)

// A line compares one measure. Less is better.
type line struct {
	work, unit string
	ours, peer float64
	peerName   string // What ours is compared with.
}

// A bench is a scratch folder, and the clone whose programs are timed.
type bench struct {
	ctx        context.Context
	dir, clone string
}

func (b bench) path(name string) string { return filepath.Join(b.dir, name) }

func main() {
	only := flag.String("only", "", "run only the groups that match this expression")
	flag.Parse()
	if os.Getenv("LCNB_DATA") == "" || os.Getenv("LCNB_PYTHON") == "" {
		log.Fatal("set LCNB_DATA and LCNB_PYTHON, as docs/speed.md describes")
	}
	b := bench{context.Background(), must.M1(os.MkdirTemp("", "lcnb-bench")), must.M1(os.Getwd())}
	defer os.RemoveAll(b.dir)
	must.M(os.Setenv("LCNB_CACHE", b.path("cache")))
	fmt.Printf("Engine: %s\n\n| Task | lcnb | Compared with | Its result | Ratio |\n|---|---|---|---|---|\n", must.M1(models.Engine()))
	for _, group := range []struct {
		name string
		run  func() []line
	}{
		{"window", b.window}, {"tile", b.tile}, {"training", b.training}, {"race", b.race},
		{"cells", b.cells}, {"rasters", b.rasters}, {"scale", b.scale},
	} {
		if !regexp.MustCompile(*only).MatchString(group.name) {
			continue
		}
		for _, l := range group.run() {
			fmt.Printf("| %s | %s %s | %s | %s %s | %.2f |\n", l.work, figure(l.ours), l.unit, l.peerName, figure(l.peer), l.unit, l.peer/l.ours)
		}
	}
}

func figure(v float64) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%#.3g", v)
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// inTurn alternates between the two sides, as a shared machine's speed drifts, and returns each one's median.
func inTurn(rounds int, ours, peer func(round int) float64) (float64, float64) {
	var a, b []float64
	for round := range rounds {
		a, b = append(a, ours(round)), append(b, peer(round))
	}
	return median(a), median(b)
}
