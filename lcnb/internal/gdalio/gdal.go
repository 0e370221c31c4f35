// Package gdalio is the only code that calls GDAL. It deals in paths, frames and
// flat slices, so that no GDAL handle escapes.
package gdalio

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/airbusgeo/godal"
)

// A Frame places pixels on the ground.
type Frame struct {
	Width, Height int
	Transform     [6]float64
	CRS           string
}

// Pixel lists the types that pixels are read and written as.
type Pixel interface {
	uint8 | uint16 | int32 | float32 | float64
}

var start = sync.OnceFunc(func() {
	for name, value := range map[string]string{
		"GDAL_CACHEMAX":       "64",                   // The default, 5 % of RAM, would make memory follow the scene.
		"GDAL_MAX_BAND_COUNT": strconv.Itoa(MaxBands), // Else each claimed band is allocated before the count is seen.
		// A truncated JPEG would be filled with grey.
		"GDAL_ERROR_ON_LIBJPEG_WARNING": "TRUE",
		// A link that is signed for GET is refused for HEAD.
		"CPL_VSIL_CURL_USE_HEAD": "NO",
		// By default a read over the web is not retried, and waits for ever.
		"GDAL_HTTP_MAX_RETRY": "3", "GDAL_HTTP_RETRY_DELAY": "1", "GDAL_HTTP_CONNECTTIMEOUT": "30",
		"GDAL_HTTP_LOW_SPEED_TIME": "30", "GDAL_HTTP_LOW_SPEED_LIMIT": "1",
	} {
		if os.Getenv(name) == "" {
			_ = os.Setenv(name, value)
		}
	}
	godal.RegisterAll()
})

// Warnings receives each distinct warning of GDAL's once.
var Warnings io.Writer = os.Stderr

var warned sync.Map

// about keeps GDAL's warnings from becoming errors, as godal would have them.
func about(subject string) godal.ErrorHandler {
	return func(category godal.ErrorCategory, _ int, message string) error {
		message = withoutSecrets(strings.Join(strings.Fields(message), " "))
		if category > godal.CE_Warning {
			return errors.New(message)
		}
		if category == godal.CE_Warning && !absentSidecar.MatchString(message) {
			message = strings.TrimPrefix(message, subject+": ")
			if _, seen := warned.LoadOrStore(subject+message, true); !seen {
				fmt.Fprintf(Warnings, "warning: %s: %s\n", subject, message)
			}
		}
		return nil
	}
}

// absentSidecar is how a store of signed links answers GDAL's guesses at other files.
var absentSidecar = regexp.MustCompile(`^HTTP response code on \S+: 40[34]$`)

// secrets matches the passwords and queries of addresses, which GDAL's messages repeat.
var secrets = regexp.MustCompile(`(://)[^/\s]*@|\?[^\s=]+=[^\s'"]*[^\s'":,.]`)

func withoutSecrets(message string) string { return secrets.ReplaceAllString(message, "$1") }

// firstLine keeps GDAL's first complaint; the rest are its consequences.
func firstLine(err error) string {
	line, _, _ := strings.Cut(err.Error(), "\n")
	return line
}

func dataType[T Pixel]() godal.DataType {
	switch any(T(0)).(type) {
	case uint8:
		return godal.Byte
	case uint16:
		return godal.UInt16
	case int32:
		return godal.Int32
	case float64:
		return godal.Float64
	default:
		return godal.Float32
	}
}

// Identity is the transform of a raster with no georeferencing.
var Identity = [6]float64{0, 1, 0, 0, 0, 1}

func create(driver godal.DriverName, path string, frame Frame, bands int, kind godal.DataType, options ...string) (*godal.Dataset, error) {
	start()
	log := godal.ErrLogger(about(path))
	ds, err := godal.Create(driver, path, bands, kind, frame.Width, frame.Height, godal.CreationOption(options...), log)
	if err != nil {
		return nil, err
	}
	if frame.Transform != Identity {
		err = ds.SetGeoTransform(frame.Transform, log)
	}
	if err == nil && frame.CRS != "" {
		var wkt string
		if wkt, err = ToWKT(frame.CRS); err == nil {
			err = ds.SetProjection(wkt, log)
		}
	}
	if err != nil {
		ds.Close()
		return nil, err
	}
	return ds, nil
}
