package engine

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/lazy"
	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// Posterior gives the variances of a solution, in units of σ². The Bayesian
// covariance of (β, f) is H⁻¹; the frequentist one is H⁻¹·XᵀDX·H⁻¹, with
// X = [W Ψ]. It is safe for concurrent use.
type Posterior struct {
	saddle
	p           int
	u           []float64 // Unknowns × p.
	sInverse, t []float64 // p×p.

	a0       lazy.Value[[]float64] // A0 on the graph.
	sandwich lazy.Value[[]float64] // A0·G·A0 on the graph.
	shrunk   lazy.Value[[]float64] // (U − A0·G·U)S⁻¹, unknowns × p.
	live     lazy.Value[*block]
}

// Posterior returns the variances of the last solution, and a function that
// computes its leverages. It must follow EDF, and takes the solver's matrices, so
// that the next solution starts afresh.
func (v *Solver) Posterior() (*Posterior, func() []float64) {
	p, m := v.problem, len(v.problem.columns)
	post := &Posterior{saddle: v.a, p: m - 1, u: v.covariateFits(), sInverse: v.schur.inverse()}
	for a := range m - 1 {
		post.t = append(post.t, v.residualGram[a*m:][:m-1]...)
	}
	a0, hubTraces := v.z.ff, v.hubTraces()
	post.a0.Set(a0)
	v.a, v.z.ff, v.whole, v.problem = saddle{}, nil, inverse{}, nil
	return post, func() []float64 { return p.leverages(a0, hubTraces, post.u, post.sInverse) }
}

// Leverages returns the diagonal of the smoother. It must follow EDF.
func (v *Solver) Leverages() []float64 {
	return v.problem.leverages(v.z.ff, v.hubTraces(), v.covariateFits(), v.schur.inverse())
}

// covariateFits returns U.
func (v *Solver) covariateFits() []float64 {
	p, m := v.problem, len(v.problem.columns)
	u := make([]float64, v.unknowns*(m-1))
	for i := range v.unknowns {
		floats.AddTo(u[i*(m-1):][:m-1], p.base[i*m:][:m-1], v.x[i*m:][:m-1])
	}
	return u
}

func (p *Problem) leverages(a0, hubTraces, u, sInverse []float64) []float64 {
	d := p.design
	leverage, left := make([]float64, d.Len()), make([]float64, len(d.Dense))
	for i := range leverage {
		index, value := d.Row(i)
		var local float64
		if hub, ok := d.hubOf(d.site(i)); ok {
			local = hubTraces[hub] / p.hubWeight[hub]
		} else {
			local, _ = d.graph.quadratic(a0, index, value)
		}
		rowTimes(left, u, index, value)
		for c, w := range d.Dense {
			left[c] -= w[i]
		}
		leverage[i] = p.weight(i) * (local + form(left, sInverse, left))
	}
	return leverage
}

// BetaCovariance returns the p×p covariance of β: S⁻¹, or the frequentist S⁻¹TS⁻¹.
func (q *Posterior) BetaCovariance(frequentist bool) []float64 {
	if !frequentist || q.p == 0 {
		return slices.Clone(q.sInverse)
	}
	half, whole := make([]float64, q.p*q.p), make([]float64, q.p*q.p)
	dense.CrossProduct(half, q.t, q.sInverse, q.p, q.p, q.p)
	dense.CrossProduct(whole, q.sInverse, half, q.p, q.p, q.p)
	return whole
}

// selectedInverse returns A0 on the graph, with the weights multiplied by t.
func (q *Posterior) selectedInverse(ctx context.Context, b *block, t float64) ([]float64, error) {
	if err := b.factorize(ctx, &q.saddle, t); err != nil {
		return nil, err
	}
	a0 := make([]float64, len(q.data))
	return a0, b.invert(ctx, inverse{ff: a0})
}

// local returns, on the graph, the covariance that f would have if β were known.
func (q *Posterior) local(ctx context.Context, frequentist bool) ([]float64, error) {
	if !frequentist {
		return q.a0.Get(func() ([]float64, error) { return q.selectedInverse(ctx, new(block), 1) })
	}
	return q.sandwich.Get(func() ([]float64, error) {
		// A0·G·A0 = −dA0/dt. A0 is a sum of terms 1/(t + c), so the relative
		// error of the central difference is at most step².
		const step = 3e-4
		b := new(block)
		below, err := q.selectedInverse(ctx, b, 1-step)
		if err != nil {
			return nil, err
		}
		above, err := q.selectedInverse(ctx, b, 1+step)
		if err != nil {
			return nil, err
		}
		floats.Sub(below, above)
		floats.Scale(1/(2*step), below)
		return below, nil
	})
}

// factored returns a factor that is kept for solves.
func (q *Posterior) factored(ctx context.Context) (*block, error) {
	return q.live.Get(func() (*block, error) {
		b := new(block)
		return b, b.factorize(ctx, &q.saddle, 1)
	})
}

// applyLocal replaces the m columns of x, which has a row for every node, with
// their products with the covariance that f would have if β were known.
func (q *Posterior) applyLocal(ctx context.Context, x []float64, m int, frequentist bool) error {
	b, err := q.factored(ctx)
	if err != nil {
		return err
	}
	for _, i := range q.fixedNodes {
		clear(x[int(i)*m:][:m])
	}
	g := make([]float64, len(x))
	if b.factor.Solve(g, x, m); frequentist {
		copy(g, x)
		q.multiplyG(x, g, m)
		clear(g)
		b.factor.Solve(g, x, m)
	}
	return ctx.Err()
}

// crossTerm returns (U − A0·G·U)S⁻¹, the frequentist covariance of β with the
// f that a known β would give.
func (q *Posterior) crossTerm(ctx context.Context) ([]float64, error) {
	return q.shrunk.Get(func() ([]float64, error) {
		p := q.p
		u, x := make([]float64, q.size()*p), make([]float64, q.size()*p)
		copy(u, q.u)
		q.multiplyG(x, u, p)
		if err := q.applyLocal(ctx, x, p, false); err != nil {
			return nil, err
		}
		out := make([]float64, q.unknowns*p)
		for i := range q.unknowns {
			for c := range p {
				addScaled(out[i*p:][:p], u[i*p+c]-x[i*p+c], q.sInverse[c*p:])
			}
		}
		return out, nil
	})
}

// rowTimes sets dst to a sparse row times x, which has len(dst) columns.
func rowTimes(dst, x []float64, index []int32, value []float64) {
	clear(dst)
	for k, j := range index {
		addScaled(dst, value[k], x[int(j)*len(dst):])
	}
}

// form returns xᵀAy.
func form(x, a, y []float64) float64 {
	var sum float64
	for i, v := range x {
		if v != 0 {
			sum += v * floats.Dot(a[i*len(y):][:len(y)], y)
		}
	}
	return sum
}
