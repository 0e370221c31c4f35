package gdalio

import (
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/airbusgeo/godal"
)

// Limits on what a header may claim.
const (
	MaxSide  = 1 << 20
	MaxBands = 1024
	// GDAL decodes a whole tile or strip to read one pixel of it.
	MaxBlockBytes = 1 << 30
)

func (f *File) checkLimits(ds *godal.Dataset) error {
	switch s := ds.Structure(); {
	case s.SizeX > MaxSide || s.SizeY > MaxSide || s.NBands > MaxBands:
		return fmt.Errorf("%s: claims %d x %d pixels and %d bands; the limits are %d pixels a side and %d bands",
			f.Name, s.SizeX, s.SizeY, s.NBands, MaxSide, MaxBands)
	case blockBytes(ds) > MaxBlockBytes:
		return fmt.Errorf("%s: is stored in blocks of %d x %d pixels, over the limit of %d MB a block; retile it with \"gdal_translate -of COG\"",
			f.Name, s.BlockSizeX, s.BlockSizeY, MaxBlockBytes>>20)
	}
	return f.checkENVILength(ds)
}

// checkVRTSources holds a VRT's local rasters to the limits too. One that does not open is
// left for GDAL to report, since it may be raw bytes or a sidecar.
func (f *File) checkVRTSources(ds *godal.Dataset) error {
	if f.local == "" || ds.Driver().ShortName() != "VRT" {
		return nil
	}
	silent := godal.ErrLogger(func(godal.ErrorCategory, int, string) error { return nil })
	for _, path := range f.Files()[1:] {
		if strings.Contains(path, "://") || strings.HasPrefix(path, "/vsi") && !strings.HasPrefix(path, inZip) {
			continue
		}
		part := &File{Source: Source{Name: f.Name + ": its source " + path, Path: path}}
		if err := part.checkTIFFBands(); err != nil {
			return err
		}
		source, err := godal.Open(path, godal.RasterOnly(), godal.SiblingFiles(), silent)
		if err != nil {
			continue
		}
		err = part.checkLimits(source)
		if closeQuietly(source); err != nil {
			return err
		}
	}
	return nil
}

// checkTIFFBands comes before GDAL, whose TIFF driver allocates every band that is claimed.
func (s Source) checkTIFFBands() error {
	file, err := os.Open(s.Path)
	if err != nil {
		return nil // It is not a plain file on disk, or GDAL will say why it does not open.
	}
	defer file.Close()
	if bands := tiffBands(file); bands > MaxBands {
		return fmt.Errorf("%s: claims %d bands; the limit is %d", s.Name, bands, MaxBands)
	}
	return nil
}

// tiffBands returns the first image's SamplesPerPixel, or 0 if there is none to be read.
func tiffBands(file io.ReaderAt) uint64 {
	var order binary.ByteOrder = binary.LittleEndian
	number := func(at, size uint64) uint64 {
		var b [8]byte
		if _, err := file.ReadAt(b[:size], int64(at)); err != nil {
			return 0
		}
		if order == binary.BigEndian {
			return order.Uint64(b[:]) >> (64 - 8*size)
		}
		return order.Uint64(b[:])
	}
	const little, big, classic, bigTIFF, samplesPerPixel, long, mostTags = 0x4949, 0x4d4d, 42, 43, 277, 4, 256
	if mark := number(0, 2); mark == big {
		order = binary.BigEndian
	} else if mark != little {
		return 0
	}
	word, countSize := uint64(4), uint64(2)
	if version := number(2, 2); version == bigTIFF {
		word, countSize = 8, 8
	} else if version != classic {
		return 0
	}
	directory := number(word, word)
	for i := range min(number(directory, countSize), mostTags) {
		if tag := directory + countSize + i*(4+2*word); number(tag, 2) == samplesPerPixel {
			if number(tag+2, 2) == long {
				return number(tag+4+word, 4)
			}
			return number(tag+4+word, 2)
		}
	}
	return 0
}

// checkENVILength is needed because GDAL reads what an ENVI file lacks as zeros.
func (f *File) checkENVILength(ds *godal.Dataset) error {
	header, s := ds.Metadatas(godal.Domain("ENVI")), ds.Structure()
	if ds.Driver().ShortName() != "ENVI" || header["file_compression"] == "1" {
		return nil
	}
	offset, _ := strconv.ParseInt(header["header_offset"], 10, 64)
	want := offset + int64(s.SizeX*s.SizeY*s.NBands*bytesOf(s.DataType))
	if size := fileSize(f.Path); size >= 0 && size < want {
		return fmt.Errorf("%s: is truncated: it has %d bytes, and its header claims %d", f.Name, size, want)
	}
	return nil
}

func blockBytes(ds *godal.Dataset) int {
	s := ds.Structure()
	bytes := s.BlockSizeX * s.BlockSizeY * bytesOf(s.DataType)
	if ds.Metadata("INTERLEAVE", godal.Domain("IMAGE_STRUCTURE")) == "PIXEL" {
		return bytes * s.NBands
	}
	return bytes
}
