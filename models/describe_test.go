package models_test

import (
	"reflect"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

func TestEachMethodDescribesItself(t *testing.T) {
	t.Parallel()
	fine, takers := []lcnb.Scene{{Tile: "fine"}}, 0
	for _, method := range models.Methods() {
		if d := models.Describe(method); d.Summary == "" || d.UserCode {
			t.Errorf("%s has the description %+v", method.Name(), d)
		}
		if taker, ok := method.(interface {
			WithFine([]lcnb.Scene) models.Method
		}); ok {
			if takers++; len(models.Describe(taker.WithFine(fine)).Fine) != 1 {
				t.Errorf("%s does not declare its fine labels, so its manifest would omit them", method.Name())
			}
		}
	}
	if takers == 0 {
		t.Error("no method takes fine labels")
	}
}

func TestANetworksManifestListsTheModelThatItStartedFrom(t *testing.T) {
	t.Parallel()
	scene, method := halves(20, 20, 0), briefFCN.(models.FCN)
	method.Start = Must(models.Fit(t.Context(), method, scene))
	fit := Must(Must(models.Fit(t.Context(), method, scene)).Manifest()).Fits[0]
	if !slices.ContainsFunc(fit.Inputs, func(input lcnb.ManifestInput) bool { return input.Role == "start" }) || fit.Versions["engine"] == "" {
		t.Errorf("got %+v", fit)
	}
}

type renamed struct{ models.Coarse }

func (renamed) Name() string { return "renamed" }

func TestAMethodThatEmbedsAnotherDoesNotInheritItsDescription(t *testing.T) {
	t.Parallel()
	model := Must(models.Fit(t.Context(), renamed{}, halves(20, 20, 0)))
	if d := model.Describe(); !reflect.DeepEqual(d, models.Description{Name: "renamed", Engine: true, UserCode: true}) {
		t.Errorf("got %+v", d)
	}
	WantText(t, model.String(), "by the shares rule")
}
