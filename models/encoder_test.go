package models_test

import (
	"path/filepath"
	"slices"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/models"
)

func TestSavedFeaturesNameTheirWeights(t *testing.T) {
	t.Parallel()
	const tiny = "internal/dinov2/testdata/plain"
	ctx, im := withEmptyCache(t), halves(20, 20, 0).Image
	encoder, sum := models.Encoder{Name: tiny, PixelsPerToken: 5, Layer: 1}, Must(cache.Checksum(tiny+"/model.safetensors"))
	WantText(t, Must(encoder.Fetch(ctx)), tiny, sum[:12])
	path := filepath.Join(t.TempDir(), "features.tif")
	Check(Must(encoder.Features(ctx, im)).Save(ctx, path))
	saved := Must(lcnb.OpenImage(path))
	m := Must(saved.Manifest())
	if saved.Grid().Width != 4 || len(saved.Bands()) != 8 || !slices.Contains(m.Inputs, lcnb.ManifestInput{Role: "weights", Name: "plain", Kind: "file", SHA256: sum}) {
		t.Errorf("%v has the manifest\n%v", saved, m)
	}
	WantText(t, m.String(), "layer 1", "5 px a token", "Oquab")
	WantError(t, ErrorOf(encoder.Features(ctx, nil)), "nil")
}
