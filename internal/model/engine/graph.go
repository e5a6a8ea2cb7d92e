package engine

import (
	"context"
	"slices"

	"github.com/spatialspline/ssrfit/internal/lazy"
	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/sparse"
)

// graph is the pattern of M. It is immutable, and safe for concurrent use.
//
// Every node has a g and an f. Where one of them is no unknown, it stays as a
// dummy with a unit diagonal and no neighbours: f at a fixed node or a hub, and
// g at a loose node.
type graph struct {
	ldl.Graph
	unknowns     int // The further nodes are hubs.
	fixedNodes   []int32
	hints        ldl.Hints
	fixed, loose []bool // For every node.
	pattern      lazy.Value[*ldl.Pattern]
}

func newGraph(pattern ldl.Graph, unknowns int, fixed []int32, hints ldl.Hints) *graph {
	g := &graph{Graph: pattern, unknowns: unknowns, fixedNodes: fixed, hints: hints}
	g.fixed, g.loose = make([]bool, g.size()), make([]bool, g.size())
	for _, i := range fixed {
		g.fixed[i] = true
	}
	for _, i := range hints.Loose {
		g.loose[i] = true
	}
	return g
}

// size returns the number of nodes, hubs included.
func (g *graph) size() int { return len(g.Start) - 1 }

func (g *graph) hubs() int { return g.size() - g.unknowns }

// analyze orders the graph and finds the factor's pattern, once.
func (g *graph) analyze(ctx context.Context) (*ldl.Pattern, error) {
	return g.pattern.Get(func() (*ldl.Pattern, error) { return ldl.Analyze(ctx, g.Graph, g.hints) })
}

// factorize factorises a positive definite matrix given on the graph.
func (g *graph) factorize(ctx context.Context, values []float64) (*ldl.Factor, error) {
	pattern, err := g.analyze(ctx)
	if err != nil {
		return nil, err
	}
	return pattern.Factorize(ctx, values)
}

// seek returns the first entry of row i, from e on, whose column is j, or -1.
func (g *graph) seek(i, e int, j int32) int {
	end := g.Start[i+1]
	if end-e > 32 { // A level of a factor may neighbour the whole mesh.
		if k, found := slices.BinarySearch(g.Index[e:end], j); found {
			return e + k
		}
		return -1
	}
	for ; e < end; e++ {
		if g.Index[e] == j {
			return e
		}
	}
	return -1
}

func (g *graph) diagonal(i int) int { return g.seek(i, g.Start[i], int32(i)) }

// sharesPattern reports whether m's values run parallel to the graph's entries.
func (g *graph) sharesPattern(m *sparse.Matrix) bool {
	_, index, _ := m.Raw()
	return len(index) == len(g.Index) && len(index) > 0 && &index[0] == &g.Index[0]
}

// eachEntry visits the entries of m, set on the diagonal from node first on, with
// their places in the graph. It stops, and fails, at one that the graph lacks.
func (g *graph) eachEntry(m *sparse.Matrix, first int, visit func(e int, value float64)) bool {
	rows, _ := m.Dims()
	for i := range rows {
		index, value := m.Row(i)
		e := g.Start[first+i]
		for k, j := range index {
			if e = g.seek(first+i, e, int32(first)+j); e < 0 {
				return false
			}
			visit(e, value[k])
		}
	}
	return true
}

// add adds scale·m, from node first on, to a matrix given on the graph.
func (g *graph) add(dst []float64, scale float64, m *sparse.Matrix, first int) bool {
	if g.sharesPattern(m) {
		_, _, value := m.Raw()
		addScaled(dst, scale, value)
		return true
	}
	return g.eachEntry(m, first, func(e int, value float64) { dst[e] += scale * value })
}

// inner returns Σ aᵢⱼmᵢⱼ, for a given on the graph and m set from node first on.
func (g *graph) inner(a []float64, m *sparse.Matrix, first int) (sum float64) {
	g.eachEntry(m, first, func(e int, value float64) { sum += a[e] * value })
	return sum
}

// quadratic returns ψᵀAψ over the free nodes, for A given on the graph. It
// fails if ψ joins nodes that the graph does not.
func (g *graph) quadratic(a []float64, index []int32, value []float64) (float64, bool) {
	return g.bilinear(a, index, value, value)
}

// bilinear is quadratic for two rows on the same nodes.
func (g *graph) bilinear(a []float64, index []int32, left, right []float64) (float64, bool) {
	var sum float64
	for k, i := range index {
		if g.fixed[i] {
			continue
		}
		e := g.Start[i]
		for l, j := range index {
			if e = g.seek(int(i), e, j); e < 0 {
				return 0, false
			}
			sum += left[k] * right[l] * a[e]
		}
	}
	return sum, true
}

// multiply sets the first rows of dst to those of Ax, for A given on the graph
// and x of m columns, and clears the rest.
func (g *graph) multiply(dst, a, x []float64, rows, m int) {
	clear(dst[rows*m:])
	for i := range rows {
		index := g.Index[g.Start[i]:g.Start[i+1]]
		value, row := a[g.Start[i]:][:len(index)], dst[i*m:][:m]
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

// dot returns the product of a sparse row and x.
func dot(index []int32, value, x []float64) float64 {
	var sum float64
	for k, j := range index {
		sum += value[k] * x[j]
	}
	return sum
}

// zeroed returns n zeros, in the storage of s if it has room.
func zeroed(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n)
	}
	clear(s[:n])
	return s[:n]
}
