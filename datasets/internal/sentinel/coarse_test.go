package sentinel

import (
	"math"
	"testing"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

const savanna = 3

// simplified maps IGBP's codes to those of DFC2020.
var simplified = [...]uint8{0, 1, 1, 1, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 6, 8, 9, 10}

func TestCoarseLabelsErrAsMODISDoes(t *testing.T) {
	var named [water + 1][water + 1]float64
	var hits, areas [water + 1]float64
	for _, s := range scenes() {
		for i, class := range s.Truth {
			named[class][simplified[s.Coarse[i]]]++
			areas[class]++
			hits[class] = named[class][class]
		}
	}
	if got := averageAccuracy(hits, areas); got < 0.3 || got > 0.45 {
		t.Errorf("average accuracy is %.3f, want about 0.37", got)
	}
	for _, c := range []struct {
		class, name uint8
		lo, hi      float64
	}{
		{water, water, 0.7, 1},
		{urban, urban, 0.5, 0.9},
		{wetland, savanna, 0.35, 0.9},
		{grassland, savanna, 0.15, 0.6},
		{forest, savanna, 0.1, 0.5},
		{barren, barren, 0, 0.1},
		{barren, shrubland, 0.15, 0.7},
	} {
		if got := named[c.class][c.name] / areas[c.class]; got < c.lo || got > c.hi {
			t.Errorf("%.2f of class %d is named %d, want %v to %v", got, c.class, c.name, c.lo, c.hi)
		}
	}
}

func TestReadingsAddUp(t *testing.T) {
	for _, class := range scored {
		var total float64
		for _, r := range readings[class] {
			total += r.percent
		}
		if total != 100 {
			t.Errorf("the readings of class %d add up to %v", class, total)
		}
	}
}

func TestCellsAreSlantedAndUniform(t *testing.T) {
	s := scenes()[0]
	grid := newCellGrid(chance.Dice(1).Fork(0, keyProduct))
	codes := map[[2]int]uint8{}
	for i, code := range s.Coarse {
		cell := grid.cellAt(point{float64(i % s.Size), float64(i / s.Size)})
		if first, seen := codes[cell]; seen && first != code {
			t.Fatalf("cell %v holds both %d and %d", cell, first, code)
		}
		codes[cell] = code
	}
	top, bottom := grid.pointIn([2]int{}, 0, -0.5), grid.pointIn([2]int{}, 0, 0.5)
	if height, slant := bottom.Y-top.Y, math.Abs(bottom.X-top.X); math.Abs(height-46) > 2 || slant < 5 {
		t.Errorf("a cell is %.1f pixels high and slants by %.1f", height, slant)
	}
}
