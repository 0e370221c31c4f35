package urban

import "github.com/lcnb-go/landcover/datasets/internal/chance"

type material uint8

const (
	lushGrass material = iota
	dryGrass
	oakLeaves
	pineNeedles
	youngLeaves
	twigs
	plasticGrass
	clay
	sand
	gravel
	ballast
	pondWater
	silt
	newAsphalt
	oldAsphalt
	concrete
	oldConcrete
	membrane
	greyShingle
	brownShingle
	greenShingle
	tile
	metal
	rust
	glass
	whitePaint
	yellowPaint
	redPaint
	bluePaint
	blackPaint
	materialCount
)

// knots are the wavelengths, in nm, at which reflectance is listed. They crowd around
// the red edge, and 970 is the dip from water in leaves.
var knots = [...]float64{370, 450, 500, 550, 600, 675, 700, 730, 765, 900, 970, 1064, 1550}

var materials = [materialCount]struct {
	percent [len(knots)]float64
	mottle  float64 // How much brightness varies over a metre or so.
	grain   float64 // And from one photo pixel to the next.
}{
	lushGrass:    {[...]float64{2.5, 3.6, 5, 11, 7.2, 3.5, 10, 35, 52, 55, 50, 55, 23}, 0.13, 0.09},
	dryGrass:     {[...]float64{4, 7.5, 9.6, 14, 14.4, 13, 18, 28, 35, 39, 38, 42, 34}, 0.14, 0.09},
	oakLeaves:    {[...]float64{1.8, 2.7, 3.4, 7, 5, 3, 7.5, 26, 39, 42, 38, 42, 16}, 0.3, 0.14},
	pineNeedles:  {[...]float64{1.6, 2.5, 3.2, 5.6, 4, 2.7, 6, 19, 28, 31, 27, 30, 11}, 0.3, 0.14},
	youngLeaves:  {[...]float64{2, 3.1, 4.6, 10, 7.6, 4.2, 11, 29, 39, 42, 39, 43, 21}, 0.3, 0.14},
	twigs:        {[...]float64{3.5, 6, 7.2, 8.8, 9.8, 10.6, 13, 17, 20, 26, 28, 31, 29}, 0.3, 0.2},
	plasticGrass: {[...]float64{2, 3.2, 6, 10, 4.8, 3.6, 4, 4.8, 5.6, 7, 7.4, 8, 8}, 0.03, 0.04},
	clay:         {[...]float64{4, 8, 10.5, 15, 20, 23, 24.5, 26, 28, 29, 30, 33, 39}, 0.17, 0.06},
	sand:         {[...]float64{9, 17, 21, 26, 31, 34, 35, 36, 37, 39, 40, 42, 47}, 0.12, 0.05},
	gravel:       {[...]float64{11, 18, 20.5, 23, 25, 26.5, 27, 27.5, 28, 29, 29.5, 31, 34}, 0.1, 0.12},
	ballast:      {[...]float64{8, 11.5, 12.6, 14, 15.4, 16.4, 16.7, 17, 17.3, 17, 17.2, 18, 21}, 0.12, 0.2},
	pondWater:    {[...]float64{2.2, 3.2, 3.8, 4.3, 2.8, 1.8, 1.9, 0.9, 0.6, 0.3, 0.1, 0.1, 0}, 0.05, 0.015},
	silt:         {[...]float64{2.6, 4.4, 6, 8, 7.4, 5.6, 5.8, 3.2, 2.4, 1.2, 0.3, 0.4, 0}, 0.05, 0.015},
	newAsphalt:   {[...]float64{4.8, 5.8, 5.9, 6, 6.1, 6.2, 6.3, 6.4, 6.5, 6.9, 7.1, 7.5, 9.5}, 0.13, 0.05},
	oldAsphalt:   {[...]float64{9, 12.2, 12.7, 13.2, 13.6, 14.2, 14.4, 14.7, 15.1, 16.2, 16.7, 17.6, 22}, 0.11, 0.05},
	concrete:     {[...]float64{18, 28, 31, 34, 36, 37.5, 38, 38.3, 38.7, 39, 39, 40, 43}, 0.05, 0.03},
	oldConcrete:  {[...]float64{13, 20, 21.5, 23, 24.2, 25.4, 25.8, 26.2, 26.6, 27.2, 27.5, 28.5, 32}, 0.1, 0.035},
	membrane:     {[...]float64{16, 60, 64, 66, 67, 67, 67, 67, 66, 64, 64, 64, 52}, 0.04, 0.01},
	greyShingle:  {[...]float64{7, 9.6, 10, 10.4, 10.6, 10.7, 10.7, 10.8, 10.8, 10.7, 10.7, 11, 12}, 0.06, 0.08},
	brownShingle: {[...]float64{4, 6, 7, 9, 12, 13.5, 14, 14.5, 15, 14.6, 15, 16, 18}, 0.06, 0.08},
	greenShingle: {[...]float64{5, 7, 9, 10.5, 7.8, 7, 8, 10, 12, 13, 13, 14, 16}, 0.06, 0.08},
	tile:         {[...]float64{4, 6, 7, 10.5, 21, 27, 29, 32, 34, 32, 35, 41, 50}, 0.07, 0.05},
	metal:        {[...]float64{33, 41, 41, 40.5, 39.5, 38, 37, 36, 34.5, 31, 29, 31, 52}, 0.03, 0.01},
	rust:         {[...]float64{3, 4, 4.4, 5.8, 9.5, 12, 13, 14.5, 15.5, 14, 15, 18, 26}, 0.14, 0.05},
	glass:        {[...]float64{2.5, 3.4, 3.3, 3, 2.4, 2, 2, 1.9, 1.8, 1.6, 1.6, 1.6, 2}, 0.05, 0.01},
	whitePaint:   {[...]float64{14, 68, 72, 73, 73, 72, 72, 71, 71, 69, 68, 67, 56}, 0.04, 0.015},
	yellowPaint:  {[...]float64{5, 7, 16, 44, 56, 58, 58, 59, 59, 58, 58, 57, 50}, 0.05, 0.015},
	redPaint:     {[...]float64{4, 4, 3.6, 4.2, 24, 42, 44, 46, 47, 48, 48, 48, 42}, 0.04, 0.01},
	bluePaint:    {[...]float64{8, 26, 19, 8.5, 4.6, 4.2, 5, 9, 18, 32, 34, 36, 32}, 0.04, 0.01},
	blackPaint:   {[...]float64{2.4, 2.6, 2.6, 2.5, 2.5, 2.5, 2.5, 2.5, 2.6, 2.6, 2.7, 2.8, 3}, 0.04, 0.01},
}

// reflectance is from 0 to 1.
func (m material) reflectance(nm float64) float64 {
	k := 1
	for k < len(knots)-1 && knots[k] < nm {
		k++
	}
	percent := &materials[m].percent
	return chance.Lerp(percent[k-1], percent[k], (nm-knots[k-1])/(knots[k]-knots[k-1])) / 100
}

// A finish mixes two materials, so that no two things of a class are quite alike.
type finish struct {
	first, second material
	blend         float64 // The share of the second.
	patchy        float64 // How far the blend wanders from place to place.
	tint          float64 // Added to a brightness of 1.
	stripes       stripes
}

// stripes cross a shape's axis, and add to the share of its second material.
type stripes struct{ period, width, strength float64 }

func plain(m material) finish { return finish{first: m, second: m} }

// weathered is the first material, dulled by a random amount of the second.
func weathered(d chance.Dice, first, second material, most float64) finish {
	return finish{first: first, second: second, blend: d.Between(90, 0, most), patchy: 0.25 * most, tint: d.Between(91, -0.12, 0.12)}
}

// striped replaces the finish's weathering with stripes of another material.
func (f finish) striped(m material, s stripes) finish {
	return finish{first: f.first, second: m, tint: f.tint, stripes: s}
}

// paving is shared by every kind of street, path and lot, and by some roofs.
func paving(d chance.Dice) finish {
	pair := chance.Pick(d, 92, [2]material{oldAsphalt, newAsphalt}, [2]material{oldAsphalt, oldConcrete},
		[2]material{oldConcrete, oldAsphalt}, [2]material{oldConcrete, concrete}, [2]material{concrete, oldConcrete},
		[2]material{newAsphalt, oldAsphalt})
	return weathered(d, pair[0], pair[1], 0.7)
}

func footway(d chance.Dice) finish { return weathered(d, oldConcrete, concrete, 1) }

// grass counts as stressed wherever its blend is over a half.
func grass(d chance.Dice, dryness float64) finish {
	return finish{first: lushGrass, second: dryGrass, blend: dryness + d.Between(93, -0.2, 0.2), patchy: 0.33, tint: d.Between(94, -0.1, 0.1)}
}
