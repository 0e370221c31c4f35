// Command results runs the methods on every sample, and writes the manual's page of results.
// It takes hours, so it keeps each trial in a journal, and goes on from there when it is run again.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/janpfeifer/must"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
	_ "github.com/lcnb-go/landcover/models/dfc2018"
	_ "github.com/lcnb-go/landcover/models/dfc2020"
	_ "github.com/lcnb-go/landcover/models/dfc2021"
)

func main() {
	folder := flag.String("journal", "build/results", "the folder of finished trials")
	pagePath := flag.String("page", "docs/results.md", "the page to write")
	only := flag.String("only", "", "run only the trials whose SET_METHOD_SEED matches this expression")
	flag.Parse()
	if os.Getenv("LCNB_DATA") == "" {
		log.Fatal("set LCNB_DATA to the folder of real samples that docs/datasets.md describes")
	}
	must.M(os.MkdirAll(*folder, 0o777))
	ctx, wanted, done := context.Background(), regexp.MustCompile(*only), journal(*folder)
	results, missing := map[string]rows{}, 0
	for _, set := range slices.Concat(landSets, realSets, generatedSets) {
		scenes := sync.OnceValue(func() []lcnb.Scene { return set.open(ctx) })
		for _, method := range entrantsOf(set) {
			var row []*trial
			for _, seed := range seedsOf(set, method) {
				t := &trial{Set: set.name, Method: method.name, Seed: seed}
				switch {
				case must.M1(done.recall(t)):
				case wanted.MatchString(t.String()):
					t.run(ctx, method.Method, scenes())
					fmt.Printf("%-50s %.3f %4.0f s %s\n", t, t.MeanIoU, t.Seconds, t.Failure)
					must.M(done.keep(t))
				default:
					missing++
				}
				row = append(row, t)
			}
			results[set.name] = append(results[set.name], row)
		}
	}
	if missing > 0 {
		log.Fatalf("%d trials have yet to run, so %s is left as it is", missing, *pagePath)
	}
	must.M(atomicfile.WriteBytes(*pagePath, []byte(page(results))))
}

// The default is entered twice.
const withEncoder, onColour = "auto", "auto encoder=none"

// landRivals are the methods that are run on the land sets. The rest, all networks, are left out for their cost.
var landRivals = strings.Fields("coarse kmeans forest clusters epitome fcn unet qr rq dfc2020-track1 dfc2020-track2 dfc2021-first")

type entrant struct {
	name string
	models.Method
}

func entrantsOf(s set) []entrant {
	entrants := []entrant{{withEncoder, models.Auto{Encoder: "facebook/dinov2-small"}}, {onColour, models.Auto{Encoder: "none"}}}
	isLand := slices.ContainsFunc(landSets, func(other set) bool { return other.name == s.name })
	for _, method := range models.Methods() {
		if name := method.Name(); name != withEncoder && (!isLand || slices.Contains(landRivals, name)) {
			entrants = append(entrants, entrant{name, method})
		}
	}
	return entrants
}

// seedsOf gives three seeds to the default, and to its nearest rivals on the scenes with real coarse labels.
func seedsOf(s set, method models.Method) []int64 {
	switch method.Name() {
	case "auto":
		return []int64{1, 2, 3}
	case "clusters", "epitome", "qr", "dfc2020-track2":
		if s.name == "West Virginia" || s.name == "Austin" {
			return []int64{1, 2, 3}
		}
	}
	return []int64{1}
}

// run starts from an empty cache, so that no part of a method is recalled from another.
func (t *trial) run(ctx context.Context, method models.Method, scenes []lcnb.Scene) {
	empty := must.M1(os.MkdirTemp("", "lcnb-results"))
	defer os.RemoveAll(empty)
	defer func(usual string) { must.M(os.Setenv("LCNB_CACHE", usual)) }(os.Getenv("LCNB_CACHE"))
	must.M(os.Setenv("LCNB_CACHE", empty))
	before := processorTime()
	comparison, err := models.Compare(ctx, []models.Method{method}, []int64{t.Seed}, scenes...)
	if t.Seconds = (processorTime() - before).Seconds(); err != nil {
		t.Failure = err.Error()
		return
	}
	result := comparison.Entries[0].Trials[0]
	t.MeanIoU, t.Accuracy = result.Scores.MeanIoU, result.Scores.OverallAccuracy
	if result.Change != nil {
		t.Change = &result.Change.Change.MeanIoU
	}
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	must.M(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
