package ldl

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// smoothing is a penalised regression with linear elements on a jittered
// lattice: Neg is the mass matrix, Cross the stiffness matrix, and Pos is ΨᵀΨ.
type smoothing struct {
	Graph
	Saddle
	rhs      []float64 // zeros, then Ψᵀz
	observed []int     // a node beside each observation
}

// newSmoothing sets the problem on a square of the given width. Its kind is one
// of "Neumann", "Dirichlet" (on one edge) and "areal" (a hub for each datum).
func newSmoothing(rng *rand.Rand, kind string, side, observations int, width float64) *smoothing {
	n, triangles := side*side, lattice(rng, side)
	adjacent := meshEdges(n, triangles)
	if kind == "areal" {
		adjacent = meshEdges(n+observations, triangles)
		for v := range n {
			adjacent.join(v, n+v*observations/n)
		}
	}
	s := &smoothing{Graph: adjacent.graph(), rhs: make([]float64, 2*len(adjacent))}
	zeros := func() []float64 { return make([]float64, len(s.Index)) }
	s.Saddle = Saddle{zeros(), zeros(), zeros(), 1, 1}
	s.addElements(rng, triangles, side, width)
	for i := range observations {
		z, t := 3+rng.NormFloat64(), triangles[rng.IntN(len(triangles))]
		s.observed = append(s.observed, t[0])
		if kind == "areal" {
			s.addHub(n+i, z)
			continue
		}
		u, v := rng.Float64()/2, rng.Float64()/2
		psi := [3]float64{1 - u - v, u, v}
		for a := range 3 {
			s.rhs[n+t[a]] += psi[a] * z
			for b := range 3 {
				s.Pos[s.entry(t[a], t[b])] += psi[a] * psi[b]
			}
		}
	}
	if kind == "Dirichlet" {
		s.fix(side)
	}
	return s
}

func (s *smoothing) addElements(rng *rand.Rand, triangles [][3]int, side int, width float64) {
	points := make([]complex128, side*side)
	for v := range points {
		x, y := float64(v%side)+0.4*rng.Float64(), float64(v/side)+0.4*rng.Float64()
		points[v] = complex(x*width/float64(side), y*width/float64(side))
	}
	for _, t := range triangles {
		var opposite [3]complex128
		for a := range 3 {
			opposite[a] = points[t[(a+2)%3]] - points[t[(a+1)%3]]
		}
		area := math.Abs(real(opposite[0])*imag(opposite[1])-imag(opposite[0])*real(opposite[1])) / 2
		for a, p := range opposite {
			s.Neg[s.entry(t[a], t[a])] += area / 12
			for b, q := range opposite {
				s.Neg[s.entry(t[a], t[b])] += area / 12
				s.Cross[s.entry(t[a], t[b])] += (real(p)*real(q) + imag(p)*imag(q)) / (4 * area)
			}
		}
	}
}

// addHub observes z as the mean over the hub's neighbours.
func (s *smoothing) addHub(hub int, z float64) {
	diagonal := s.Start[hub+1] - 1
	for e := s.Start[hub]; e < diagonal; e++ {
		s.Cross[e] = 1 / float64(diagonal-s.Start[hub])
	}
	s.Neg[diagonal], s.Pos[diagonal], s.rhs[hub] = 1, 1, z
}

// fix holds f at zero on the first count nodes.
func (s *smoothing) fix(count int) {
	s.each(func(e, i, j int) {
		if j < count {
			s.Cross[e] = 0
		}
		if i < count || j < count {
			s.Pos[e] = 0
		}
	})
	for i := range count {
		s.Pos[s.entry(i, i)], s.rhs[len(s.rhs)/2+i] = 1, 0
	}
}

// withLambda returns the matrix whose mass terms are divided by lambda.
func (s *smoothing) withLambda(lambda float64, meshNodes int) Saddle {
	m := s.Saddle
	m.Neg = slices.Clone(m.Neg)
	for e := range s.Start[meshNodes] {
		m.Neg[e] /= lambda
	}
	return m
}

// solveExactly returns a⁻¹b for each b, and log|det a|, by Gaussian elimination
// in the given order with 512 bits.
func solveExactly(a mat.Matrix, order []int, sides ...[]float64) ([][]float64, float64) {
	n := len(order)
	rows := make([][]big.Float, n)
	for i, v := range order {
		rows[i] = make([]big.Float, n+len(sides))
		for j, u := range order {
			rows[i][j].SetFloat64(a.At(v, u)).SetPrec(512)
		}
		for j, b := range sides {
			rows[i][n+j].SetFloat64(b[v]).SetPrec(512)
		}
	}
	var factor, term big.Float
	// cancel subtracts a multiple of row k from row i, from column first on.
	cancel := func(i, k, first int) {
		if rows[i][k].Sign() == 0 {
			return
		}
		factor.Quo(&rows[i][k], &rows[k][k])
		for j := first; j < len(rows[k]); j++ {
			if rows[k][j].Sign() != 0 {
				rows[i][j].Sub(&rows[i][j], term.Mul(&factor, &rows[k][j]))
			}
		}
	}
	logDet := 0.0
	for k := range n {
		for i := k + 1; i < n; i++ {
			cancel(i, k, k+1)
		}
		pivot, _ := rows[k][k].Float64()
		logDet += math.Log(math.Abs(pivot))
	}
	solutions := make([][]float64, len(sides))
	for j := range solutions {
		solutions[j] = make([]float64, n)
	}
	for k := n - 1; k >= 0; k-- {
		for i := range k {
			cancel(i, k, n)
		}
		for j, x := range solutions {
			x[order[k]], _ = term.Quo(&rows[k][n+j], &rows[k][k]).Float64()
		}
	}
	return solutions, logDet
}

// errors returns the errors of f, of one row of the selected inverse, and of
// the log determinant, the last for each node. It takes the worst of the kernels.
func (s *smoothing) errors(t *testing.T, m Saddle, last ...int32) (fit, inverse, logDet float64) {
	n, node := len(s.Start)-1, slices.Max(s.observed)
	var order []int
	for v := range n {
		if !slices.Contains(last, int32(v)) {
			order = append(order, v, n+v)
		}
	}
	for _, v := range last {
		order = append(order, int(v), n+int(v))
	}
	unit := make([]float64, 2*n)
	unit[n+node] = 1
	want, wantLogDet := solveExactly(denseSaddle(s.Graph, m), order, s.rhs, unit)
	var wantRow []float64
	for _, j := range s.Index[s.Start[node]:s.Start[node+1]] {
		wantRow = append(wantRow, want[1][n+int(j)])
	}

	f := analyze(t, s.Graph, last...).NewSaddleFactor()
	dense.EachKernel(func(string) {
		x, pos := slices.Clone(s.rhs), make([]float64, len(s.Index))
		check(t, f.Factorize(t.Context(), m))
		f.Solve(x[:n], x[n:], 1)
		check(t, f.Invert(t.Context(), pos, nil, nil))
		fit = max(fit, relativeError(x[n:], want[0][n:]))
		inverse = max(inverse, relativeError(pos[s.Start[node]:], wantRow))
		logDet = max(logDet, math.Abs(f.LogDet()-wantLogDet)/float64(n))
	})
	return fit, inverse, logDet
}

// With five observations, Pos is zero or of low rank nearly everywhere, and
// under Neumann conditions Cross is singular too.
func TestAccuracyAtExtremeLambda(t *testing.T) {
	const side = 10
	for _, kind := range []string{"Neumann", "Dirichlet", "areal"} {
		for _, c := range []struct{ lambda, tolerance float64 }{
			// Rounding Pos alone moves the answer by about 1e-19/λ.
			{1e-12, 1e-6}, {1e-6, 1e-12}, {1, 1e-13}, {1e6, 1e-13}, {1e12, 1e-13}, {1e18, 1e-9},
		} {
			for _, width := range []float64{1e-7, 1, 1e4} {
				s := newSmoothing(rand.New(rand.NewPCG(1, 2)), kind, side, 5, width)
				fit, inv, logDet := s.errors(t, s.withLambda(c.lambda*width*width, side*side), 0)
				if !(max(fit, inv, logDet) < c.tolerance) {
					t.Errorf("%s, width %g, λ/area %g: errors of %.1g in f, %.1g in the inverse and %.1g in the log determinant",
						kind, width, c.lambda, fit, inv, logDet)
				}
			}
		}
	}
}

// As λ grows, the fit tends to the mean and its variance to 1/observations.
func TestHeavyPenaltyOnLargeMesh(t *testing.T) {
	const side, n, observations = 160, 160 * 160, 30
	s := newSmoothing(rand.New(rand.NewPCG(3, 4)), "Neumann", side, observations, 1)
	mean := floats.Sum(s.rhs) / observations
	f, pos := analyze(t, s.Graph).NewSaddleFactor(), make([]float64, len(s.Index))
	if len(f.factor.slabs) < 2 {
		t.Fatal("the factor is too small to span several arrays")
	}
	check(t, f.Factorize(t.Context(), s.withLambda(1e12, n)))
	f.Solve(s.rhs[:n], s.rhs[n:], 1)
	check(t, f.Invert(t.Context(), pos, nil, nil))
	checkClose(t, "fit", s.rhs[n:], slices.Repeat([]float64{mean}, n), 1e-11)
	checkClose(t, "inverse", pos, slices.Repeat([]float64{1.0 / observations}, len(pos)), 1e-11)
}
