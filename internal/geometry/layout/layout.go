// Package layout puts a user's domain on the plane, meshes it, and finds the
// user's points on the result.
package layout

import (
	"math"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
)

// Layout is a finite element space, with the way to it from the user's
// coordinates. It is immutable, and safe for concurrent use.
type Layout struct {
	CRS        mesh.CRS
	Projection *gis.Projection // Nil for planar coordinates.
	Space      *fem.Space      // On the plane.
	// Region covers the user's domain, on the plane. It is the space's mesh,
	// unless that extends beyond the domain.
	Region *mesh.Mesh
	// Slack is how far outside Region projection can put a point of the boundary.
	Slack float64

	plan *plan // How a default mesh for observations was made. Nil for any other.
}

// Extended reports whether the mesh reaches beyond the user's domain.
func (l *Layout) Extended() bool { return l.Region != l.Space.Mesh() }

// plane projects a point, unless it is no place at all.
func (l *Layout) plane(p mesh.Point) (mesh.Point, bool) {
	if l.Projection != nil {
		// Metres taken for degrees must not wrap round the globe and land inside.
		return l.Projection.Forward(p), math.Abs(p.X) <= 540 && math.Abs(p.Y) <= 90
	}
	return p, !math.IsNaN(p.X - p.X + p.Y - p.Y)
}

// Locate finds a point of the user's domain in the space's mesh.
func (l *Layout) Locate(p mesh.Point) (mesh.Location, bool) {
	q, ok := l.plane(p)
	if !ok {
		return mesh.Location{}, false
	}
	at, ok := l.Region.Locate(q)
	if !ok && l.Slack > 0 {
		var distance float64
		at, distance = l.Region.Nearest(q)
		ok = distance <= l.Slack
	}
	if !ok {
		return mesh.Location{}, false
	}
	return l.inSpace(at), true
}

// Nearest returns the point of the domain that is nearest to p, and its
// distance on the plane, which is infinite if p is no place at all.
func (l *Layout) Nearest(p mesh.Point) (mesh.Location, float64) {
	q, ok := l.plane(p)
	if !ok {
		return mesh.Location{}, math.Inf(1)
	}
	at, distance := l.Region.Nearest(q)
	return l.inSpace(at), distance
}

func (l *Layout) inSpace(at mesh.Location) mesh.Location {
	if l.Extended() {
		at, _ = l.Space.Mesh().Nearest(l.Region.At(at))
	}
	return at
}

// Unproject returns a planar mesh in the user's coordinates.
func (l *Layout) Unproject(m *mesh.Mesh) *mesh.Mesh {
	out := m.Map(l.Projection.Inverse)
	out.CRS = l.CRS
	return out
}

// Bounds returns the extent of the domain in the user's coordinates.
func (l *Layout) Bounds() mesh.Box {
	box := l.Unproject(l.Region).Bounds()
	if l.Projection == nil {
		return box
	}
	for _, pole := range []float64{-90, 90} {
		if _, inside := l.Region.Locate(l.Projection.Forward(mesh.Point{Y: pole})); inside {
			box.Min.X, box.Max.X = l.Projection.Lon-180, l.Projection.Lon+180
			box.Min.Y, box.Max.Y = min(box.Min.Y, pole), max(box.Max.Y, pole)
		}
	}
	return box
}

// Diameter returns the diagonal of the domain's extent on the plane.
func (l *Layout) Diameter() float64 { return l.Region.Bounds().Diagonal() }

// Units returns the unit of length, with a leading space, if it is known.
func (l *Layout) Units() string {
	if l.Projection != nil {
		return " km"
	}
	return ""
}
