package lcnb_test

import (
	"image"
	"path/filepath"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
)

func TestConfidenceIsSavedAsAnImage(t *testing.T) {
	p := Must(lcnb.ComputeProbabilities(utm(3, 1), lcnb.MSD, "three pixels", func(win image.Rectangle) (*lcnb.Block[float32], error) {
		return &lcnb.Block[float32]{Pix: []float32{0.1, 0.6, 0.2, 0.1, nan, nan, nan, nan, 0, 0, 0, 1}, Rect: win, Depth: 4}, nil
	}))
	path := filepath.Join(t.TempDir(), "confidence.tif")
	Check(p.Confidence().Save(t.Context(), path))
	wantValues(t, valuesOf(Must(lcnb.OpenImage(path))), 0, 0.6, nan, 1)
}
