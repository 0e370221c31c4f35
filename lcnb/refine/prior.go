package refine

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/internal/derive"
)

// PriorOptions say how far to doubt coarse labels. The zero value does not doubt them.
type PriorOptions struct {
	// Smoothing is added to the share of each class.
	Smoothing float64 `json:"smoothing"`
	// Blur spreads each label over so many pixels each way, with a weight that falls linearly.
	Blur int `json:"blur"`
	// PatchWeight is the weight, beside the pixel's own of 1, of the mean of its block of 256 x 256.
	PatchWeight float64 `json:"patch_weight"`
	// Classes, if set, lists the only codes of the target that can occur.
	Classes []uint8 `json:"classes"`
}

const patchSide = 256

// Prior returns the belief in each target class that coarse labels give, by their scheme's shares.
// A pixel with no label in reach takes the mean of its block, and failing that, equal shares.
func Prior(labels *lcnb.Labels, o PriorOptions) (*lcnb.Probabilities, error) {
	if labels == nil {
		return nil, derive.ErrNil
	}
	if !(o.Smoothing >= 0 && o.Smoothing <= 1e3 && o.PatchWeight >= 0 && o.PatchWeight <= 1e3) || o.Blur < 0 || o.Blur > maxRadius {
		return nil, fmt.Errorf("a prior's smoothing and patch weight must be from 0 to 1000, and its blur from 0 to %d px, not %v, %v and %d",
			maxRadius, o.Smoothing, o.PatchWeight, o.Blur)
	}
	target := labels.Scheme().Target()
	possible := make([]float64, len(target.Classes))
	for i, class := range target.Classes {
		if len(o.Classes) == 0 || slices.Contains(o.Classes, class.Code) {
			possible[i] = 1
		}
	}
	if floats.Sum(possible) == 0 {
		return nil, fmt.Errorf("the scheme %s has none of the codes %v", target.Name, o.Classes)
	}
	var shares [256][]float64
	for i, row := range labels.Scheme().Shares() {
		shares[labels.Scheme().Classes[i].Code] = floats.MulTo(row, row, possible)
	}
	id, err := derive.Identity(fmt.Sprint(sourceVersion(), "prior", o, shares), labels)
	if err != nil {
		return nil, err
	}
	p, err := lcnb.ComputeProbabilities(labels.Grid(), target, id, func(win image.Rectangle) (*lcnb.Block[float32], error) {
		codes, err := labels.Read(win.Inset(-o.Blur))
		if err != nil {
			return nil, err
		}
		local := blurredShares(codes, &shares, len(possible), o.Blur)
		out, mixed := lcnb.NewBlock[float32](win, len(possible), 0), make([]float64, len(possible))
		for patch := range labels.Grid().Tiles(patchSide) {
			part := patch.Intersect(win)
			if part.Empty() {
				continue
			}
			mean, err := meanShares(labels, patch, &shares, possible)
			if err != nil {
				return nil, err
			}
			for i := range part.Dx() * part.Dy() {
				x, y := part.Min.X+i%part.Dx(), part.Min.Y+i/part.Dx()
				own := local.At(x, y)
				if !toSumOne(own) {
					own = mean
				}
				for class := range mixed {
					mixed[class] = (own[class]+o.PatchWeight*mean[class])/(1+o.PatchWeight) + o.Smoothing*possible[class]
				}
				toSumOne(mixed)
				for class, p := range mixed {
					out.At(x, y)[class] = float32(p)
				}
			}
		}
		return out, nil
	})
	return derive.From[*lcnb.Probabilities](fmt.Sprint("prior ", o), labels)(p, err)
}

func toSumOne(values []float64) bool {
	sum := floats.Sum(values)
	if sum > 0 {
		floats.Scale(1/sum, values)
	}
	return sum > 0
}

func meanShares(labels *lcnb.Labels, patch image.Rectangle, shares *[256][]float64, possible []float64) ([]float64, error) {
	codes, err := labels.Read(patch)
	if err != nil {
		return nil, err
	}
	var counts [256]float64
	for _, code := range codes.Pix {
		counts[code]++
	}
	mean := make([]float64, len(possible))
	for code, row := range shares {
		if row != nil {
			floats.AddScaled(mean, counts[code], row)
		}
	}
	if !toSumOne(mean) {
		floats.ScaleTo(mean, 1/floats.Sum(possible), possible)
	}
	return mean, nil
}

// blurredShares takes many classes in groups, since the margin can be several times the window.
func blurredShares(codes *lcnb.Block[uint8], shares *[256][]float64, classes, blur int) *lcnb.Block[float64] {
	const group = 24
	if classes <= group {
		return blurTogether(codes, shares, classes, blur)
	}
	out := lcnb.NewBlock[float64](codes.Rect.Inset(blur), classes, 0)
	var present [256]bool
	for _, code := range codes.Pix {
		present[code] = true
	}
	for first := 0; first < classes; first += group {
		count := min(group, classes-first)
		var some [256][]float64
		occurs := false
		for code, row := range shares {
			if present[code] && row != nil && slices.Max(row[first:][:count]) > 0 {
				some[code], occurs = row[first:][:count], true
			}
		}
		if !occurs {
			continue
		}
		sums := blurTogether(codes, &some, count, blur).Pix
		for i := range len(sums) / count {
			copy(out.Pix[i*classes+first:], sums[i*count:][:count])
		}
	}
	return out
}

// blurTogether sums in whole numbers, which are exact, so that a window equals the whole.
func blurTogether(codes *lcnb.Block[uint8], shares *[256][]float64, classes, blur int) *lcnb.Block[float64] {
	const unit = 1 << 16
	block := lcnb.NewBlock[float64](codes.Rect, classes, 0)
	for i, code := range codes.Pix {
		for class, share := range shares[code] {
			block.Pix[i*classes+class] = float64(int(share*unit + 0.5))
		}
	}
	// A box that looks ahead and one that looks back make a triangle.
	for _, step := range []image.Point{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
		if blur > 0 {
			block = boxSums(block, step, blur+1)
		}
	}
	return block
}

// boxSums sums so many pixels from each in one direction, and leaves out the pixels that have too few.
func boxSums(in *lcnb.Block[float64], step image.Point, length int) *lcnb.Block[float64] {
	reach := step.Mul(length - 1)
	out := lcnb.NewBlock[float64](in.Rect.Intersect(in.Rect.Sub(reach)), in.Depth, 0)
	forward, first := step, image.Point{}
	if step.X+step.Y < 0 {
		forward, first = step.Mul(-1), reach
	}
	at := func(b *lcnb.Block[float64], p image.Point) []float64 { return b.At(p.X, p.Y) }
	for y := out.Rect.Min.Y; y < out.Rect.Max.Y; y++ {
		for x := out.Rect.Min.X; x < out.Rect.Max.X; x++ {
			p := image.Pt(x, y)
			sum, start := out.At(x, y), p.Add(first)
			if !p.Sub(forward).In(out.Rect) {
				for i := range length {
					floats.Add(sum, at(in, start.Add(forward.Mul(i))))
				}
				continue
			}
			before, entering, leaving := at(out, p.Sub(forward)), at(in, start.Add(forward.Mul(length-1))), at(in, start.Sub(forward))
			for class := range sum {
				sum[class] = before[class] + entering[class] - leaving[class]
			}
		}
	}
	return out
}

// CellSize estimates how many pixels high the cells of coarse labels are, once these are on a finer
// grid: it is the height that a quarter of their runs do not exceed. It reads up to 16 windows, and
// returns 1 if those show no whole run.
func CellSize(ctx context.Context, all ...*lcnb.Labels) (int, error) {
	if err := derive.Present(all...); err != nil {
		return 0, err
	}
	var runs []int
	for i := 0; i < len(all); i += 1 + len(all)/16 {
		bounds := all[i].Grid().Bounds()
		middle := image.Pt(bounds.Dx()/2, bounds.Dy()/2)
		codes, err := all[i].Read(image.Rect(-512, -512, 512, 512).Add(middle).Intersect(bounds))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
		for x := codes.Rect.Min.X; x < codes.Rect.Max.X; x += 4 {
			start := -1
			for y := codes.Rect.Min.Y + 1; y < codes.Rect.Max.Y; y++ {
				if codes.At(x, y)[0] == codes.At(x, y-1)[0] {
					continue
				}
				if start >= 0 && codes.At(x, y-1)[0] != lcnb.NoData {
					runs = append(runs, y-start)
				}
				start = y
			}
		}
	}
	if runs == nil {
		return 1, nil
	}
	slices.Sort(runs)
	return runs[len(runs)/4], nil
}
