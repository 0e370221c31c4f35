package auto

import (
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas32"

	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models/internal/filters"
	"github.com/lcnb-go/landcover/models/internal/methods/auto/appearance"
)

// A changeRule decides where a class may change between two dates. It holds every tuned number that the decision
// depends on. Those that are strengths of change are on the scale of package detect, whose threshold is 1.
type changeRule struct {
	// Labels are distrusted where the strength is over Distrust.
	Distrust float32 `json:"distrust"`
	// A difference of the maps is evidence of change as far as the strength has risen through Support. It is kept,
	// given evidence nearby, as far as it has risen through Extent.
	Support ramp `json:"support"`
	Extent  ramp `json:"extent"`
	// Where the strength rises through Doubt and the class stays the same, the probabilities are flattened by up to Flattening.
	Doubt      ramp    `json:"doubt"`
	Flattening float32 `json:"flattening"`
	// Tolerance is how many pixels an edge may shift, as trees lean, and be no evidence.
	// The evidence is blurred by Blur, which removes specks, and then spread by Spread.
	Tolerance int     `json:"tolerance"`
	Blur      float64 `json:"blur"`
	Spread    int     `json:"spread"`
	// In a series, a change has the penalty Allowed where there is evidence for it, and elsewhere Refused. That falls to Doubted
	// with the doubt, so that later dates can confirm a change that was unclear when it was first seen.
	Allowed float32 `json:"allowed"`
	Doubted float32 `json:"doubted"`
	Refused float32 `json:"refused"`
	// Shadows is nil if the target has no trees.
	Shadows *shadowRule `json:"shadows,omitempty"`
}

// A ramp rises from 0 at its first value to 1 at its second.
type ramp [2]float32

func (r ramp) at(v float32) float32 { return max(0, min((v-r[0])/(r[1]-r[0]), 1)) }

func (r *changeRule) validate(classes int) error {
	ramps, valid := []ramp{r.Support, r.Extent, r.Doubt}, r.Blur >= 0.5 && r.Blur <= 32 && r.Flattening >= 0 && r.Flattening <= 0.9
	if s := r.Shadows; s != nil {
		ramps, valid = append(ramps, s.Lit, s.Overruled), valid && len(s.IsTree) == classes
	}
	if !valid || min(r.Tolerance, r.Spread) < 0 || max(r.Tolerance, r.Spread) > 64 || slices.ContainsFunc(ramps, func(r ramp) bool { return !(r[0] < r[1]) }) {
		return errors.New("its rule for change is out of range")
	}
	return nil
}

func (r *changeRule) margin() int { return r.Tolerance + filters.Radius(r.Blur) + r.Spread }

// penalty is that of package series. With two dates no other can confirm or refute a change, so the evidence alone decides.
func (r *changeRule) penalty(lacksEvidence bool, doubt float32, dates int) float32 {
	switch {
	case lacksEvidence && dates > 2 && doubt > 0:
		return r.Refused + doubt*(r.Doubted-r.Refused)
	case lacksEvidence:
		return r.Refused
	case dates > 2:
		return r.Allowed
	}
	return 0
}

// A step is what is known of a window and its margin at one date, and at the last before it when each pixel was seen.
type step struct {
	before, after *lcnb.Block[float32]
	// strength is NaN for a pixel that was not seen at both. Lit is 0 where a tree at either date may be only shadow, and otherwise up to 1.
	strength, lit filters.Plane
}

// evidence is up to 1 where, in ground whose imagery changed, a class has gone that is not found nearby afterwards, or has come
// that was not nearby before. The class that is lost and the class that is gained must each have it, so the rim of a
// new building is not taken for tree gain. It is 0 where the likeliest class is the same, and NaN where there is nothing to compare.
func (r *changeRule) evidence(s step, win image.Rectangle) *lcnb.Block[float32] {
	c, classes := filters.NewCanvas(s.after.Rect), s.after.Depth
	var near [2][]filters.Plane
	for class := range classes {
		near[0], near[1] = append(near[0], c.Greatest(filters.PlaneOf(s.before, class), r.Tolerance)), append(near[1], c.Greatest(filters.PlaneOf(s.after, class), r.Tolerance))
	}
	evidence := make(filters.Plane, len(c.Valid))
	// The pixels that lose each class, and then those that gain each.
	novelty, changing := make(filters.Plane, len(c.Valid)), make([][]int, 2*classes)
	for i, strength := range s.strength {
		if strength != strength {
			continue
		}
		c.Valid[i] = 1
		p, q := s.before.Pix[i*classes:][:classes], s.after.Pix[i*classes:][:classes]
		if lost, gained := appearance.Likeliest(p), appearance.Likeliest(q); lost != gained {
			disagreement := 1 - blas32.Dot(filters.Vector(p), filters.Vector(q))
			novelty[i] = max(0, p[lost]-near[1][lost][i], q[gained]-near[0][gained][i]) * disagreement * r.Support.at(strength) * s.lit[i]
			evidence[i], changing[lost], changing[classes+gained] = 1, append(changing[lost], i), append(changing[classes+gained], i)
		}
	}
	for _, pixels := range changing {
		if pixels == nil {
			continue
		}
		own := make(filters.Plane, len(novelty))
		for _, i := range pixels {
			own[i] = novelty[i]
		}
		own = c.Greatest(c.Blur(own, r.Blur), r.Spread)
		for _, i := range pixels {
			evidence[i] = min(evidence[i], own[i]*float32(math.Sqrt(float64(r.Extent.at(s.strength[i])))))
		}
	}
	return c.Block([]filters.Plane{evidence}, win)
}
