package clustertable

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// The table is measured in so many windows at most, of this side.
const maxWindows, windowSide = 16, 256

var columns = []string{"cluster", "class", "percent of area", "map color", "mean color"}

// Describe returns a header, and a row for each cluster with its class left blank. Images that lack red, green
// or blue have no mean colour.
func Describe(ctx context.Context, model *models.Model, scenes []lcnb.Scene) ([][]string, error) {
	var sums totals
	chosen := spread(scenes, maxWindows)
	for _, scene := range chosen {
		if err := sums.add(ctx, model, scene, maxWindows/len(chosen)); err != nil {
			return nil, err
		}
	}
	rows, colorOf := [][]string{columns}, sums.stretch()
	for _, class := range model.Scheme().Classes {
		var color string
		if mean, ok := sums.mean(class.Code); ok {
			color = colorOf(mean).String()
		}
		share := fmt.Sprintf("%.1f", 100*sums.pixels[class.Code]/max(sums.all, 1))
		rows = append(rows, []string{strconv.Itoa(int(class.Code)), "", share, class.Color.String(), color})
	}
	return rows, nil
}

// spread picks n items, one from each of n equal runs. Its place in the run varies, so that tiles are not all in one column.
func spread[T any](items []T, n int) (picked []T) {
	if len(items) <= n {
		return items
	}
	for i := range n {
		run := items[i*len(items)/n : (i+1)*len(items)/n]
		picked = append(picked, run[int(math.Mod(0.5+float64(i)*math.Phi, 1)*float64(len(run)))])
	}
	return picked
}

// totals are by cluster code.
type totals struct {
	all             float64
	pixels, colored [256]float64
	rgb             [256][3]float64
}

func (t *totals) add(ctx context.Context, model *models.Model, scene lcnb.Scene, windows int) error {
	p, err := model.Stream(lcnb.WithReporter(ctx, nil), scene) // The fit gave the notes.
	if err != nil {
		return err
	}
	var bands []int
	for _, name := range []string{"red", "green", "blue"} {
		if at, found := scene.Image.Band(name); found {
			bands = append(bands, at)
		}
	}
	for _, win := range spread(slices.Collect(p.Grid().Tiles(windowSide)), windows) {
		if err := t.addWindow(p.Labels(), scene.Image, bands, win); err != nil {
			return err
		}
	}
	return nil
}

func (t *totals) addWindow(clusters *lcnb.Labels, im *lcnb.Image, bands []int, win image.Rectangle) error {
	codes, err := clusters.Read(win)
	if err != nil {
		return err
	}
	pixels, err := im.Read(win)
	if err != nil {
		return err
	}
	for i, code := range codes.Pix {
		if code == lcnb.NoData {
			continue
		}
		t.all++
		t.pixels[code]++
		if pixel := pixels.Pix[i*pixels.Depth:]; len(bands) == 3 && !math.IsNaN(float64(pixel[0])) {
			t.colored[code]++
			for channel, band := range bands {
				t.rgb[code][channel] += float64(pixel[band])
			}
		}
	}
	return nil
}

func (t *totals) mean(code uint8) (rgb [3]float64, ok bool) {
	for channel, sum := range t.rgb[code] {
		rgb[channel] = sum / t.colored[code]
	}
	return rgb, t.colored[code] > 0
}

// stretch returns a function that gives the colour of a mean. It leaves 8-bit values as they are. Reflectances and
// counts lose the haze of the darkest cluster, and are stretched to the brightest.
func (t *totals) stretch() func(mean [3]float64) lcnb.Color {
	var channels [3][]float64
	for code := range uint8(lcnb.NoData) {
		if mean, ok := t.mean(code); ok {
			for i, v := range mean {
				channels[i] = append(channels[i], v)
			}
		}
	}
	var darkest [3]float64
	var brightest, span float64
	for i, values := range channels {
		if len(values) > 0 {
			darkest[i], brightest = slices.Min(values), max(brightest, slices.Max(values))
			span = max(span, slices.Max(values)-darkest[i])
		}
	}
	return func(mean [3]float64) lcnb.Color {
		const black = 30
		var rgb [3]uint8
		for i, v := range mean {
			if (brightest <= 2 || brightest > 255) && span > 0 {
				v = black + (255-black)*(v-darkest[i])/span
			}
			rgb[i] = uint8(math.Round(max(0, min(255, v))))
		}
		return lcnb.Color{R: rgb[0], G: rgb[1], B: rgb[2]}
	}
}
