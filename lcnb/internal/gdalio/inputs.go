package gdalio

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/airbusgeo/godal"

	"github.com/lcnb-go/landcover/internal/download"
	"github.com/lcnb-go/landcover/internal/lineage"
)

// Version is GDAL's.
func Version() string {
	v := godal.Version()
	return fmt.Sprintf("%d.%d.%d", v.Major(), v.Minor(), v.Revision())
}

// Inputs is [Source.Checksums] for a manifest, with each file's base name.
func (s Source) Inputs(files []string) (inputs []lineage.Input, err error) {
	isPart := func(file string) bool { return subdataset.MatchString(file) || tiffPage.MatchString(file) }
	if files = slices.DeleteFunc(slices.Clone(files), isPart); isPart(s.Path) {
		if s.Path = s.local; !slices.Contains(files, s.local) {
			files = append(files, s.local)
		}
	}
	for _, file := range files {
		sums, err := s.Checksums([]string{file})
		if err != nil {
			return nil, err
		}
		input := lineage.Input{Name: path.Base(download.Redact(file)), Kind: lineage.File, SHA256: lineage.Digest(sums...)}
		switch {
		case strings.HasPrefix(file, overWeb): // A checksum would mean downloading all of it.
			input.Kind = lineage.Remote
		case len(sums) == 1:
			input.SHA256 = sums[0]
		default: // A folder.
			input.Kind, input.Count = lineage.Many, len(sums)
		}
		inputs = append(inputs, input)
	}
	return inputs, nil
}
