package batch

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
	"github.com/lcnb-go/landcover/models"
)

// plan opens every tile, and refuses a job that would lose a file.
func (r *run) plan(ctx context.Context) (tiles []*tile, err error) {
	report := progressOf(ctx, "Opening the scenes", len(r.names))
	defer func() { report(len(tiles), true) }()
	imageOf, twoDates := map[string]string{}, false
	for i, name := range r.names {
		if report(i, false); ctx.Err() != nil {
			return nil, ctx.Err()
		}
		t := r.open(name)
		for _, p := range t.products {
			of, folder := fmt.Sprintf("the tile %q", name), r.Out
			if len(p.scenes) > 0 {
				of = p.scenes[0].Image.Name()
			}
			if p.kind == confidence {
				folder = r.Confidence
			}
			if other, taken := imageOf[p.path]; taken {
				return nil, fmt.Errorf("the maps of %s and %s would both be named %s; map them in separate runs", other, of, filepath.Base(p.path))
			}
			if within, err := filepath.Rel(folder, p.path); err != nil || !filepath.IsLocal(within) {
				return nil, fmt.Errorf("%s: the map of the tile %q would be written outside %s; rename the tile", cmp.Or(r.Scenes.List, r.Scenes.Dataset), name, folder)
			}
			imageOf[p.path] = of
		}
		tiles, twoDates = append(tiles, t), twoDates || t.dates != nil || len(t.unopened) > 0
	}
	if r.Change && r.Scenes.List != "" && !twoDates {
		return nil, fmt.Errorf("%s: change needs a tile at two dates or more, listed once at each; a list's columns tile and group say which rows those are", r.Scenes.List)
	}
	// One tile's map must not replace another's input, which its own Save knows nothing of.
	return tiles, r.sources(tiles).GuardByName(r.outputs(tiles)...)
}

func (r *run) sources(tiles []*tile) *lineage.Sources {
	all := []any{lineage.Files(r.Scenes.List)}
	if r.Model != nil {
		all = append(all, lineage.Recorded(r.Model.Manifest))
	} else {
		all = append(all, models.Describe(r.Method).Fine)
	}
	for _, t := range tiles {
		all = append(all, t.scenes)
		for _, listing := range r.listings[t.name] {
			all = append(all, lineage.Listed(func() []string {
				files := slices.Clone(listing.Files)
				for _, cell := range listing.Files {
					files = append(files, paths.SplitList(cell)...)
				}
				return files
			}))
			// Where a scene does not open, those of its files that do may still read others.
			for i := 0; len(t.unopened) > 0 && i < len(listing.Files); i++ {
				im, _ := lcnb.OpenImage(listing.Files[i])
				all = append(all, im)
			}
		}
	}
	return lineage.SourcesOf(all...)
}

func (r *run) outputs(tiles []*tile) (files []string) {
	for _, t := range tiles {
		if r.Model == nil {
			files = append(files, r.modelPath(t))
		}
		for _, p := range t.products {
			if files = append(files, p.path); r.mosaicPath(p) != "" {
				files = append(files, r.mosaicPath(p))
			}
		}
	}
	return files
}

// checkWritable fails if the work that is left could not be saved. A finished folder may be read-only.
func (r *run) checkWritable(left []*product) error {
	if len(left) == 0 {
		return nil
	}
	var files []string
	for _, p := range left {
		files = append(files, p.path)
	}
	err := cmp.Or(paths.CheckUnprotected(files...), atomicfile.Probe(files[0]))
	if err == nil && r.Model == nil {
		err = atomicfile.Probe(r.modelPath(&tile{name: r.names[0]}))
	}
	if err == nil && r.Mosaic {
		err = atomicfile.Probe(r.mosaicPath(&product{kind: wholeChange}))
	}
	for _, folder := range []string{r.Out, r.Confidence} {
		if i := slices.IndexFunc(files, func(file string) bool { return filepath.Dir(file) == filepath.Clean(folder) }); err == nil && i > 0 {
			err = atomicfile.Probe(files[i])
		}
	}
	return err
}
