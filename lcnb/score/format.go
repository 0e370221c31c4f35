package score

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/lcnb-go/landcover/lcnb"
)

func (r *Report) String() string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	if c := r.Change; c != nil {
		fmt.Fprintln(w, "class\tloss IoU\tgain IoU")
		for i, class := range r.Scheme.ChangeOf.Classes {
			fmt.Fprintf(w, "%s\t%s\t%s\n", class.Name, decimal(c.Loss[i]), decimal(c.Gain[i]))
		}
		fmt.Fprintf(w, "\nmean IoU\t%s over %d kinds of loss and gain\n", decimal(c.MeanIoU), c.Kinds)
	} else {
		fmt.Fprintln(w, "class\tIoU\tF1\tprecision\trecall\tpixels")
		for _, c := range r.Classes {
			fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\t%d\n", c.Name, decimal(c.IoU), decimal(c.F1), decimal(c.Precision), decimal(c.Recall), c.Pixels)
		}
		fmt.Fprintf(w, "\noverall accuracy\t%s\nkappa\t%s\n", decimal(r.OverallAccuracy), decimal(r.Kappa))
		fmt.Fprintf(w, "average accuracy\t%s over %d classes\n", decimal(r.AverageAccuracy), r.ClassesInTruth)
		fmt.Fprintf(w, "mean IoU\t%s over %d classes\n", decimal(r.MeanIoU), r.ClassesInTruth)
	}
	if c, ok := r.changed(); ok {
		fmt.Fprintf(w, "precision of change\t%s\nrecall of change\t%s\n", decimal(c.Precision), decimal(c.Recall))
		fmt.Fprintf(w, "F1 of change\t%s\nIoU of change\t%s\n", decimal(c.F1), decimal(c.IoU))
	}
	fmt.Fprintf(w, "pixels scored\t%d", r.Pixels)
	if r.Unmapped > 0 {
		fmt.Fprintf(w, " (%d more are nodata in the map)", r.Unmapped)
	}
	_ = w.Flush() // A strings.Builder does not fail.
	return text.String()
}

// changed returns the scores of change, if the report is of masks of change.
func (r *Report) changed() (_ Class, ok bool) {
	if !lcnb.ChangeMask.Equal(r.Scheme) || len(r.Classes) != 2 {
		return Class{}, false
	}
	return r.Classes[1], true
}

func decimal(v float64) string {
	if math.IsNaN(v) {
		return "-"
	}
	return fmt.Sprintf("%.3f", v)
}

type object = map[string]any

// MarshalJSON writes the scores under snake_case names, with null for undefined ones.
// For change maps, "mean_iou" is the contest's score. For masks of change, "changed" repeats
// the scores of that class. The report's manifest is under "manifest".
func (r *Report) MarshalJSON() ([]byte, error) {
	var classes []object
	for i, c := range r.Classes {
		classes = append(classes, object{
			"code": r.Scheme.SourceCode(r.Scheme.Classes[i].Code), "name": c.Name, "pixels": c.Pixels,
			"iou": orNull(c.IoU), "f1": orNull(c.F1), "precision": orNull(c.Precision), "recall": orNull(c.Recall),
		})
	}
	all := object{
		"scheme": r.Scheme.Name, "pixels": r.Pixels, "unmapped": r.Unmapped,
		"overall_accuracy": orNull(r.OverallAccuracy), "average_accuracy": orNull(r.AverageAccuracy),
		"kappa": orNull(r.Kappa), "mean_iou": orNull(r.MeanIoU), "classes_in_truth": r.ClassesInTruth,
		"classes": classes, "confusion": r.Confusion,
	}
	if c := r.Change; c != nil {
		var kinds []object
		for i, class := range r.Scheme.ChangeOf.Classes {
			kinds = append(kinds, object{"name": class.Name, "loss_iou": orNull(c.Loss[i]), "gain_iou": orNull(c.Gain[i])})
		}
		all["mean_iou"] = orNull(c.MeanIoU)
		all["change"] = object{"mean_iou": orNull(c.MeanIoU), "kinds": c.Kinds, "classes": kinds}
	}
	if c, ok := r.changed(); ok {
		all["changed"] = object{"precision": orNull(c.Precision), "recall": orNull(c.Recall), "f1": orNull(c.F1), "iou": orNull(c.IoU)}
	}
	if r.origin != nil {
		var err error
		if all["manifest"], err = r.Manifest(); err != nil {
			return nil, err
		}
	}
	return json.Marshal(all)
}

func orNull(v float64) any {
	if math.IsNaN(v) {
		return nil
	}
	return v
}
