package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

var testSides = []int{1, 1, 1, 2, 2, 2, 3, 4, 5, 7, 8, 9, 12, 11, 13, 19, 17, 18}

func TestSaddleMatchesDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for kind, side := range testSides {
		g := randomGraph(rng, kind, side)
		n, nrhs, m := len(g.Start)-1, []int{1, 2, 3, 9, 60}[kind%5], randomSaddle(rng, g)
		a, b := denseSaddle(g, m), normals(rng, 2*n*nrhs)
		var inv, want mat.Dense
		check(t, inv.Inverse(a))
		want.Mul(&inv, mat.NewDense(2*n, nrhs, b))
		logDet, _ := mat.LogDet(a)

		f := analyze(t, g, int32(rng.IntN(n))).NewSaddleFactor()
		dense.EachKernel(func(kernel string) {
			// Another matrix goes first, to leave its traces in the storage.
			check(t, f.Factorize(t.Context(), randomSaddle(rng, g)))
			check(t, f.Factorize(t.Context(), m))
			pos, cross, x := make([]float64, len(g.Index)), make([]float64, len(g.Index)), slices.Clone(b)
			neg := make([]float64, len(g.Index))
			check(t, f.Invert(t.Context(), pos, cross, nil))
			check(t, f.Invert(t.Context(), pos, nil, neg))
			f.Solve(x[:n*nrhs], x[n*nrhs:], nrhs)
			checkClose(t, kernel+" solution", x, want.RawMatrix().Data, 1e-11)
			checkClose(t, kernel+" inverse at (f, f)", pos, onPattern(g, &inv, n, n), 1e-11)
			checkClose(t, kernel+" inverse at (g, f)", cross, onPattern(g, &inv, 0, n), 1e-11)
			checkClose(t, kernel+" inverse at (g, g)", neg, onPattern(g, &inv, 0, 0), 1e-11)
			checkClose(t, kernel+" log determinant", []float64{f.LogDet()}, []float64{logDet}, 1e-12)
		})
	}
}

func TestDefiniteMatchesDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for kind, side := range testSides {
		g := randomGraph(rng, kind, side)
		n, nrhs, values := len(g.Start)-1, 1+kind%7, dominant(rng, g)
		a, b := mat.NewDense(n, n, nil), normals(rng, n*nrhs)
		g.each(func(e, i, j int) { a.Set(i, j, values[e]) })
		var inv, want mat.Dense
		check(t, inv.Inverse(a))
		want.Mul(&inv, mat.NewDense(n, nrhs, b))
		logDet, _ := mat.LogDet(a)

		dense.EachKernel(func(kernel string) {
			f, err := analyze(t, g).Factorize(t.Context(), values)
			check(t, err)
			selected, err := f.Inverse(t.Context())
			check(t, err)
			x := slices.Clone(b)
			f.Solve(x, nrhs)
			checkClose(t, kernel+" solution", x, want.RawMatrix().Data, 1e-11)
			checkClose(t, kernel+" inverse", selected, onPattern(g, &inv, 0, 0), 1e-11)
			checkClose(t, kernel+" log determinant", []float64{f.LogDet()}, []float64{logDet}, 1e-12)

			root := mat.NewDense(n, n, nil)
			for i := range n {
				root.Set(i, i, 1)
				f.Colour(root.RawRowView(i))
			}
			var covariance mat.Dense
			covariance.Mul(root.T(), root)
			checkClose(t, kernel+" coloured covariance", covariance.RawMatrix().Data, inv.RawMatrix().Data, 1e-11)
		})
	}
}

// A graph with no structure has fronts large enough to be shared by workers.
func largeGraphs(rng *rand.Rand) []Graph {
	tangle := make(edges, 1200)
	for range 4000 {
		tangle.join(rng.IntN(len(tangle)), rng.IntN(len(tangle)))
	}
	return []Graph{randomGraph(rng, 1, 80), tangle.graph()}
}

func TestWorkersChangeNoBit(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for _, g := range largeGraphs(rng) {
			n, m := len(g.Start)-1, randomSaddle(rng, g)
			b, f := normals(rng, 2*n), analyze(t, g).NewSaddleFactor()
			var want []float64
			for _, f.Workers = range []int{1, 2, 5} {
				check(t, f.Factorize(t.Context(), m))
				if f.Workers > 1 && len(f.factor.plan.top) == 0 {
					t.Fatal("the problem is too small to be divided")
				}
				pos, cross, x := make([]float64, len(g.Index)), make([]float64, len(g.Index)), slices.Clone(b)
				f.Solve(x[:n], x[n:], 1)
				check(t, f.Invert(t.Context(), pos, cross, nil))
				got := slices.Concat(x, pos, cross, []float64{f.LogDet()})
				if want == nil {
					want = got
				}
				if !slices.Equal(got, want) {
					t.Errorf("%d workers differ from one", f.Workers)
				}

				checkIdentities(t, g, m, b, x, pos, cross)
			}
		}
	})
}

// checkIdentities checks that Ax = b, and that the f rows of A⁻¹A have ones on
// the diagonal.
func checkIdentities(t *testing.T, g Graph, m Saddle, b, x, pos, cross []float64) {
	t.Helper()
	n := len(g.Start) - 1
	ax, diagonal := make([]float64, 2*n), make([]float64, n)
	g.each(func(e, i, j int) {
		ax[i] += m.Cross[e]*x[n+j] - m.NegScale*m.Neg[e]*x[j]
		ax[n+j] += m.Cross[e]*x[i] + m.PosScale*m.Pos[e]*x[n+i]
		diagonal[j] += cross[e]*m.Cross[e] + pos[e]*m.PosScale*m.Pos[e]
	})
	checkClose(t, "Ax", ax, b, 1e-11)
	checkClose(t, "diagonal of A⁻¹A", diagonal, slices.Repeat([]float64{1}, n), 1e-11)
}

func TestConcurrentSolves(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	g := randomGraph(rng, 0, 70)
	n, f := len(g.Start)-1, analyze(t, g).NewSaddleFactor()
	check(t, f.Factorize(t.Context(), randomSaddle(rng, g)))
	var running sync.WaitGroup
	for nrhs := 1; nrhs <= 6; nrhs++ {
		want := normals(rng, 2*n*nrhs)
		got := slices.Clone(want)
		f.Solve(want[:n*nrhs], want[n*nrhs:], nrhs)
		running.Go(func() {
			if f.Solve(got[:n*nrhs], got[n*nrhs:], nrhs); !slices.Equal(got, want) {
				t.Errorf("%d right-hand sides: a concurrent solve differs", nrhs)
			}
		})
	}
	running.Wait()
}

func TestPivotError(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	g := randomGraph(rng, 0, 70)
	const node = 1234
	p, e := analyze(t, g), g.entry(node, node)
	expect := func(what string, err error) {
		if pivot, ok := errors.AsType[*PivotError](err); !ok || pivot.Node != node {
			t.Errorf("%s: got %v, want a pivot error at node %d", what, err, node)
		}
	}
	f := p.NewSaddleFactor()
	for _, bad := range []float64{-1e6, math.NaN(), math.Inf(1)} {
		m := randomSaddle(rng, g)
		good := m.Pos[e]
		m.Pos[e] = bad
		expect("Pos", f.Factorize(t.Context(), m))
		_, err := p.Factorize(t.Context(), m.Pos)
		expect("definite", err)
		m.Pos[e], m.Neg[e] = good, bad
		expect("Neg", f.Factorize(t.Context(), m))
	}
	check(t, f.Factorize(t.Context(), randomSaddle(rng, g)))
}

func TestRefactorisingAllocatesNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for _, g := range largeGraphs(rng) {
		m, f, pos := randomSaddle(rng, g), analyze(t, g).NewSaddleFactor(), make([]float64, len(g.Index))
		f.Workers = 1
		allocations := testing.AllocsPerRun(2, func() {
			check(t, f.Factorize(t.Context(), m))
			check(t, f.Invert(t.Context(), pos, nil, nil))
		})
		if allocations > 0 {
			t.Errorf("%v allocations, want none", allocations)
		}
	}
}

func TestBytesMatchAllocation(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 14))
	for _, g := range largeGraphs(rng) {
		p := analyze(t, g)
		f := p.NewSaddleFactor()
		check(t, f.Factorize(t.Context(), randomSaddle(rng, g)))
		checkBytes(t, f)
	}
}

func checkBytes(t *testing.T, f *SaddleFactor) {
	t.Helper()
	numbers := len(f.factor.pivots) + len(f.team.shared) + len(f.packed)
	for _, panels := range f.factor.panels {
		numbers += len(panels)
	}
	for _, m := range f.team.members {
		numbers += len(m.own)
	}
	if f.pattern.Bytes() != 8*numbers {
		t.Errorf("Bytes = %d, but the factor holds %d", f.pattern.Bytes(), 8*numbers)
	}
}

func TestCancellation(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	g := randomGraph(rng, 0, 70)
	m, p := randomSaddle(rng, g), analyze(t, g)
	f := p.NewSaddleFactor()
	check(t, f.Factorize(t.Context(), m))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, analysis := Analyze(ctx, g, Hints{})
	_, definite := p.Factorize(ctx, m.Pos)
	for i, err := range []error{analysis, definite, f.Invert(ctx, make([]float64, len(g.Index)), nil, nil), f.Factorize(ctx, m)} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d returned %v", i, err)
		}
	}
}
