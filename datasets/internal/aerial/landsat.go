package aerial

import (
	"image"
	"math"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// Landsat's bands, as indexes.
const (
	coastal = iota
	blue
	green
	red
	nearInfrared
	shortwave1
	shortwave2
	thermal1
	thermal2
	landsatBands
)

// A spectrum is surface reflectance times 10,000, and then tenths of a kelvin.
type spectrum [landsatBands]float64

// typical pairs a usual colour of each class with its spectrum under leaves.
var typical = [impervious + 1]struct {
	color    tone
	spectrum spectrum
}{
	water:         {tone{56, 74, 66, 30}, spectrum{270, 320, 480, 370, 290, 130, 90, 2930, 2910}},
	tree:          {tone{62, 90, 50, 185}, spectrum{235, 250, 470, 260, 3850, 1680, 650, 2944, 2922}},
	lowVegetation: {tone{120, 134, 84, 188}, spectrum{320, 380, 720, 590, 3750, 2330, 1160, 2972, 2946}},
	impervious:    {tone{130, 130, 130, 106}, spectrum{820, 940, 1220, 1300, 1750, 2050, 1750, 3030, 2998}},
}

// spectrumOf bends a class's typical spectrum toward a colour.
func spectrumOf(class uint8, color tone) spectrum {
	var ratio [4]float64
	for b := range ratio {
		ratio[b] = float64(color[b] / typical[class].color[b])
	}
	// Photographs compress brightness. Shortwave and heat follow red: both rise as land dries.
	r, g, b := ratio[0]*math.Sqrt(ratio[0]), ratio[1]*math.Sqrt(ratio[1]), ratio[2]*math.Sqrt(ratio[2])
	factors := spectrum{ratio[2], b, g, r, ratio[3], math.Sqrt(ratio[0]), ratio[0], 1, 1}
	if class == lowVegetation {
		factors[thermal1], factors[thermal2] = 1+0.015*(ratio[0]-1), 1+0.013*(ratio[0]-1)
	}
	for band, v := range typical[class].spectrum {
		factors[band] *= v
	}
	return factors
}

// Patches are the steps of the sensor's blur, and of change between the dates.
const (
	patchesPerCell = 3
	patchSide      = cellSide / patchesPerCell
)

// A satellite gathers both dates' land in patches, and makes yearly composites of them.
type satellite struct {
	chance.Dice
	lattice
	patches lattice
	spectra [2][]spectrum
	// firstNewYear is, for each patch, the first year that shows the second date.
	firstNewYear []int
}

func newSatellite(p *plan) *satellite {
	d := p.Fork(keyLandsat)
	cells := newLattice(d, p.size, cellSide)
	patches := lattice{p.size, patchSide, cells.cells * patchesPerCell, cells.origin}
	return &satellite{Dice: d, lattice: cells, patches: patches, firstNewYear: make([]int, patches.cells*patches.cells)}
}

// observe must be given the first date first.
func (sat *satellite) observe(s *surface) {
	for i := range sat.firstNewYear {
		centre := sat.patches.centre(i)
		sat.spectra[s.date] = append(sat.spectra[s.date], s.meanSpectrum(centre))
		// A wood that spills over a boundary is felled or planted with its own parcel.
		if parcel, _ := s.landAt(s.toPlan(s.within(centre))); s.date == summer || parcel.use[0] != parcel.use[1] {
			sat.firstNewYear[i] = 1 + int((landsatYears-1)*parcel.Unit(70))
		}
	}
}

// meanSpectrum averages over a patch. Beyond the image, the land at its edge goes on.
func (s *surface) meanSpectrum(centre point) (mean spectrum) {
	var colors [impervious + 1]tone
	var areas [impervious + 1]float64
	for _, offset := range patchPixels {
		i := s.indexOf(centre.plus(float64(offset.X), float64(offset.Y)))
		areas[s.class[i]]++
		for b, v := range s.color[i] {
			colors[s.class[i]][b] += v
		}
	}
	for class, area := range areas {
		if area > 0 {
			mean.add(spectrumOf(uint8(class), colors[class].times(1/area)), area/float64(len(patchPixels)))
		}
	}
	return mean
}

// patchPixels is a chequerboard, which halves the work and misses no thin road.
var patchPixels = func() (offsets []image.Point) {
	for i := range patchSide * patchSide {
		if x, y := i%patchSide, i/patchSide; (x+y)%2 == 0 {
			offsets = append(offsets, image.Pt(x-patchSide/2, y-patchSide/2))
		}
	}
	return offsets
}()

func (s *spectrum) add(other spectrum, weight float64) {
	for band, v := range other {
		s[band] += weight * v
	}
}

// The point-spread functions, patch by patch along one axis. Heat is sensed at 100 m.
var (
	opticalSpread = []float64{0.09, 0.25, 0.32, 0.25, 0.09}
	thermalSpread = []float64{0.04, 0.08, 0.1, 0.11, 0.11, 0.12, 0.11, 0.11, 0.1, 0.08, 0.04}
)

// composite returns the interleaved bands of one year, counted from the first.
func (sat *satellite) composite(year int) []float32 {
	d := sat.Fork(2, year)
	// Each year's clear days fall in other weather.
	greenness, haze, warmth := d.Between(0, -0.07, 0.07), d.Between(1, -25, 45), d.Between(2, -18, 18)
	gain := spectrum{1, 1, 1, 1 - greenness, 1 + greenness, 1 - greenness/2, 1 - greenness, 1, 1}
	offset := spectrum{haze, 0.9 * haze, 0.6 * haze, 0.5 * haze, 0, 0, 0, warmth, 0.9 * warmth}
	noise := spectrum{14, 12, 13, 15, 55, 30, 20, 1.2, 1.5}
	values := make([]float32, 0, sat.cells*sat.cells*landsatBands)
	for i := range sat.cells * sat.cells {
		var seen spectrum
		sat.blur(seen[:thermal1], 0, i, year, opticalSpread)
		sat.blur(seen[thermal1:], thermal1, i, year, thermalSpread)
		drift := 1 + 0.04*d.Noise(3, sat.centre(i), 220)
		for band, v := range seen {
			if band < thermal1 {
				v *= drift
			}
			v = v*gain[band] + offset[band] + noise[band]*d.Normal(4, i, band)
			values = append(values, float32(max(1, math.Round(2*v)/2))) // A median of whole numbers.
		}
	}
	return values
}

// blur adds to sums what a cell sees of the bands from firstBand on.
func (sat *satellite) blur(sums []float64, firstBand, cell, year int, spread []float64) {
	patchAt := func(cell, step int) int {
		return max(0, min(sat.patches.cells-1, cell*patchesPerCell+patchesPerCell/2+step-len(spread)/2))
	}
	for dy, wy := range spread {
		row := patchAt(cell/sat.cells, dy) * sat.patches.cells
		for dx, wx := range spread {
			patch, date := row+patchAt(cell%sat.cells, dx), summer
			if year >= sat.firstNewYear[patch] {
				date = autumn
			}
			for b := range sums {
				sums[b] += wx * wy * sat.spectra[date][patch][firstBand+b]
			}
		}
	}
}
