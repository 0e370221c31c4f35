package lcnb

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/notes"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
	"github.com/lcnb-go/landcover/lcnb/internal/sensors"
)

// OpenImage opens a raster, or stacks the bands of several on the first one's grid. A path may lead into a zip, as in
// "a.zip/folder/b.tif", or be an HTTPS address. A satellite product's folder, zip or main metadata file opens as one image.
//
// The sensor is recognised from the metadata, the files' names or the bands' names, and gives the bands their roles:
// see [Image.Band]. Quality bands, such as SCL and QA_PIXEL, are left out of the image; [Image.Mask] uses them.
// A band that is tagged alpha is a mask if it is only transparent or opaque, and otherwise data, as NAIP's near-infrared is.
//
// A pixel is nodata if a band in use is NaN, infinite or as large as 1e20, if it holds the file's nodata value or is
// masked, or if an image of three or more bands is 0 in all of them.
//
// Values stay in the units that they are stored in. An offset, such as Sentinel-2's or Landsat's, is removed.
func OpenImage(paths ...string) (*Image, error) { return Options{}.OpenImage(paths...) }

// OpenImage is [OpenImage] with corrections, which apply to every file.
func (o Options) OpenImage(paths ...string) (*Image, error) {
	if len(paths) == 0 {
		return nil, errors.New("no image file was given")
	}
	f := &imageFiles{options: o}
	if o.Sensor != "" {
		var err error
		if f.given, err = sensors.Find(o.Sensor); err != nil {
			return nil, err
		}
	}
	var names []string
	for _, path := range paths {
		name, err := f.add(path)
		if err != nil {
			return nil, err
		}
		if names = append(names, name); len(names) > 1 {
			names[len(names)-1] = filepath.Base(name)
		}
	}
	f.name = strings.Join(names, " + ")
	if err := f.identify(); err != nil {
		return nil, err
	}
	f.chooseGrid()
	f.chooseOffsets()
	im, err := f.image()
	if err != nil || o.Mask == "" {
		return im, err
	}
	return im.Mask(strings.Split(o.Mask, ",")...)
}

// imageOf reads every band of a file that is open already, with no sensor.
func (o Options) imageOf(file *gdalio.File, grid Grid) *Image {
	f := &imageFiles{name: file.Name, options: o, given: sensors.None, files: []*gdalio.File{file}, grid: grid}
	f.bands = f.bandsOf(0, file)
	f.shown = f.all()
	im, _ := f.image() // One file on its own grid needs no alignment, which is all that can fail.
	return im
}

// imageFiles is the recipe of an image that is read from files. Its fields are replaced and never edited once the
// image exists, so a copy can be changed to read the same files in another way.
type imageFiles struct {
	name    string
	options Options
	given   *sensors.Sensor // The sensor that the options name, or nil.

	files []*gdalio.File
	grid  Grid
	// product is the text of a product's metadata, or "".
	product       string
	metadataFiles []string
	isProduct     bool

	// bands lists every band of the files, and shown the positions there of the image's own.
	bands []fileBand
	shown []int
	// selected is true once the user has chosen the bands.
	selected bool
	// renamed is true once the bands have other names than they were opened with.
	renamed bool
	// masks are the positions of the bands that mask the image.
	masks []int
	// maskedByFile is true if a step masks it too.
	maskedByFile bool
	// steps are what has been done to the image since it was opened: crops, alignments and other masks.
	steps []func(*Image) (*Image, error)
}

// A fileBand is a band of one of an image's files.
type fileBand struct {
	file, index int
	// label is the file's own name for the band, and name is the image's.
	label, name string
	wavelength  float64
	role        bandRole
	// offset is added to each stored value. Declared is the offset that the file or the user gave.
	offset, declared float64
	// offsetKnown is true if something stated the offset, even as 0.
	offsetKnown bool
	// hidden is true for a band that is not shown unless it is selected. Auxiliary ones hold no measurement.
	hidden, auxiliary, alpha bool
	// group is shared by the bands of one acquisition.
	group string
}

// add opens the files that one path stands for, and returns a name for them.
func (f *imageFiles) add(path string) (name string, err error) {
	product, root, err := findProduct(path)
	if err != nil {
		return "", err
	}
	members := []string{path}
	if product != nil {
		name, members, f.isProduct = root, product.Files, true
		f.product, f.metadataFiles = f.product+product.Metadata, append(f.metadataFiles, product.MetadataFiles...)
	}
	for _, member := range members {
		files, err := f.options.openAll(member)
		if err != nil {
			return "", err
		}
		f.files, name = append(f.files, files...), cmp.Or(name, files[0].Name)
	}
	return name, nil
}

// chooseGrid takes that of the first file with a band that is shown, or for a product the finest of those.
func (f *imageFiles) chooseGrid() {
	area := func(g Grid) float64 {
		t := g.affine()
		return max(t[1]*t[5]-t[2]*t[4], t[2]*t[4]-t[1]*t[5])
	}
	chosen, mixed := f.files[f.bands[f.shown[0]].file], false
	for _, i := range f.shown {
		file := f.files[f.bands[i].file]
		ratio := area(Grid(file.Frame)) / area(Grid(chosen.Frame))
		if f.isProduct && ratio < 0.99 {
			chosen = file
		}
		mixed = mixed || gdalio.SameCRS(file.Frame.CRS, chosen.Frame.CRS) && (ratio < 0.9 || ratio > 1.1)
	}
	if f.grid = Grid(chosen.Frame); mixed && !f.isProduct {
		notes.Say(chosen.Name, "the stacked files differ in resolution, and all are resampled to this one's pixels of %s; put another file first to use its grid", pixelSizeOf(f.grid))
	}
}

func pixelSizeOf(g Grid) string {
	if width, _, err := g.PixelSize(); err == nil {
		return fmt.Sprintf("%.3g m", width)
	}
	return fmt.Sprintf("%.3g units", g.affine()[1])
}

// image builds the image that the recipe describes.
func (f *imageFiles) image() (*Image, error) {
	r, err := f.read(f.shown)
	if err != nil {
		return nil, err
	}
	im := &Image{raster: r, stored: true}
	for _, i := range f.shown {
		b := f.bands[i]
		im.bands, im.wavelengths, im.roles = append(im.bands, b.name), append(im.wavelengths, b.wavelength), append(im.roles, b.role)
	}
	if f.selected && !slices.Equal(f.shown, f.all()) {
		lineage.Note(im, fmt.Sprint("select ", f.shown))
	}
	if len(f.files) == 1 {
		im.storedAs = f.files[0].Bands[0].Type
	} else { // The files of the bands that are not in use must not be saved over either.
		lineage.Set(im, lineage.Of(im).From(lineage.Listed(func() (paths []string) {
			for _, file := range f.files {
				paths = append(paths, gdalio.Parts(file.Files())...)
			}
			return append(paths, f.metadataFiles...)
		})))
	}
	for _, step := range slices.Concat(f.maskSteps(), f.steps) {
		if im, err = step(im); err != nil {
			return nil, err
		}
	}
	im.files = f
	return im, nil
}

// showing returns the image of some of the bands.
func (f imageFiles) showing(positions []int) (*Image, error) {
	f.shown, f.selected = positions, true
	return f.image()
}

// reread takes the result of reading the image's files anew, and gives it what was added to the image's origin
// since they were opened, such as its data set's citation.
func (im *Image) reread(again *Image, err error) (*Image, error) {
	if err != nil || again == im || im.files == nil {
		return again, err
	}
	out := *again
	lineage.Set(&out, lineage.Derive("", lineage.Of(im), lineage.Of(again)))
	return &out, nil
}
