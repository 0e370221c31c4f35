package score_test

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// digits reads a row of codes, with "." for nodata.
func digits(text string) (lcnb.Grid, *lcnb.Scheme, []uint8) {
	codes := []uint8(text)
	for i, c := range codes {
		if codes[i] -= '0'; c == '.' {
			codes[i] = lcnb.NoData
		}
	}
	return lcnb.Grid{Width: len(codes), Height: 1}, lcnb.MSD, codes
}

func compare(pred, truth string) *score.Report {
	return Must(score.Compare(context.Background(), Must(lcnb.NewLabels(digits(pred))), Must(lcnb.NewTruth(digits(truth)))))
}

func TestScoresAgreeWithScikitLearn(t *testing.T) {
	var want struct {
		Truth, Pred, TruthAfter, PredAfter string
		Confusion                          [][]int64 `json:"confusion_matrix"`
		Accuracy                           float64   `json:"accuracy_score"`
		Balanced                           float64   `json:"balanced_accuracy_score"`
		Kappa                              float64   `json:"cohen_kappa_score"`
		MeanIoU                            float64   `json:"jaccard_macro"`
		IoU                                []float64 `json:"jaccard_score"`
		F1                                 []float64 `json:"f1_score"`
		Precision                          []float64 `json:"precision_score"`
		Recall                             []float64 `json:"recall_score"`
		Loss, Gain                         []float64
	}
	Check(json.Unmarshal(Must(os.ReadFile("testdata/sklearn.json")), &want))
	agree := func(name string, got []float64, want ...float64) {
		if !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
	// Pooling two unequal parts must give the score of the whole.
	r := Must(score.Pool(compare(want.Pred[:100], want.Truth[:100]), compare(want.Pred[100:], want.Truth[100:])))
	if !reflect.DeepEqual(r.Confusion, want.Confusion) {
		t.Errorf("confusion: got %v, want %v", r.Confusion, want.Confusion)
	}
	agree("overall", []float64{r.OverallAccuracy, r.AverageAccuracy, r.Kappa, r.MeanIoU}, want.Accuracy, want.Balanced, want.Kappa, want.MeanIoU)
	for i, c := range r.Classes {
		agree(c.Name, []float64{c.IoU, c.F1, c.Precision, c.Recall}, want.IoU[i], want.F1[i], want.Precision[i], want.Recall[i])
	}
	pred := Must(lcnb.Change(Must(lcnb.NewLabels(digits(want.Pred))), Must(lcnb.NewLabels(digits(want.PredAfter)))))
	truth := Must(lcnb.TrueChange(Must(lcnb.NewTruth(digits(want.Truth))), Must(lcnb.NewTruth(digits(want.TruthAfter)))))
	change := Must(score.Compare(t.Context(), pred, truth)).Change
	agree("loss", change.Loss, want.Loss...)
	agree("gain", change.Gain, want.Gain...)
	agree("contest score", []float64{change.MeanIoU}, (floats.Sum(want.Loss)+floats.Sum(want.Gain))/8)
}

func TestAbsentClassesAreUndefinedAndNoDataIsLeftOut(t *testing.T) {
	r := compare("1120.3", "11222.")
	if !math.IsNaN(r.Classes[0].Recall) || r.ClassesInTruth != 2 || r.AverageAccuracy != 0.75 || r.Pixels != 4 || r.Unmapped != 1 {
		t.Errorf("got %+v", *r)
	}
	WantText(t, r.String(), "0.750 over 2 classes", "1 more are nodata")
	WantText(t, string(Must(json.Marshal(r))), `"recall":null`, `"classes_in_truth":2`)
}

func TestSchemesThatDoNotMeetAreAnError(t *testing.T) {
	truth := Must(lcnb.NewTruth(lcnb.Grid{Width: 1, Height: 1}, lcnb.DFC2020, []uint8{1}))
	WantError(t, ErrorOf(score.Compare(t.Context(), Must(lcnb.NewLabels(digits("1"))), truth)), "msd and dfc2020")
}
