// Package sentinel invents a landscape and observes it in the manner of SEN12MS and
// DFC2020.
//
// A terrain of hills, rivers and lakes is shared out among land uses, and each pixel is
// covered with a mixture of materials. Sentinel-2 and Sentinel-1 see those materials,
// the truth is the uses, and the coarse labels imitate how MODIS would have seen them.
package sentinel

import "github.com/lcnb-go/landcover/datasets/internal/chance"

// A Scene is square, with pixels of ten metres. Its layers run row by row.
type Scene struct {
	Size int
	// Optical interleaves B1 B2 B3 B4 B5 B6 B7 B8 B8A B9 B10 B11 B12. The values are
	// top-of-atmosphere reflectance times 10000, in whole numbers of at least 1.
	Optical []float32
	Radar   []float32 // VV and VH in decibels, interleaved.
	Coarse  []uint8   // IGBP codes, constant over slanted cells 46 pixels high.
	Truth   []uint8   // Codes of the DFC2020 scheme, but never savanna or snow.
}

// The DFC2020 scheme's codes.
const (
	forest    uint8 = 1
	shrubland uint8 = 2
	grassland uint8 = 4
	wetland   uint8 = 5
	cropland  uint8 = 6
	urban     uint8 = 7
	barren    uint8 = 9
	water     uint8 = 10
)

// Each part of the scene has its own dice.
const (
	keyTerrain = iota
	keyRivers
	keyParcels
	keyTowns
	keyUses
	keyCover
	keyOptical
	keyRadar
	keyProduct
)

// Generate returns the same scene for the same seed and size. It is meant for sizes
// from 128 to 4096. A larger scene shows more land, not larger features.
func Generate(seed int64, size int) Scene {
	d := chance.Dice(seed).Fork(0)
	l := settle(d, newTerrain(d, size))
	s := cover(d.Fork(keyCover), l)
	return Scene{
		Size:    size,
		Optical: photograph(d.Fork(keyOptical), s),
		Radar:   scan(d.Fork(keyRadar), s),
		Coarse:  survey(d.Fork(keyProduct), size, s.class),
		Truth:   s.class,
	}
}
