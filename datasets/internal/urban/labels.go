package urban

import (
	"image"
	"maps"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/datasets/internal/chance"
)

// classes returns the class of each pixel, and the shape that it comes from.
func (c *city) classes(side int, pixel float64) (classes []uint8, owners []int32) {
	v := view{city: c, lens: lens{step: pixel, sensor: lidarSensor, upTo: canopyLayer, noDetails: true}}
	v.look(image.Rect(0, 0, side, side))
	classes = make([]uint8, len(v.top))
	v.each(func(i, x, y int, s *shape) {
		classes[i] = s.class
		if s.first == lushGrass {
			classes[i] = healthyGrass
			if s.blendAt(v.position(x, y), c.clouds) > 0.5 {
				classes[i] = stressedGrass
			}
		}
	})
	return classes, v.top
}

// labelledShare is how much of each class's interior gets a training label. As in the
// contest, large buildings get the most.
var labelledShare = [classCount]float64{
	healthyGrass: 0.35, stressedGrass: 0.4, artificialTurf: 0.2, evergreenTree: 0.55, deciduousTree: 0.35,
	bareEarth: 0.45, water: 0.3, residential: 0.65, nonResidential: 0.75, road: 0.4,
	sidewalk: 0.4, crosswalk: 0.55, thoroughfare: 0.45, highway: 0.25, railway: 0.45,
	pavedLot: 0.45, unpavedLot: 0.2, car: 0.6, train: 0.65, stadiumSeats: 0.5,
}

// pickTraining labels whole buildings, and the other classes in rectangles along the
// streets, keeping a pixel clear of every edge.
func (s *Scene) pickTraining(d chance.Dice, owners []int32) []uint8 {
	const patchSide = 22 // Metres.
	var patches [classCount]map[chance.Dice][]int
	var areas [classCount]float64
	for class := range patches {
		patches[class] = map[chance.Dice][]int{}
	}
	for i := s.TrainingArea.Min.Y * s.Size; i < len(s.Truth); i++ {
		x, y, class := i%s.Size, i/s.Size, s.Truth[i]
		if !s.surrounded(x, y, 1, func(j int) bool { return s.Truth[j] == class }) {
			continue
		}
		patch := d.Fork(int(class), int(owners[i]))
		if class != residential && class != nonResidential {
			u, v := s.city.grid.local(point{float64(x), float64(y)}.times(labelPixel))
			offset := d.Unit(int(class))
			patch = d.Fork(int(class), int(math.Floor(u/patchSide+offset)), int(math.Floor(v/patchSide+offset)))
		}
		patches[class][patch] = append(patches[class][patch], i)
		areas[class]++
	}
	training := make([]uint8, len(s.Truth))
	for class, pixels := range patches {
		wanted := labelledShare[class] * areas[class]
		// The keys are random numbers, so sorting them shuffles the patches.
		for _, patch := range slices.Sorted(maps.Keys(pixels)) {
			if wanted <= 0 {
				break
			}
			for _, i := range pixels[patch] {
				training[i] = uint8(class)
			}
			wanted -= float64(len(pixels[patch]))
		}
	}
	return training
}
