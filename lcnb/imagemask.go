package lcnb

import (
	"crypto/sha256"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// byQuality is the mask that stands for an image's own quality band.
const byQuality = "quality"

// Mask returns the image with nodata wherever a mask says so. A mask is one of these:
//
//   - "quality": the cloud, cloud shadow and fill in the image's own SCL, QA_PIXEL, Fmask or UDM2 band.
//   - The name of another band of its files: where "alpha" is 0, or any other band is not.
//   - The path of a raster, on any grid: where it is not 0, or where it flags cloud if it is named as a quality band.
//   - The same with "#" and a band's name or number from 1, as in "clouds.tif#3", for a raster of several bands.
//   - The path of polygons: inside them.
//
// With the prefix "outside:", a path masks the rest instead, as for the outline of a study area.
func (im *Image) Mask(masks ...string) (_ *Image, err error) {
	for _, mask := range masks {
		if im, err = im.maskBy(strings.TrimSpace(mask)); err != nil {
			return nil, err
		}
	}
	if im.stored && im.grid.Width*im.grid.Height <= streamTile*streamTile && im.sample() == nil { // A larger image is sampled too thinly to tell.
		notes.Say(im.name, "its mask seems to leave no pixel; that is right if it is all cloud, but a mask leaves out where it is not 0, and the prefix outside: turns that round")
	}
	return im, nil
}

func (im *Image) maskBy(mask string) (*Image, error) {
	if position, found := im.files.findMask(mask); found {
		f := *im.files
		if !slices.Contains(f.masks, position) {
			f.masks = append(slices.Clip(f.masks), position)
		}
		if !f.selected && len(f.shown) > 1 { // A mask is no measurement.
			f.shown = slices.DeleteFunc(slices.Clone(f.shown), func(i int) bool { return i == position })
		}
		return im.reread(f.image())
	}
	if sensors.Flagged(mask) != nil || slices.Contains([]string{byQuality, sensors.Alpha}, strings.ToLower(mask)) {
		return nil, fmt.Errorf("%s: has no %s band to mask by%s; give the path of the mask's file instead", im.name, mask, im.usualQualityBand())
	}
	var options Options
	if im.files != nil {
		options.Context = im.files.options.Context
	}
	drop, err := options.openMask(im.grid, paths.ParseMask(mask))
	if err != nil {
		return nil, fmt.Errorf("the mask of %s: %w", im.name, err)
	}
	masked, err := im.then(func(im *Image) (*Image, error) { return im.with(blanked(&im.raster, &drop), nil) })
	if err == nil && masked.files != nil {
		masked.files.maskedByFile = true
	}
	return masked, err
}

func (im *Image) usualQualityBand() string {
	if s := im.sensor(); s != nil && s.Quality != "" {
		return fmt.Sprintf(" (that of %s is %s)", s.Name, s.Quality)
	}
	return ""
}

// findMask returns the position of the band that a mask names. The files may be nil.
func (f *imageFiles) findMask(mask string) (position int, found bool) {
	if f == nil || mask == "" {
		return 0, false
	}
	position = slices.IndexFunc(f.bands, func(b fileBand) bool {
		if strings.EqualFold(mask, byQuality) {
			return sensors.Flagged(b.name) != nil
		}
		return b.name != "" && sensors.Key(b.name) == sensors.Key(mask) || strings.EqualFold(mask, sensors.Alpha) && f.files[b.file].Bands[b.index].Color == "Alpha"
	})
	return position, position >= 0
}

// maskSteps applies the masks that are bands of the files. They come before any crop, so that they align by pixel.
func (f *imageFiles) maskSteps() (steps []func(*Image) (*Image, error)) {
	for _, position := range f.masks {
		steps = append(steps, func(im *Image) (*Image, error) {
			drop, err := f.maskOf(position, f.grid, false)
			if err != nil {
				return nil, err
			}
			return im.with(blanked(&im.raster, &drop), nil)
		})
	}
	return steps
}

// maskOf returns a raster on a grid that is 1 where a band masks the image, and 0 or NoData elsewhere. With outside,
// it is 0 where the band is set, and 1 elsewhere.
func (f imageFiles) maskOf(position int, grid Grid, outside bool) (raster[uint8], error) {
	b := f.bands[position]
	isSet := func(v float32) bool { return v != 0 && !isNaN(v) }
	if flagged := sensors.Flagged(b.name); flagged != nil {
		isSet = func(v float32) bool { return isNaN(v) || flagged(int(v)) }
		f.options.NoData = new(math.NaN()) // Every value of a quality band has a meaning.
	} else if b.alpha || f.files[b.file].Bands[b.index].Color == "Alpha" {
		isSet = func(v float32) bool { return !(v > 0) }
	}
	f.bands = slices.Clone(f.bands)
	f.bands[position].offset = 0
	values := f.readFile([]int{position})
	// Nodata is the background of a mask that has no 0. In one that has, it is what is masked, or is unknown.
	if sample := sampleOf(&values, &f); !outside && sample != nil && slices.Contains(sample[0], 0) {
		isValueSet := isSet
		isSet = func(v float32) bool { return isNaN(v) || isValueSet(v) }
	}
	set := mapPixels(&values, "mask by "+b.name, 1, uint8(NoData), func(in []float32, out []uint8) {
		if isSet(in[0]) {
			out[0] = 1
		}
	})
	aligned, err := set.align(grid, gdalio.Nearest, gdalio.Mode)
	if err != nil || !outside {
		return aligned, err
	}
	return inverted(&aligned), nil
}

func inverted(mask *raster[uint8]) raster[uint8] {
	return mapPixels(mask, "outside", 1, uint8(NoData), func(in, out []uint8) {
		if in[0] != 1 {
			out[0] = 1
		}
	})
}

func (o Options) openMask(grid Grid, mask paths.Mask) (raster[uint8], error) {
	if mask.Band != "" {
		return o.bandMask(grid, mask)
	}
	path, outside := mask.File, mask.Outside
	im, err := o.OpenImage(path)
	if err != nil && gdalio.IsVector(path) {
		inside, err := o.polygonMask(grid, path)
		if err != nil || !outside {
			return inside, err
		}
		return inverted(&inside), nil
	}
	if err != nil {
		return raster[uint8]{}, err
	}
	position, found := im.files.findMask(byQuality)
	if !found && len(im.files.bands) > 1 {
		return raster[uint8]{}, fmt.Errorf("%s: has %d bands, and a mask has one; choose it as in %s#1", im.name, len(im.files.bands), filepath.Base(im.name))
	}
	return im.files.maskOf(max(position, 0), grid, outside)
}

// bandMask reads one band of a file as if it had no others. GDAL tags the last of four bands as alpha, and in
// a file with a band for each date, that would turn the fourth mask round and blank the rest.
func (o Options) bandMask(grid Grid, mask paths.Mask) (raster[uint8], error) {
	opened, fileGrid, err := o.open(mask.File)
	if err != nil {
		return raster[uint8]{}, err
	}
	file := *opened
	file.Bands = slices.Clone(file.Bands)
	f := imageFiles{name: file.Name, options: o, given: sensors.None, files: []*gdalio.File{&file}, grid: fileGrid}
	bands := f.bandsOf(0, &file)
	index := slices.IndexFunc(bands, func(b fileBand) bool { return strings.EqualFold(b.label, mask.Band) })
	if number, err := strconv.Atoi(mask.Band); err == nil && number >= 1 && number <= len(bands) {
		index = number - 1
	}
	if index < 0 {
		return raster[uint8]{}, fmt.Errorf("%s: has no band %q; give a band's name, or a number from 1 to %d", file.Name, mask.Band, len(bands))
	}
	file.Bands[index].Color = ""
	f.bands = []fileBand{{index: index, name: bands[index].label}}
	set, err := f.maskOf(0, grid, mask.Outside)
	if err == nil {
		lineage.Note(&set, fmt.Sprint("band ", index+1, " of the mask"))
	}
	return set, err
}

// polygonMask is 1 inside a file's polygons. Unlike labels, they need not reach the grid: a clear scene has no clouds.
func (o Options) polygonMask(grid Grid, path string) (raster[uint8], error) {
	if !grid.georeferenced() {
		return raster[uint8]{}, fmt.Errorf("%s: polygons cannot be placed on an image that is not georeferenced", download.Redact(path))
	}
	var shapes []gdalio.Shape
	digest := sha256.New()
	name, _, err := gdalio.EachFeature(path, gdalio.VectorQuery{ToCRS: grid.CRS, Frame: grid.frame()}, func(_ int, shape gdalio.Shape, _ map[string]string) error {
		if grid.touches(shape.Bounds) {
			shapes = append(shapes, shape)
			fmt.Fprint(digest, shape)
		}
		return nil
	})
	return computed(name, grid, 1, uint8(NoData), fmt.Sprintf("mask %x", digest.Sum(nil)), func(win image.Rectangle) (*Block[uint8], error) {
		part := grid.Window(win)
		near := slices.DeleteFunc(slices.Clone(shapes), func(shape gdalio.Shape) bool { return !part.touches(shape.Bounds) })
		pix, err := part.burn(near, slices.Repeat([]uint8{1}, len(near)))
		return &Block[uint8]{pix, win, 1}, err
	}, func([]uint8) error { return nil }), err
}

// blanked returns r with nodata wherever a mask on its grid is 1.
func blanked(r *raster[float32], mask *raster[uint8]) raster[float32] {
	out := *r
	out.identify = derivedFrom("mask", r, mask)
	out.fetch = func(win image.Rectangle, size image.Point) ([]float32, error) {
		pix, err := r.fetch(win, size)
		if err != nil {
			return nil, err
		}
		drop, err := mask.fetch(win, size)
		for i, v := range drop {
			if v == 1 {
				blank(pix[i*r.depth : (i+1)*r.depth])
			}
		}
		return pix, err
	}
	return out
}
