package ldl

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

func eachKernel(t *testing.T, test func(*testing.T, *rand.Rand)) {
	dense.EachKernel(func(name string) {
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	})
}

// edges builds a Graph.
type edges [][]int32

func (a edges) join(i, j int) {
	a[i], a[j] = append(a[i], int32(j)), append(a[j], int32(i))
}

func (a edges) graph() Graph {
	g := Graph{Start: []int{0}}
	for i, row := range a {
		row = append(slices.Clone(row), int32(i))
		slices.Sort(row)
		g.Index = append(g.Index, slices.Compact(row)...)
		g.Start = append(g.Start, len(g.Index))
	}
	return g
}

// each visits every entry e = (i, j).
func (g Graph) each(visit func(e, i, j int)) {
	for i := range len(g.Start) - 1 {
		for e := g.Start[i]; e < g.Start[i+1]; e++ {
			visit(e, i, int(g.Index[e]))
		}
	}
}

func (g Graph) entry(i, j int) int {
	at, _ := slices.BinarySearch(g.Index[g.Start[i]:g.Start[i+1]], int32(j))
	return g.Start[i] + at
}

// lattice returns the triangles of a side×side lattice with random diagonals.
func lattice(rng *rand.Rand, side int) (triangles [][3]int) {
	for v := range side * (side - 1) {
		a, b, c, d := v, v+1, v+side+1, v+side
		if b%side == 0 {
			continue
		}
		if rng.IntN(2) == 0 {
			a, b, c, d = b, c, d, a
		}
		triangles = append(triangles, [3]int{a, b, c}, [3]int{a, c, d})
	}
	return triangles
}

func meshEdges(n int, triangles [][3]int) edges {
	a := make(edges, n)
	for _, t := range triangles {
		for c := range 3 {
			a.join(t[c], t[(c+1)%3])
		}
	}
	return a
}

// randomGraph returns a mesh, a mesh with hubs and loose nodes, or a graph with
// no structure whose density ranges from a scatter of trees to nearly a clique.
func randomGraph(rng *rand.Rand, kind, side int) Graph {
	n := side * side
	a := make(edges, n)
	switch kind % 3 {
	case 0:
		a = meshEdges(n, lattice(rng, side))
	case 1:
		a = meshEdges(n+6, lattice(rng, side))
		for range 2 * n {
			a.join(n+rng.IntN(3), rng.IntN(n))
		}
	default:
		for range int(0.3 * float64(n) * math.Pow(float64(n), rng.Float64()*rng.Float64())) {
			a.join(rng.IntN(n), rng.IntN(n))
		}
	}
	return a.graph()
}

// dominant returns a random symmetric, diagonally dominant matrix on g.
func dominant(rng *rand.Rand, g Graph) []float64 {
	values := make([]float64, len(g.Index))
	g.each(func(e, i, j int) {
		if i == j {
			values[e] += 0.1
		} else if i < j {
			x := rng.NormFloat64()
			values[e], values[g.entry(j, i)] = x, x
			values[g.entry(i, i)] += math.Abs(x)
			values[g.entry(j, j)] += math.Abs(x)
		}
	})
	return values
}

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func randomSaddle(rng *rand.Rand, g Graph) Saddle {
	return Saddle{dominant(rng, g), normals(rng, len(g.Index)), dominant(rng, g), 0.7, 1.9}
}

// denseSaddle returns m with all the g unknowns before all the f.
func denseSaddle(g Graph, m Saddle) *mat.Dense {
	n := len(g.Start) - 1
	a := mat.NewDense(2*n, 2*n, nil)
	g.each(func(e, i, j int) {
		a.Set(i, j, -m.NegScale*m.Neg[e])
		a.Set(i, n+j, m.Cross[e])
		a.Set(n+j, i, m.Cross[e])
		a.Set(n+i, n+j, m.PosScale*m.Pos[e])
	})
	return a
}

// onPattern returns the entries of g in the block of a that starts at (row, col).
func onPattern(g Graph, a mat.Matrix, row, col int) []float64 {
	values := make([]float64, len(g.Index))
	g.each(func(e, i, j int) { values[e] = a.At(row+i, col+j) })
	return values
}

// relativeError returns max|got − want| / max|want|, or NaN if there is one.
func relativeError(got, want []float64) float64 {
	diff, size := 0.0, math.SmallestNonzeroFloat64
	for i := range want {
		diff, size = max(diff, math.Abs(got[i]-want[i])), max(size, math.Abs(want[i]))
	}
	return diff / size
}

func checkClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if err := relativeError(got, want); !(err <= tolerance) {
		t.Errorf("%s: relative error %.2g, want at most %g", what, err, tolerance)
	}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func analyze(t testing.TB, g Graph, last ...int32) *Pattern {
	t.Helper()
	p, err := Analyze(t.Context(), g, Hints{Last: last})
	check(t, err)
	return p
}
