package gis

import (
	"math"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// Polygons projects polygons, adding vertices where their edges bend. It does
// not clean them. With a nil p it returns ps itself.
func (p *Projection) Polygons(ps []mesh.Polygon) []mesh.Polygon {
	if p == nil || ps == nil {
		return ps
	}
	planar := make([]mesh.Polygon, len(ps))
	for i, polygon := range ps {
		polygon, _ = p.unwrapPolygon(polygon)
		planar[i] = p.projectPolygon(polygon, p.shapeTolerance(polygon.Outer))
	}
	return planar
}

// Line projects a line, adding vertices where it bends. With a nil p it
// returns line itself.
func (p *Projection) Line(line []mesh.Point) []mesh.Point {
	if p == nil || len(line) == 0 {
		return line
	}
	line = unwrap(line, false)
	return p.densify(line, p.shapeTolerance(line))
}

func (p *Projection) shapeTolerance(line []mesh.Point) float64 {
	return shapeSag * min(p.roughBounds(line).Diagonal(), 4*semiMajor)
}

// roughBounds returns the planar bounds of the lines' vertices and of enough
// points between them to follow long edges.
func (p *Projection) roughBounds(lines ...[]mesh.Point) mesh.Box {
	var points []mesh.Point
	for _, line := range lines {
		for i, a := range line {
			points = append(points, p.Forward(a))
			b := line[min(i+1, len(line)-1)]
			steps := min(8, distance(a, b)/10)
			for k := 1.0; k < steps; k++ {
				points = append(points, p.Forward(mesh.Point{X: a.X + k/steps*(b.X-a.X), Y: a.Y + k/steps*(b.Y-a.Y)}))
			}
		}
	}
	return mesh.Bounds(points)
}

func (p *Projection) projectPolygon(polygon mesh.Polygon, tolerance float64) mesh.Polygon {
	var planar [][]mesh.Point
	for _, ring := range rings(polygon) {
		// An unwrapped ring round a pole ends a whole turn from its start.
		if n := len(ring); n > 0 && (ring[n-1].Y != ring[0].Y || math.Abs(math.Remainder(ring[n-1].X-ring[0].X, 360)) > 1e-12) {
			ring = append(ring[:n:n], ring[0])
		}
		ring = p.densify(ring, tolerance)
		planar = append(planar, ring[:max(0, len(ring)-1)])
	}
	if len(planar) == 1 {
		return mesh.Polygon{Outer: planar[0]}
	}
	return mesh.Polygon{Outer: planar[0], Holes: planar[1:]}
}

// densify projects an unwrapped line, halving each edge until its chords stay
// within tolerance. An edge gets the same vertices in either direction.
func (p *Projection) densify(line []mesh.Point, tolerance float64) []mesh.Point {
	planar := make([]mesh.Point, 0, len(line))
	var bisect func(a, b, pa, pb mesh.Point, depth int)
	bisect = func(a, b, pa, pb mesh.Point, depth int) {
		m := midpoint(a, b)
		pm := p.Forward(m)
		// The quarter points reveal an S-shaped edge, whose midpoint is on its chord.
		sag := max(distanceToChord(pm, pa, pb),
			distanceToChord(p.Forward(midpoint(a, m)), pa, pb), distanceToChord(p.Forward(midpoint(m, b)), pa, pb))
		if depth > 0 && sag > tolerance && len(planar) < vector.MaxVertices {
			bisect(a, m, pa, pm, depth-1)
			bisect(m, b, pm, pb, depth-1)
			return
		}
		planar = append(planar, pb)
	}
	for i, b := range line {
		if i == 0 {
			planar = append(planar, p.Forward(b))
			continue
		}
		bisect(line[i-1], b, planar[len(planar)-1], p.Forward(b), 14)
	}
	return planar
}

// distanceToChord ignores distances under a micrometre, which are rounding.
func distanceToChord(q, a, b mesh.Point) float64 {
	dx, dy, x, y := b.X-a.X, b.Y-a.Y, q.X-a.X, q.Y-a.Y
	if length2 := dx*dx + dy*dy; length2 > 0 {
		t := max(0, min(1, (x*dx+y*dy)/length2))
		x, y = x-t*dx, y-t*dy
	}
	return max(0, math.Sqrt(x*x+y*y)-1e-9)
}
