package fem

import "github.com/spatialspline/ssrfit/mesh"

// vector is a difference of points, or a gradient.
type vector struct{ x, y float64 }

func between(from, to mesh.Point) vector { return vector{to.X - from.X, to.Y - from.Y} }

func (a vector) minus(b vector) vector { return vector{a.x - b.x, a.y - b.y} }

// left returns a, turned a quarter anticlockwise.
func (a vector) left() vector { return vector{-a.y, a.x} }

func dot(a, b vector) float64 { return a.x*b.x + a.y*b.y }

func cross(a, b vector) float64 { return a.x*b.y - a.y*b.x }

// triangle is held as differences from one corner: products of UTM coordinates
// would swamp small areas.
type triangle struct {
	origin mesh.Point
	side   [3]vector // from corner k to corner k+1
	area   float64
}

func (s *Space) triangle(t int) triangle {
	v := &s.triangles[t]
	a, b, c := s.nodes[v[0]], s.nodes[v[1]], s.nodes[v[2]]
	ab, bc := between(a, b), between(b, c)
	return triangle{a, [3]vector{ab, bc, between(c, a)}, cross(ab, bc) / 2}
}

// at returns the point with the weights l.
func (t *triangle) at(l barycentric) mesh.Point {
	return mesh.Point{
		X: t.origin.X + (l[1]*t.side[0].x - l[2]*t.side[2].x),
		Y: t.origin.Y + (l[1]*t.side[0].y - l[2]*t.side[2].y),
	}
}

// weights returns the weights of the point origin + v.
func (t *triangle) weights(v vector) barycentric {
	return weights(mesh.Location{U: cross(t.side[2], v) / (2 * t.area), V: cross(t.side[0], v) / (2 * t.area)})
}

// gradients writes ∇ψᵢ = Σₖ ∂ψᵢ/∂λₖ ∇λₖ to dst, where ∇λₖ is the inward normal
// of the side opposite corner k, divided by the height.
func (t *triangle) gradients(dst []vector, d *partials) {
	a, b, c, scale := t.side[1].left(), t.side[2].left(), t.side[0].left(), 1/(2*t.area)
	for i := range dst {
		dst[i].x = scale * (d[i][0]*a.x + d[i][1]*b.x + d[i][2]*c.x)
		dst[i].y = scale * (d[i][0]*a.y + d[i][1]*b.y + d[i][2]*c.y)
	}
}
