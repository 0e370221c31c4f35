package chips

import (
	"math"
	"reflect"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

// source has pixels whose value is offset plus 10 times their class, so that a chip shows
// whether its labels moved with its image.
func source(date string, side int, offset float32, class func(x, y int) uint8) Source {
	grid := lcnb.Grid{Width: side, Height: side}
	pix, codes := make([]float32, side*side), make([]uint8, side*side)
	for i := range codes {
		codes[i] = class(i%side, i/side)
		pix[i] = offset + 10*float32(codes[i]%lcnb.NoData)
	}
	return Source{Image: Must(lcnb.NewImage(grid, []string{"v"}, pix)), Labels: Must(lcnb.NewLabels(grid, lcnb.MSD, codes)), Date: date}
}

func TestChipsKeepLabelsAndDatesWithTheirPixels(t *testing.T) {
	// Half the pixels are class 0 and half class 2, so each date standardises to -1 and 1.
	pattern := func(x, y int) uint8 { return uint8((x/2 + y/3) % 2 * 2) }
	sources := []Source{source("dark", 300, 0, pattern), source("bright", 300, 1000, pattern)}
	s := Must(New(t.Context(), sources, Options{Batch: 16, Chip: 9, Augment: true}))
	if got := s.Stats["bright"]; math.Abs(got.Mean[0]-1010) > 1e-6 || math.Abs(got.Std[0]-10) > 1e-6 || s.ClassPixels[2] != 300*300 {
		t.Fatalf("statistics %v, classes %v", got, s.ClassPixels)
	}
	for step := range 40 {
		batch := Must(s.Batch(t.Context(), step))
		for i, class := range batch.Classes {
			if math.Abs(float64(batch.Images[i])-float64(class-1)) > 1e-4 {
				t.Fatalf("step %d: class %d has the value %v", step, class, batch.Images[i])
			}
		}
	}
}

func TestAugmentationGivesAllEightOrientations(t *testing.T) {
	exactlyOneChip := []Source{source("", 2, 0, func(x, y int) uint8 { return uint8(2*y + x) })}
	for augment, want := range map[bool]int{true: 8, false: 1} {
		seen := map[[4]int32]bool{}
		for chip := range slices.Chunk(Must(Must(New(t.Context(), exactlyOneChip, Options{Batch: 200, Chip: 2, Augment: augment})).Batch(t.Context(), 0)).Classes, 4) {
			seen[[4]int32(chip)] = true
		}
		if len(seen) != want {
			t.Errorf("augment %v: %v", augment, seen)
		}
	}
}

func TestEveryChipHoldsOneOfAFewLabelledPixels(t *testing.T) {
	sparse := source("", 600, 0, func(x, y int) uint8 {
		if x == 599 && y == 0 || x == 256 && y == 511 {
			return 1
		}
		return lcnb.NoData
	})
	batch := Must(Must(New(t.Context(), []Source{sparse}, Options{Batch: 30, Chip: 16})).Batch(t.Context(), 0))
	for chip := range slices.Chunk(batch.Classes, 16*16) {
		if !slices.Contains(chip, 1) {
			t.Fatal("a chip has no label")
		}
	}
}

func TestABatchDependsOnlyOnItsStepAndMemoryIsBounded(t *testing.T) {
	var sources []Source
	for i := range 3 * maxRoundCells {
		sources = append(sources, source("", 8, float32(i), func(x, y int) uint8 { return uint8((x*y + i) % 4) }))
	}
	const last = 2*stepsPerRound + 3
	options := Options{Batch: 4, Chip: 4, Augment: true, Seed: 9}
	inOrder := Must(New(t.Context(), sources, options))
	batches, stop := inOrder.Prefetch(t.Context(), 0, last+1)
	var got Result
	for result := range batches {
		got = result
	}
	stop()
	if want := Must(Must(New(t.Context(), sources, options)).Batch(t.Context(), last)); !reflect.DeepEqual(got.Batch, want) {
		t.Error("jumping to a step gave another batch")
	}
	if len(inOrder.held) != maxRoundCells {
		t.Errorf("%d cells are held", len(inOrder.held))
	}
}

func TestPairedChipsShowOneGroundAtTwoDates(t *testing.T) {
	grid := lcnb.Grid{Width: 300, Height: 40}
	// A pixel's value tells its place, and its class its date.
	at := func(date string, class uint8, gain float32) Source {
		pix := make([]float32, 300*40)
		for i := range pix {
			pix[i] = gain * float32(i)
		}
		return Source{Image: Must(lcnb.NewImage(grid, []string{"v"}, pix)), Labels: Must(lcnb.NewLabels(grid, lcnb.MSD, slices.Repeat([]uint8{class}, len(pix)))), Date: date}
	}
	before, after := at("before", 1, 1), at("after", 2, 4)
	before.Partner, after.Partner = &after, &before
	sampler := Must(New(t.Context(), []Source{before, after}, Options{Batch: 32, Chip: 8, Augment: true, Paired: true}))
	batch := Must(sampler.Batch(t.Context(), 0))
	half := len(batch.Classes) / 2
	for i := range half {
		if batch.Classes[i]+batch.Classes[half+i] != 3 || math.Abs(float64(batch.Images[i]-batch.Images[half+i])) > 1e-5 {
			t.Fatalf("pixel %d is not its partner's", i)
		}
	}
	if !slices.Contains(batch.Classes[:half], 1) || !slices.Contains(batch.Classes[:half], 2) {
		t.Error("one date always comes first")
	}
}
