package gis

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/mesh"
)

const (
	// boundarySag is how far a chord may stray from the projected edge it
	// stands for, as a share of the domain's diagonal. The vertices that this
	// takes grow as its inverse square root.
	boundarySag = 1e-4
	// shapeSag is the same for shapes that are not meshed, whose vertices cost
	// little, and which may be far larger than the domain they are used in.
	shapeSag = 1e-6
	// noticeableDistortion is the error in lengths that earns a warning.
	noticeableDistortion = 0.05
)

// Tolerance returns how far outside a domain from Flatten, with the given
// bounds, a point of the true boundary may fall.
func (p *Projection) Tolerance(planar mesh.Box) float64 {
	if p == nil {
		return 0
	}
	return boundarySag * planar.Diagonal()
}

// Flatten returns the clean planar form of d, which keeps d.CRS as a label,
// and warnings of repairs, of edges that could run either way round the globe,
// and of distortion over 5%. Warnings and errors give places in d's
// coordinates.
//
// An edge is straight in degrees, as in GeoJSON, and takes the shorter way
// round the globe. Vertices are added to keep such edges within Tolerance.
// Polygons are merged before they are projected, since afterwards a long edge
// no longer meets the vertices of its neighbours.
func (p *Projection) Flatten(d *mesh.Domain) (*mesh.Domain, []string, error) {
	if p == nil {
		clean, crossings, err := d.Clean()
		return clean, crossingWarnings(crossings), err
	}
	var ordinary, polar []mesh.Polygon
	var doubt []string
	for _, polygon := range d.Polygons {
		for _, ring := range rings(polygon) {
			for _, q := range ring {
				if err := checkDegrees(q); err != nil {
					return nil, nil, err
				}
			}
		}
		if unwrapped, circles := p.unwrapPolygon(polygon); circles {
			polar = append(polar, unwrapped) // It encloses no area until it is projected.
		} else {
			ordinary = append(ordinary, unwrapped)
			if doubt == nil {
				doubt = longEdgeWarning(polygon.Outer)
			}
		}
	}
	var crossings []mesh.Point
	if len(ordinary) > 0 || len(polar) == 0 {
		merged, at, err := (&mesh.Domain{Polygons: ordinary}).Clean()
		if err != nil {
			return nil, nil, err
		}
		ordinary, crossings = merged.Polygons, at
	}
	if err := p.checkReach(ordinary); err != nil {
		return nil, nil, err
	}

	// The margin allows for the difference between rough and final bounds.
	polygons := slices.Concat(ordinary, polar)
	tolerance := 0.8 * p.Tolerance(p.roughBounds(outerRings(polygons)...))
	planar := &mesh.Domain{CRS: d.CRS}
	for _, polygon := range polygons {
		planar.Polygons = append(planar.Polygons, p.projectPolygon(polygon, tolerance))
	}
	clean, at, err := planar.Clean()
	if crossing := (*mesh.CrossingError)(nil); errors.As(err, &crossing) {
		return nil, nil, &mesh.CrossingError{At: p.Inverse(crossing.At), Share: crossing.Share}
	} else if err != nil {
		return nil, nil, err
	}
	if len(polar) > 0 { // Otherwise these crossings are of chords, and no fault of the input.
		for _, q := range at {
			crossings = append(crossings, p.Inverse(q))
		}
	}
	warnings := append(doubt, crossingWarnings(crossings)...)
	if e := p.Distortion(slices.Concat(outerRings(clean.Polygons)...)); e > noticeableDistortion {
		warnings = append(warnings, fmt.Sprintf("the domain is too large to be flat: its projection about %s stretches distances by up to %.0f%% at the edge, "+
			"where the surface is smoothed less", position(mesh.Point{X: p.Lon, Y: p.Lat}), 100*e))
	}
	return clean, warnings, nil
}

// checkReach refuses polygons that come near the point opposite the centre,
// which the projection sends to infinity.
func (p *Projection) checkReach(polygons []mesh.Polygon) error {
	const reach = 20 * semiMajor // 2R·tan(c/2) at c ≈ 169°
	b := p.roughBounds(outerRings(polygons)...)
	within := max(-b.Min.X, -b.Min.Y, b.Max.X, b.Max.Y) < reach
	for _, polygon := range polygons {
		for _, lon := range [2]float64{p.Lon - 180, p.Lon + 180} {
			within = within && !polygon.Contains(mesh.Point{X: lon, Y: -p.Lat})
		}
	}
	if !within {
		return fmt.Errorf("the domain reaches the far side of the globe from %s and cannot be laid flat; fit it in parts, or use --crs planar if its coordinates are not degrees",
			position(mesh.Point{X: p.Lon, Y: p.Lat}))
	}
	return nil
}

// longEdgeWarning warns of the first edge that is as likely to be one side of a
// wide box as a jump at the seam, where vertices are seldom 90° apart.
func longEdgeWarning(ring []mesh.Point) []string {
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		if span := math.Abs(b.X - a.X); span > 180 && span <= 270 {
			return []string{fmt.Sprintf("the boundary's edge from %s to %s is taken the shorter way round the globe, over %.4g° and not %.4g°; for the longer way, add a vertex in between",
				position(a), position(b), 360-span, span)}
		}
	}
	return nil
}

func crossingWarnings(crossings []mesh.Point) []string {
	const most = 5
	if len(crossings) == 0 {
		return nil
	}
	var places []string
	for _, q := range crossings[:min(most, len(crossings))] {
		places = append(places, position(q))
	}
	list := strings.Join(places, ", ")
	if len(crossings) > most {
		list += fmt.Sprintf(" and %d more places", len(crossings)-most)
	}
	return []string{"the boundary crosses itself near " + list + "; it was repaired"}
}

func rings(p mesh.Polygon) [][]mesh.Point {
	return append([][]mesh.Point{p.Outer}, p.Holes...)
}

func outerRings(polygons []mesh.Polygon) [][]mesh.Point {
	outer := make([][]mesh.Point, len(polygons))
	for i, p := range polygons {
		outer[i] = p.Outer
	}
	return outer
}
