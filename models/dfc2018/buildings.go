package dfc2018

import (
	"context"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/models"
	"github.com/lcnb-go/landcover/models/internal/fitting"
)

// lowestRoof is in metres.
const lowestRoof = 2.5

// Buildings takes as a building what is mapped as one, and any other ground cover that stands over 2.5 m and is
// as wide. A forest says which are residential, and an FCN may say so of more. Both see only height and colour.
type Buildings struct{ Forest, FCN *models.Model }

// roofs gives the height and the photograph, and their means over some metres, which tell a small roof from a large one.
func roofs(s Sensors) (*lcnb.Image, error) {
	c := new(chain)
	height := c.image(needing(s.Height, "a height"))
	if c.err != nil {
		return nil, c.err
	}
	raised := c.image(edit(height, "raised", func(pix []float32, _ ...[]float32) error {
		for i, v := range pix {
			pix[i] = min(v, lowestRoof)
		}
		return nil
	}))
	own := c.image(stack(height, s.Photo))
	blurred := func(im *lcnb.Image, metres float64) *lcnb.Image {
		return c.image(features.Blur(im, min(80, pixelsFor(metres, height.Grid()))))
	}
	all := c.image(stack(own, blurred(own, 1.5), blurred(height, 5), blurred(raised, 3), blurred(raised, 8)))
	return all, c.err
}

// fitBuildings trains the forest and the network on the pixels of buildings.
func (m Second) fitBuildings(ctx context.Context, scenes ...lcnb.Scene) (b Buildings, err error) {
	if scenes, err = detectorScenes(ctx, scenes, roofs, residential, nonResidential); err != nil {
		return b, err
	}
	if b.Forest, err = fitDetector(ctx, models.Forest{Trees: 30, Samples: 50_000, Seed: m.Seed}, scenes, residential, nonResidential); err == nil {
		b.FCN, err = fitDetector(fitting.Naming(ctx, "the network of buildings"), m.detector(), scenes, residential, nonResidential)
	}
	return b, err
}

// Apply implements [Rule].
func (b Buildings) Apply(ctx context.Context, labels *lcnb.Labels, s Sensors) (*lcnb.Labels, error) {
	c := new(chain)
	im := c.image(roofs(s))
	tall := c.labels(refine.Open(c.labels(refine.Above([]float64{lowestRoof}, s.Height)), radiusFor(lowestRoof, gridOf(labels))))
	flat := c.labels(refine.Mask(labels, healthyGrass, stressedGrass, artificialTurf, bareEarth, water, pavedLots, unpavedLots, railways))
	merged := c.labels(refine.Paint(labels, nonResidential, tall, flat))
	built := c.labels(refine.Mask(merged, residential, nonResidential))
	sorted := c.labels(refine.Paint(c.labels(refine.Paint(merged, nonResidential, built)), residential, built, c.detect(ctx, b.Forest, im, labels)))
	return c.result(refine.Paint(sorted, residential, built, c.detect(ctx, b.FCN, im, labels)))
}
