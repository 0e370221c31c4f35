package gdalio

import (
	"fmt"
	"math"
	"sync"

	"github.com/airbusgeo/godal"
)

// Parsing a CRS takes milliseconds and a program meets few, so each is kept. GDAL's
// CRS objects are not safe for concurrent use.
var systems = struct {
	sync.Mutex
	parsed     map[string]*godal.SpatialRef
	transforms map[[2]string]*godal.Transform
}{parsed: map[string]*godal.SpatialRef{}, transforms: map[[2]string]*godal.Transform{}}

// parseCRS needs the lock on systems.
func parseCRS(crs string) (*godal.SpatialRef, error) {
	if ref := systems.parsed[crs]; ref != nil {
		return ref, nil
	}
	start()
	ref, err := godal.NewSpatialRef(crs, godal.ErrLogger(about("CRS")))
	if err != nil {
		return nil, fmt.Errorf("unknown CRS %.60q: %s", crs, firstLine(err))
	}
	systems.parsed[crs] = ref
	return ref, nil
}

// ToWKT spells out a CRS that is given in any way that GDAL knows.
func ToWKT(crs string) (string, error) {
	systems.Lock()
	defer systems.Unlock()
	ref, err := parseCRS(crs)
	if err != nil {
		return "", err
	}
	return ref.WKT()
}

// SameCRS reports whether two texts define one coordinate system.
func SameCRS(a, b string) bool {
	if a == b || a == "" || b == "" {
		return a == b
	}
	systems.Lock()
	defer systems.Unlock()
	refA, errA := parseCRS(a)
	refB, errB := parseCRS(b)
	return errA == nil && errB == nil && refA.IsSame(refB)
}

// CRSName is the authority's code, as "EPSG:26917", or else the system's own name.
func CRSName(crs string) string {
	if crs == "" {
		return "no CRS"
	}
	systems.Lock()
	defer systems.Unlock()
	ref, err := parseCRS(crs)
	if err != nil {
		return "an unknown CRS"
	}
	if code := ref.AuthorityCode(""); code != "" {
		return ref.AuthorityName("") + ":" + code
	}
	for _, node := range []string{"PROJCS", "GEOGCS", "LOCAL_CS"} {
		if name, ok := ref.AttrValue(node, 0); ok {
			return name
		}
	}
	return "an unnamed CRS"
}

// Project moves points between coordinate systems in place. A point that has no
// image becomes NaN.
func Project(from, to string, xs, ys []float64) error {
	if SameCRS(from, to) {
		return nil
	}
	ok := make([]bool, len(xs))
	err := withTransform(from, to, func(transform *godal.Transform) error {
		quietly(func() { _ = transform.TransformEx(xs, ys, nil, ok) }) // Failures are in ok.
		return nil
	})
	for i := range ok {
		if !ok[i] || math.IsInf(xs[i], 0) || math.IsInf(ys[i], 0) {
			xs[i], ys[i] = math.NaN(), math.NaN()
		}
	}
	return err
}

func withTransform(from, to string, use func(*godal.Transform) error) error {
	systems.Lock()
	defer systems.Unlock()
	transform := systems.transforms[[2]string{from, to}]
	if transform == nil {
		source, err := parseCRS(from)
		if err != nil {
			return err
		}
		target, err := parseCRS(to)
		if err != nil {
			return err
		}
		if transform, err = godal.NewTransform(source, target, godal.ErrLogger(about("CRS"))); err != nil {
			return fmt.Errorf("no way between the two CRSs: %s", firstLine(err))
		}
		systems.transforms[[2]string{from, to}] = transform
	}
	return use(transform)
}
