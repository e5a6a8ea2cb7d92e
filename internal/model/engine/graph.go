package engine

import (
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/sparse"
)

// maxClique is the most nodes that a region may join pairwise in G. A larger
// region would fill G, so it gets a hub: one more node of the graph, joined to
// each of the region's. The hub is a row √(d/λ)·ψᵀ of B with a unit entry in
// R0, and eliminating it adds exactly d·ψψᵀ to G.
const maxClique = 16

// buildGraph returns the pattern of b, with a clique or a hub for each region,
// and the regions that got hubs.
func buildGraph(b, regions *sparse.Matrix) (ldl.Graph, []int32) {
	start, index, _ := b.Raw()
	if regions == nil {
		return ldl.Graph{Start: start, Index: index}, nil
	}
	nodes := len(start) - 1
	count, _ := regions.Dims()
	var hubs []int32
	hubOf := make([]int32, count)
	for r := range count {
		if members, _ := regions.Row(r); len(members) > maxClique {
			hubOf[r] = int32(nodes + len(hubs))
			hubs = append(hubs, int32(r))
		}
	}

	g := ldl.Graph{Start: make([]int, 1, nodes+len(hubs)+1)}
	byNode := regions.Transpose()
	var row []int32
	for i := range nodes {
		row = append(row[:0], index[start[i]:start[i+1]]...)
		within, _ := byNode.Row(i)
		for _, r := range within {
			if members, _ := regions.Row(int(r)); len(members) > maxClique {
				row = append(row, hubOf[r])
			} else {
				row = append(row, members...)
			}
		}
		slices.Sort(row)
		g.Index = append(g.Index, slices.Compact(row)...)
		g.Start = append(g.Start, len(g.Index))
	}
	for _, r := range hubs {
		members, _ := regions.Row(int(r))
		g.Index = append(append(g.Index, members...), hubOf[r])
		g.Start = append(g.Start, len(g.Index))
	}
	return g, hubs
}

// hubOf returns the position in s.hubs of a row of Ψ, if it has a hub.
func (s *System) hubOf(site int) (int, bool) {
	return slices.BinarySearch(s.hubs, int32(site))
}

// seek returns the first entry of row i, from e on, whose column is j, or -1.
func (s *System) seek(i, e int, j int32) int {
	for end := s.graph.Start[i+1]; e < end; e++ {
		if s.graph.Index[e] == j {
			return e
		}
	}
	return -1
}

func (s *System) diagonal(i int) int { return s.seek(i, s.graph.Start[i], int32(i)) }

// scatter returns the values of m, whose pattern the graph holds, on the graph.
func (s *System) scatter(m *sparse.Matrix) []float64 {
	values := make([]float64, len(s.graph.Index))
	for i := range s.nodes {
		index, value := m.Row(i)
		e := s.graph.Start[i]
		for k, j := range index {
			e = s.seek(i, e, j)
			values[e] = value[k]
		}
	}
	return values
}

// holds reports whether the graph holds the pattern of m.
func (s *System) holds(m *sparse.Matrix) bool {
	for i := range s.nodes {
		index, _ := m.Row(i)
		e := s.graph.Start[i]
		for _, j := range index {
			if e = s.seek(i, e, j); e < 0 {
				return false
			}
		}
	}
	return true
}

// gather returns the nonzero K×K part of a matrix given on the graph.
func (s *System) gather(values []float64) *sparse.Matrix {
	start := make([]int, 1, s.nodes+1)
	var index []int32
	var value []float64
	for i := range s.nodes {
		for e := s.graph.Start[i]; e < s.graph.Start[i+1]; e++ {
			if j := s.graph.Index[e]; int(j) < s.nodes && values[e] != 0 {
				index, value = append(index, j), append(value, values[e])
			}
		}
		start = append(start, len(index))
	}
	return sparse.New(s.nodes, s.nodes, start, index, value)
}

// quadratic returns ψᵀAψ over the free nodes, for A given on the graph. It
// fails if ψ joins nodes that the graph does not.
func (s *System) quadratic(a []float64, index []int32, value []float64) (float64, bool) {
	var sum float64
	for k, i := range index {
		if s.fixed[i] {
			continue
		}
		e := s.graph.Start[i]
		for l, j := range index {
			if e = s.seek(int(i), e, j); e < 0 {
				return 0, false
			}
			sum += value[k] * value[l] * a[e]
		}
	}
	return sum, true
}

// multiply sets the first rows of dst to those of Ax, for A given on the graph
// and x of m columns.
func (s *System) multiply(dst, a, x []float64, rows, m int) {
	clear(dst[rows*m:])
	for i := range rows {
		index := s.graph.Index[s.graph.Start[i]:s.graph.Start[i+1]]
		value, row := a[s.graph.Start[i]:][:len(index)], dst[i*m:][:m]
		c := 0
		for ; c+3 <= m; c += 3 { // Three sums at a time stay in registers.
			var s0, s1, s2 float64
			for k, j := range index {
				three := x[int(j)*m+c:][:3]
				s0, s1, s2 = s0+value[k]*three[0], s1+value[k]*three[1], s2+value[k]*three[2]
			}
			row[c], row[c+1], row[c+2] = s0, s1, s2
		}
		for ; c < m; c++ {
			var sum float64
			for k, j := range index {
				sum += value[k] * x[int(j)*m+c]
			}
			row[c] = sum
		}
	}
}

// addScaled adds alpha times the start of x to dst.
func addScaled(dst []float64, alpha float64, x []float64) {
	x = x[:len(dst)]
	for c := range dst {
		dst[c] += alpha * x[c]
	}
}
