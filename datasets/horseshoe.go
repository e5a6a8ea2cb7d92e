package datasets

import (
	"math"
	"math/rand/v2"

	"github.com/spatialspline/ssrfit/mesh"
)

// The C-domain is all within halfWidth of a centre line. That runs from
// (arm, −radius) to (0, −radius), round the left half of a circle about the
// origin, and from (0, radius) to (arm, radius).
const (
	arm       = 3.0
	radius    = 0.5
	halfWidth = 0.4

	// The numbers of the polygon's edges on each half circle and straight side.
	outerEdges, capEdges, innerEdges, armEdges = 28, 14, 6, 12
)

// Horseshoe returns the problem of the paper's section 6.1: n observations,
// uniform on a C-shaped domain, across whose gap the surface differs by up to 8.
// The paper's n is 200. β = (−0.5, 0.2), w1 ~ N(3, 1.5²), w2 ~ N(7, 5²) and
// σ = 0.5. The surface is a + d², where a is the signed distance along the
// domain's centre line from (−0.5, 0), and d is the offset from that line.
//
// The domain is a polygon of 110 vertices, and contains every observation.
// Horseshoe panics if n is negative.
func Horseshoe(n int, seed uint64) *Problem {
	p := &Problem{Domain: domain(horseshoeRing()), Surface: horseshoeSurface, Beta: []float64{-0.5, 0.2}, Sigma: 0.5}
	polygon := p.Domain.Polygons[0]
	// No edge is further than this from the curve that it stands for, so few
	// points need the polygon's test, which costs more than all else in a row.
	const margin = 0.004
	site := func(_ int, rng *rand.Rand) mesh.Point {
		const outer = radius + halfWidth
		for {
			q := mesh.Point{X: -outer + (outer+arm+halfWidth)*rng.Float64(), Y: outer * (2*rng.Float64() - 1)}
			if d := fromCentreLine(q); d < halfWidth-margin || d < halfWidth+margin && polygon.Contains(q) {
				return q
			}
		}
	}
	p.simulate(n, seed, site, normal{3, 1.5}, normal{7, 5})
	return p
}

// offset is the signed distance from the centre line, with the arms prolonged.
func offset(q mesh.Point) float64 {
	if q.X < 0 {
		return math.Sqrt(q.X*q.X+q.Y*q.Y) - radius
	}
	return math.Abs(q.Y) - radius
}

func fromCentreLine(q mesh.Point) float64 {
	d, beyond := offset(q), max(q.X-arm, 0)
	return math.Sqrt(d*d + beyond*beyond)
}

func horseshoeSurface(q mesh.Point) float64 {
	d := offset(q)
	if q.X < 0 {
		return radius*math.Atan2(q.Y, -q.X) + d*d
	}
	return math.Copysign(radius*math.Pi/2+q.X, q.Y) + d*d
}

// horseshoeRing runs anticlockwise, from the top of the outer bend.
func horseshoeRing() []mesh.Point {
	var ring []mesh.Point
	// Rounding keeps the sides exactly level, and the files short.
	add := func(x, y float64) {
		ring = append(ring, mesh.Point{X: math.Round(x*1e6) / 1e6, Y: math.Round(y*1e6) / 1e6})
	}
	// turn adds a half circle that starts a height h above its centre and
	// bulges by b to the right, then the straight side that follows it.
	turn := func(x, y, h, b float64, edges int) {
		for k := range edges {
			sin, cos := math.Sincos(math.Pi * float64(k) / float64(edges))
			add(x+b*sin, y+h*cos)
		}
		for k := range armEdges {
			add(x+(arm-2*x)*float64(k)/armEdges, y-h)
		}
	}
	turn(0, 0, radius+halfWidth, -(radius + halfWidth), outerEdges)
	turn(arm, -radius, -halfWidth, halfWidth, capEdges)
	turn(0, 0, -(radius - halfWidth), -(radius - halfWidth), innerEdges)
	turn(arm, radius, -halfWidth, halfWidth, capEdges)
	return ring
}
