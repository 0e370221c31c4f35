package gdalio

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/filestamp"
	"github.com/lcnb-go/landcover/internal/paths"
)

// Limits on what a header may claim.
const (
	MaxSide  = 1 << 20
	MaxBands = 1024
)

// A File is a raster's header. It holds no open handle.
type File struct {
	Name     string // As the user gave it.
	Path     string // Absolute.
	Frame    Frame
	Bands    []Band
	Metadata map[string]string
	HasMask  bool // A mask band, as opposed to a band tagged alpha.

	stamp filestamp.Stamp
}

// Band describes one band of a file.
type Band struct {
	Description string
	Color       string  // GDAL's colour interpretation: "Red", "Gray", "Palette"...
	Wavelength  float64 // In nanometres; 0 if unknown.
	NoData      float64
	HasNoData   bool
	IsByte      bool
	IsSigned    bool // Before 3.7, GDAL reads int8 as uint8 and only says so.
}

// Open reads a raster's header.
func Open(name string) (*File, error) {
	if strings.Contains(name, "://") || strings.HasPrefix(name, "/vsi") {
		return nil, fmt.Errorf("%s: only local files can be read; download or unpack it first", name)
	}
	if name == "" {
		return nil, errors.New("a raster's file name is empty")
	}
	path, err := filepath.Abs(paths.Expand(name))
	if err != nil {
		return nil, paths.Error(name, err)
	}
	if _, err := os.Stat(path); err != nil {
		return nil, paths.Error(name, err)
	}
	f := &File{Name: name, Path: path}
	if f.stamp, err = filestamp.Of(path); err != nil {
		return nil, err
	}
	// A new handle sees an edited sidecar, which an idle one would not.
	pool.discard(path)
	if err := f.use(f.readHeader); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) readHeader(ds *godal.Dataset) error {
	s := ds.Structure()
	switch {
	case s.NBands == 0:
		return fmt.Errorf("%s: has no raster bands of its own", f.Name)
	case s.SizeX > MaxSide || s.SizeY > MaxSide || s.NBands > MaxBands:
		return fmt.Errorf("%s: claims %d x %d pixels and %d bands; the limits are %d pixels a side and %d bands",
			f.Name, s.SizeX, s.SizeY, s.NBands, MaxSide, MaxBands)
	}
	f.Frame = Frame{Width: s.SizeX, Height: s.SizeY, Transform: Identity}
	// A CRS on the identity transform, as in DFC2020's files, places nothing.
	if t, err := ds.GeoTransform(godal.ErrLogger(about(f.Name))); err == nil && t != Identity {
		f.Frame.Transform, f.Frame.CRS = t, ds.Projection()
	}
	f.Metadata = ds.Metadatas()
	for _, band := range ds.Bands() {
		kind := band.Structure().DataType
		if strings.HasPrefix(kind.String(), "C") {
			return fmt.Errorf("%s: holds complex numbers (%s); convert them to amplitude first", f.Name, kind)
		}
		b := Band{Description: band.Description(), Color: band.ColorInterp().Name(), IsByte: kind == godal.Byte}
		b.NoData, b.HasNoData = band.NoData()
		b.Wavelength = wavelength(band)
		b.IsSigned = band.Metadata("PIXELTYPE", godal.Domain("IMAGE_STRUCTURE")) == "SIGNEDBYTE"
		f.Bands = append(f.Bands, b)
	}
	const perDatasetOnly = 0x02
	f.HasMask = ds.Bands()[0].MaskFlags() == perDatasetOnly
	return nil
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

// Unchanged fails if the file was written since its header was read.
func (f *File) Unchanged() error {
	stamp, err := filestamp.Of(f.Path)
	if err == nil && stamp != f.stamp {
		return fmt.Errorf("%s: changed since it was opened; open it again", f.Name)
	}
	return err
}

// Read returns the first bands of a window, interleaved by pixel and brought to
// size by nearest neighbour, from overviews where they exist.
func Read[T Pixel](f *File, bands int, win image.Rectangle, size image.Point) ([]T, error) {
	indexes := make([]int, bands)
	for i := range indexes {
		indexes[i] = i
	}
	pix := make([]T, size.X*size.Y*bands)
	err := f.use(func(ds *godal.Dataset) error {
		return f.readError(ds.Read(win.Min.X, win.Min.Y, pix, size.X, size.Y,
			godal.Window(win.Dx(), win.Dy()), godal.Bands(indexes...), godal.ErrLogger(about(f.Name))))
	})
	return pix, err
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
	return fmt.Errorf("%s: cannot read its pixels; it may be truncated or damaged (%s)", f.Name, firstLine(err))
}

func (f *File) use(call func(*godal.Dataset) error) error {
	if err := f.Unchanged(); err != nil {
		return err
	}
	ds := pool.take(f.Path)
	if ds == nil {
		start()
		var err error
		ds, err = godal.Open(f.Path, godal.RasterOnly(), godal.SiblingFiles(), godal.ErrLogger(about(f.Name)))
		if err != nil {
			return fmt.Errorf("%s: %s", f.Name, whyUnreadable(f.Path, err))
		}
	}
	var err error
	quietly(func() { err = call(ds) })
	if err != nil {
		closeQuietly(ds) // After a failed read it may serve half-filled blocks.
		return err
	}
	pool.put(f.Path, ds)
	return nil
}

// whyUnreadable names the usual impostors, for which GDAL has one message.
func whyUnreadable(path string, cause error) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return "is a folder, not a raster"
	}
	file, err := os.Open(path)
	if err != nil {
		return "cannot be opened: " + errors.Unwrap(err).Error()
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, 512))
	text := bytes.ToLower(bytes.TrimSpace(head))
	switch {
	case len(head) == 0:
		return "the file is empty"
	case bytes.HasPrefix(text, []byte("version https://git-lfs")):
		return "is a Git LFS pointer, not the raster; run \"git lfs pull\""
	case bytes.Contains(text, []byte("<html")) || bytes.Contains(text, []byte("<error>")):
		return "is a web page, not a raster; the download probably failed"
	case bytes.HasPrefix(head, []byte("II")) || bytes.HasPrefix(head, []byte("MM")):
		return "is a truncated or damaged TIFF (" + firstLine(cause) + ")"
	}
	return "is not a raster that GDAL can read (" + firstLine(cause) + ")"
}
