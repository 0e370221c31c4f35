package auto

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/lcnb"
)

// A mark is a point, a line or a polygon whose class is known: a patch of fine labels, with the features of some of its pixels.
type mark struct {
	rows []float32
	// class is a position in the target.
	class int
	// worth is the number of single points that it counts as. Neighbouring pixels say much the same,
	// so that grows only with the patch's width.
	worth float64

	labels *lcnb.Labels
	at     image.Point
}

// marksIn samples the patches of labels in some blocks.
func (s sampler) marksIn(ctx context.Context, blocks []block) ([]mark, error) {
	parts := make([][]mark, len(blocks))
	err := s.each(ctx, blocks, func(i int, l layers, random *rand.Rand) error {
		b := blocks[i]
		codes, err := b.Labels.Read(b.Rectangle)
		if err != nil {
			return err
		}
		patches, reach := patchesOf(codes), image.Rectangle{}
		if most := max(mostMarks/len(blocks), 1024); len(patches) > most { // Speckled labels of every pixel.
			random.Shuffle(len(patches), func(i, j int) { patches[i], patches[j] = patches[j], patches[i] })
			patches = patches[:most]
		}
		for _, at := range slices.Concat(patches...) {
			reach = reach.Union(image.Rectangle{at, at.Add(image.Pt(1, 1))})
		}
		w, err := s.read(l, reach)
		if err != nil {
			return err
		}
		index, shares := b.Labels.Scheme().Indexes(), b.Labels.Scheme().Shares()
		for _, patch := range patches {
			own := shares[index[codes.At(patch[0].X, patch[0].Y)[0]]]
			if patch = slices.DeleteFunc(patch, func(at image.Point) bool { return !w.hasData(at.X, at.Y) }); len(patch) == 0 || floats.Sum(own) == 0 {
				continue
			}
			m := mark{class: floats.MaxIdx(own), worth: max(1, math.Sqrt(float64(len(patch)))/pointWidth), labels: b.Labels}
			for _, at := range patch {
				m.at = m.at.Add(at)
			}
			m.at = m.at.Div(len(patch))
			for _, at := range someOf(patch, int(rowsPerPoint*m.worth), random) {
				m.rows = w.appendRow(m.rows, at.X, at.Y)
			}
			parts[i] = append(parts[i], m)
		}
		return nil
	})
	return slices.Concat(parts...), err
}

// patchesOf lists the pixels of each connected patch of one label. Pixels that touch at a corner are connected.
func patchesOf(codes *lcnb.Block[uint8]) (patches [][]image.Point) {
	r := codes.Rect
	seen := lcnb.NewBlock(r, 1, false)
	for i, code := range codes.Pix {
		if code == lcnb.NoData || seen.Pix[i] {
			continue
		}
		patch := []image.Point{r.Min.Add(image.Pt(i%r.Dx(), i/r.Dx()))}
		seen.Pix[i] = true
		for next := 0; next < len(patch); next++ {
			for n := range 9 {
				if at := patch[next].Add(image.Pt(n%3-1, n/3-1)); at.In(r) && codes.At(at.X, at.Y)[0] == code && !seen.At(at.X, at.Y)[0] {
					seen.At(at.X, at.Y)[0], patch = true, append(patch, at)
				}
			}
		}
		patches = append(patches, patch)
	}
	return patches
}
