package models_test

import (
	"fmt"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/models"
)

func TestCompareFitsEachSeedAndNamesWhatDiffers(t *testing.T) {
	t.Parallel()
	pair := felled()
	methods := []models.Method{models.Coarse{}, models.Auto{Restarts: 1}, &models.Auto{Restarts: 2}}
	comparison := Must(models.Compare(t.Context(), methods, []int64{4, 5}, pair.Scenes()...))
	var got []string
	for _, entry := range comparison.Entries {
		for _, trial := range entry.Trials {
			got = append(got, fmt.Sprintf("%s/%d/%.0f", entry.Name, trial.Seed, trial.Change.Change.MeanIoU))
			if trial.Seconds <= 0 || trial.Scores.OverallAccuracy < 0.85 || len(trial.Maps) != 2 {
				t.Errorf("%s has %+v", entry.Name, trial)
			}
		}
	}
	if want := "[coarse/0/0 auto restarts=1/4/1 auto restarts=1/5/1 auto restarts=2/4/1 auto restarts=2/5/1]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
	again := Must(models.Compare(t.Context(), methods[1:2], []int64{4}, pair.Scenes()...))
	if first, second := comparison.Entries[1].Trials[0].Seconds, again.Entries[0].Trials[0].Seconds; first != second {
		t.Errorf("a fit took %v s, but %v s once recalled", first, second)
	}
	WantError(t, ErrorOf(models.Compare(t.Context(), nil, nil, pair.Before)), "missing")
	WantError(t, ErrorOf(models.Compare(t.Context(), []models.Method{models.Auto{Clusters: 1}}, nil, pair.Before)), "comparing auto", "clusters")
	pair.Before.Truth = nil
	WantError(t, ErrorOf(models.Compare(t.Context(), methods, nil, pair.Before)), "no scene has a truth")
}
