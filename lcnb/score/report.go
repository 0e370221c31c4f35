package score

import (
	"math"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb"
)

// A Report holds every score of one comparison.
type Report struct {
	// Name is that of the map that was scored.
	Name   string
	Scheme *lcnb.Scheme

	// Confusion counts pixels by true class, then by mapped class, in the scheme's order.
	Confusion [][]int64
	// Pixels is how many were scored. Unmapped is how many more have a true class
	// but are nodata in the map, and so count in no score.
	Pixels, Unmapped int64

	OverallAccuracy float64
	Kappa           float64
	// AverageAccuracy is the mean recall. It and MeanIoU cover the classes that occur
	// in the truth, of which there are ClassesInTruth.
	AverageAccuracy, MeanIoU float64
	ClassesInTruth           int

	Classes []Class

	// Change is set if the maps are change maps.
	Change *Change

	origin *lineage.Origin
}

// Manifest says where the map and the truth came from.
func (r *Report) Manifest() (lcnb.Manifest, error) { return r.origin.Manifest() }

// Class holds one class's scores.
type Class struct {
	Name                       string
	Pixels                     int64 // In the truth.
	IoU, F1, Precision, Recall float64
}

// Change holds DFC2021's scores: the IoU of the loss and of the gain of each class,
// in the order of Scheme.ChangeOf.
type Change struct {
	Loss, Gain []float64
	// MeanIoU is the contest's score. It covers the kinds of loss and gain that occur
	// in the truth or the map, of which there are Kinds.
	MeanIoU float64
	Kinds   int
}

// Named returns the same scores under another name, which heads their row in a table.
func (r *Report) Named(name string) *Report {
	renamed := *r
	renamed.Name = name
	return &renamed
}

func newReport(name string, scheme *lcnb.Scheme, confusion [][]int64, unmapped int64, origin *lineage.Origin) *Report {
	r := &Report{Name: name, Scheme: scheme, Confusion: confusion, Unmapped: unmapped, origin: origin}
	var correct, chance float64
	var recalls, ious []float64
	for i, class := range scheme.Classes {
		both, actual, mapped := overlap(confusion, func(k int) bool { return k == i })
		scores := Class{
			Name: class.Name, Pixels: int64(actual),
			IoU: both / (actual + mapped - both), F1: 2 * both / (actual + mapped),
			Precision: both / mapped, Recall: both / actual,
		}
		r.Classes = append(r.Classes, scores)
		r.Pixels += scores.Pixels
		correct += both
		chance += actual * mapped
		if actual > 0 {
			recalls, ious = append(recalls, scores.Recall), append(ious, scores.IoU)
		}
	}
	total := float64(r.Pixels)
	chance /= total * total
	r.OverallAccuracy = correct / total
	r.Kappa = (r.OverallAccuracy - chance) / (1 - chance)
	r.AverageAccuracy, r.ClassesInTruth = mean(recalls)
	r.MeanIoU, _ = mean(ious)
	if scheme.ChangeOf != nil {
		r.Change = newChange(scheme, confusion)
	}
	return r
}

func newChange(scheme *lcnb.Scheme, confusion [][]int64) *Change {
	lost, gained := make([]int, len(scheme.Classes)), make([]int, len(scheme.Classes))
	for k, class := range scheme.Classes {
		var changed bool
		if lost[k], gained[k], changed = scheme.Transition(class.Code); !changed {
			lost[k], gained[k] = -1, -1
		}
	}
	var ious []float64
	for _, side := range [][]int{lost, gained} {
		for class := range scheme.ChangeOf.Classes {
			both, actual, mapped := overlap(confusion, func(k int) bool { return side[k] == class })
			ious = append(ious, both/(actual+mapped-both))
		}
	}
	n := len(ious) / 2
	c := &Change{Loss: ious[:n:n], Gain: ious[n:]}
	c.MeanIoU, c.Kinds = mean(ious)
	return c
}

// overlap counts the pixels that belong to a set of classes in both maps, in the
// truth, and in the prediction.
func overlap(confusion [][]int64, inSet func(class int) bool) (both, actual, mapped float64) {
	for i, row := range confusion {
		for j, count := range row {
			if inSet(i) {
				actual += float64(count)
			}
			if inSet(j) {
				mapped += float64(count)
			}
			if inSet(i) && inSet(j) {
				both += float64(count)
			}
		}
	}
	return both, actual, mapped
}

// mean skips undefined values and says how many remain.
func mean(values []float64) (float64, int) {
	var sum float64
	var n int
	for _, v := range values {
		if !math.IsNaN(v) {
			sum += v
			n++
		}
	}
	return sum / float64(n), n
}
