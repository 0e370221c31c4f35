package lcnb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/lcnb-go/landcover/internal/parts"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

const (
	contentKey         = "LCNB_CONTENT"
	probabilityContent = "probabilities"
)

// Probabilities are a lazy raster with one band for each class of a scheme, in its
// order. A pixel's values sum to 1, or are all NaN.
type Probabilities struct {
	raster[float32]
	scheme *Scheme
}

// OpenProbabilities opens a file written by [Probabilities.Save].
func OpenProbabilities(path string) (*Probabilities, error) {
	file, grid, err := Options{}.open(path)
	if err != nil {
		return nil, err
	}
	if file.Metadata[contentKey] != probabilityContent {
		return nil, fmt.Errorf("%s: does not hold probabilities saved by lcnb", path)
	}
	scheme, err := storedScheme(file)
	if err != nil {
		return nil, err
	}
	if len(file.Bands) != len(scheme.Classes) {
		return nil, fmt.Errorf("%s: has %d bands for the %d classes of %s", path, len(file.Bands), len(scheme.Classes), scheme.Name)
	}
	return &Probabilities{Options{}.imageOf(file, grid).raster, scheme}, nil
}

// Scheme says which class each band is.
func (p *Probabilities) Scheme() *Scheme { return p.scheme }

// Align returns the probabilities on another grid, resampled as an image is.
func (p *Probabilities) Align(grid Grid) (*Probabilities, error) {
	r, err := p.align(grid, gdalio.Bilinear, gdalio.Average)
	if err != nil {
		return nil, err
	}
	return &Probabilities{r, p.scheme}, nil
}

// Labels returns the most probable class of each pixel.
func (p *Probabilities) Labels() *Labels {
	classes := p.scheme.Classes
	return &Labels{&classMap{scheme: p.scheme, raster: mapInParts(p, "most probable", 1, NoData,
		func(in []float32, out []uint8) {
			out[0] = NoData
			if !isNaN(in[0]) {
				out[0] = classes[argmax(in)].Code
			}
		})}}
}

// Confidence returns the probability of each pixel's most probable class, as an image of one band.
func (p *Probabilities) Confidence() *Image {
	r := mapInParts(p, "confidence", 1, nan, func(in, out []float32) { out[0] = slices.Max(in) })
	r.name = "confidence"
	return &Image{raster: r, bands: []string{"confidence"}, wavelengths: []float64{0}}
}

// To returns the probabilities of target's classes under a rule. A pixel whose
// class has no counterpart there, such as snow in [MSD], is nodata.
func (p *Probabilities) To(target *Scheme, rule Rule) (*Probabilities, error) {
	mapping, err := p.scheme.MappingTo(target)
	if err = errors.Join(err, rule.Validate()); err != nil {
		return nil, err
	}
	if p.scheme.Equal(target) {
		return p, nil
	}
	weights := mapping.weights(rule != Hard && rule != Soft)
	all, unmixed := make([][]float32, len(target.Classes)), make([][]float32, len(target.Classes))
	for j := range all {
		for i, link := range mapping.Links {
			if all[j], unmixed[j] = append(all[j], weights[i][j]), append(unmixed[j], weights[i][j]); link.Mixed {
				unmixed[j][i] = 0
			}
		}
	}
	spread := func(in, out []float32, columns [][]float32) bool {
		for j, column := range columns {
			var sum float32
			for i, weight := range column[:len(in)] {
				sum += in[i] * weight
			}
			out[j] = sum
		}
		return normalize(out)
	}
	step := fmt.Sprint("to ", target.Name, " by the rule ", cmp.Or(rule, Shares), "\n", mapping.Links, target.key())
	return &Probabilities{scheme: target, raster: mapInParts(p, step, len(target.Classes), nan,
		func(in, out []float32) {
			var known bool
			switch {
			case isNaN(in[0]):
			case rule == Hard:
				copy(out, weights[argmax(in)])
				known = normalize(out)
			default:
				known = rule == Soft && spread(in, out, unmixed) || spread(in, out, all)
			}
			if !known {
				blank(out)
			}
		})}, nil
}

// mapInParts is [mapPixels] that holds the probabilities of many classes for only a part of a window at a time.
func mapInParts[Out sample](p *Probabilities, step string, depth int, noData Out, convert func(in []float32, out []Out)) raster[Out] {
	r := mapPixels(&p.raster, step, depth, noData, convert)
	side, fetch := parts.Side(p.depth), r.fetch
	if side == parts.Side(1) {
		return r
	}
	r.fetch = func(win image.Rectangle, size image.Point) ([]Out, error) {
		if size != win.Size() {
			return fetch(win, size)
		}
		out := NewBlock(win, depth, noData)
		for part := range parts.Of(win, side) {
			pix, err := fetch(part, part.Size())
			if err != nil {
				return nil, err
			}
			out.Paste(&Block[Out]{pix, part, depth})
		}
		return out.Pix, nil
	}
	return r
}

// Save writes a float32 Cloud Optimized GeoTIFF with a band named for each class.
func (p *Probabilities) Save(ctx context.Context, path string) error {
	metadata, err := schemeMetadata(p.scheme)
	if err != nil {
		return err
	}
	metadata[contentKey] = probabilityContent
	cog := gdalio.COG{NoData: new(math.NaN()), Metadata: metadata}
	for _, class := range p.scheme.Classes {
		cog.Bands = append(cog.Bands, class.Name)
	}
	return writeCOG(ctx, &p.raster, paths.Expand(path), cog, unchanged)
}

func (p *Probabilities) String() string {
	return fmt.Sprintf("probabilities of the %d classes of %s; %s", p.depth, p.scheme.Name, p.grid)
}
