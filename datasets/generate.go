package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/lcnb/cache"
)

// generatedList names every file that was generated into a folder. It tells readers and
// loaders that the data is invented, and tells the generators what they may replace.
const (
	generatedList   = "GENERATED.txt"
	generatedHeader = "# lcnb generated these files. The places do not exist, and no score on them is a contest score."
)

const defaultSize = 768

var deflated = []string{"COMPRESS=DEFLATE", "ZLEVEL=1", "TILED=YES"}

// A generator writes invented scenes in a contest's layout.
type generator interface {
	Write(ctx context.Context, dir string) error
}

// remembered generates into the cache, or recalls having done so.
func remembered(ctx context.Context, l *layout, g generator) (*Dataset, error) {
	about := fmt.Sprintf("generated %T%+v", g, g)
	dir, err := cache.Remember(ctx, cache.Key(about, sourceVersion()), about, func(dir string) error { return g.Write(ctx, dir) })
	if err != nil {
		return nil, err
	}
	return OpenDataset(l.Name, dir)
}

func checkSize(size, smallest, largest, tiles int) error {
	if size < smallest || size > largest {
		return fmt.Errorf("a generated scene's size must be from %d to %d px, not %d", smallest, largest, size)
	}
	if tiles < 1 || tiles > 10000 {
		return fmt.Errorf("the number of generated tiles must be from 1 to 10000, not %d", tiles)
	}
	return nil
}

// placeOf sets tiles apart from each other within a UTM zone.
func placeOf(seed int64, size int, pixel float64, crs string) lcnb.Grid {
	apart := 4200 * pixel
	across := uint64(168000 / apart)
	column, row := float64(uint64(seed)%across), float64(uint64(seed)/across%40)
	return lcnb.Grid{Width: size, Height: size, Transform: [6]float64{300000 + apart*column, pixel, 0, 4400000 - apart*row, 0, -pixel}, CRS: crs}
}

// An output is a folder that generated files are written to. It keeps its first error, and then does nothing.
type output struct {
	ctx    context.Context
	layout *layout
	dir    string
	listed []string
	queue  []queued
	err    error
}

type queued struct {
	name  string
	write func(path string) error
}

// openOutput refuses a folder that holds real data, so that none is replaced or mixed with invented data.
func openOutput(ctx context.Context, l *layout, dir string) (*output, error) {
	if dir == "" {
		return nil, errors.New("the folder to generate into is not named")
	}
	o := &output{ctx: ctx, layout: l, dir: filepath.Clean(paths.Expand(dir))}
	if raw, err := os.ReadFile(filepath.Join(o.dir, generatedList)); err == nil && strings.HasPrefix(string(raw), generatedHeader) {
		o.listed = strings.Split(strings.TrimSpace(string(raw)), "\n")[1:]
	} else if err == nil {
		return nil, notGenerated(filepath.Join(o.dir, generatedList))
	}
	if info, err := os.Stat(o.dir); err != nil {
		return o, nil
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s: is a file; give a folder", dir)
	}
	slices.Sort(o.listed)
	var found error
	w := walker{seen: map[string]bool{}, skip: func(string) {}}
	isResult := resultFinder(l, w.skip)
	w.visit = func(folder, name string) {
		relative, _ := filepath.Rel(o.dir, joined(folder, name))
		_, listed := slices.BinarySearch(o.listed, relative)
		if _, layer, isData := l.parse(name); isData && !listed && found == nil && !isResult(folder, name, layer) {
			found = notGenerated(joined(folder, name))
		}
	}
	if err := w.walk(o.dir); err != nil {
		return nil, err
	}
	return o, found
}

func notGenerated(path string) error {
	return fmt.Errorf("%s: was not generated, so it may be real data; generate into another folder", path)
}

// discard removes the tiles that an earlier run generated and this one replaces. Files of
// another size, or layers that are no longer asked for, would stay among the new ones.
func (o *output) discard(replaced func(tile string) bool) {
	o.listed = slices.DeleteFunc(o.listed, func(name string) bool {
		tile, _, isData := o.layout.parse(filepath.Base(name))
		if !isData || !replaced(tile) || !filepath.IsLocal(name) {
			return false
		}
		if err := os.Remove(filepath.Join(o.dir, name)); err != nil && !errors.Is(err, os.ErrNotExist) {
			o.err = cmp.Or(o.err, err)
		}
		return true
	})
}

func (o *output) add(name string, write func(path string) error) {
	o.queue = append(o.queue, queued{name, write})
}

type savable interface {
	Save(ctx context.Context, path string) error
	Export(ctx context.Context, path string, e lcnb.Encoding) error
}

// save queues a raster in this library's own format.
func (o *output) save(name string, raster savable) {
	o.add(name, func(path string) error { return raster.Save(o.ctx, path) })
}

// export queues a raster as a contest stores it.
func (o *output) export(name string, raster savable, e lcnb.Encoding) {
	o.add(name, func(path string) error { return raster.Export(o.ctx, path, e) })
}

// flush lists the queued files before it writes them, so that an interrupted run can be repeated.
func (o *output) flush() error {
	if o.err != nil {
		return o.err
	}
	queue := o.queue
	o.queue = nil
	for _, q := range queue {
		if path := filepath.Join(o.dir, q.name); !slices.Contains(o.listed, q.name) {
			if _, err := os.Lstat(path); err == nil {
				return notGenerated(path)
			}
			o.listed = append(o.listed, q.name)
		}
	}
	slices.Sort(o.listed)
	if err := atomicfile.WriteBytes(filepath.Join(o.dir, generatedList), []byte(generatedHeader+"\n"+strings.Join(o.listed, "\n")+"\n")); err != nil {
		return err
	}
	for _, q := range queue {
		if err := q.write(filepath.Join(o.dir, q.name)); err != nil {
			return err
		}
	}
	return nil
}

func (o *output) image(grid lcnb.Grid, bands []string, pix []float32) *lcnb.Image {
	im, err := lcnb.NewImage(grid, bands, pix)
	o.err = cmp.Or(o.err, err)
	return im
}

func (o *output) labels(grid lcnb.Grid, scheme *lcnb.Scheme, codes []uint8) *lcnb.Labels {
	labels, err := lcnb.NewLabels(grid, scheme, codes)
	o.err = cmp.Or(o.err, err)
	return labels
}

// eachSeed queues and writes one tile after another.
func (o *output) eachSeed(first int64, tiles int, queue func(seed int64)) error {
	progress := lcnb.Progress{Task: "Generating", Total: tiles}
	defer func() {
		progress.Ended = true
		lcnb.ReporterOf(o.ctx).Progress(progress)
	}()
	for ; progress.Done < tiles; progress.Done++ {
		lcnb.ReporterOf(o.ctx).Progress(progress)
		if err := o.ctx.Err(); err != nil {
			return err
		}
		queue(first + int64(progress.Done))
		if err := o.flush(); err != nil {
			return err
		}
	}
	return nil
}
