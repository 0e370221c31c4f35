package auto

import (
	"cmp"
	"context"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
)

// checkOf returns the check of a block's labels if it was made against a date that can be mapped already.
func (f *fitter) checkOf(b block) *check {
	c := f.checks[tileAndDate{b.Tile, b.Date}]
	if c == nil || c.strength == nil {
		return nil
	}
	if l := f.Learners[c.against.Date]; f.Clusters[c.against.Date] == nil && (l == nil || l.Heads == nil) {
		return nil
	}
	return c
}

// referenceTeacher teaches a date from its reference, the date that its labels were checked against, or is nil if it has none. On unchanged
// ground it gives the reference's map. On changed ground it applies the reference's classifier to this date's image, so a new roof is known by the old roofs.
func (f *fitter) referenceTeacher(ctx context.Context, date string) (teacher, error) {
	byReference, transfers := map[string][]block{}, map[string]*transfer{}
	for _, b := range f.byDate[date].sampled {
		if c := f.checkOf(b); c != nil {
			byReference[c.against.Date] = append(byReference[c.against.Date], b)
		}
	}
	if len(byReference) == 0 {
		return nil, nil
	}
	for reference, blocks := range byReference {
		t, some := &transfer{from: reference, to: date}, blocks[:min(len(blocks), mostTransferBlocks)]
		err := f.learnTransfer(ctx, t, some)
		if err == nil {
			err = f.measureTrust(ctx, t, some)
		}
		if transfers[reference] = t; err != nil {
			return nil, err
		}
	}
	weight := recipeFor(f.byDate[date].kind, f.Embedding != nil).transferWeight
	return func(b block) (*lcnb.Block[float32], error) {
		if c := f.checkOf(b); c != nil {
			return f.referenceTargets(ctx, b, transfers[c.against.Date], weight)
		}
		return lcnb.NewBlock[float32](b.Rectangle, len(f.Scheme.Target().Classes), 0), nil
	}, nil
}

// referenceTargets returns a block's training targets. Each pixel's sum to its weight, from 0 to 1.
func (f *fitter) referenceTargets(ctx context.Context, b block, t *transfer, transferWeight float32) (*lcnb.Block[float32], error) {
	c := f.checkOf(b)
	earlier, earlierErr := f.referenceMap(ctx, b)
	transferred, transferErr := f.transferredMap(ctx, t, b)
	strengths, strengthErr := c.strength.Read(b.Rectangle)
	codes, err := c.trusted.Read(b.Rectangle)
	if err := cmp.Or(earlierErr, transferErr, strengthErr, err); err != nil {
		return nil, err
	}
	out := lcnb.NewBlock[float32](b.Rectangle, earlier.Depth, 0)
	for i, strength := range strengths.Pix {
		changed := changedGround.at(strength / f.Change.Distrust)
		ofMap, ofTransfer := carriedMap*(1-changed), transferWeight*changed
		var doubt float32
		if first := i * out.Depth; strength > f.Change.Distrust && codes.Pix[i] != lcnb.NoData { // The label was brought up to date.
			ofTransfer = 0
		} else if appearance.Likeliest(earlier.Pix[first:][:out.Depth]) == appearance.Likeliest(transferred.Pix[first:][:out.Depth]) {
			doubt = taughtDoubt * transformedGround.at(strength)
		}
		for class, trust := range t.trust {
			at := i*out.Depth + class
			v := ofTransfer * trust * transferred.Pix[at]
			if p := earlier.Pix[at]; p == p { // The reference may be masked where another date filled in for it.
				v += ofMap * p
			}
			if v == v {
				out.Pix[at] = (1-doubt)*v + doubt*t.uniform[class]
			}
		}
	}
	return out, nil
}

// referenceMap maps a block at the date that its labels were checked against.
func (f *fitter) referenceMap(ctx context.Context, b block) (*lcnb.Block[float32], error) {
	p, err := f.Predict(ctx, f.checkOf(b).against)
	if err == nil {
		p, err = p.Align(b.Image.Grid())
	}
	if err != nil {
		return nil, err
	}
	return p.Read(b.Rectangle)
}

// combineTeachers gives the second teacher whatever weight the first one's targets leave, so that each pixel's sum to 1.
func combineTeachers(first, second teacher) teacher {
	if first == nil {
		return second
	} else if second == nil {
		return first
	}
	return func(b block) (*lcnb.Block[float32], error) {
		p, firstErr := first(b)
		others, secondErr := second(b)
		if err := cmp.Or(firstErr, secondErr); err != nil {
			return nil, err
		}
		for at := 0; at < len(p.Pix); at += p.Depth {
			rest := float32(1)
			for _, v := range p.Pix[at:][:p.Depth] {
				rest -= v
			}
			for i := at; i < at+p.Depth; i++ {
				p.Pix[i] += rest * others.Pix[i]
			}
		}
		return p, nil
	}
}
