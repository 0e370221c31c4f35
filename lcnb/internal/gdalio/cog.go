package gdalio

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"image/color"
	"maps"
	"os"
	"slices"
	"sync"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/atomicfile"
)

// A COG describes a Cloud Optimized GeoTIFF to write.
type COG struct {
	Frame      Frame
	Bands      []string  // Descriptions; "" for none.
	Nanometres []float64 // Each band's wavelength; nil or 0 for none.
	NoData     *float64
	Classes    bool // The pixels are classes, which overviews never blend.
	Palette    []color.RGBA
	Metadata   map[string]string
}

const (
	blockSide = 512
	// Up to so many pixels, packing a map's scratch file costs more time than its size is worth.
	largestPlainScratch = 100e6
)

// WriteCOG writes the windows that fill hands to put, which keeps their memory. It streams them to a tiled
// scratch file, since GDAL's COG driver can only copy.
func WriteCOG[T Pixel](path string, cog COG, fill func(put func(image.Rectangle, []T) error) error) error {
	failed := func(err error) error { return cannotWrite(path, err) }
	log := godal.ErrLogger(about(path))
	byteCodes := cog.Classes && dataType[T]() == godal.Byte
	err := atomicfile.Replace(path, func(temp string) error {
		scratch := temp + ".tiles"
		defer removeAll(scratch, scratch+".aux.xml", temp+".aux.xml", temp+".ovr.tmp")
		options := []string{"TILED=YES", fmt.Sprint("BLOCKXSIZE=", blockSide), fmt.Sprint("BLOCKYSIZE=", blockSide), "BIGTIFF=IF_SAFER"}
		switch {
		case cog.Palette == nil:
			options = append(options, "COMPRESS=DEFLATE", "ZLEVEL=1", "PHOTOMETRIC=MINISBLACK") // Else a fourth band is tagged alpha.
		case !byteCodes:
			options = append(options, "COMPRESS=DEFLATE", "ZLEVEL=1")
		case cog.Frame.Width*cog.Frame.Height > largestPlainScratch:
			options = append(options, "COMPRESS=PACKBITS")
		}
		ds, err := create(godal.GTiff, scratch, cog.Frame, len(cog.Bands), dataType[T](), options...)
		if err != nil {
			return failed(err)
		}
		var overviews []godal.Band
		if err = describe(ds, cog); err == nil && byteCodes {
			overviews, err = addOverviews(ds, cog.Frame)
		}
		if err = failed(err); err == nil {
			err = writeBehind(fill, func(win image.Rectangle, pix []T) error {
				if byteCodes {
					return failed(writeCodes(ds.Bands()[0], overviews, cog.Frame, win, any(pix).([]uint8), log))
				}
				return failed(ds.Write(win.Min.X, win.Min.Y, pix, win.Dx(), win.Dy(), log))
			})
		}
		if closeErr := ds.Close(log); err == nil {
			err = failed(closeErr)
		}
		if err != nil {
			return err
		}
		giveBackMemory()
		defer giveBackMemory()
		return failed(copyToCOG(scratch, temp, cog.Classes, about(path)))
	})
	if err == nil {
		removeSidecars(path)
	}
	return err
}

// writeBehind writes each window while fill makes the next.
func writeBehind[T Pixel](fill func(put func(image.Rectangle, []T) error) error, write func(image.Rectangle, []T) error) (err error) {
	var writer sync.WaitGroup
	var failure error
	defer func() {
		writer.Wait()
		err = cmp.Or(err, failure)
	}()
	return fill(func(win image.Rectangle, pix []T) error {
		if writer.Wait(); failure != nil {
			return failure
		}
		writer.Go(func() { failure = write(win, pix) })
		return nil
	})
}

func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: cannot write: %s", path, firstLine(err))
}

// Sidecars are the files that writing a raster at path removes.
func Sidecars(path string) []string { return []string{path + ".aux.xml", path + ".ovr", path + ".msk"} }

// removeSidecars keeps those of a file that was replaced from overriding the new one.
func removeSidecars(path string) { removeAll(Sidecars(path)...) }

func removeAll(paths ...string) {
	for _, path := range paths {
		os.Remove(path)
	}
}

var colorBands = map[string]godal.ColorInterp{"red": godal.CIRed, "green": godal.CIGreen, "blue": godal.CIBlue}

func describe(ds *godal.Dataset, cog COG) error {
	var errs []error
	for i, band := range ds.Bands() {
		errs = append(errs, band.SetDescription(cog.Bands[i]))
		if cog.Nanometres != nil && cog.Nanometres[i] > 0 {
			errs = append(errs, band.SetMetadata("wavelength", fmt.Sprint(cog.Nanometres[i])), band.SetMetadata("wavelength_units", "Nanometers"))
		}
		if interp, ok := colorBands[cog.Bands[i]]; ok && cog.Palette == nil {
			errs = append(errs, band.SetColorInterp(interp))
		}
	}
	if cog.NoData != nil {
		errs = append(errs, ds.SetNoData(*cog.NoData))
	}
	if cog.Palette != nil {
		table := godal.ColorTable{PaletteInterp: godal.RGBPalette}
		for _, c := range cog.Palette {
			table.Entries = append(table.Entries, [4]int16{int16(c.R), int16(c.G), int16(c.B), int16(c.A)})
		}
		errs = append(errs, ds.Bands()[0].SetColorTable(table))
	}
	for _, key := range slices.Sorted(maps.Keys(cog.Metadata)) {
		errs = append(errs, ds.SetMetadata(key, cog.Metadata[key]))
	}
	return errors.Join(errs...)
}

func copyToCOG(from, to string, classes bool, handler godal.ErrorHandler) error {
	log := godal.ErrLogger(handler)
	source, err := godal.Open(from, log, godal.ConfigOption("GTIFF_DIRECT_IO=YES")) // Each block is read once, so the cache would only fill.
	if err != nil {
		return err
	}
	defer closeQuietly(source)
	options := []string{"COMPRESS=DEFLATE", "BIGTIFF=IF_SAFER", "NUM_THREADS=ALL_CPUS", "RESAMPLING=AVERAGE", "PREDICTOR=YES"}
	if classes {
		options = append(options[:3], "RESAMPLING=NEAREST", "LEVEL=1") // A third larger than the default level, in a third of the time.
	}
	copied, err := source.Translate(to, []string{"-of", "COG"}, godal.CreationOption(options...), log)
	if err != nil {
		return err
	}
	return copied.Close(log)
}
