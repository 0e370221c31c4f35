package encoder

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

const (
	// clipped is the share of a band's values that a stretch leaves beyond each end.
	clipped = 0.01
	// Clouds and radar's bright targets would leave the rest nearly black. So a gamma of down to
	// lowestGamma lifts the median to darkestMedian.
	darkestMedian = 0.25
	lowestGamma   = 0.4
)

// Colors turn an image into the picture that the encoder sees. Channel i is
// ((band Bands[i] - Low[i]) / (High[i] - Low[i]))^Gamma, clipped to 0 and 1.
type Colors struct {
	// Bands are positions, from 0.
	Bands [3]int     `json:"bands"`
	Low   [3]float32 `json:"low"`
	High  [3]float32 `json:"high"`
	Gamma float32    `json:"gamma"`
}

// ColorsOf chooses the colours for images that have the same bands. 8-bit imagery is divided by 255, and any other
// is stretched between percentiles of a regular sample. If it has to guess the bands, it says so in a note.
func ColorsOf(ctx context.Context, images ...*lcnb.Image) (Colors, error) {
	if len(images) == 0 || slices.Contains(images, nil) {
		return Colors{}, errors.New("the encoder needs an image, and none may be nil")
	}
	for _, im := range images {
		if first := images[0]; len(im.Bands()) != len(first.Bands()) {
			return Colors{}, fmt.Errorf("%s: has %d bands, but %s has %d", im.Name(), len(im.Bands()), first.Name(), len(first.Bands()))
		}
	}
	c := Colors{Bands: chooseBands(ctx, images[0]), High: [3]float32{255, 255, 255}, Gamma: 1}
	if !slices.ContainsFunc(images, func(im *lcnb.Image) bool { return im.StoredAs() != "uint8" }) {
		return c, nil
	}
	sample, err := sampleOf(ctx, c.Bands, images)
	if err != nil || len(sample[0]) == 0 || looksLikeBytes(images[0].StoredAs(), sample) {
		return c, err
	}
	var median float64
	for i, values := range sample {
		skipped := int(clipped * float64(len(values)))
		c.Low[i], c.High[i] = values[skipped], values[len(values)-1-skipped]
		if c.High[i] <= c.Low[i] {
			c.High[i] = c.Low[i] + max(1, c.Low[i], -c.Low[i])
		}
		median += float64((values[len(values)/2]-c.Low[i])/(c.High[i]-c.Low[i])) / 3
	}
	if median < darkestMedian {
		// Rounding keeps the last bits of a logarithm, which differ between processors, out of cache keys.
		c.Gamma = float32(max(lowestGamma, math.Round(100*math.Log(darkestMedian)/math.Log(median))/100))
	}
	return c, nil
}

func chooseBands(ctx context.Context, im *lcnb.Image) (bands [3]int) {
	named := true
	for i, colour := range []string{"red", "green", "blue"} {
		at, found := im.Band(colour)
		bands[i], named = at, named && found && !slices.Contains(bands[:i], at)
	}
	if named {
		return bands
	}
	count := min(3, len(im.Bands()))
	guess := []string{"its one band as grey", "its first band as red and blue, and its second as green", "its first three bands as those; if that is wrong, name the bands or the sensor"}
	fitting.Note(ctx, "%s has no bands known to be red, green and blue, so the encoder takes %s", filepath.Base(im.Name()), guess[count-1])
	return [3]int{0, 1 % count, 2 % count}
}

// looksLikeBytes recognises 8-bit imagery that was made in memory, stacked, or saved as floats.
func looksLikeBytes(storedAs string, sample [3][]float32) bool {
	all := slices.Concat(sample[:]...)
	return storedAs != "uint16" && storedAs != "int16" && slices.Max(all) > 1 &&
		!slices.ContainsFunc(all, func(v float32) bool { return v < 0 || v > 255 || v != float32(int(v)) })
}

// Validate fails for colours that [ColorsOf] could not have returned, as from a damaged file.
func (c Colors) Validate() error {
	for i, band := range c.Bands {
		if span := c.High[i] - c.Low[i]; band < 0 || !(span > 0 && span <= math.MaxFloat32 && c.Gamma > 0 && c.Gamma <= 10) {
			return fmt.Errorf("the encoder's colours %+v are not valid", c)
		}
	}
	return nil
}

// Apply returns the picture, lazily.
func (c Colors) Apply(im *lcnb.Image) (*lcnb.Image, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if last := slices.Max(c.Bands[:]); last >= len(im.Bands()) {
		return nil, fmt.Errorf("%s: has %d bands, and the encoder needs band %d", im.Name(), len(im.Bands()), last+1)
	}
	fingerprint, err := im.Fingerprint()
	if err != nil {
		return nil, err
	}
	identity := cache.Key("colours", codeVersion(), fmt.Sprint(c), fingerprint)
	rgb, err := lcnb.ComputeImage(im.Grid(), []string{"red", "green", "blue"}, identity, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		in, err := im.Read(win)
		if err != nil {
			return nil, err
		}
		out := lcnb.NewBlock[float32](win, 3, 0)
		for i := range out.Pix {
			out.Pix[i] = c.channel(i%3, in.Pix[i/3*in.Depth+c.Bands[i%3]])
		}
		return out, nil
	})
	if err != nil {
		return nil, err
	}
	step := fmt.Sprintf("scale bands %d, %d and %d as colours", c.Bands[0]+1, c.Bands[1]+1, c.Bands[2]+1)
	lineage.Set(rgb, lineage.Derive(step, lineage.Of(im)))
	return rgb, nil
}

// channel passes NaN on.
func (c Colors) channel(i int, v float32) float32 {
	v = max(0, min(1, (v-c.Low[i])/(c.High[i]-c.Low[i])))
	if c.Gamma == 1 {
		return v
	}
	return float32(math.Pow(float64(v), float64(c.Gamma)))
}
