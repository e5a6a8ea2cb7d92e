package ssr_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// oracle is the textbook form of the problem, in dense matrices. It shares only
// the finite element integrals with the product. Its unknowns θ are β and then
// the free nodal values, and its penalty is |Lθ − target|².
type oracle struct {
	space  *fem.Space
	free   []int
	fixed  []float64 // The nodal values, with zeros at the free nodes.
	p      int
	l      *mat.Dense
	target *mat.VecDense
}

func newOracle(o ssr.Options, p int) *oracle {
	element := fem.Linear
	if o.Order == 2 && o.Matern {
		element = fem.Bubble
	} else if o.Order == 2 {
		element = fem.Quadratic
	}
	r := &oracle{space: fem.NewSpace(o.Mesh, element), p: p}
	k := r.space.Len()
	b, mass, u := mat.DenseCopyOf(must(r.space.Assemble(o.Operator))), mat.DenseCopyOf(r.space.Mass()), make([]float64, k)
	if o.Matern {
		mass = mat.DenseCopyOf(mat.NewDiagDense(k, must(r.space.LumpedMass())))
		b.Apply(func(i, j int, v float64) float64 { return v + 8/(o.Range*o.Range)*mass.At(i, j) }, b)
	}
	if o.Forcing != nil {
		u = must(r.space.Load(o.Forcing))
	}
	terms := must(boundary.Apply(r.space, o.Conditions, boundary.Options{Diffusion: o.Operator.Diffusion}))
	if terms.Matrix != nil {
		b.Add(b, terms.Matrix)
	}
	if terms.Load != nil {
		floats.Add(u, terms.Load)
	}
	r.fixed = make([]float64, k)
	for n, i := range terms.Fixed {
		r.fixed[i] = terms.Values[n]
	}
	for i := range k {
		if !slices.Contains(terms.Fixed, int32(i)) {
			r.free = append(r.free, i)
		}
	}

	var cholesky mat.Cholesky
	if !cholesky.Factorize(mat.NewSymDense(k, mass.RawMatrix().Data)) {
		panic("the mass matrix is not positive definite")
	}
	var root, whiten mat.TriDense
	cholesky.LTo(&root)
	must(0, whiten.InverseTri(&root))
	x, shift := r.design(b, nil)
	r.l, r.target = product(&whiten, x), mat.NewVecDense(k, nil)
	r.target.MulVec(&whiten, mat.NewVecDense(k, floats.SubTo(u, u, shift)))
	return r
}

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

func (r *oracle) basisAt(x, y []float64) *mat.Dense {
	return mat.DenseCopyOf(r.space.Basis(len(x), func(i int) mesh.Location {
		at, _ := r.space.Mesh().Locate(mesh.Point{X: x[i], Y: y[i]})
		return at
	}))
}

func (r *oracle) basisOver(regions ...[]mesh.Polygon) *mat.Dense {
	psi := mat.NewDense(len(regions), r.space.Len(), nil)
	for i, region := range regions {
		nodes, values, area := r.space.Integrals(region)
		for n, j := range nodes {
			psi.Set(i, int(j), values[n]/area)
		}
	}
	return psi
}

// design returns X = [W Ψ] on the unknowns, and what the fixed values add. A nil w is zero.
func (r *oracle) design(psi *mat.Dense, w [][]float64) (*mat.Dense, []float64) {
	n, _ := psi.Dims()
	x, shift := mat.NewDense(n, r.p+len(r.free), nil), make([]float64, n)
	for i := range n {
		for c := range w {
			x.Set(i, c, w[c][i])
		}
		for c, j := range r.free {
			x.Set(i, r.p+c, psi.At(i, j))
		}
		shift[i] = floats.Dot(psi.RawRowView(i), r.fixed)
	}
	return x, shift
}

// solution is the oracle's fit. Covariances are in units of σ².
type solution struct {
	theta, fitted, leverage []float64
	bayesian, frequentist   *mat.Dense
	edf, rss, penalty       float64
	logDet                  float64 // Of the normal equations.
}

func (r *oracle) solve(psi *mat.Dense, w [][]float64, z, d []float64, lambda float64) solution {
	x, shift := r.design(psi, w)
	n, m := x.Dims()
	// By QR of the stacked rows, since the normal equations square the condition.
	weighted := product(mat.NewDiagDense(n, roots(1, d)), x)
	var scaled, stacked, triangle, inverse mat.Dense
	scaled.Scale(math.Sqrt(lambda), r.l)
	stacked.Stack(weighted, &scaled)
	rhs := floats.SubTo(make([]float64, n), z, shift)
	floats.Mul(rhs, roots(1, d))
	for _, v := range r.target.RawVector().Data {
		rhs = append(rhs, math.Sqrt(lambda)*v)
	}
	var qr mat.QR
	qr.Factorize(&stacked)
	qr.RTo(&triangle)
	must(0, inverse.Inverse(triangle.Slice(0, m, 0, m)))
	s := solution{bayesian: product(&inverse, inverse.T())}
	spread := product(weighted, s.bayesian)
	s.frequentist = product(spread.T(), spread)
	for i := range m {
		s.logDet += 2 * math.Log(math.Abs(triangle.At(i, i)))
	}
	theta := mat.NewVecDense(m, nil)
	must(0, qr.SolveVecTo(theta, false, mat.NewVecDense(len(rhs), rhs)))
	s.theta = theta.RawVector().Data
	s.fitted, s.leverage = r.evaluate(psi, w, s.theta, s.bayesian)
	floats.Mul(s.leverage, d)
	s.edf = floats.Sum(s.leverage)
	for i := range n {
		s.rss += d[i] * (z[i] - s.fitted[i]) * (z[i] - s.fitted[i])
	}
	s.penalty = r.roughness(theta)
	return s
}

func (r *oracle) roughness(theta mat.Vector) float64 {
	var e mat.VecDense
	e.MulVec(r.l, theta)
	e.SubVec(&e, r.target)
	return mat.Dot(&e, &e)
}

// evaluate returns Wβ + Ψf, and its variances under a covariance.
func (r *oracle) evaluate(psi *mat.Dense, w [][]float64, theta []float64, covariance *mat.Dense) (values, variances []float64) {
	x, values := r.design(psi, w)
	half := product(x, covariance)
	for i := range values {
		values[i] += floats.Dot(x.RawRowView(i), theta)
		variances = append(variances, floats.Dot(half.RawRowView(i), x.RawRowView(i)))
	}
	return values, variances
}

// reml returns the criterion, less any determinant of a penalty that varies.
func (r *oracle) reml(s solution, n int, lambda float64) float64 {
	var svd mat.SVD
	svd.Factorize(r.l, mat.SVDThin)
	rank := svd.Rank(1e-11)
	var least mat.VecDense
	svd.SolveVecTo(&least, r.target, rank)
	unpenalised := len(s.theta) - rank
	return float64(n-unpenalised)*math.Log(s.rss+lambda*(s.penalty-r.roughness(&least))) + s.logDet - float64(rank)*math.Log(lambda)
}

func roots(scale float64, variances []float64) (se []float64) {
	for _, v := range variances {
		se = append(se, scale*math.Sqrt(v))
	}
	return se
}

// shareWithin returns the share of posterior draws that lie wholly within a band.
func (r *oracle) shareWithin(s solution, summary ssr.Summary, psi *mat.Dense, band *ssr.Predictions) float64 {
	const draws = 3000
	rng := rand.New(rand.NewPCG(8, 8))
	posterior, _ := distmv.NewNormal(make([]float64, len(s.theta)), mat.NewSymDense(len(s.theta), s.bayesian.RawMatrix().Data), rng)
	x, _ := r.design(psi, nil)
	var within float64
	var deviation mat.VecDense
	for range draws {
		sigma := summary.Sigma * math.Sqrt(summary.ResidualDF/distuv.ChiSquared{K: summary.ResidualDF, Src: rng}.Rand())
		deviation.MulVec(x, mat.NewVecDense(len(s.theta), posterior.Rand(nil)))
		within++
		for i, field := range band.Field {
			if sigma*math.Abs(deviation.AtVec(i)) > band.FieldUpper[i]-field+1e-9 {
				within--
				break
			}
		}
	}
	return within / draws
}
