package ssr

import (
	"math"
	"slices"
	"sync"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/term"
	"github.com/spatialspline/ssrfit/mesh"
)

// Model is a fitted model. It is immutable, and safe for concurrent use.
type Model struct {
	layout       *layout.Layout
	xName, yName string
	terms        *term.Set
	edgeStretch  []int32

	beta, f   []float64 // The surface's nodal values come first in f.
	unknown   []bool    // For each of f, whether it lies in one of the parts that have no estimate.
	posterior *engine.Posterior

	summary      Summary
	observations func() *Observations
	maxima       sync.Map // From a seed to its *lazy.Value of simulated maxima.
}

// Summary returns the coefficients and the statistics of the fit. Its String
// method prints them.
func (m *Model) Summary() Summary { return m.summary.clone() }

func (m *Model) needStandardErrors(what string) error {
	if why := m.summary.whyNoErrors(); why != "" {
		return errorf(ErrNoStandardErrors, "%s needs standard errors, and there are none, because %s", what, why)
	}
	return nil
}

// Coordinates returns the names of the coordinates' columns. For areal data
// they are lon and lat, or x and y.
func (m *Model) Coordinates() (x, y string) {
	switch {
	case m.xName != "":
		return m.xName, m.yName
	case m.layout.Projection != nil:
		return "lon", "lat"
	}
	return "x", "y"
}

// Mesh returns the mesh of the fit, in the user's coordinates and with their CRS.
func (m *Model) Mesh() *mesh.Mesh { return m.layout.Unproject(m.layout.Space.Mesh()) }

// Domain returns the area that has an estimate, in the user's coordinates.
func (m *Model) Domain() *mesh.Domain {
	region := m.layout.Region
	if slices.Contains(m.unknownNodes(), true) {
		region = region.Subset(func(t int) bool { return m.known(t) })
	}
	domain := region.Outline()
	domain.CRS = m.layout.CRS
	for i, polygon := range domain.Polygons {
		out := mesh.Polygon{Outer: m.unproject(polygon.Outer)}
		for _, hole := range polygon.Holes {
			out.Holes = append(out.Holes, m.unproject(hole))
		}
		domain.Polygons[i] = out
	}
	return domain
}

func (m *Model) unproject(ring []mesh.Point) []mesh.Point {
	out := make([]mesh.Point, len(ring))
	for i, p := range ring {
		out[i] = m.layout.Projection.Inverse(p)
	}
	return out
}

// unknownNodes returns, for each node, whether the surface has no estimate there.
func (m *Model) unknownNodes() []bool { return m.unknown[:m.layout.Space.Len()] }

// known reports whether a triangle of the mesh has an estimate.
func (m *Model) known(triangle int) bool {
	return !m.unknown[m.layout.Space.TriangleNodes(triangle)[0]]
}

// Projection returns the map from the user's coordinates to the plane of the
// fit. It is nil, the identity, for planar coordinates.
func (m *Model) Projection() *gis.Projection {
	if m.layout.Projection == nil {
		return nil
	}
	return &gis.Projection{Lon: m.layout.Projection.Lon, Lat: m.layout.Projection.Lat}
}

// EdgeStretches returns, for each edge of Mesh().Boundary(), the index of its
// condition in Summary().Boundary. It is empty for a Matérn field.
func (m *Model) EdgeStretches() []int {
	out := make([]int, len(m.edgeStretch))
	for i, k := range m.edgeStretch {
		out[i] = int(k)
	}
	return out
}

func nans(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
