package fitting

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
)

// Each returns changed copies of the scenes.
func Each(scenes []lcnb.Scene, change func(*lcnb.Scene) error) ([]lcnb.Scene, error) {
	if len(scenes) == 0 {
		return nil, errors.New("there are no scenes")
	}
	scenes = slices.Clone(scenes)
	for i := range scenes {
		if scenes[i].Image == nil {
			return nil, fmt.Errorf("the scene %q has no image", scenes[i].Tile)
		}
		if err := change(&scenes[i]); err != nil {
			return nil, err
		}
	}
	return scenes, nil
}

// CheckBands compares names only where both lists give one.
func CheckBands(im *lcnb.Image, want []string, whose string) error {
	got := im.Bands()
	same := len(got) == len(want)
	for i := 0; same && i < len(got); i++ {
		same = got[i] == "" || want[i] == "" || strings.EqualFold(got[i], want[i])
	}
	if !same {
		return fmt.Errorf("%s: has the bands %s, but %s %s", im.Name(), BandList(got), whose, BandList(want))
	}
	return nil
}

// BandList names unnamed bands by number.
func BandList(bands []string) string {
	names := make([]string, len(bands))
	for i, name := range bands {
		if names[i] = name; name == "" {
			names[i] = fmt.Sprintf("band %d", i+1)
		}
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// SelectAt returns the bands at some positions.
func SelectAt(im *lcnb.Image, positions ...int) (*lcnb.Image, error) {
	// A band may be named like another's number, so the names are taken off first.
	unnamed, err := im.WithBands(make([]string, len(im.Bands())), nil)
	if err != nil {
		return nil, err
	}
	var numbers, names []string
	for _, i := range positions {
		numbers, names = append(numbers, fmt.Sprint(i+1)), append(names, im.Bands()[i])
	}
	selected, err := unnamed.Select(numbers...)
	if err != nil {
		return nil, err
	}
	return selected.WithBands(names, nil)
}

// MetresPerPixel takes a pixel of unknown size to be a metre wide.
func MetresPerPixel(grid lcnb.Grid) float64 {
	width, height, err := grid.PixelSize()
	if err != nil {
		return 1
	}
	return math.Sqrt(width * height)
}

// PixelsIn counts the pixels in an area.
func PixelsIn(squareMetres float64, grid lcnb.Grid) int {
	return int(math.Round(max(squareMetres, 0) / math.Pow(MetresPerPixel(grid), 2)))
}
