package dfc2018

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// Sensors are a scene's prepared layers, on its image's grid. Any may be nil.
//
// The image's bands are told apart by name: "dsm", "elevation" or "surface"; "dem", "dtm" or "terrain"; "ndsm" or
// "height"; and any that begins with "intensity". The others are a cube if there are over four, and else a
// photograph. Where the scene also has a layer named as such a band, or "hsi" for the cube, that is read instead,
// so that a hole in one sensor does not blank the rest. A layer "rgb" is the photograph, whatever
// the image holds: delete it from the scene's Layers to go without.
type Sensors struct {
	Cube, Photo, Intensity *lcnb.Image
	// Height is above the ground, in metres. With no terrain model, the ground is estimated from the surface.
	Height *lcnb.Image
	// Fine is the photograph on its own grid.
	Fine *lcnb.Image
}

// Prepare is the first team's preprocessing: the cube is resampled by nearest neighbour, outliers and
// holes in LiDAR take the least value, and the terrain is taken from the surface.
func Prepare(ctx context.Context, scene lcnb.Scene) (Sensors, error) {
	return prepare(ctx, scene, false)
}

// PrepareSmoothly is the second team's. The cube is resampled by cubic convolution and loses a sixteenth of its
// bands at each end, the intensities go through a median filter of 2.5 m, and the terrain is blurred by 1 m.
func PrepareSmoothly(ctx context.Context, scene lcnb.Scene) (Sensors, error) {
	return prepare(ctx, scene, true)
}

func prepare(ctx context.Context, scene lcnb.Scene, smoothly bool) (s Sensors, err error) {
	if scene.Image == nil {
		return s, fmt.Errorf("the scene %q has no image", scene.Tile)
	}
	c, grid, names := new(chain), scene.Image.Grid(), scene.Image.Bands()
	var optical []int
	var intensities []*lcnb.Image
	var surface, terrain *lcnb.Image
	for i, name := range names {
		band := func() *lcnb.Image {
			if layer := scene.Layers[name]; depth(layer) == 1 {
				return c.image(layer.Align(grid))
			}
			return c.image(fitting.SelectAt(scene.Image, i))
		}
		switch name := strings.ToLower(name); {
		case slices.Contains([]string{"dsm", "elevation", "surface"}, name) && surface == nil:
			surface = band()
		case slices.Contains([]string{"dem", "dtm", "terrain"}, name) && terrain == nil:
			terrain = band()
		case slices.Contains([]string{"ndsm", "height"}, name) && s.Height == nil:
			s.Height = band()
		case strings.HasPrefix(name, "intensity"):
			intensities = append(intensities, c.image(correctOutliers(ctx, band(), 1e4)))
		default:
			optical = append(optical, i)
		}
	}
	isColour := func(i int) bool { return slices.Contains([]string{"red", "green", "blue"}, names[i]) }
	if spectral := slices.DeleteFunc(slices.Clone(optical), isColour); len(spectral) > 4 && len(spectral) == depth(scene.Layers["hsi"]) && scene.Layers["rgb"] != nil {
		optical = spectral // The rest is the photograph, which its layer gives.
	}
	if len(optical) > 4 {
		s.Cube = c.image(cubeOf(scene, optical, smoothly))
	} else if len(optical) > 0 {
		s.Photo = c.image(fitting.SelectAt(scene.Image, optical...))
	}
	if s.Fine = cmp.Or(scene.Layers["rgb"], s.Photo); s.Photo == nil && s.Fine != nil {
		if s.Photo = c.image(s.Fine.Align(grid)); c.err == nil {
			s.Photo = c.image(s.Photo.Remember(ctx, "Resampling the photograph"))
		}
	}
	if intensities != nil {
		if s.Intensity = c.image(lcnb.Stack(intensities...)); smoothly {
			s.Intensity = c.image(features.Median(s.Intensity, radiusFor(2.5, grid)))
		}
	}
	if terrain != nil && smoothly {
		terrain = c.image(features.Blur(terrain, pixelsFor(1, grid)))
	}
	if s.Height == nil && surface != nil {
		s.Height = c.image(heightOf(surface, terrain))
	}
	if c.err == nil && depth(s.Cube, s.Photo, s.Intensity, s.Height) == 0 {
		return s, fmt.Errorf("%s: has only a terrain model", scene.Image.Name())
	}
	return s, c.err
}

func cubeOf(scene lcnb.Scene, bands []int, smoothly bool) (cube *lcnb.Image, err error) {
	if cube = scene.Layers["hsi"]; depth(cube) != len(bands) {
		if cube, err = fitting.SelectAt(scene.Image, bands...); err != nil {
			return nil, err
		}
	}
	if !smoothly {
		return cube.AlignNearest(scene.Image.Grid())
	}
	var kept []int
	for i := len(bands) / 16; i < len(bands)-len(bands)/16; i++ {
		kept = append(kept, i)
	}
	if cube, err = fitting.SelectAt(cube, kept...); err != nil {
		return nil, err
	}
	return cube.AlignCubic(scene.Image.Grid())
}

// correctOutliers gives holes, and values over a limit, the band's least value. If over a tenth are, the limit is not for this sensor.
func correctOutliers(ctx context.Context, band *lcnb.Image, limit float64) (*lcnb.Image, error) {
	measure := sync.OnceValues(func() (ranges [2]features.Range, err error) {
		for i := 0; err == nil && i < 2; i++ {
			ranges[i], err = features.RangeOf(ctx, "1", float64(10*i), band)
		}
		return ranges, err
	})
	corrected, err := edit(band, fmt.Sprint("outliers ", limit), func(pix []float32, _ ...[]float32) error {
		if !slices.ContainsFunc(pix, func(v float32) bool { return !(float64(v) <= limit) }) {
			return nil
		}
		ranges, err := measure()
		for i, v := range pix {
			if v != v || float64(v) > limit && ranges[1].High <= limit {
				pix[i] = float32(ranges[0].Low)
			}
		}
		return err
	})
	return corrected, err
}

// heightOf has nodata only where the terrain does. Given one, a hole or an outlier in the surface, as over water, is at ground level.
func heightOf(surface, terrain *lcnb.Image) (height *lcnb.Image, err error) {
	if terrain == nil {
		const widestBuilding = 60
		if terrain, err = features.Ground(surface, radiusFor(widestBuilding, surface.Grid())); err != nil {
			return nil, err
		}
	}
	height, err = edit(surface, "height", func(pix []float32, ground ...[]float32) error {
		const tallest = 1000
		for i, v := range pix {
			if pix[i] = max(0, v-ground[0][i]); !(pix[i] < tallest) {
				pix[i] = 0 * ground[0][i]
			}
		}
		return nil
	}, terrain)
	if err != nil {
		return nil, err
	}
	return height.WithBands([]string{"height"}, nil)
}

// scaling maps each band to the range from 0 to 1, by its least and greatest value among the labelled pixels.
type scaling []features.Range

func scalingOf(pixels []float32, bands int) scaling {
	s := slices.Repeat(scaling{{Low: math.Inf(1), High: math.Inf(-1)}}, bands)
	for i, v := range pixels {
		s[i%bands] = features.Range{Low: min(s[i%bands].Low, float64(v)), High: max(s[i%bands].High, float64(v))}
	}
	return s
}

// of scales an image. It does not clip.
func (s scaling) of(im *lcnb.Image) (*lcnb.Image, error) {
	if im != nil && depth(im) != len(s) {
		return nil, fmt.Errorf("%s: gives %d bands, but the model learnt from %d; does it lack a layer, such as the photograph?", im.Name(), depth(im), len(s))
	}
	return edit(im, fmt.Sprint("scale ", s), func(pix []float32, _ ...[]float32) error {
		for pixel := range slices.Chunk(pix, len(s)) {
			for b, r := range s {
				pixel[b] = (pixel[b] - float32(r.Low)) / float32(cmp.Or(r.High-r.Low, 1))
			}
		}
		return nil
	})
}

// NDVI is that of the cube, or else of the photograph. It is nil if neither has red and near-infrared.
func (s Sensors) NDVI() *lcnb.Image {
	for _, im := range []*lcnb.Image{s.Cube, s.Photo} {
		if ndvi, lacking := features.NDVI(im); lacking == nil {
			return ndvi
		}
	}
	return nil
}

func (s Sensors) noteMissing(ctx context.Context, method string) {
	var missing []string
	for i, im := range []*lcnb.Image{s.Cube, s.Photo, s.Intensity, s.Height} {
		if im == nil {
			missing = append(missing, []string{"hyperspectral cube", "photograph", "LiDAR intensity", "height"}[i])
		}
	}
	if missing != nil {
		fitting.Note(ctx, "the scenes have no %s, so %s goes without", strings.Join(missing, " and no "), method)
	}
}

// naming restores the names by which a fit told the bands apart, since a file to map may have none.
type naming struct {
	Bands      []string  `json:"bands"`
	Nanometres []float64 `json:"nanometres"`
}

func namingOf(im *lcnb.Image) naming { return naming{im.Bands(), im.Wavelengths()} }

func (n naming) of(scene lcnb.Scene) (_ lcnb.Scene, err error) {
	if scene.Image != nil {
		scene.Image, err = scene.Image.WithBands(n.Bands, n.Nanometres)
	}
	return scene, err
}

// withSensors returns the scenes with an image made from their smoothly prepared sensors.
func withSensors(ctx context.Context, scenes []lcnb.Scene, imageOf func(Sensors) (*lcnb.Image, error)) ([]lcnb.Scene, error) {
	return fitting.Each(scenes, func(scene *lcnb.Scene) error {
		s, err := PrepareSmoothly(ctx, *scene)
		if err == nil && scene.Labels != nil { // As models.Fit does, so that a step recalls the same fits within it as alone.
			scene.Labels, err = scene.Labels.Align(scene.Image.Grid())
		}
		if err != nil {
			return err
		}
		im, err := imageOf(s)
		if err == nil {
			scene.Image = im.Named(scene.Image.Name())
		}
		return err
	})
}
