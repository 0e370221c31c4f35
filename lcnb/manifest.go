package lcnb

import (
	"encoding/json"
	"fmt"
	"runtime"
	"strings"
	"sync"

	"github.com/lcnb-go/landcover/internal/lineage"
	"github.com/lcnb-go/landcover/internal/version"
	"github.com/lcnb-go/landcover/lcnb/internal/gdalio"
)

// A Manifest says where a result came from. It holds no time and no path. It prints as a
// table, and encodes as the JSON that is saved in files.
//
//	Format    int
//	Fits      []ManifestFit     // The models behind the result, the nearest first.
//	Inputs    []ManifestInput   // What was mapped, scored or otherwise worked on.
//	Steps     []string          // How the result was derived from those.
//	Versions  map[string]string // Of the software that took the steps.
//	Citations []string
type Manifest = lineage.Manifest

// A ManifestFit says how one model was made.
//
//	Method   string
//	Settings json.RawMessage
//	Seed     *int64            // Nil if the method has none.
//	Inputs   []ManifestInput   // What it learnt from.
//	Steps    []string          // How those were prepared.
//	Versions map[string]string
type ManifestFit = lineage.Fit

// A ManifestInput is a file, or whatever stood in for one.
//
//	Role   string // Such as "image", "labels" or "truth"; may be "".
//	Name   string // A file's base name, or a description.
//	Kind   string // What SHA256 digests: "file", "pixels", "definition", "remote", "model" or "many".
//	SHA256 string
//	Count  int    // How many inputs one of the kind "many" stands for.
type ManifestInput = lineage.Input

const manifestKey = "LCNB_MANIFEST"

func init() {
	lineage.Software = sync.OnceValue(func() map[string]string {
		return map[string]string{"lcnb": version.Short(sourceVersion()), "go": strings.TrimPrefix(runtime.Version(), "go"), "gdal": gdalio.Version()}
	})
}

// Manifest says where the raster came from. That of a file is the one that Save stored in it, or
// else lists only the file. The first call may read each input file, to checksum it.
func (r *raster[T]) Manifest() (Manifest, error) { return lineage.Of(r).Manifest() }

// encodedManifest is what Save stores.
func (r *raster[T]) encodedManifest() (string, error) {
	m, err := r.Manifest()
	if err != nil {
		return "", err
	}
	if len(m.Versions) == 0 {
		m.Versions = lineage.Software()
	}
	encoded, err := json.Marshal(m)
	return string(encoded), err
}

// storedManifest returns nil if the file has none.
func storedManifest(file *gdalio.File) (*Manifest, error) {
	encoded, ok := file.Metadata[manifestKey]
	if !ok {
		return nil, nil
	}
	m, err := lineage.Decode([]byte(encoded))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name, err)
	}
	return &m, nil
}

func originOfFile(file *gdalio.File, files func() []string, o Options) *lineage.Origin {
	origin := lineage.Lazy(func() (Manifest, error) {
		inputs, err := file.Inputs(files())
		return Manifest{Format: lineage.Format, Inputs: lineage.Merge("", Manifest{Inputs: inputs}).Inputs}, err
	})
	switch stored, err := storedManifest(file); {
	case err != nil:
		return lineage.Lazy(func() (Manifest, error) { return Manifest{}, err })
	case stored != nil:
		origin = lineage.Stored(*stored, origin)
	}
	if corrections := o.corrections(); corrections != "" {
		return lineage.Derive("read with "+corrections, origin)
	}
	return origin
}

// corrections lists the options that change what a raster's file says.
func (o Options) corrections() string {
	var all []string
	if o.CRS != "" {
		all = append(all, "another CRS")
	}
	if o.NoData != nil {
		all = append(all, fmt.Sprint("nodata ", *o.NoData))
	}
	if o.Offset != nil {
		all = append(all, fmt.Sprint("offset ", *o.Offset))
	}
	if o.Sensor != "" {
		all = append(all, "sensor "+o.Sensor)
	}
	if o.Band != 0 {
		all = append(all, fmt.Sprint("band ", o.Band))
	}
	if o.DropUnknown {
		all = append(all, "unknown codes dropped")
	}
	return strings.Join(all, ", ")
}

// standIn traces a raster that has no file, by a digest of something else.
func standIn(name, kind string, digest func() (string, error)) lineage.Trace {
	return lineage.NewTrace(digest, lineage.Lazy(func() (Manifest, error) {
		sum, err := digest()
		return Manifest{Format: lineage.Format, Inputs: []ManifestInput{{Name: name, Kind: kind, SHA256: sum}}}, err
	}))
}
