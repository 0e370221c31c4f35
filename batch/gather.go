package batch

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// gather fills in the result from what is in the folder.
func (r *run) gather(ctx context.Context, tiles []*tile, result *Result) error {
	var finished []*product
	for _, t := range tiles {
		result.Failures = append(result.Failures, t.unopened...)
		for _, p := range t.products {
			switch name := filepath.Base(p.path); {
			case p.finished:
				finished, result.Maps = append(finished, p), append(result.Maps, p.path)
			case strings.Contains(p.err.Error(), name):
				result.Failures = append(result.Failures, p.err)
			default:
				result.Failures = append(result.Failures, fmt.Errorf("%s: %w", name, p.err))
			}
		}
	}
	if !r.NoScores {
		if err := poolScores(ctx, finished, result); err != nil {
			return err
		}
	}
	if r.Mosaic && len(result.Failures) == 0 {
		return r.writeMosaics(ctx, finished, result)
	}
	return nil
}

func poolScores(ctx context.Context, products []*product, result *Result) (err error) {
	products = slices.DeleteFunc(slices.Clone(products), func(p *product) bool {
		return p.kind != dateMap && p.kind != wholeChange || p.scenes[0].Truth == nil || p.scenes[len(p.scenes)-1].Truth == nil
	})
	report, done := progressOf(ctx, "Scoring", len(products)), 0
	defer func() { report(done, true) }()
	reports := map[**score.Report][]*score.Report{}
	for _, p := range products {
		report(done, false)
		one, err := p.score(ctx)
		if err != nil {
			return err
		}
		pooled := &result.Scores
		if p.kind == wholeChange {
			pooled = &result.Change
		}
		reports[pooled], done = append(reports[pooled], one), done+1
	}
	for pooled, each := range reports {
		if *pooled, err = score.Pool(each...); err != nil {
			return err
		}
	}
	return nil
}

func (p *product) score(ctx context.Context) (*score.Report, error) {
	mapped, err := lcnb.OpenLabels(p.path, nil)
	if err != nil {
		return nil, err
	}
	if p.kind == dateMap {
		return score.Compare(ctx, mapped, p.scenes[0].Truth)
	}
	before, err := p.scenes[0].Truth.To(mapped.Scheme().ChangeOf)
	if err != nil {
		return nil, err
	}
	truth, err := lcnb.TrueChange(before, p.scenes[1].Truth)
	if err != nil {
		return nil, err
	}
	return score.Compare(ctx, mapped, truth)
}
