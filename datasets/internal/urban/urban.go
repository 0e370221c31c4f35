// Package urban invents a piece of a city and surveys it as DFC2018 surveyed Houston.
//
// A plan of streets and blocks is built into one list of shapes, each with a material,
// a height and a class. Every sensor samples that list on its own grid: the cube and
// the photograph are sunlit views of it, the LiDAR rasters are its heights, and the
// truth is its classes.
package urban

import (
	"image"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// PhotoScale is the number of photo pixels along one label pixel.
const PhotoScale = 10

// labelPixel is the side of a label or LiDAR pixel, in metres.
const labelPixel = 0.5

// A Scene is square and north up. Its layers are stored row by row, with pixels of
// 0.5 m unless they say otherwise. Empty LiDAR cells are NaN.
type Scene struct {
	Size int
	// Cube is radiance in whole numbers from 1 to 65535, with pixels of 1 m. Its 48 bands
	// are interleaved by pixel and evenly spaced from 374.4 to 1047.1 nm.
	Cube         []float32
	Surface      []float32    // First returns, in metres.
	Ground       []float32    // Bare earth, with gaps under large buildings and water.
	Filled       []float32    // Bare earth without gaps.
	Built        []float32    // Ground and buildings, without trees or vehicles.
	Intensity    [3][]float32 // At 1550, 1064 and 532 nm.
	Truth        []uint8      // DFC2018 codes, or 0 for ground that is none of them.
	Training     []uint8      // Patches of Truth within TrainingArea, and 0 elsewhere.
	TrainingArea image.Rectangle

	city *city
}

// The DFC2018 scheme's codes.
const (
	unlabelled uint8 = iota
	healthyGrass
	stressedGrass
	artificialTurf
	evergreenTree
	deciduousTree
	bareEarth
	water
	residential
	nonResidential
	road
	sidewalk
	crosswalk
	thoroughfare
	highway
	railway
	pavedLot
	unpavedLot
	car
	train
	stadiumSeats
	classCount

	// detail marks shapes, such as paint, that leave the class beneath them as it is.
	detail
)

// Keys of the scene's independent dice.
const (
	keyPlan = iota
	keyClouds
	keySun
	keyTerrain
	keyCube
	keyLidar
	keyPhoto
	keyTraining
)

// Generate returns the same scene for the same seed and size. The size is even, from
// 256 to 2048. From 512 up, both halves of the scene hold every class.
func Generate(seed int64, size int) *Scene {
	d := chance.Dice(seed).Fork(0)
	c := mostVariedCity(d, size)
	s := &Scene{Size: size, TrainingArea: image.Rect(0, size/4*2, size, size), city: c}
	var owners []int32
	s.Truth, owners = c.classes(size, labelPixel)
	s.Training = s.pickTraining(d.Fork(keyTraining), owners)
	s.Cube = c.scanCube(d.Fork(keyCube), size/2)
	s.scanLidar(d.Fork(keyLidar), d.Fork(keyTerrain))
	return s
}
