package lcnb

import (
	"context"
	"image"
	"math"
	"path/filepath"

	"github.com/lcnb-go/landcover/internal/inuse"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/lcnb/cache"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// Remember computes the labels into the cache, unless it has them, and returns them from
// there. Task describes the work in progress reports and in the cache's listing.
func (l *Labels) Remember(ctx context.Context, task string) (*Labels, error) {
	path, opened, err := remember(ctx, &l.raster, "map", task, func(r raster[uint8], path string) error { return (&classMap{r, l.scheme}).Save(ctx, path) })
	if err != nil {
		return nil, err
	}
	defer opened()
	stored, err := OpenLabels(path, nil)
	if err != nil {
		return nil, err
	}
	return &Labels{&classMap{l.backedBy(stored.raster), l.scheme}}, nil
}

// Remember is as [Labels.Remember]. It stores four bytes a class and pixel.
func (p *Probabilities) Remember(ctx context.Context, task string) (*Probabilities, error) {
	path, opened, err := remember(ctx, &p.raster, "probabilities", task, func(r raster[float32], path string) error { return (&Probabilities{r, p.scheme}).Save(ctx, path) })
	if err != nil {
		return nil, err
	}
	defer opened()
	stored, err := OpenProbabilities(path)
	if err != nil {
		return nil, err
	}
	return &Probabilities{p.backedBy(stored.raster), p.scheme}, nil
}

// Remember is as [Labels.Remember].
func (im *Image) Remember(ctx context.Context, task string) (*Image, error) {
	path, opened, err := remember(ctx, &im.raster, "image", task, func(r raster[float32], path string) error {
		return writeCOG(ctx, &r, path, gdalio.COG{Bands: im.bands}, unchanged)
	})
	if err != nil {
		return nil, err
	}
	defer opened()
	stored, err := Options{NoData: new(math.NaN()), Sensor: "none"}.OpenImage(path)
	if err != nil {
		return nil, err
	}
	return im.with(im.backedBy(stored.raster), nil)
}

// backedBy returns r, reading a stored copy of its pixels.
func (r *raster[T]) backedBy(stored raster[T]) raster[T] {
	backed := *r
	backed.fetch = stored.fetch
	lineage.Note(&backed, lineage.Remembered)
	return backed
}

// remember returns the file in the cache that save made of r. It is safe from eviction until
// opened is called, and from then on for as long as a raster that reads it is reachable.
func remember[T sample](ctx context.Context, r *raster[T], kind, task string, save func(r raster[T], path string) error) (path string, opened func(), err error) {
	id, err := r.Fingerprint()
	if err != nil {
		return "", nil, err
	}
	scope, opened := inuse.Scope(ctx)
	dir, err := cache.Remember(scope, cache.Key(kind, id), kind+": "+task, func(dir string) error {
		reporter, progress := ReporterOf(ctx), Progress{Task: task, Total: r.grid.Width * r.grid.Height}
		defer func() {
			progress.Ended = true
			reporter.Progress(progress)
		}()
		reporter.Progress(progress)
		counted := *r
		lineage.Set(&counted, nil) // Only the copy's pixels are read back, so it needs no manifest.
		counted.fetch = func(win image.Rectangle, size image.Point) ([]T, error) {
			pix, err := r.fetch(win, size)
			if err == nil {
				progress.Done += win.Dx() * win.Dy()
				reporter.Progress(progress)
			}
			return pix, err
		}
		return save(counted, filepath.Join(dir, kind+".tif"))
	})
	return filepath.Join(dir, kind+".tif"), opened, err
}
