package layout

import (
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/mesh"
)

// Mismatch explains why data lie outside a boundary, from their extents in
// the user's coordinates. It gives both extents, the likely cause and the
// remedy, as a clause for an error message.
func Mismatch(data, boundary mesh.Box) string {
	return fmt.Sprintf("the data span %v, and the boundary spans %v; %s", data, boundary, likelyCause(data, boundary))
}

func likelyCause(data, boundary mesh.Box) string {
	const reproject = "convert one to the other's system, for example with ogr2ogr -t_srs"
	// fits reports whether a change of coordinates brings the data to the boundary.
	fits := func(change func(mesh.Point) mesh.Point) bool {
		return covers(boundary, mesh.Bounds([]mesh.Point{change(data.Min), change(data.Max)}))
	}
	swap := func(p mesh.Point) mesh.Point { return mesh.Point{X: p.Y, Y: p.X} }
	dataDegrees, boundaryDegrees := degreesEitherWay(data), degreesEitherWay(boundary)

	if covers(boundary, data) && data.Diagonal() >= speck*boundary.Diagonal() {
		return "the extents overlap, so check that the boundary is the right one, and that both use the same units and order of axes"
	}
	if fits(swap) && !covers(boundary, data) {
		return "the axes seem to be swapped: x (longitude or easting) comes first, in the boundary and in --coords X,Y"
	}
	if dataDegrees && boundaryDegrees {
		if fillsTheOtherWay(data, boundary) {
			return "the boundary seems to run the wrong way round the globe: an edge takes the shorter way, so one that spans more than 180° needs a vertex in between"
		}
		shift := turnsBetween(data, boundary)
		if shift != 0 && fits(func(p mesh.Point) mesh.Point { return mesh.Point{X: p.X + shift, Y: p.Y} }) {
			return "one counts longitude from 0 to 360 and the other from -180 to 180; use --crs lonlat"
		}
		if fits(func(p mesh.Point) mesh.Point { return mesh.Point{X: -p.X, Y: p.Y} }) != fits(func(p mesh.Point) mesh.Point { return mesh.Point{X: p.X, Y: -p.Y} }) {
			return "one coordinate seems to have lost its sign: longitudes west and latitudes south are negative"
		}
	}
	for _, unit := range [...]struct {
		factor float64
		names  string
	}{{1000, "kilometres and metres"}, {1 / 0.3048, "metres and feet"}, {100, "metres and centimetres"}} {
		for _, k := range [2]float64{unit.factor, 1 / unit.factor} {
			if fits(func(p mesh.Point) mesh.Point { return mesh.Point{X: k * p.X, Y: k * p.Y} }) && (data.Diagonal() == 0 || k*data.Diagonal() > boundary.Diagonal()/5) {
				return fmt.Sprintf("they seem to be in different units, such as %s; multiplying the data's coordinates by %.6g would bring them together", unit.names, k)
			}
		}
	}
	switch {
	case dataDegrees && !boundaryDegrees:
		return "the data seem to be in degrees and the boundary in projected units such as metres; " + reproject
	case boundaryDegrees && !dataDegrees:
		return "the boundary seems to be in degrees and the data in projected units such as metres; " + reproject
	case dataDegrees:
		return "they seem to describe different places; check the boundary file and --coords"
	}
	return "they seem to be in different coordinate systems, such as different UTM zones; " + reproject
}

// fillsTheOtherWay reports whether the data fill most of the longitudes that a
// wide boundary leaves out, at its latitudes.
func fillsTheOtherWay(data, boundary mesh.Box) bool {
	rest := boundary
	rest.Min.X, rest.Max.X = boundary.Max.X, boundary.Min.X+360
	shift := turnsBetween(rest, data)
	rest.Min.X, rest.Max.X = rest.Min.X+shift, rest.Max.X+shift
	width := rest.Max.X - rest.Min.X
	return width > 180 && data.Max.X-data.Min.X > width/2 && rest.Min.X <= data.Min.X && data.Max.X <= rest.Max.X && covers(rest, data)
}

// degreesEitherWay reports whether a box could be in degrees, with its axes in
// either order and its longitudes of either sign.
func degreesEitherWay(b mesh.Box) bool {
	const rounding = 1e-6
	x, y := max(-b.Min.X, b.Max.X), max(-b.Min.Y, b.Max.Y)
	return max(x, y) <= 360+rounding && min(x, y) <= 90+rounding
}

// turnsBetween returns the whole turns, in degrees, that bring the longitudes
// of one box nearest to those of another.
func turnsBetween(from, to mesh.Box) float64 {
	return 360 * math.RoundToEven((to.Min.X+to.Max.X-from.Min.X-from.Max.X)/720)
}

// covers reports whether outer spans at least half of inner along each axis.
func covers(outer, inner mesh.Box) bool {
	return min(outer.Max.X, inner.Max.X)-max(outer.Min.X, inner.Min.X) >= (inner.Max.X-inner.Min.X)/2 &&
		min(outer.Max.Y, inner.Max.Y)-max(outer.Min.Y, inner.Min.Y) >= (inner.Max.Y-inner.Min.Y)/2
}
