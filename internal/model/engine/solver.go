package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// cancellation is the least share of a sum of squares that may survive a
// subtraction. Below it, the sums are taken again from the rows.
const cancellation = 1e-6

// Solution is the minimiser of a problem at one θ.
type Solution struct {
	Beta []float64
	F    []float64 // The graph's unknowns, fixed ones included.
	H    []float64
	RSS  float64
	// LogDet is log det H + log det N − Σ r·log λ, where r is each penalty's rank.
	LogDet float64

	penalty *Penalty
}

// Blend returns s + t(other − s), for two solutions under one penalty, with the
// other's determinant.
func (s *Solution) Blend(other *Solution, t float64) *Solution {
	mix := func(x, y []float64) []float64 {
		z := make([]float64, len(x))
		for i := range z {
			z[i] = x[i] + t*(y[i]-x[i])
		}
		return z
	}
	return &Solution{Beta: mix(s.Beta, other.Beta), F: mix(s.F, other.F), H: mix(s.H, other.H), LogDet: other.LogDet, penalty: other.penalty}
}

// Solver holds a factor and its workspace, for one goroutine. Its other methods
// describe the last solution.
type Solver struct {
	block
	a              saddle
	factorisations int

	// x = A0ΨᵀDY and its g; the Gram matrix E of the residuals Y − Ψx, whose
	// leading block is T; E with the graph's penalties added; and the factor of S.
	problem                 *Problem
	penalty                 *Penalty
	g, x, product           []float64
	residualGram, wholeGram []float64
	schur                   *basis

	z        inverse // Of M alone.
	inverted bool
	whole    inverse // With the border's share, within each term's own block.
}

// NewSolver returns a solver that factorises on the given number of
// goroutines, or on all processors if that is zero.
func NewSolver(workers int) *Solver { return &Solver{block: block{workers: workers}} }

// SetWorkers changes the number of goroutines. Results do not depend on it.
func (v *Solver) SetWorkers(workers int) { v.workers = workers }

// Factorisations returns how many times the solver has factorised M.
func (v *Solver) Factorisations() int { return v.factorisations }

// Solve minimises p under the penalty q. A change in the border's penalties alone
// costs no factorisation.
func (v *Solver) Solve(ctx context.Context, p *Problem, q *Penalty) (*Solution, error) {
	if v.problem != p || !q.sameOnGraph(v.penalty) {
		v.problem, v.penalty, v.inverted = p, q, false
		if err := v.solveOnGraph(ctx); err != nil {
			v.problem = nil
			if errors.Is(err, ErrSingular) {
				err = q.singular()
			}
			return nil, err
		}
	}
	v.penalty = q
	m := len(p.columns)
	gram := slices.Clone(v.wholeGram)
	for c, ridge := range q.ridge() {
		gram[c*m+c] += ridge
	}
	if v.schur = newBasis(gram, m-1, m, nil); len(v.schur.dependent) > 0 {
		return nil, fmt.Errorf("%w at λ = %.3g: the covariates cannot be told from the surface", ErrSingular, q.Theta[0])
	}
	beta := slices.Clone(gram[(m-1)*m:][:m-1])
	v.schur.solve(beta, 1)
	return v.combine(beta), nil
}

func (q *Penalty) singular() error {
	return fmt.Errorf("%w at λ = %.3g; the usual causes are a λ too small for the data, and weights of very different sizes", ErrSingular, q.Theta[0])
}

// solveOnGraph regresses each column of Y on the graph's terms.
func (v *Solver) solveOnGraph(ctx context.Context) error {
	p, q := v.problem, v.penalty
	d, m := p.design, len(p.columns)
	q.assemble(&v.a)
	d.addHubs(v.a.cross, p.hubWeight)
	v.a.data = p.data
	v.factorisations++
	if err := v.factorize(ctx, &v.a, 1); err != nil {
		return err
	}
	if n := v.size() * m; len(v.x) != n {
		v.g, v.x, v.product = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	u, pull := q.drive(p.held)
	cuts := []int{0}
	for _, t := range d.terms {
		if !t.border {
			cuts = append(cuts, t.first+t.Size)
		}
	}
	err := v.solve(v.g, v.x, m, append(cuts, v.size()), func(g, f []float64) {
		copy(f, p.psiY)
		for i := range u {
			g[i*m+m-1] = u[i]
			f[i*m+m-1] -= pull[i]
		}
	})
	if err != nil {
		return err
	}
	v.sumResiduals()

	// Residuals and penalties sum to the Gram matrix of what the graph's terms leave
	// of Y. Its leading block is S, free of the cancellation in S's definition.
	v.wholeGram = slices.Clone(v.residualGram)
	v.multiply(v.product, v.a.neg, v.g, v.unknowns, m)
	dense.CrossProduct(v.wholeGram, v.g, v.product, v.unknowns, m, m)
	if v.a.direct != nil {
		v.multiply(v.product, v.a.direct, v.x, v.unknowns, m)
		for i := range pull {
			v.product[i*m+m-1] += pull[i]
		}
		dense.CrossProduct(v.wholeGram, v.product, v.x, v.unknowns, m, m)
	}
	return nil
}

// drive returns u − B·held, and λP·held on the free nodes. Both are nil if they are zero.
func (q *Penalty) drive(held []float64) (u, pull []float64) {
	for _, t := range q.terms {
		if !t.Driven() {
			continue
		}
		if u == nil {
			u, pull = make([]float64, q.d.graph.unknowns), make([]float64, q.d.graph.unknowns)
		}
		copy(t.of(nil, u), t.U)
		if len(t.Fixed) > 0 {
			t.addProduct(t.of(nil, u), -1, Operator, t.weights, false, t.of(nil, held))
			t.addProduct(t.of(nil, pull), t.lambda, Direct, t.weights, false, t.of(nil, held))
		}
		for _, i := range t.Fixed {
			pull[t.first+int(i)] = 0
		}
	}
	return u, pull
}

// sumResiduals sets E = (Y − Ψx)ᵀD(Y − Ψx).
func (v *Solver) sumResiduals() {
	p := v.problem
	m := len(p.columns)
	// E = YᵀDY + xᵀ(Gx − 2ΨᵀDY), symmetrised.
	v.a.multiplyG(v.product, v.x, m)
	floats.AddScaled(v.product, -2, p.psiY)
	half := make([]float64, m*m)
	dense.CrossProduct(half, v.x, v.product, v.unknowns, m, m)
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

// combine returns the solution that belongs to β: the columns times (−β, 1).
func (v *Solver) combine(beta []float64) *Solution {
	p := v.problem
	m := len(p.columns)
	mix := make([]float64, m)
	addScaled(mix[:m-1], -1, beta)
	mix[m-1] = 1

	out := &Solution{Beta: beta, F: make([]float64, v.unknowns), H: make([]float64, v.unknowns), penalty: v.penalty}
	for i := range v.unknowns {
		for c, t := range mix {
			out.F[i] += t * (p.base[i*m+c] + v.x[i*m+c])
			out.H[i] += t * v.g[i*m+c]
		}
	}
	out.LogDet = v.factor.LogDet() + v.schur.logDet()
	for _, t := range v.penalty.terms {
		if t.isField() {
			floats.Scale(1/t.lambda, t.of(nil, out.H))
			out.LogDet += float64(t.Size-t.rank()) * math.Log(t.lambda) // The pivots hold det(N/λ).
		} else if t.penalised() {
			out.LogDet -= float64(t.rank()) * math.Log(t.lambda)
		}
	}

	var size float64
	for a, t := range mix {
		out.RSS += t * floats.Dot(v.residualGram[a*m:][:m], mix)
		size += t * t * p.yy[a*m+a]
	}
	if out.RSS < cancellation*size {
		out.RSS = 0
		for i, z := range p.columns[m-1] {
			r := z - p.design.Times(i, beta, out.F)
			out.RSS += p.weight(i) * r * r
		}
	}
	return out
}

// solveBordered replaces k right-hand sides of the whole normal equations with
// their solutions, but for g. The covariates are the centred ones, W − Ψ·base.
func (v *Solver) solveBordered(g, f, beta []float64, k int) {
	m, n := len(v.problem.columns), v.unknowns
	p := m - 1
	x := dense.Matrix{Data: v.x, Stride: m}
	side := func(data []float64) dense.Matrix { return dense.Matrix{Data: data, Stride: k} }
	dense.Mul(dense.TransA|dense.Negate, p, k, n, side(beta), dense.Matrix{Data: v.g, Stride: m}, side(g))
	dense.Mul(dense.TransA|dense.Negate, p, k, n, side(beta), x, side(f))
	v.schur.solve(beta, k)
	v.factor.Solve(g, f, k)
	if p > 0 {
		dense.Mul(dense.Negate, n, k, p, side(f), x, side(beta))
	}
}
