package gdalio

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/download"
)

// A File is a raster's header. It holds no open handle.
type File struct {
	Source
	Frame        Frame
	Bands        []Band
	Metadata     map[string]string
	HasMask      bool // A mask band, as opposed to a band tagged alpha.
	HasOverviews bool

	// warped, if set, is the text of a VRT that is read in place of the file. See [File.placeByControlPoints].
	warped string
}

// Band describes one band of a file.
type Band struct {
	Description string
	Variable    string  // The NetCDF variable that it is of, or "".
	Color       string  // GDAL's colour interpretation: "Red", "Gray", "Palette"...
	Wavelength  float64 // In nanometres; 0 if unknown.
	Offset      float64 // To add to each stored value, in the same units.
	NoData      float64
	HasNoData   bool
	Type        string // "uint8", "float32"...
	Palette     [][3]uint8
	IsByte      bool
	IsSigned    bool // Before 3.7, GDAL reads int8 as uint8 and only says so.
}

var rasterExtensions = []string{".tif", ".tiff", ".jp2", ".img", ".vrt", ".pix", ".dat", ".bsq", ".bil", ".bip"}

// Open reads a raster's header.
func Open(name string) (*File, error) { return OpenContext(download.Context(), name) }

// OpenContext is [Open] under a context that can cancel the opening of an address. It may be nil.
func OpenContext(ctx context.Context, name string) (*File, error) {
	if ctx == nil {
		ctx = download.Context()
	}
	source, err := locateWithin(ctx, name, rasterExtensions)
	if err != nil {
		return nil, err
	}
	if source.local != "" {
		return openSource(source)
	}
	// GDAL's own requests cannot be stopped, so they are left to time out.
	var file *File
	done := make(chan error, 1)
	go func() {
		var err error
		file, err = openSource(source)
		done <- err
	}()
	select {
	case err := <-done:
		return file, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func openSource(source Source) (*File, error) {
	if err := source.checkTIFFBands(); err != nil {
		return nil, err
	}
	f := &File{Source: source}
	// A new handle sees an edited sidecar, which an idle one would not.
	pool.discard(f.Path)
	if err := f.use(f.readHeader); err != nil {
		return nil, err
	}
	if f.warped != "" {
		bands, metadata := f.Bands, f.Metadata // The warp keeps neither the bands' names nor an alpha tag.
		f.Bands = nil
		if err := f.use(f.readHeader); err != nil {
			return nil, err
		}
		copy(f.Bands, bands)
		f.Metadata = metadata
		f.Bands[len(f.Bands)-1].Description = "alpha"
	}
	return f, nil
}

func (f *File) readHeader(ds *godal.Dataset) error {
	s := ds.Structure()
	if s.NBands == 0 {
		return f.noBands(ds)
	}
	if err := f.checkLimits(ds); err != nil {
		return err
	}
	if err := f.checkVRTSources(ds); err != nil {
		return err
	}
	f.Frame = Frame{Width: s.SizeX, Height: s.SizeY, Transform: Identity}
	// A CRS on the identity transform, as in DFC2020's files, places nothing.
	if t, err := ds.GeoTransform(godal.ErrLogger(about(f.Name))); err == nil && t != Identity {
		f.Frame.Transform, f.Frame.CRS = t, ds.Projection()
	} else if err := f.placeByControlPoints(ds); err != nil {
		return err
	}
	f.Metadata = ds.Metadatas()
	for _, band := range ds.Bands() {
		kind := band.Structure().DataType
		if strings.HasPrefix(kind.String(), "C") {
			return fmt.Errorf("%s: holds complex numbers (%s); convert them to amplitude first", f.Name, kind)
		}
		b := Band{Description: band.Description(), Color: band.ColorInterp().Name(), IsByte: kind == godal.Byte}
		b.Variable = band.Metadata("NETCDF_VARNAME")
		b.NoData, b.HasNoData = band.NoData()
		b.Wavelength, b.Offset = wavelength(band), offset(band, f.Metadata)
		b.IsSigned = band.Metadata("PIXELTYPE", godal.Domain("IMAGE_STRUCTURE")) == "SIGNEDBYTE"
		if b.Type = strings.Replace(strings.ToLower(kind.String()), "byte", "uint8", 1); b.IsSigned {
			b.Type = "int8"
		}
		for _, entry := range band.ColorTable().Entries {
			b.Palette = append(b.Palette, [3]uint8{uint8(entry[0]), uint8(entry[1]), uint8(entry[2])})
		}
		f.Bands = append(f.Bands, b)
	}
	const perDatasetOnly = 0x02
	f.HasMask = ds.Bands()[0].MaskFlags() == perDatasetOnly
	f.HasOverviews = len(ds.Bands()[0].Overviews()) > 0
	return nil
}

// offset reads Sentinel-2's own metadata, or else GDAL's. A file that has both means one offset.
func offset(band godal.Band, file map[string]string) float64 {
	for _, key := range []string{"RADIO_ADD_OFFSET", "BOA_ADD_OFFSET"} {
		if value, err := strconv.ParseFloat(cmp.Or(band.Metadata(key), file[key]), 64); err == nil && math.Abs(value) < 1e30 {
			return value
		}
	}
	s := band.Structure()
	if value := s.Offset / s.Scale; math.Abs(value) < 1e30 {
		return value
	}
	return 0
}

// wavelength reads ENVI's metadata or GDAL's own.
func wavelength(band godal.Band) float64 {
	text := cmp.Or(band.Metadata("wavelength"), band.Metadata("CENTRAL_WAVELENGTH_UM", godal.Domain("IMAGERY")))
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || !(value > 0 && value < 1e6) {
		return 0
	}
	// Units are often missing, but no optical band lies below 100 nm or above 100 µm.
	if value < 100 {
		return value * 1000
	}
	return value
}

// Read returns some bands of a window, starting at first, interleaved by pixel and brought
// to size by nearest neighbour, from overviews where they exist.
func Read[T Pixel](f *File, first, bands int, win image.Rectangle, size image.Point) ([]T, error) {
	indexes := make([]int, bands)
	for i := range indexes {
		indexes[i] = first + i
	}
	return ReadBands[T](f, indexes, win, size)
}

// ReadBands is [Read] for any bands, in any order.
func ReadBands[T Pixel](f *File, indexes []int, win image.Rectangle, size image.Point) ([]T, error) {
	pix := make([]T, size.X*size.Y*len(indexes))
	err := f.use(func(ds *godal.Dataset) error {
		if bytes, ok := any(pix).([]uint8); ok && size == win.Size() && f.readWholeBlock(ds, win, bytes) {
			return nil
		}
		return f.readError(ds.Read(win.Min.X, win.Min.Y, pix, size.X, size.Y,
			godal.Window(win.Dx(), win.Dy()), godal.Bands(indexes...), godal.ErrLogger(about(f.Name))))
	})
	return pix, err
}

// readWholeBlock serves a pass over a tiled map, which reads each block once and so would only fill the cache.
func (f *File) readWholeBlock(ds *godal.Dataset, win image.Rectangle, pix []uint8) bool {
	s := ds.Structure()
	column, row := win.Min.X/s.BlockSizeX, win.Min.Y/s.BlockSizeY
	block := image.Rect(0, 0, s.BlockSizeX, s.BlockSizeY).Add(image.Pt(column*s.BlockSizeX, row*s.BlockSizeY))
	if s.NBands != 1 || s.DataType != godal.Byte || win != block.Intersect(image.Rect(0, 0, s.SizeX, s.SizeY)) {
		return false
	}
	if win == block {
		return readBlock(ds.Bands()[0], column, row, pix)
	}
	padded := make([]uint8, block.Dx()*block.Dy())
	if !readBlock(ds.Bands()[0], column, row, padded) {
		return false
	}
	for y := range win.Dy() {
		copy(pix[y*win.Dx():(y+1)*win.Dx()], padded[y*block.Dx():])
	}
	return true
}

// ReadMask is [Read] for the mask band, in which 0 is nodata.
func (f *File) ReadMask(win image.Rectangle, size image.Point) ([]uint8, error) {
	mask := make([]uint8, size.X*size.Y)
	err := f.use(func(ds *godal.Dataset) error {
		return f.readError(ds.Bands()[0].MaskBand().Read(win.Min.X, win.Min.Y, mask, size.X, size.Y,
			godal.Window(win.Dx(), win.Dy()), godal.ErrLogger(about(f.Name))))
	})
	return mask, err
}

func (f *File) readError(err error) error {
	if err == nil {
		return nil
	}
	if strings.Contains(err.Error(), "cannot allocate") {
		return fmt.Errorf("%s: one of its blocks does not fit in memory (%s)", f.Name, f.explain(err))
	}
	return fmt.Errorf("%s: cannot read its pixels; it may be truncated or damaged (%s)", f.Name, f.explain(err))
}

func (f *File) use(call func(*godal.Dataset) error) error {
	if err := f.Unchanged(); err != nil {
		return err
	}
	path := cmp.Or(f.warped, f.Path)
	ds := pool.take(path)
	if ds == nil {
		start()
		options := []godal.OpenOption{godal.RasterOnly(), godal.ErrLogger(about(f.Name))}
		if !f.skipsSidecars() {
			options = append(options, godal.SiblingFiles())
		}
		var err error
		if ds, err = godal.Open(path, options...); err != nil {
			return fmt.Errorf("%s: %s", f.Name, f.whyUnreadable("a raster", err))
		}
	}
	var err error
	quietly(func() { err = call(ds) })
	if err != nil {
		closeQuietly(ds) // After a failed read it may serve half-filled blocks.
		return err
	}
	pool.put(path, ds)
	return nil
}

// skipsSidecars spares a TIFF on the web a dozen requests for files that are never there.
func (s Source) skipsSidecars() bool {
	return s.local == "" && strings.HasPrefix(strings.ToLower(filepath.Ext(s.Name)), ".tif")
}

// whyUnreadable names the usual impostors, for which GDAL has one message.
func (s Source) whyUnreadable(wanted string, cause error) string {
	if info, err := os.Stat(s.Path); err == nil && info.IsDir() {
		return "is a folder, not " + wanted + ", and holds no product's band files"
	}
	if file, err := os.Open(s.local); err == nil {
		file.Close()
	} else if s.local != "" {
		return "cannot be opened: " + errors.Unwrap(err).Error()
	}
	head, readable := s.head()
	text := bytes.ToLower(bytes.TrimSpace(head))
	switch {
	case strings.Contains(cause.Error(), "GDAL_MAX_BAND_COUNT"):
		return fmt.Sprintf("claims more than the limit of %d bands", MaxBands)
	case strings.Contains(cause.Error(), "Image file is too small"):
		return fmt.Sprintf("is truncated, or its header claims more pixels than it holds; the limit is %d a side", MaxSide)
	case readable && len(head) == 0:
		return "the file is empty"
	case bytes.HasPrefix(text, []byte("version https://git-lfs")):
		return "is a Git LFS pointer, not " + wanted + "; run \"git lfs pull\""
	case isWebPage(text):
		return "is a web page, not " + wanted + "; the download probably failed"
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return "is a gzip archive; unpack it first"
	case wanted == "a zip":
		return "is a truncated or damaged zip"
	case wanted == "a raster" && (bytes.HasPrefix(head, []byte("II")) || bytes.HasPrefix(head, []byte("MM"))):
		return "is a truncated or damaged TIFF (" + s.explain(cause) + ")"
	}
	return "is not " + wanted + " that GDAL can read, or is truncated (" + s.explain(cause) + ")"
}

func isWebPage(text []byte) bool {
	return bytes.Contains(text, []byte("<html")) || bytes.Contains(text, []byte("<!doctype html")) || bytes.Contains(text, []byte("<error>"))
}

func (s Source) head() (head []byte, readable bool) {
	start()
	quietly(func() {
		if file, err := godal.VSIOpen(s.Path); err == nil {
			defer file.Close()
			head, _ = io.ReadAll(io.LimitReader(file, 512))
			readable = true
		}
	})
	return head, readable
}
