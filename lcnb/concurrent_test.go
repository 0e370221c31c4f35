package lcnb_test

import (
	"fmt"
	"image"
	"path/filepath"
	"sync"
	"testing"

	. "github.com/lcnb-go/landcover/internal/testkit"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/features"
	"github.com/lcnb-go/landcover/lcnb/refine"
	"github.com/lcnb-go/landcover/lcnb/score"
)

// describer prints a window of a raster, with all else that a handle works out when it is first asked.
func describer[T uint8 | float32](r interface {
	Read(image.Rectangle) (*lcnb.Block[T], error)
	Fingerprint() (string, error)
	Manifest() (lcnb.Manifest, error)
},
) func(image.Rectangle) string {
	return func(win image.Rectangle) string {
		return fmt.Sprint(Must(r.Read(win)).Pix, Must(r.Fingerprint()), Must(r.Manifest()).Steps)
	}
}

func TestConcurrentReadersOfHandlesGetWhatOneReaderGets(t *testing.T) {
	t.Parallel()
	tiled := []string{"TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16", "COMPRESS=DEFLATE"}
	imagePath := Raster{Width: 64, Height: 64, Bands: 3, Options: tiled, Value: scrambledNLCD}.Write(t)
	labelsPath := Raster{Width: 64, Height: 64, Options: tiled, Value: scrambledNLCD}.Write(t)
	drawn := WriteFile(t.TempDir(), "drawn.geojson", `{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:26917"}},"features":[
		{"type":"Feature","properties":{"class":"water"},"geometry":{"type":"Polygon","coordinates":[[[530000,4150000],[530060,4150000],[530000,4149940],[530000,4150000]]]}}]}`)
	otherDatum := utm(64, 64)
	otherDatum.CRS, otherDatum.Transform[0] = "EPSG:32617", UTM[0]+0.4
	open := func() map[string]func(image.Rectangle) string {
		ctx := cache.WithDir(t.Context(), t.TempDir())
		im, labels := Must(lcnb.OpenImage(imagePath)), Must(lcnb.OpenLabels(labelsPath, lcnb.NLCD))
		majority := Must(refine.Majority(labels, 1))
		return map[string]func(image.Rectangle) string{
			"image":         describer(im),
			"warped image":  describer(Must(im.Align(otherDatum))),
			"stack":         describer(Must(lcnb.Stack(im, Must(features.Blur(im, 1))))),
			"mosaic":        describer(Must(lcnb.Mosaic(Must(im.Crop(image.Rect(0, 0, 30, 64))), Must(im.Crop(image.Rect(30, 0, 64, 64)))))),
			"labels":        describer(labels),
			"warped labels": describer(Must(labels.Align(otherDatum))),
			"polygons":      describer(Must(lcnb.Options{}.OpenLabelsOn(im.Grid(), drawn, lcnb.MSD))),
			"change":        describer(Must(lcnb.Change(labels, majority))),
			"remembered": func(win image.Rectangle) string {
				return string(Must(Must(majority.Remember(ctx, "test")).Read(win)).Pix)
			},
			"saved and scored": func(win image.Rectangle) string {
				path := filepath.Join(t.TempDir(), "saved.tif")
				Check(Must(majority.Crop(win)).Save(ctx, path))
				return Must(score.Compare(ctx, Must(lcnb.OpenLabels(path, nil)), Must(Must(lcnb.OpenTruth(labelsPath, lcnb.NLCD)).Crop(win)))).String()
			},
		}
	}
	alone, shared := open(), open()
	var readers sync.WaitGroup
	start := make(chan struct{})
	for name, describe := range shared {
		for win := range utm(64, 64).Tiles(32) {
			want := alone[name](win)
			readers.Go(func() {
				<-start
				for range 3 {
					if describe(win) != want {
						t.Errorf("%s differs in %v", name, win)
					}
				}
			})
		}
	}
	close(start)
	readers.Wait()
}
