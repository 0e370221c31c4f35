package trainer

import (
	"slices"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/chips"
	"github.com/lcnb-go/landcover/models/internal/engine"
	"github.com/lcnb-go/landcover/models/internal/tiler"
)

// A teacher is an earlier copy of the network. It judges each batch as that comes,
// so no mask is stored, however large the data set.
type teacher struct {
	weights engine.Variables // Nil until the first copy.
	tiler   *tiler.Tiler     // Nil until the weights are first used.
}

func (t *teacher) close() {
	if t.tiler != nil {
		t.tiler.Close()
	}
}

// refine removes from a batch the labels that the teacher contradicts.
func (s *stepper) refine(step int, batch chips.Batch) (err error) {
	if s.RefineEvery == 0 || step < s.RefineEvery {
		return nil
	}
	t := s.teacher
	if step%s.RefineEvery == 0 {
		if t.weights, err = engine.Export(s.store, engine.InNet); err == nil && t.tiler != nil {
			err = t.tiler.Load(t.weights)
		}
	}
	if err == nil && t.tiler == nil {
		t.tiler, err = tiler.New(s.Network, t.weights)
	}
	if err != nil {
		return err
	}
	probabilities, err := t.tiler.Batch(batch.Images, s.dims[0], s.dims[1], s.dims[2])
	if err == nil {
		ignoreContradicted(batch.Classes, probabilities, s.Targets)
	}
	return err
}

func ignoreContradicted(classes []int32, probabilities []float32, targets []uint8) {
	for i, class := range classes {
		own := probabilities[i*len(targets) : (i+1)*len(targets)]
		// A network that has diverged gives NaN, which equals nothing.
		if best := slices.Index(own, slices.Max(own)); class != lcnb.NoData && best >= 0 && targets[best] != targets[class] {
			classes[i] = lcnb.NoData
		}
	}
}
