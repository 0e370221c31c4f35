package models_test

import (
	"image"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/score"
	"github.com/lcnb-go/landcover/models"
)

// mostlyPasture has no labels. Its left third is forest.
func mostlyPasture() lcnb.Scene {
	scene := Must(halves(64, 40, 0).Crop(image.Rect(16, 0, 64, 40)))
	scene.Labels = nil
	return scene
}

// namesFromTruth gives each cluster the class of most of its pixels.
func namesFromTruth(clusters *lcnb.Labels, truth *lcnb.Truth) map[int]string {
	lead, names, classes := map[int]int{}, map[int]string{}, codesOf(truth)
	for i, cluster := range codesOf(clusters) {
		if cluster != lcnb.NoData {
			lead[int(cluster)] += 2*int(classes[i]) - 3
		}
	}
	for cluster, pasture := range lead {
		if names[cluster] = "tree canopy"; pasture > 0 {
			names[cluster] = "2"
		}
	}
	return names
}

func TestClustersWithoutLabels(t *testing.T) {
	t.Parallel()
	scene := halves(64, 40, 0)
	scene.Labels = nil
	for _, method := range models.Methods() {
		method = smallest(method)
		k := models.Describe(method).Clusters
		if k == 0 {
			WantError(t, ErrorOf(models.Fit(t.Context(), method, scene)), "has no labels to fit", "kmeans")
			continue
		}
		t.Run(method.Name(), func(t *testing.T) {
			ctx, seen := watch(withEmptyCache(t))
			model := Must(models.Fit(ctx, method, scene))
			clusters := Must(model.Predict(ctx, scene))
			if got := clusters.Scheme(); got.Name != "clusters" || len(got.Classes) != k || codesOf(clusters)[0] != lcnb.NoData {
				t.Errorf("the map is in %v, and its corner is %d", got, codesOf(clusters)[0])
			}
			if strings.Count(seen.notes, "there are no labels") != 1 {
				t.Errorf("the notes are %q", seen.notes)
			}
			if inputs := Must(model.Manifest()).Fits[0].Inputs; slices.ContainsFunc(inputs, func(in lcnb.ManifestInput) bool { return in.Role == "labels" }) {
				t.Errorf("the manifest lists %v", inputs)
			}
			if bytesOf(t, model) != bytesOf(t, Must(models.Fit(withEmptyCache(t), method, scene))) {
				t.Error("a second fit gave another model file")
			}
			path := filepath.Join(t.TempDir(), "named.lcnb")
			Check(Must(model.NameClusters(namesFromTruth(clusters, scene.Truth), lcnb.MSD)).Save(path))
			named, other := Must(models.Load(path)), halves(64, 24, 0)
			if report := Must(score.Compare(ctx, Must(named.Predict(ctx, other)), other.Truth)); report.OverallAccuracy < 0.9 {
				t.Errorf("the named model's accuracy is %v", report.OverallAccuracy)
			}
			if got := Must(named.PredictChange(ctx, cleared())).Scheme().Name; got != "msd-change" {
				t.Errorf("its change is in %s", got)
			}
		})
	}
}

func TestNamingClusters(t *testing.T) {
	t.Parallel()
	ctx, scene := t.Context(), mostlyPasture()
	wantEnds := func(model *models.Model, left, right uint8, scheme string) {
		t.Helper()
		mapped := Must(model.Predict(ctx, scene))
		if codes := codesOf(mapped); codes[0] != left || codes[len(codes)-1] != right || mapped.Scheme().String() != scheme {
			t.Errorf("the map runs from %d to %d in %v", codes[0], codes[len(codes)-1], mapped.Scheme())
		}
	}
	var model *models.Model
	for seed := range int64(4) {
		model = Must(models.Fit(ctx, models.KMeans{Clusters: 2, Seed: seed}, scene))
		wantEnds(model, 2, 1, "clusters: 1 cluster 1; 2 cluster 2")
	}
	named := Must(model.NameClusters(map[int]string{1: "Wiese", 2: "forst"}, nil))
	wantEnds(named, 1, 2, "classes: 1 forst; 2 Wiese")
	wantEnds(Must(models.Average(ctx, named, named)), 1, 2, "classes: 1 forst; 2 Wiese")
	wantEnds(Must(named.NameClusters(map[int]string{1: "Land", 2: " land"}, nil)), 1, 1, "classes: 1 Land")
	wantEnds(Must(model.NameClusters(map[int]string{2: "311"}, lcnb.CORINE)), lcnb.CORINE.Classes[22].Code, lcnb.NoData, lcnb.CORINE.String())
	wantEnds(model, 2, 1, "clusters: 1 cluster 1; 2 cluster 2")
	// This file was written by the release that introduced its format, and never changes.
	wantEnds(Must(models.Load("testdata/kmeans-format3.lcnb")), 1, 2, lcnb.MSD.String())

	for cause, names := range map[string]map[int]string{"no cluster 3": {3: "a"}, "no cluster 0": {0: "a"}, "name at least one": {1: "nodata"}, "41 is a code": {1: "41"}} {
		WantError(t, ErrorOf(model.NameClusters(names, nil)), cause)
	}
	WantError(t, ErrorOf(model.NameClusters(map[int]string{1: "lava"}, lcnb.MSD)), `cluster 1: "lava"`, "tree canopy")
	WantError(t, ErrorOf(model.NameClusters(map[int]string{1: "2"}, model.Scheme())), "the clusters themselves")
	WantError(t, ErrorOf(models.Average(ctx, model, model)), "name them first")
	WantError(t, ErrorOf(Must(models.Fit(ctx, models.KMeans{}, halves(8, 8, 0))).NameClusters(map[int]string{1: "a"}, nil)), "no clusters to name")
}

func TestClustersAreNotOfferedInPlaceOfMissingLabels(t *testing.T) {
	t.Parallel()
	ctx, scene := t.Context(), mostlyPasture()
	if model := Must(models.Fit(ctx, models.KMeans{}, scene, halves(8, 8, 0))); !model.Scheme().Equal(lcnb.NLCD) {
		t.Errorf("with labels for one scene, the model is in %s", model.Scheme().Name)
	}
	WantError(t, ErrorOf(models.Compare(ctx, []models.Method{models.KMeans{}}, nil, scene)), "no scene has labels")
	WantError(t, ErrorOf(models.Fit(ctx, models.KMeans{Clusters: 255}, scene)), "with no labels", "254")
}

func TestEachClusterHasItsOwnColor(t *testing.T) {
	t.Parallel()
	colors := map[lcnb.Color]bool{}
	for _, class := range Must(models.Fit(t.Context(), models.KMeans{Clusters: 254}, lcnb.Scene{Image: halves(8, 8, 0).Image})).Scheme().Classes {
		colors[class.Color] = true
	}
	if len(colors) != 254 {
		t.Errorf("there are %d colours", len(colors))
	}
}
