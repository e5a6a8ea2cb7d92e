package layout

import (
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// speck is the share of a domain's diameter below which observations fill
// about one pixel in 40,000 of its map.
const speck = 1.0 / 200

func disjoint(a, b mesh.Box) bool {
	return a.Max.X < b.Min.X || a.Min.X > b.Max.X || a.Max.Y < b.Min.Y || a.Min.Y > b.Max.Y
}

func couldBeDegrees(b mesh.Box) bool {
	return b.Min.X >= -180 && b.Max.X <= 360 && b.Min.Y >= -90 && b.Max.Y <= 90
}

// degreesAmongMetres reports whether the data look like degrees, and the domain
// like a projection. If that has its origin in the domain, the data lie inside.
func degreesAmongMetres(data, domain mesh.Box) bool {
	return couldBeDegrees(data) && !couldBeDegrees(domain) && data.Diagonal() < speck*domain.Diagonal()
}

func (l *Layout) warnOfDistortion(planar []mesh.Point, remarks *Remarks) {
	if distortion := l.Projection.Distortion(planar); distortion > 0.05 {
		remarks.Warnf("the domain is so large that its projection distorts distances by up to %.0f%%", 100*distortion)
	}
}

// warnOfSpeck warns if the observations are lost in their domain. The usual
// causes are a wrong system, and a stray position such as (0, 0) that stretches
// the hull.
func (l *Layout) warnOfSpeck(spec *Spec, remarks *Remarks) {
	bulk, ok := l.bulk(spec)
	if !ok || bulk.Diagonal() >= speck*l.Diameter() || disjoint(bulk, l.Region.Bounds()) {
		return
	}
	data, hull := Extent(spec.X, spec.Y), spec.Domain == nil && spec.Mesh == nil
	switch {
	case l.Projection == nil && !hull && degreesAmongMetres(data, l.Bounds()):
		remarks.Warnf("the observations fill only a speck of the domain: %s", Mismatch(data, l.Bounds()))
	case spec.Sized():
		// The user has seen to the mesh.
	case hull:
		remarks.Warnf("a few far observations stretch the hull to %v, so the rest fill only a speck of it; look for wrong coordinates, or give --boundary", data)
	default:
		remarks.Warnf("most observations lie within %.3g%s of each other, in a domain %.3g%[2]s across, so nearly all of the surface is extrapolated; check the units, or give a smaller boundary",
			bulk.Diagonal(), l.Units(), l.Diameter())
	}
}

// bulk returns the planar box that leaves out a twentieth of a sample of the
// observations on each side, unless they are too few or all in one place.
func (l *Layout) bulk(spec *Spec) (mesh.Box, bool) {
	const fewest, sample = 10, 1000
	var xs, ys []float64
	for i := 0; i < len(spec.X); i += 1 + len(spec.X)/sample {
		if p, ok := l.plane(mesh.Point{X: spec.X[i], Y: spec.Y[i]}); ok {
			xs, ys = append(xs, p.X), append(ys, p.Y)
		}
	}
	if len(xs) < fewest {
		return mesh.Box{}, false
	}
	slices.Sort(xs)
	slices.Sort(ys)
	low := (len(xs) + fewest) / 20
	high := len(xs) - 1 - low
	box := mesh.Box{Min: mesh.Point{X: xs[low], Y: ys[low]}, Max: mesh.Point{X: xs[high], Y: ys[high]}}
	return box, box.Diagonal() > 0
}
