package gdalio

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/paths"
)

// maxOffered bounds the names that a message lists.
const maxOffered = 20

// A ContainerError reports a file that holds several rasters, which GDAL calls subdatasets.
type ContainerError struct {
	file  string
	parts []string // Names that [Open] takes.
}

func (e *ContainerError) Error() string {
	text := strings.Join(e.parts[:min(len(e.parts), maxOffered)], ", ")
	if more := len(e.parts) - maxOffered; more > 0 {
		text += fmt.Sprintf(", and %d more", more)
	}
	return fmt.Sprintf("%s: holds several rasters; name one of %s", e.file, text)
}

// Open opens the rasters whose names end in the given variables.
func (e *ContainerError) Open(ctx context.Context, variables []string) (files []*File, err error) {
	for _, variable := range variables {
		variable = strings.TrimSpace(variable)
		i := slices.IndexFunc(e.parts, func(part string) bool {
			return strings.EqualFold(part[strings.LastIndexAny(part, ":/")+1:], variable)
		})
		if i < 0 {
			return nil, fmt.Errorf("%w; none is %q", e, variable)
		}
		file, err := OpenContext(ctx, e.parts[i])
		if err != nil {
			return nil, err
		}
		if len(file.Bands) == 1 && file.Bands[0].Variable == "" {
			file.Bands[0].Variable = variable
		}
		files = append(files, file)
	}
	return files, nil
}

func (f *File) noBands(ds *godal.Dataset) error {
	listed, container := ds.Metadatas(godal.Domain("SUBDATASETS")), &ContainerError{file: f.Name}
	for i := 1; listed[fmt.Sprintf("SUBDATASET_%d_NAME", i)] != ""; i++ {
		container.parts = append(container.parts, listed[fmt.Sprintf("SUBDATASET_%d_NAME", i)])
	}
	if len(container.parts) > 0 && f.local != "" {
		return container
	}
	return fmt.Errorf("%s: has no raster bands of its own", f.Name)
}

var driverPrefix = regexp.MustCompile(`^[A-Z][A-Z0-9_]+:`)

// locatePart resolves GDAL's name for one raster of a file that has several. Drivers put the file's path at
// different places among the colons, in quotes or not, so each place is tried.
func locatePart(name string) (Source, bool) {
	if !driverPrefix.MatchString(name) || paths.Exists(name) {
		return Source{}, false
	}
	fields := strings.Split(name, ":")
	for from := 1; from < len(fields); from++ {
		for to := from + 1; to <= len(fields); to++ {
			typed := strings.Join(fields[from:to], ":")
			file := strings.Trim(typed, `"`)
			if rest, ok := strings.CutPrefix(file, inZip); ok {
				file = bracedZip.ReplaceAllString(rest, "$1$2")
			}
			if file == "" || !paths.Exists(file) {
				continue
			}
			source, err := locateOnDisk(name, file, nil)
			if err != nil {
				continue
			}
			if strings.HasPrefix(typed, `"`) {
				source.Path = `"` + source.Path + `"`
			}
			source.Path = strings.Join(slices.Concat(fields[:from], []string{source.Path}, fields[to:]), ":")
			return source, true
		}
	}
	return Source{}, false
}
