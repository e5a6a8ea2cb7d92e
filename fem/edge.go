package fem

import (
	"cmp"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

func (s *Space) nodesOnSide() int {
	if s.kind == Linear {
		return 2
	}
	return 3
}

// onSide returns the local numbers of the nodes on one side of a triangle. The
// other basis functions vanish there.
func (s *Space) onSide(side int) []int {
	return []int{side, (side + 1) % 3, 3 + side}[:s.nodesOnSide()]
}

// EdgeNodes returns the nodes on a boundary edge: its two ends, then its
// midpoint if the element has a node there.
func (s *Space) EdgeNodes(e mesh.Edge) []int32 {
	all := s.TriangleNodes(int(e.Triangle))
	nodes := make([]int32, s.nodesOnSide())
	for k, a := range s.onSide(e.Side) {
		nodes[k] = all[a]
	}
	return nodes
}

func (s *Space) sideSamples() (samples [3][]sample) {
	for side := range samples {
		samples[side] = s.element.tabulate(sideRule(side))
	}
	return samples
}

func (a vector) length() float64 { return math.Hypot(a.x, a.y) }

// BoundaryMass returns ∫Γ ψψᵀ, where Γ is made of the given boundary edges.
// It stores only the pairs of nodes that share one of them.
func (s *Space) BoundaryMass(edges []mesh.Edge) *sparse.Matrix {
	// Side 0 serves for all, since EdgeNodes follows the direction of the side.
	local := s.onSide(0)
	mean := meanProducts(s.element.tabulate(sideRule(0)), func(q *sample, i int) float64 { return q.psi[i] })
	var entries []entry
	for _, e := range edges {
		nodes, length := s.EdgeNodes(e), between(s.nodes[e.From], s.nodes[e.To]).length()
		for a, i := range nodes {
			for b, j := range nodes {
				entries = append(entries, entry{i, j, length * mean[local[a]][local[b]]})
			}
		}
	}
	return sumEntries(s.Len(), entries)
}

// BoundaryLoad returns ∫Γ hψ, where Γ is made of the given boundary edges.
// A nil h means zero. The error is a [*CoefficientError].
func (s *Space) BoundaryLoad(edges []mesh.Edge, h Func) ([]float64, error) {
	load, samples := make([]float64, s.Len()), s.sideSamples()
	for _, e := range edges {
		tri, nodes := s.triangle(int(e.Triangle)), s.TriangleNodes(int(e.Triangle))
		if err := addLoad(load, nodes, &tri, tri.side[e.Side].length(), samples[e.Side], "boundary value", h); err != nil {
			return nil, err
		}
	}
	return load, nil
}

// NormalDerivative returns Rν[i,j] = ∫Γ (ν·A∇ψᵢ)ψⱼ, where Γ is made of the given
// boundary edges and ν points outwards. A nil diffusion means A = I. Only the
// columns of nodes on Γ are stored. The error is a [*CoefficientError].
func (s *Space) NormalDerivative(edges []mesh.Edge, diffusion func(mesh.Point) Tensor) (*sparse.Matrix, error) {
	samples := s.sideSamples()
	grad := make([]vector, s.element.size)
	var entries []entry
	for _, e := range edges {
		tri, nodes := s.triangle(int(e.Triangle)), s.TriangleNodes(int(e.Triangle))
		inward := tri.side[e.Side].left() // −ν times the length
		var local localMatrix
		for _, q := range samples[e.Side] {
			a, err := diffusionAt(diffusion, tri.at(q.at))
			if err != nil {
				return nil, err
			}
			tri.gradients(grad, &q.partials)
			for i := range grad {
				for j := range grad {
					local[i][j] -= q.weight * dot(inward, a.times(grad[i])) * q.psi[j]
				}
			}
		}
		for _, j := range s.onSide(e.Side) {
			for i := range nodes {
				entries = append(entries, entry{nodes[i], nodes[j], local[i][j]})
			}
		}
	}
	return sumEntries(s.Len(), entries), nil
}

type entry struct {
	row, col int32
	value    float64
}

// sumEntries returns the n×n matrix of the entries, with repeats added.
func sumEntries(n int, entries []entry) *sparse.Matrix {
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.col, b.col))
	})
	start := make([]int, n+1)
	var index []int32
	var value []float64
	for k, e := range entries {
		if k == 0 || e.row != entries[k-1].row || e.col != entries[k-1].col {
			start[e.row+1]++
			index, value = append(index, e.col), append(value, 0)
		}
		value[len(value)-1] += e.value
	}
	for i := range n {
		start[i+1] += start[i]
	}
	return sparse.New(n, n, start, index, value)
}
