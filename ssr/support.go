package ssr

import (
	"iter"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/mesh"
)

// Support says where the data support the model. It returns a function that gives a
// point's distance from the nearest observation or observed region, and the reach that
// ordinary gaps between these data stay within. Beyond it the surface is extrapolated.
//
// Points are in the user's coordinates, and lengths are in km if those are degrees.
// Distance is by the shortest way within the mesh, and is about as fine as the mesh. It is
// NaN outside the domain, and +Inf in a separate part without data. Support visits every
// observation and node, so keep what it returns.
func (m *Model) Support() (distance func(mesh.Point) float64, reach float64) {
	gaps := m.gaps(func(yield func(mesh.Point, []int32) bool) {
		o, space := m.Observations(), m.layout.Space
		for i, x := range o.X {
			p := mesh.Point{X: x, Y: o.Y[i]}
			at, inside := m.layout.Locate(p)
			if !inside { // The fit snapped it.
				at, _ = m.layout.Nearest(p)
			}
			if !yield(space.Mesh().At(at), space.TriangleNodes(int(at.Triangle))) {
				return
			}
		}
	})
	return gaps.At, gaps.Reach
}

// gaps measures the distances from the observations' places, or else from their regions.
func (m *Model) gaps(places iter.Seq2[mesh.Point, []int32]) *layout.Gaps {
	if m.summary.Areal {
		places = func(yield func(mesh.Point, []int32) bool) {
			nodes, covered := m.layout.Space.Nodes(), m.coveredNodes()
			for k, node := range covered {
				if !yield(nodes[node], covered[k:k+1]) {
					return
				}
			}
		}
	}
	return m.layout.Gaps(places, m.summary.N)
}

// coveredNodes returns the nodes that enter the mean of some observed region. A saved
// model has no regions, but its system shows them: a small one adds to the diagonal
// of G, and a large one joins its nodes to a hub, which comes after the unknowns.
func (m *Model) coveredNodes() (covered []int32) {
	system := m.posterior.Save()
	start, index, _ := system.N.Raw()
	for node := range int32(m.layout.Space.Len()) {
		_, fixed := slices.BinarySearch(system.Fixed, node) // Its diagonal only holds a place.
		for e := start[node]; e < start[node+1] && !m.unknown[node]; e++ {
			if index[e] == node && system.G[e] != 0 && !fixed || int(index[e]) >= len(m.f) {
				covered = append(covered, node)
				break
			}
		}
	}
	return covered
}
