package gdalio

/*
#include <math.h>
#include <ogr_api.h>

// jumps reports whether an edge goes the short way across the antimeridian. One from -180 to 180 goes round the world.
static int jumps(OGRGeometryH part) {
	int rings = OGR_G_GetGeometryCount(part);
	for (int i = 0; i < rings; i++) {
		if (jumps(OGR_G_GetGeometryRef(part, i))) return 1;
	}
	for (int i = rings > 0 ? 0 : OGR_G_GetPointCount(part); i-- > 1;) {
		double step = fabs(OGR_G_GetX(part, i) - OGR_G_GetX(part, i - 1));
		if (step > 180 && step < 360 - 1e-6) return 1;
	}
	return 0;
}

// unjump adds a turn to the longitudes that are west of middle.
static void unjump(OGRGeometryH part, double middle) {
	int rings = OGR_G_GetGeometryCount(part);
	for (int i = 0; i < rings; i++) unjump(OGR_G_GetGeometryRef(part, i), middle);
	for (int i = rings > 0 ? 0 : OGR_G_GetPointCount(part); i-- > 0;) {
		if (OGR_G_GetX(part, i) < middle) OGR_G_SetPoint_2D(part, i, OGR_G_GetX(part, i) + 360, OGR_G_GetY(part, i));
	}
}

// clamp shifts each vertex, and then takes it to the nearest place in the box. What a polygon covers inside the box stays the same.
static void clamp(OGRGeometryH part, double shift, const double *box) {
	int rings = OGR_G_GetGeometryCount(part);
	for (int i = 0; i < rings; i++) clamp(OGR_G_GetGeometryRef(part, i), shift, box);
	for (int i = rings > 0 ? 0 : OGR_G_GetPointCount(part); i-- > 0;) {
		OGR_G_SetPoint_2D(part, i, fmin(fmax(OGR_G_GetX(part, i) + shift, box[0]), box[2]), fmin(fmax(OGR_G_GetY(part, i), box[1]), box[3]));
	}
}

// keep_near adds to a collection what a geometry in degrees has within the box, and reports whether it has anything there.
// A point elsewhere is put on the box's edge, so that it can still be counted.
static int keep_near(OGRGeometryH kept, OGRGeometryH geometry, const double *box) {
	int near = 0;
	OGRwkbGeometryType type = OGR_GT_Flatten(OGR_G_GetGeometryType(geometry));
	if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection)) {
		for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++) near |= keep_near(kept, OGR_G_GetGeometryRef(geometry, i), box);
		return near;
	}
	if (OGR_G_IsEmpty(geometry)) return 0;
	OGREnvelope e;
	OGR_G_GetEnvelope(geometry, &e);
	OGRGeometryH part = OGR_G_Clone(geometry);
	if (jumps(part)) unjump(part, (e.MinX + e.MaxX) / 2);
	if (jumps(part)) { // It encircles a pole, and has no outline in degrees.
		near = e.MinY + e.MaxY > 0 ? e.MinY <= box[3] : e.MaxY >= box[1];
		if (near) OGR_G_AddGeometry(kept, geometry);
		OGR_G_DestroyGeometry(part);
		return near;
	}
	OGR_G_GetEnvelope(part, &e);
	int turns = isinf(box[0]) ? 0 : 2;
	for (int turn = -turns; turn <= turns; turn++) {
		if (e.MinX + 360 * turn > box[2] || e.MaxX + 360 * turn < box[0] || e.MinY > box[3] || e.MaxY < box[1]) continue;
		OGRGeometryH copy = OGR_G_Clone(part);
		OGR_G_Segmentize(copy, 0.02); // A projection bends so short an edge by less than a metre.
		clamp(copy, 360 * turn, box);
		OGR_G_AddGeometryDirectly(kept, copy);
		near = 1;
	}
	if (!near && type == wkbPoint) {
		clamp(part, 0, box);
		OGR_G_AddGeometry(kept, part);
	}
	OGR_G_DestroyGeometry(part);
	return near;
}
*/
import "C"

import (
	"errors"
	"math"
	"slices"

	"github.com/airbusgeo/godal"
)

// A mover takes features to the CRS of a grid.
//
// Moving each vertex is right only for a feature that is small and near. A projection such as UTM has no place for
// some of the Earth, and tears a polygon on the far side into a band that covers the grid. So any other feature is
// first cut down to the grid's surroundings.
type mover struct {
	frame Frame
	boxes map[string]*[4]float64 // The surroundings, by geographic CRS. Nil where they are unknown.
}

// move changes a geometry in place, or returns a new one to use instead. Far says that none of it is near the grid.
func (m *mover) move(geometry *godal.Geometry, from, to string) (instead *godal.Geometry, far bool, err error) {
	if m.frame.Width == 0 || Period(to) != 0 {
		return nil, false, transformWhole(geometry, from, to)
	}
	original, err := geometry.WKB()
	if err != nil {
		return nil, false, err
	}
	const largeInMetres, largeInDegrees = 5e5, 5
	degrees, large := "EPSG:4326", float64(largeInMetres)
	if Period(from) == 360 {
		degrees, large = from, largeInDegrees
	}
	small := spanOf(geometry) < large
	if err = transformWhole(geometry, from, to); err == nil && small && spanOf(geometry) < largeInMetres {
		return nil, false, nil
	}
	near, far, failure := m.nearPart(original, from, degrees)
	if failure != nil {
		return nil, false, err
	}
	// The edges in a local or a polar CRS are not straight in degrees.
	if !far && err == nil && Period(from) == 0 || !near.Empty() && transformWhole(near, degrees, to) != nil {
		near.Close()
		return nil, false, err
	}
	return near, far, nil
}

// nearPart returns a new geometry in degrees.
func (m *mover) nearPart(wkb []byte, from, degrees string) (near *godal.Geometry, far bool, err error) {
	whole, err := godal.NewGeometryFromWKB(wkb, nil)
	if err != nil {
		return nil, false, err
	}
	defer whole.Close()
	if from != degrees {
		if err := withTransform(from, degrees, func(t *godal.Transform) error { return whole.Transform(t) }); err != nil {
			return nil, false, err
		}
	}
	box := m.surroundings(degrees)
	if b, err := whole.Bounds(); err != nil || box == nil || !(max(-b[0], b[2]) <= 720 && max(-b[1], b[3]) <= 90+1e-6) {
		return nil, false, errors.New("is not on the Earth")
	}
	if near, err = godal.NewGeometryFromWKT("GEOMETRYCOLLECTION EMPTY", nil); err != nil {
		return nil, false, err
	}
	return near, C.keep_near(handleOfGeometry(near), handleOfGeometry(whole), (*C.double)(&box[0])) == 0, nil
}

func spanOf(geometry *godal.Geometry) float64 {
	b, err := geometry.Bounds()
	if err != nil {
		return math.Inf(1)
	}
	return max(b[2]-b[0], b[3]-b[1])
}

// surroundings returns the west, south, east and north of the grid with a wide margin. Near a pole, longitudes have no limit.
func (m *mover) surroundings(degrees string) *[4]float64 {
	if box, known := m.boxes[degrees]; known {
		return box
	}
	if m.boxes == nil {
		m.boxes = map[string]*[4]float64{}
	}
	m.boxes[degrees] = nil
	const steps, margin = 16, 10
	var xs, ys []float64
	for i := range (steps + 1) * (steps + 1) {
		x, y, t := float64(i%(steps+1)*m.frame.Width)/steps, float64(i/(steps+1)*m.frame.Height)/steps, m.frame.Transform
		xs, ys = append(xs, t[0]+x*t[1]+y*t[2]), append(ys, t[3]+x*t[4]+y*t[5])
	}
	var err error
	unnoticed(func() { err = Project(m.frame.CRS, degrees, xs, ys) })
	if err != nil || slices.ContainsFunc(xs, math.IsNaN) {
		return nil
	}
	centre := xs[len(xs)/2]
	for i, x := range xs {
		xs[i] = centre + math.Remainder(x-centre, 360)
	}
	box := &[4]float64{slices.Min(xs) - margin, max(slices.Min(ys)-margin, -90), slices.Max(xs) + margin, min(slices.Max(ys)+margin, 90)}
	if box[2]-box[0] >= 360 || box[1] == -90 || box[3] == 90 {
		box[0], box[2] = math.Inf(-1), math.Inf(1)
	}
	m.boxes[degrees] = box
	return box
}
