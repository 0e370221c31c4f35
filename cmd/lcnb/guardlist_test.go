package main

import (
	"testing"

	"github.com/lcnb-go/landcover/datasets"
	"github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func TestAModelIsNotSavedOverItsListOfScenes(t *testing.T) {
	d := newDesk(t)
	model := testkit.Must(models.Fit(t.Context(), models.Coarse{}, testkit.Must(datasets.ReadList(d.path("list.csv"), lcnb.NLCD))...))
	testkit.WantError(t, model.Save(d.path("list.csv")), "list.csv", "would be lost")
}
