package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// cancellation is the least share of a sum of squares that may survive a
// subtraction. Below it, the sums are taken again from the rows.
const cancellation = 1e-6

// Solution is the minimiser of a problem at one λ.
type Solution struct {
	Beta []float64
	F    []float64 // The nodal values, fixed ones included.
	H    []float64 // R0⁻¹(Bf − u), from which System.Roughness gives the penalty.
	RSS  float64
	// LogDet is log det A⁻¹ − r·log λ + log det R0, where A⁻¹ is the matrix of
	// the normal equations for (β, f) and r is the penalty's rank.
	LogDet float64
}

// Solver holds a factor and its workspace, for one goroutine. It serves the
// system that made it, and those that WithB makes from that.
type Solver struct {
	block
	// Of the last solution: x = A0ΨᵀDY and its g, the Gram matrix E of the
	// residuals Y − Ψx, whose leading block is T, and the factor of S.
	problem       *Problem
	lambda        float64
	g, x, product []float64
	residualGram  []float64
	schur         *basis

	a0, hubTraces []float64
}

// NewSolver returns a solver that factorises on the given number of
// goroutines, or on all processors if that is zero.
func (s *System) NewSolver(workers int) *Solver {
	return &Solver{block: block{workers: workers, system: s}}
}

// SetWorkers changes the number of goroutines. Results do not depend on it.
func (v *Solver) SetWorkers(workers int) { v.workers = workers }

// Solve minimises p at the given λ.
func (v *Solver) Solve(ctx context.Context, p *Problem, lambda float64) (*Solution, error) {
	s, m := p.system, len(p.columns)
	if err := v.factorize(ctx, s, p.evidence, lambda, 1); err != nil {
		return nil, err
	}
	v.problem, v.lambda = p, lambda
	if n := s.size() * m; len(v.x) != n {
		v.g, v.x, v.product = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	err := v.solve(v.g, v.x, m, func(g, f []float64) {
		copy(f, p.psiY)
		for i, u := range p.u {
			g[i*m+m-1] = u
		}
	})
	if err != nil {
		return nil, err
	}
	v.sumResiduals()

	// Residuals and penalties sum to the Gram matrix of what the surface leaves
	// of Y. Its leading block is S, free of the cancellation in S's definition.
	gram := make([]float64, m*m)
	s.multiply(v.product, s.neg, v.g, s.nodes, m)
	dense.CrossProduct(gram, v.g, v.product, s.nodes, m, m)
	floats.AddScaledTo(gram, v.residualGram, 1/lambda, gram)
	v.schur = newBasis(gram, m-1, m)
	if len(v.schur.dependent) > 0 {
		return nil, fmt.Errorf("%w at λ = %.3g: the covariates cannot be told from the surface", ErrSingular, lambda)
	}
	beta := slices.Clone(gram[(m-1)*m:][:m-1])
	v.schur.solve(beta, 1)
	return v.combine(beta), nil
}

// sumResiduals sets E = (Y − Ψx)ᵀD(Y − Ψx).
func (v *Solver) sumResiduals() {
	p := v.problem
	s, m := p.system, len(p.columns)
	// E = YᵀDY + xᵀ(Gx − 2ΨᵀDY), symmetrised.
	s.multiplyG(v.product, p.evidence, v.x, m)
	floats.AddScaled(v.product, -2, p.psiY)
	half := make([]float64, m*m)
	dense.CrossProduct(half, v.x, v.product, s.nodes, m, m)
	e := make([]float64, m*m)
	accurate := true
	for a := range m {
		for b := range m {
			e[a*m+b] = p.yy[a*m+b] + (half[a*m+b]+half[b*m+a])/2
		}
		accurate = accurate && e[a*m+a] >= cancellation*p.yy[a*m+a]
	}
	if !accurate {
		clear(e)
		whole := floats.AddTo(v.product[:len(p.base)], p.base, v.x[:len(p.base)])
		p.eachBlock(whole, func(_, rows int, block []float64) { dense.CrossProduct(e, block, block, rows, m, m) })
	}
	v.residualGram = e
}

// combine returns the solution that belongs to β: the columns times θ = (−β, 1).
func (v *Solver) combine(beta []float64) *Solution {
	p := v.problem
	s, m := p.system, len(p.columns)
	theta := make([]float64, m)
	addScaled(theta[:m-1], -1, beta)
	theta[m-1] = 1

	out := &Solution{Beta: beta, F: make([]float64, s.nodes), H: make([]float64, s.nodes)}
	for i := range s.nodes {
		var f, g float64
		for c, t := range theta {
			f += t * (p.base[i*m+c] + v.x[i*m+c])
			g += t * v.g[i*m+c]
		}
		out.F[i], out.H[i] = f, g/v.lambda
	}

	var size float64
	for a, t := range theta {
		out.RSS += t * floats.Dot(v.residualGram[a*m:][:m], theta)
		size += t * t * p.yy[a*m+a]
	}
	if out.RSS < cancellation*size {
		out.RSS = 0
		for i, z := range p.columns[m-1] {
			r := z - p.design.Predictor(i, beta, out.F)
			out.RSS += p.weight(i) * r * r
		}
	}
	// The pivots hold det(R0/λ), with a further 1/λ for each hub.
	rank := s.Unknowns() - len(s.parts.anchors)
	out.LogDet = v.factor.LogDet() + v.schur.logDet() + float64(s.size()-rank)*math.Log(v.lambda)
	return out
}

// EDF returns the trace of the last solution's smoother, tr(A0G) + tr(S⁻¹T).
func (v *Solver) EDF(ctx context.Context) (float64, error) {
	p := v.problem
	s, m := p.system, len(p.columns)
	if v.a0 == nil {
		v.a0 = make([]float64, len(s.graph.Index))
	}
	var err error
	if v.hubTraces, err = v.invert(ctx, v.a0); err != nil {
		return math.NaN(), err
	}
	// A grounded part's level adds exactly one to the trace, but fits nothing.
	end := s.graph.Start[s.nodes]
	edf, size := floats.Sum(v.hubTraces)-float64(len(p.levels.grounded)), 0.0
	for e, a := range v.a0[:end] {
		edf, size = edf+a*p.pos[e], size+math.Abs(a*p.pos[e])
	}
	// As λ vanishes, A0 grows in the directions that the data do not see, and
	// those terms must cancel.
	if most := float64(min(p.design.Len(), s.Unknowns())); !(size < 1e13 && edf > -0.01 && edf < most+0.01) {
		return math.NaN(), singular(v.lambda)
	}
	inverse := v.schur.inverse()
	for a := range m - 1 {
		edf += floats.Dot(inverse[a*(m-1):][:m-1], v.residualGram[a*m:][:m-1])
	}
	return edf, nil
}

// Posterior returns the variances of the last solution, and a function that
// computes its leverages. It must follow EDF.
func (v *Solver) Posterior() (*Posterior, func() []float64) {
	p := v.problem
	s, m := p.system, len(p.columns)
	u := make([]float64, 0, s.nodes*(m-1))
	for i := range s.nodes {
		for c := range m - 1 {
			u = append(u, p.base[i*m+c]+v.x[i*m+c])
		}
	}
	var t []float64
	for a := range m - 1 {
		t = append(t, v.residualGram[a*m:][:m-1]...)
	}
	post := &Posterior{system: s, evidence: p.evidence, lambda: v.lambda, p: m - 1, u: u, sInverse: v.schur.inverse(), t: t}
	a0, hubTraces := v.a0, v.hubTraces
	v.a0 = nil
	post.a0.Set(a0)

	return post, func() []float64 {
		leverage := make([]float64, p.design.Len())
		left := make([]float64, m-1)
		for i := range leverage {
			index, value := p.design.Row(i)
			var local float64
			if hub, ok := s.hubOf(p.design.site(i)); ok {
				local = hubTraces[hub] / p.hubWeight[hub]
			} else {
				local, _ = s.quadratic(a0, index, value)
			}
			post.rowTimes(left, u, index, value)
			for c, w := range p.design.W {
				left[c] -= w[i]
			}
			leverage[i] = p.weight(i) * (local + form(left, post.sInverse, left))
		}
		return leverage
	}
}
