package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/paths"
	"github.com/lcnb-go/landcover/lcnb"
)

const schemeHelp = "nlcd, worldcover, dynamicworld, esri, corine, cdl, cover, msd, igbp, dfc2020, dfc2018, chesapeake, enviroatlas, " +
	"nlcd-full, enviroatlas-full, change-mask, or a CSV file, a QGIS style (.qml) or a raster with an attribute table"

// splitFiles splits at commas, unless the whole is one file's name.
func splitFiles(list string) []string { return paths.SplitList(list) }

func commaList(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
}

// expandFiles returns the rasters that a folder holds, a pattern matches or a list names.
func expandFiles(spec string) (files []string, err error) {
	for _, part := range splitFiles(spec) {
		part = paths.Expand(part)
		var found []string
		if entries, err := os.ReadDir(part); err == nil {
			for _, entry := range entries {
				if paths.IsTIFF(entry.Name()) {
					found = append(found, filepath.Join(part, entry.Name()))
				}
			}
		} else if _, err := os.Stat(part); err == nil || download.IsURL(part) || !strings.ContainsAny(part, "*?[") {
			files = append(files, part)
			continue
		} else if found, err = filepath.Glob(part); err != nil {
			return nil, fmt.Errorf("%s: %w", part, err)
		}
		found = slices.DeleteFunc(found, func(path string) bool { return strings.HasPrefix(filepath.Base(path), "._") })
		if len(found) == 0 {
			return nil, fmt.Errorf("%s: no raster is there", part)
		}
		files = append(files, found...)
	}
	return files, nil
}

// optionalScheme returns nil for "".
func optionalScheme(name string) (*lcnb.Scheme, error) {
	if name == "" {
		return nil, nil
	}
	return lcnb.FindScheme(name)
}

// nameSchemeFlag tells which flag mends a file that stores no scheme.
func nameSchemeFlag(err error, flagName string) error {
	if errors.Is(err, lcnb.ErrNoScheme) {
		return fmt.Errorf("%w with --%s", err, flagName)
	}
	return err
}

func wrote(out io.Writer, path string, err error) error {
	if err == nil {
		fmt.Fprintln(out, "Wrote", path)
	}
	return err
}
