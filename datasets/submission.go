package datasets

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lcnb-go/landcover/internal/atomicfile"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
)

// submissionRules describe a zip with one uint8 TIFF for each tile at its top level.
type submissionRules struct {
	name     func(tile string) string
	ofChange bool
}

// submissionMark is a submission's zip comment, and ends each of its files, where TIFF
// readers do not look. Nothing else tells a DFC2020 submission from the reference.
const submissionMark = "A submission written by lcnb."

func isSubmitted(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	end := make([]byte, len(submissionMark))
	_, err = file.ReadAt(end, sizeOf(path)-int64(len(end)))
	return err == nil && string(end) == submissionMark
}

// submissionScheme returns the scheme of a submission's values.
func (d *Dataset) submissionScheme() (*lcnb.Scheme, error) {
	switch {
	case d.layout.submission == nil:
		return nil, fmt.Errorf("submissions are for dfc2020 and dfc2021, not %s", d.layout.Name)
	case d.layout.submission.ofChange:
		return lcnb.ChangeScheme(d.layout.TruthScheme)
	}
	return d.layout.TruthScheme, nil
}

// eachTile visits the scenes of each tile. Unlike Scenes, it fails for one that lacks a layer.
func (d *Dataset) eachTile(ctx context.Context, task string, visit func(scenes []lcnb.Scene) error) error {
	tiles := d.Tiles()
	progress := lcnb.Progress{Task: task, Total: len(tiles)}
	defer func() {
		progress.Ended = true
		lcnb.ReporterOf(ctx).Progress(progress)
	}()
	for _, name := range tiles {
		lcnb.ReporterOf(ctx).Progress(progress)
		var scenes []lcnb.Scene
		for date := range d.layout.dates {
			s := slot{d.index.byName[name], date}
			if layer := d.lacking(s); layer != "" {
				return d.missing(s.tile, layer, "a tile has no layer "+layer)
			}
			scene, err := d.open(s)
			if err != nil {
				return err
			}
			scenes = append(scenes, scene)
		}
		if err := cmp.Or(visit(scenes), ctx.Err()); err != nil {
			return err
		}
		progress.Done++
	}
	return nil
}

// Submit writes a zip as DFC2020 or DFC2021 takes it, with a file for each tile of the
// data set. MapOf is given a tile's scenes, one or two, and returns its map or its change.
//
// The contests have no code for nodata, so it becomes 0: unlabelled, or no change.
func (d *Dataset) Submit(ctx context.Context, path string, mapOf func(scenes []lcnb.Scene) (*lcnb.Labels, error)) error {
	scheme, err := d.submissionScheme()
	if err != nil {
		return err
	}
	if !strings.EqualFold(filepath.Ext(path), ".zip") {
		return fmt.Errorf("%s: a submission's name must end in .zip", path)
	}
	if err := lineage.Files(d.Files()...).Guard(path); err != nil {
		return err
	}
	return atomicfile.Replace(paths.Expand(path), func(temp string) error {
		scratch := temp + ".d"
		defer os.RemoveAll(scratch)
		err := d.eachTile(ctx, "Writing the submission", func(scenes []lcnb.Scene) error {
			labels, err := submittedMap(scenes, scheme, mapOf)
			if err == nil {
				err = lineage.SourcesOf(labels).GuardByName(path)
			}
			if err != nil {
				return err
			}
			return labels.Export(ctx, filepath.Join(scratch, d.layout.submission.name(scenes[0].Tile)), lcnb.Encoding{Options: []string{"COMPRESS=LZW"}})
		})
		if err != nil {
			return err
		}
		if err := d.zipSubmitted(scratch, temp); err != nil {
			return paths.Error(path, err)
		}
		return nil
	})
}

// submittedMap returns a tile's map in the contest's classes, on the tile's grid.
func submittedMap(scenes []lcnb.Scene, scheme *lcnb.Scheme, mapOf func([]lcnb.Scene) (*lcnb.Labels, error)) (*lcnb.Labels, error) {
	labels, err := mapOf(scenes)
	if err == nil && labels == nil {
		err = fmt.Errorf("there is no map for the tile %s", scenes[0].Tile)
	}
	if err == nil {
		labels, err = labels.To(scheme)
	}
	if err != nil {
		return nil, err
	}
	return labels.Align(scenes[0].Image.Grid())
}

func (d *Dataset) zipSubmitted(dir, path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	archive := zip.NewWriter(file)
	for _, tile := range d.Tiles() {
		if err == nil {
			err = addSubmitted(archive, filepath.Join(dir, d.layout.submission.name(tile)))
		}
	}
	return cmp.Or(err, archive.SetComment(submissionMark), archive.Close(), file.Close())
}

// addSubmitted gives every file one date, so that the same maps make the same zip.
func addSubmitted(archive *zip.Writer, path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	header := &zip.FileHeader{Name: filepath.Base(path), Method: zip.Deflate, Modified: time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)}
	header.SetMode(0o644)
	member, err := archive.CreateHeader(header)
	if err == nil {
		_, err = member.Write(append(content, submissionMark...))
	}
	return err
}

// CheckSubmission reads every pixel of a submission, a zip or a folder, and returns each
// way in which it breaks the contest's rules for the data set's tiles. The error is for
// a check that could not be made.
func (d *Dataset) CheckSubmission(ctx context.Context, path string) (problems []string, err error) {
	scheme, err := d.submissionScheme()
	if err != nil {
		return nil, err
	}
	path = paths.Expand(path)
	present, err := filesOf(path)
	if err != nil {
		return nil, err
	}
	expected := map[string]bool{}
	err = d.eachTile(ctx, "Checking the submission", func(scenes []lcnb.Scene) error {
		name := d.layout.submission.name(scenes[0].Tile)
		i := slices.IndexFunc(present, func(file string) bool { return file == name })
		if i < 0 {
			i = slices.IndexFunc(present, func(file string) bool { return strings.HasSuffix(file, "/"+name) })
		}
		if i < 0 {
			problems = append(problems, name+": is missing")
			return nil
		}
		if expected[present[i]] = true; present[i] != name {
			problems = append(problems, present[i]+": must be at the top level, in no folder")
		}
		if err := checkSubmitted(ctx, filepath.Join(path, present[i]), scenes[0].Image.Grid(), scheme); err != nil {
			problems = append(problems, strings.TrimPrefix(err.Error(), filepath.Clean(path)+"/"))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, file := range present {
		if !expected[file] {
			problems = append(problems, file+": is not the submission file of any of the tiles")
		}
	}
	return problems, nil
}

func filesOf(path string) (files []string, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, paths.Error(path, err)
	}
	tree := os.DirFS(path)
	if !info.IsDir() {
		archive, err := zip.OpenReader(path)
		if err != nil || !strings.EqualFold(filepath.Ext(path), ".zip") {
			return nil, fmt.Errorf("%s: is not a .zip file, or is truncated", path)
		}
		defer archive.Close()
		tree = archive
	}
	err = fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !paths.IsClutter(name) {
			files = append(files, name)
		}
		return err
	})
	return files, err
}

// checkSubmitted reads a file's values as a contest's scorer would, heeding no nodata tag.
func checkSubmitted(ctx context.Context, path string, want lcnb.Grid, scheme *lcnb.Scheme) error {
	im, err := lcnb.Options{NoData: new(math.NaN()), Offset: new(0.0), Sensor: "none"}.OpenImage(path)
	if err != nil {
		return err
	}
	got := im.Grid()
	switch {
	case len(im.Bands()) != 1 || im.StoredAs() != "uint8":
		return fmt.Errorf("%s: has %d bands of %s, not one of uint8", path, len(im.Bands()), im.StoredAs())
	case got.Bounds() != want.Bounds():
		return fmt.Errorf("%s: is %d x %d px, but its tile is %d x %d", path, got.Width, got.Height, want.Width, want.Height)
	case got.CRS != "" && want.CRS != "" && !got.Equal(want):
		return fmt.Errorf("%s: does not lie on its tile's grid", path)
	}
	index := scheme.Indexes()
	for tile := range got.Tiles(1024) {
		block, err := im.Read(tile)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if i := slices.IndexFunc(block.Pix, func(v float32) bool { return v != 0 && index[uint8(v)] < 0 }); i >= 0 {
			return fmt.Errorf("%s: holds %v, which is not a code of %s", path, block.Pix[i], scheme.Name)
		}
	}
	return nil
}
