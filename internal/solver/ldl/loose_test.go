package ldl

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

const everywhere = math.MaxInt

func (d *design) analyze(t testing.TB, last ...int32) (Graph, *Pattern) {
	t.Helper()
	g := d.edges.graph()
	p, err := Analyze(t.Context(), g, Hints{Last: last, Loose: d.loose})
	check(t, err)
	return g, p
}

// saddle returns a random matrix in which the loose nodes' g are dummies.
func (d *design) saddle(g Graph) Saddle {
	m := randomSaddle(d.rng, g)
	makeDummies(g, m, func(v int) bool { return v >= d.side*d.side })
	return m
}

func makeDummies(g Graph, m Saddle, loose func(v int) bool) {
	g.each(func(e, i, j int) {
		if loose(i) {
			m.Cross[e] = 0
		}
		if i != j && (loose(i) || loose(j)) {
			m.Neg[e] = 0
		}
	})
}

func TestLooseMatchesDense(t *testing.T) {
	nested := newDesign(8)
	nested.factor(150, 3, 2, nested.regions(3), nested.years(5))
	subsites := newDesign(8)
	subsites.factor(250, 2, 0, subsites.regions(7))
	var guests, batches, pairs bool
	for name, d := range map[string]*design{
		"sites":        newDesign(8).factor(200, 1, 0),
		"nested":       nested,
		"subsites":     subsites,
		"unobserved":   newDesign(4).factor(5, 0, 0),
		"few crossed":  newDesign(13).factor(91, 12, everywhere),
		"many crossed": newDesign(9).factor(300, 40, everywhere),
		"mixed":        newDesign(12).factor(80, 10, everywhere).factor(100, 2, 2),
	} {
		t.Run(name, func(t *testing.T) {
			// The hints may overlap and repeat.
			d.loose = append(d.loose, d.loose[0])
			g, p := d.analyze(t, 0, d.loose[1])
			for _, s := range p.forSaddle().supernodes {
				guests, batches = guests || s.guest && s.host, batches || s.guest && s.width > 8
			}
			pairs = pairs || p.paired != nil

			const nrhs = 3
			n, m := len(d.edges), d.saddle(g)
			a, b := denseSaddle(g, m), normals(d.rng, 2*n*nrhs)
			var inv, want, posInv mat.Dense
			check(t, inv.Inverse(a))
			check(t, posInv.Inverse(a.Slice(n, 2*n, n, 2*n)))
			posInv.Scale(m.PosScale, &posInv)
			want.Mul(&inv, mat.NewDense(2*n, nrhs, b))
			logDet, _ := mat.LogDet(a)
			f := p.NewSaddleFactor()
			dense.EachKernel(func(kernel string) {
				check(t, f.Factorize(t.Context(), d.saddle(g)))
				pos, cross, neg := normals(d.rng, len(g.Index)), normals(d.rng, len(g.Index)), normals(d.rng, len(g.Index))
				check(t, f.Invert(t.Context(), pos, nil, nil))
				check(t, f.Factorize(t.Context(), m))
				check(t, f.Invert(t.Context(), pos, cross, neg))
				x := slices.Clone(b)
				f.Solve(x[:n*nrhs], x[n*nrhs:], nrhs)
				checkClose(t, kernel+" solution", x, want.RawMatrix().Data, 1e-11)
				checkClose(t, kernel+" inverse at (f, f)", pos, onPattern(g, &inv, n, n), 1e-11)
				checkClose(t, kernel+" inverse at (g, f)", cross, onPattern(g, &inv, 0, n), 1e-11)
				checkClose(t, kernel+" inverse at (g, g)", neg, onPattern(g, &inv, 0, 0), 1e-11)
				checkClose(t, kernel+" log determinant", []float64{f.LogDet()}, []float64{logDet}, 1e-12)
			})

			definite, err := p.Factorize(t.Context(), m.Pos)
			check(t, err)
			selected, err := definite.Inverse(t.Context())
			check(t, err)
			checkClose(t, "definite inverse", selected, onPattern(g, &posInv, 0, 0), 1e-11)
			root := mat.NewDense(n, n, nil)
			for i := range n {
				root.Set(i, i, 1)
				definite.Colour(root.RawRowView(i))
			}
			var covariance mat.Dense
			covariance.Mul(root.T(), root)
			checkClose(t, "coloured covariance", covariance.RawMatrix().Data, posInv.RawMatrix().Data, 1e-11)
		})
	}
	if !guests || !batches || !pairs {
		t.Errorf("the designs miss a case: guests of guests %t, batches %t, pairs %t", guests, batches, pairs)
	}
}

func TestPivotErrorNamesEitherOfAPair(t *testing.T) {
	d := newDesign(13).factor(90, 12, everywhere)
	g, p := d.analyze(t)
	f, m := p.NewSaddleFactor(), d.saddle(g)
	for _, v := range d.loose {
		e := g.entry(int(v), int(v))
		good := m.Pos[e]
		for _, m.Pos[e] = range []float64{-1e6, math.NaN(), math.Inf(1)} {
			err := f.Factorize(t.Context(), m)
			if pivot, ok := errors.AsType[*PivotError](err); !ok || pivot.Node != int(v) {
				t.Fatalf("%g at node %d: got %v", m.Pos[e], v, err)
			}
		}
		m.Pos[e] = good
	}
}

// Every row has one level of each of two factors, so that only a faint ridge
// tells a shift of either factor from a shift of the field.
func TestPairsAreStableWhenLevelsAreCollinear(t *testing.T) {
	const side, levels, ridge = 14, 50, 1e-11
	d := newDesign(side)
	first := d.levels(2 * levels)
	var rows [][]int
	for range 4000 {
		cell, a, b := d.rng.IntN(len(d.triangles)/2), first+d.rng.IntN(levels), first+levels+d.rng.IntN(levels)
		d.observe(cell%(side-1), cell/(side-1), 0, a, b)
		rows = append(rows, append(d.triangles[2*cell][:], a, b))
	}
	g, p := d.analyze(t)
	if p.paired == nil {
		t.Fatal("no levels are paired")
	}
	zeros := func() []float64 { return make([]float64, len(g.Index)) }
	s := smoothing{Graph: g, Saddle: Saddle{zeros(), zeros(), zeros(), 1, 1}}
	s.addElements(d.rng, d.triangles, side, 1)
	n := len(d.edges)
	b, weights := make([]float64, 2*n), []float64{0.5, 0.25, 0.25, 1, 1}
	for _, row := range rows {
		z := 3 + d.rng.NormFloat64()
		for k, i := range row {
			b[n+i] += weights[k] * z
			for l, j := range row {
				s.Pos[g.entry(i, j)] += weights[k] * weights[l]
			}
		}
	}
	for v := first; v < n; v++ {
		s.Neg[g.entry(v, v)] = 1
		s.Pos[g.entry(v, v)] += ridge
	}
	f, x := p.NewSaddleFactor(), slices.Clone(b)
	check(t, f.Factorize(t.Context(), s.Saddle))
	f.Solve(x[:n], x[n:], 1)
	var ax mat.VecDense
	ax.MulVec(denseSaddle(g, s.Saddle), mat.NewVecDense(2*n, x))
	checkClose(t, "Ax", ax.RawVector().Data, b, 1e-12)
}

func TestLooseChangesNoBitWithThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, d := range []*design{
		newDesign(70).factor(6000, 3, 3).factor(150, 30, everywhere),
		newDesign(20).factor(1500, 60, everywhere),
	} {
		n, m := len(d.edges), d.saddle(d.edges.graph())
		b := normals(d.rng, 2*n)
		var want []float64
		for _, threads := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(threads)
			g, p := d.analyze(t)
			f, pos, x := p.NewSaddleFactor(), make([]float64, len(g.Index)), slices.Clone(b)
			check(t, f.Factorize(t.Context(), m))
			check(t, f.Invert(t.Context(), pos, nil, nil))
			f.Solve(x[:n], x[n:], 1)
			got := slices.Concat(x, pos, []float64{f.LogDet()})
			if want == nil {
				want = got
			}
			if !slices.Equal(got, want) {
				t.Errorf("%d threads differ from one", threads)
			}
			checkBytes(t, f)
		}
	}
}

func TestLooseCancellation(t *testing.T) {
	d := newDesign(30).factor(500, 3, 3)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Analyze(ctx, d.edges.graph(), Hints{Loose: d.loose}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// work returns the modelled work of a design's saddle.
func (d *design) work(t *testing.T) float64 {
	t.Helper()
	_, p := d.analyze(t)
	return p.forSaddle().workload
}

func TestLocalLevelsCostLinearWork(t *testing.T) {
	mesh := newDesign(32).work(t)
	for _, levels := range []int{10, 1000, 100000} {
		if got, limit := newDesign(32).factor(levels, 1, 0).work(t), 1.1*mesh+frontCost(1, 4)*float64(levels); got > limit {
			t.Errorf("%d sites in one triangle each: work %.3g, want at most %.3g", levels, got, limit)
		}
		// Separators must now be two nodes thick, which is eight times the work.
		if got, limit := newDesign(32).factor(levels, 3, 2).work(t), 8*mesh+frontCost(1, 10)*float64(levels); got > limit {
			t.Errorf("%d sites in three triangles each: work %.3g, want at most %.3g", levels, got, limit)
		}
	}
}

func TestCrossedLevelsCostOneDenseFront(t *testing.T) {
	for _, c := range []struct{ side, levels, rows int }{
		{32, 10, 10000}, {32, 700, 10}, {32, 700, 100}, {32, 3000, 10}, {32, 20000, 2}, {32, 3000, 200},
		{100, 100, 2}, {100, 2000, 2}, {100, 2000, 10}, {100, 200, 1000},
	} {
		g, p := newDesign(c.side).factor(c.levels, c.rows, everywhere).analyze(t)
		mesh := analyze(t, newDesign(c.side).edges.graph())
		nodes, pairs := int32(c.side*c.side), int32(c.levels/2)
		// Going last, the levels may fill every row of the mesh. Going first, they
		// make the mesh dense.
		last := mesh.workload + frontCost(pairs, pairs) + float64(nodes)*float64(pairs)*float64(pairs+200)
		degree := int32(len(g.row(nodes)))
		first := frontCost(nodes, nodes) + float64(c.levels)*frontCost(1, degree)
		if got, limit := p.forSaddle().workload, 1.5*min(first, last); got > limit {
			t.Errorf("%+v: work %.3g, want at most %.3g", c, got, limit)
		}
		// However many levels go first, their updates do not pile up.
		if fronts := p.forSaddle().newPlan(2).matrices; pairs > nodes && fronts.shared+fronts.own > 3*int(nodes*nodes) {
			t.Errorf("%+v: the fronts take %d blocks", c, fronts.shared+fronts.own)
		}
	}
}

func TestMixedDesigns(t *testing.T) {
	const side, sites = 70, 20000
	local := newDesign(side).factor(sites, 2, 2).work(t)
	years, regions := newDesign(side), newDesign(side)
	// In areal data the levels meet only the mesh's own hubs.
	areal := newDesign(side)
	area := areal.regions(7)
	areal.loose = nil
	for y := range side - 1 {
		for x := range side - 1 {
			areal.observe(x, y, 0, area(x, y))
		}
	}
	areas, year := areal.work(t), areal.levels(2)
	for hub := side * side; hub < year; hub++ {
		areal.edges.join(hub, year+hub%2)
	}
	const region = side * side / 9
	for _, c := range []struct {
		name  string
		d     *design
		limit float64
	}{
		{"sites and years", years.factor(sites, 2, 2, years.years(20)), 1.6 * local},
		{"sites in regions", regions.factor(sites, 2, 2, regions.regions(7)), 1.6 * local},
		{"sites and a few short cuts", newDesign(side).factor(sites, 2, 2).factor(30, 2, everywhere), 1.6 * local},
		{"areas and years", areal, 1.1 * areas},
		{"many regional levels", newDesign(side).tiled(15000, 10, 9), 2 * 9 * frontCost(region, region)},
		{"few regional levels", newDesign(side).tiled(450, 20, 9).factor(10, 500, everywhere), 4 * newDesign(side).work(t)},
	} {
		if got := c.d.work(t); got > c.limit {
			t.Errorf("%s: work %.3g, want at most %.3g", c.name, got, c.limit)
		}
	}
}

// Any nodes at all may be called loose: none, a scatter, or the whole graph.
func TestArbitraryLooseNodes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 150 {
		g := randomGraph(rng, trial, 1+rng.IntN(24))
		n, m, fraction := len(g.Start)-1, randomSaddle(rng, g), float64(trial%5)/4
		hints, loose := Hints{Last: []int32{int32(rng.IntN(n))}}, make([]bool, n)
		for v := range loose {
			if loose[v] = rng.Float64() < fraction; loose[v] {
				hints.Loose = append(hints.Loose, int32(v))
			}
		}
		makeDummies(g, m, func(v int) bool { return loose[v] })
		p, err := Analyze(t.Context(), g, hints)
		check(t, err)
		f, b := p.NewSaddleFactor(), normals(rng, 2*n)
		check(t, f.Factorize(t.Context(), m))
		x, pos, cross := slices.Clone(b), make([]float64, len(g.Index)), make([]float64, len(g.Index))
		f.Solve(x[:n], x[n:], 1)
		check(t, f.Invert(t.Context(), pos, cross, nil))
		checkIdentities(t, g, m, b, x, pos, cross)
	}
}
