package auto

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/fitting"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
)

// A mark is a point, a line or a polygon whose class is known: a patch of fine labels, with the features of some of its pixels.
type mark struct {
	rows []float32
	// class is a position in the target.
	class int
	// worth is the number of single points that it counts as. That grows more slowly than its area,
	// since neighbouring pixels say much the same.
	worth float64
	// drawn is false for a patch of labels that cover the image.
	drawn bool

	labels *lcnb.Labels
	at     image.Point
}

// marksIn samples the patches of labels in some blocks, of only some codes unless those are nil.
// A note counts the patches that have no image under them.
func (s sampler) marksIn(ctx context.Context, blocks []block, only []uint8) ([]mark, error) {
	parts, bare := make([][]mark, len(blocks)), make([]int, len(blocks))
	err := s.each(ctx, blocks, func(i int, l layers, random *rand.Rand) error {
		b := blocks[i]
		codes, err := b.Labels.Read(b.Rectangle)
		if err != nil {
			return err
		}
		patches, reach := patchesOf(codes), image.Rectangle{}
		patches = slices.DeleteFunc(patches, func(patch []image.Point) bool {
			return only != nil && !slices.Contains(only, codes.At(patch[0].X, patch[0].Y)[0])
		})
		if len(patches) == 0 {
			return nil
		}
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
			class := largestShare(shares[index[codes.At(patch[0].X, patch[0].Y)[0]]])
			if patch = slices.DeleteFunc(patch, func(at image.Point) bool { return !w.hasData(at.X, at.Y) }); len(patch) == 0 {
				bare[i]++
			}
			if len(patch) == 0 || class < 0 {
				continue
			}
			m := mark{class: class, worth: max(1, math.Pow(float64(len(patch))/pointArea, patchGrowth)), labels: b.Labels}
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
	if first := slices.IndexFunc(bare, func(count int) bool { return count > 0 }); first >= 0 && only == nil {
		var count int
		for _, own := range bare {
			count += own
		}
		fitting.Note(ctx, "%s: the image has no data under %d of the points or patches, so they are left out", blocks[first].Labels.Name(), count)
	}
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

// addMarks samples a date's fine labels, its own points and polygons, and any label too small to fill a cell.
func (f *fitter) addMarks(ctx context.Context, reader sampler, d *dateSet, s *sample) error {
	fine, err := labelledBlocks(ctx, d.fine, mostSurveyedBlocks, f.random)
	if err != nil {
		return err
	}
	for i, blocks := range [][]block{fine, d.drawn} {
		own := shapeOf(blocks)
		if own.isDrawn() && len(blocks) == mostSurveyedBlocks {
			fitting.Note(ctx, "%s: the points and polygons lie in many places, and only those in %d random squares of %d px are learnt from", blocks[0].Labels.Name(), len(blocks), blockSide)
		} else if !own.isDrawn() {
			if blocks, err = withImage(ctx, blocks, mostSampledBlocks); err != nil {
				return err
			}
		}
		marks, err := reader.marksIn(ctx, blocks, nil)
		if err != nil {
			return err
		}
		if i == 0 && len(d.fine) > 0 && len(marks) == 0 {
			return chips.NoLabels(chips.SourcesOf(d.fine))
		}
		for j := range marks {
			marks[j].drawn = own.isDrawn()
		}
		s.marks = append(s.marks, marks...)
	}
	if d.kind != commonest {
		return nil
	}
	small := []uint8{}
	for label, class := range f.Scheme.Classes {
		if !slices.ContainsFunc(s.cells, func(c cellSample) bool { return c.label == label }) &&
			slices.ContainsFunc(d.sampled, func(b block) bool { return b.counts[class.Code] > 0 }) {
			small = append(small, class.Code)
		}
	}
	marks, err := reader.marksIn(ctx, d.sampled, small)
	s.marks = append(s.marks, marks...)
	return err
}

func without(marks []mark, positions []int) (kept []mark) {
	for i, m := range marks {
		if !slices.Contains(positions, i) {
			kept = append(kept, m)
		}
	}
	return kept
}

// knownPixels returns the colour and texture of marks that are not standardised.
func knownPixels(marks []mark, l *learner, classes int) (known appearance.Pixels) {
	for _, m := range marks {
		worths := make([]float32, classes)
		worths[m.class] = float32(m.worth) / float32(len(m.rows)/l.rowLength())
		for row := range slices.Chunk(m.rows, l.rowLength()) {
			known.Features, known.Priors = append(known.Features, row[:l.Depth()]...), append(known.Priors, worths...)
		}
	}
	return known
}
