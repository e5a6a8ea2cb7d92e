package layout

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// Gaps say how far each place of a layout is from the data, by the shortest way
// within the mesh, so that the other side of a peninsula is not near.
type Gaps struct {
	// Distance is that of each vertex of the space's mesh, on the plane. It is
	// infinite in a separate part without data.
	Distance []float64
	// Area is each vertex's share of the domain's area. It is zero where the distance
	// is infinite, and beyond the domain.
	Area []float64
	// Reach is the distance that ordinary gaps between these data stay within.
	Reach float64

	layout *Layout
}

const (
	// Of places scattered at random, 2^(−k²) of the area is over k median distances from
	// all of them. At 4 that is 1 in 65,536, so chance seldom leaves such a gap.
	mediansInReach = 4
	// A lone transect or a ring of samples has no gaps but the large ones, which must
	// not pass for ordinary. An eighth of the diameter admits three or four transects.
	widestReach = 1.0 / 8
)

// Gaps measures the distances from the places of so many observations. Each is a
// point of the plane, with the nodes of its triangle. The cost is O(n + K log K)
// for n places and K vertices.
func (l *Layout) Gaps(places iter.Seq2[mesh.Point, []int32], observations int) *Gaps {
	m := l.Space.Mesh()
	vertices := m.Vertices()
	g := &Gaps{Distance: make([]float64, len(vertices)), Area: make([]float64, len(vertices)), layout: l}
	for v := range g.Distance {
		g.Distance[v] = math.Inf(1)
	}
	occupied, count := make([]bool, len(vertices)), 0 // Whether a vertex is the nearest to some place.
	for p, nodes := range places {
		nearest, least := -1, math.Inf(1)
		for _, v := range nodes {
			if int(v) >= len(vertices) {
				continue // The vertices come first among the nodes.
			}
			d := plane.Dist(p, vertices[v])
			if g.Distance[v] = min(g.Distance[v], d); d < least {
				nearest, least = int(v), d
			}
		}
		if nearest >= 0 && !occupied[nearest] {
			occupied[nearest], count = true, count+1
		}
	}
	march(m, g.Distance)

	var all, beside []patch
	for t, c := range m.Triangles() {
		d := (g.Distance[c[0]] + g.Distance[c[1]] + g.Distance[c[2]]) / 3
		if math.IsInf(d, 1) || !l.covers(t) {
			continue
		}
		a, b := plane.Sub(vertices[c[1]], vertices[c[0]]), plane.Sub(vertices[c[2]], vertices[c[0]])
		p := patch{d, math.Abs(a.X*b.Y-a.Y*b.X) / 2}
		for _, v := range c {
			g.Area[v] += p.area / 3
		}
		if all = append(all, p); occupied[c[0]] || occupied[c[1]] || occupied[c[2]] {
			beside = append(beside, p)
		}
	}
	g.Reach = reach(accumulate(all), accumulate(beside), min(count, observations), widestReach*l.Diameter())
	return g
}

// covers reports whether a triangle of the space's mesh is in the user's domain.
func (l *Layout) covers(triangle int) bool {
	if !l.Extended() {
		return true
	}
	_, inside := l.Region.Locate(l.Space.Mesh().At(mesh.Location{Triangle: int32(triangle), U: 1.0 / 3, V: 1.0 / 3}))
	return inside
}

// At returns the distance at a point in the user's coordinates, or NaN outside the domain.
func (g *Gaps) At(p mesh.Point) float64 {
	at, ok := g.layout.Locate(p)
	if !ok {
		return math.NaN()
	}
	c := g.layout.Space.Mesh().Triangles()[at.Triangle]
	first := g.Distance[c[0]]
	if math.IsInf(first, 1) {
		return first
	}
	return first + at.U*(g.Distance[c[1]]-first) + at.V*(g.Distance[c[2]]-first)
}

// A patch is some area at some distance from the data.
type patch struct{ distance, area float64 }

// A profile gives, for ascending distances, the area that is within each.
type profile []patch

// accumulate turns patches into their profile, in place.
func accumulate(patches []patch) profile {
	slices.SortFunc(patches, func(a, b patch) int { return cmp.Compare(a.distance, b.distance) })
	for i := 1; i < len(patches); i++ {
		patches[i].area += patches[i-1].area
	}
	return patches
}

// median returns the median distance over the area that is within a limit.
func (p profile) median(limit float64) float64 {
	n := sort.Search(len(p), func(i int) bool { return p[i].distance > limit })
	if n == 0 {
		return 0
	}
	return p[sort.Search(n, func(i int) bool { return p[i].area >= p[n-1].area/2 })].distance
}

// reach returns a few times the median distance over the area that is itself within
// reach. Growing outwards from beside the data, it takes in the gaps between tracks or
// between outlying samples, which hold much area for their depth, and stops short of
// an empty bay however large. It is no less than if the places were scattered at random.
func reach(all, beside profile, places int, widest float64) float64 {
	if len(all) == 0 {
		return math.Inf(1)
	}
	r := 0.0
	for next := mediansInReach * beside.median(math.Inf(1)); next > r; next = mediansInReach * all.median(r) {
		r = next
	}
	scattered := math.Sqrt(math.Ln2 / math.Pi * all[len(all)-1].area / float64(places)) // exp(−ρπd²) = ½.
	return max(min(r, widest), mediansInReach*scattered)
}
