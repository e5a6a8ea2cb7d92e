package engine

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/lazy"
	"github.com/spatialspline/ssrfit/internal/solver/dense"
	"github.com/spatialspline/ssrfit/sparse"
)

// Posterior gives the variances of a solution, in units of σ². The Bayesian
// covariance of (β, f) is A, the inverse of the normal equations; the
// frequentist one is A·XᵀDX·A, with X = [W Ψ]. It is safe for concurrent use.
type Posterior struct {
	system *System
	evidence
	lambda      float64
	p           int
	u           []float64 // K×p.
	sInverse, t []float64 // p×p.

	a0       lazy.Value[[]float64] // A0 on the graph.
	sandwich lazy.Value[[]float64] // A0·G·A0 on the graph.
	shrunk   lazy.Value[[]float64] // (U − A0·G·U)S⁻¹, K×p.
	live     lazy.Value[*block]
}

// State is what a Posterior adds to its System, in a form that can be saved.
type State struct {
	Lambda        float64
	G             *sparse.Matrix // Without the regions that RegionWeights lists.
	RegionWeights []float64      // For each region, its weight if G leaves it out.
	U             []float64      // K×p.
	SInverse, T   []float64      // p×p.
}

// State returns the posterior's state. It shares the posterior's slices.
func (q *Posterior) State() State {
	s := q.system
	state := State{Lambda: q.lambda, G: s.gather(q.pos), U: q.u, SInverse: q.sInverse, T: q.t}
	if s.regions != nil {
		count, _ := s.regions.Dims()
		state.RegionWeights = make([]float64, count)
		for hub, region := range s.hubs {
			state.RegionWeights[region] = q.hubWeight[hub]
		}
	}
	return state
}

// Restore rebuilds a posterior with p covariates, and checks that its pieces fit.
func Restore(penalty Penalty, regions *sparse.Matrix, state State, p int) (*Posterior, error) {
	nodes, _ := penalty.B.Dims()
	start, index, _ := penalty.B.Raw()
	tStart, tIndex, _ := penalty.B.Transpose().Raw()
	ok := slices.Equal(start, tStart) && slices.Equal(index, tIndex)
	bare := &System{nodes: nodes}
	bare.graph.Start, bare.graph.Index = start, index
	ok = ok && bare.holds(penalty.R0) && bare.holds(sparse.Diagonal(make([]float64, nodes)))
	if regions != nil {
		count, _ := regions.Dims()
		ok = ok && len(state.RegionWeights) == count
	}
	ok = ok && state.Lambda > 0 && len(state.U) == nodes*p && len(state.SInverse) == p*p && len(state.T) == p*p
	if !ok {
		return nil, errors.New("its matrices do not fit together")
	}
	s := NewSystem(penalty, regions)
	if !s.holds(state.G) {
		return nil, errors.New("its data matrix joins nodes that are not neighbours")
	}
	q := &Posterior{system: s, lambda: state.Lambda, p: p, u: state.U, sInverse: state.SInverse, t: state.T}
	q.pos = s.scatter(state.G)
	s.addDummies(q.pos)
	for _, region := range s.hubs {
		q.hubWeight = append(q.hubWeight, state.RegionWeights[region])
	}
	return q, nil
}

// System returns the system that the posterior belongs to.
func (q *Posterior) System() *System { return q.system }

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
	if err := b.factorize(ctx, q.system, q.evidence, q.lambda, t); err != nil {
		return nil, err
	}
	a0 := make([]float64, len(q.pos))
	_, err := b.invert(ctx, a0)
	return a0, err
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
		return b, b.factorize(ctx, q.system, q.evidence, q.lambda, 1)
	})
}

// crossTerm returns (U − A0·G·U)S⁻¹, the frequentist covariance of β with the
// f that a known β would give.
func (q *Posterior) crossTerm(ctx context.Context) ([]float64, error) {
	return q.shrunk.Get(func() ([]float64, error) {
		b, err := q.factored(ctx)
		if err != nil {
			return nil, err
		}
		s, p := q.system, q.p
		u, x := make([]float64, s.size()*p), make([]float64, s.size()*p)
		copy(u, q.u)
		s.multiplyG(x, q.evidence, u, p)
		b.factor.Solve(make([]float64, len(x)), x, p)
		out := make([]float64, s.nodes*p)
		for i := range s.nodes {
			for c := range p {
				addScaled(out[i*p:][:p], u[i*p+c]-x[i*p+c], q.sInverse[c*p:])
			}
		}
		return out, nil
	})
}

// Variances returns the variance of ψᵀf for each row ψ of psi, and, if w is not
// nil, that of wᵀβ + ψᵀf, where w holds the covariates by column. A row within
// one element costs O(p²); a wider one costs a solve.
func (q *Posterior) Variances(ctx context.Context, psi *sparse.Matrix, w [][]float64, frequentist bool) (field, fit []float64, err error) {
	field, err = q.localVariances(ctx, psi, frequentist)
	if err != nil {
		return nil, nil, err
	}
	if w != nil {
		fit = slices.Clone(field)
	}
	if q.p == 0 {
		return field, fit, nil
	}
	var cross []float64
	if frequentist {
		if cross, err = q.crossTerm(ctx); err != nil {
			return nil, nil, err
		}
	}
	// With v = Uᵀψ − w, β adds vᵀ·Var β·v − 2·ψᵀ·cross·v.
	covariance := q.BetaCovariance(frequentist)
	v, c := make([]float64, q.p), make([]float64, q.p)
	for i := range field {
		index, value := psi.Row(i)
		q.rowTimes(v, q.u, index, value)
		if frequentist {
			q.rowTimes(c, cross, index, value)
		}
		field[i] = max(0, field[i]+form(v, covariance, v)-2*floats.Dot(c, v))
		if w != nil {
			for k, column := range w {
				v[k] -= column[i]
			}
			fit[i] = max(0, fit[i]+form(v, covariance, v)-2*floats.Dot(c, v))
		}
	}
	return field, fit, nil
}

// localVariances returns the variance that each ψᵀf would have if β were known.
func (q *Posterior) localVariances(ctx context.Context, psi *sparse.Matrix, frequentist bool) ([]float64, error) {
	s := q.system
	n, _ := psi.Dims()
	variance := make([]float64, n)
	var local []float64
	var wide []int
	for i := range n {
		index, value := psi.Row(i)
		ok := len(index) <= maxClique
		if ok && local == nil {
			var err error
			if local, err = q.local(ctx, frequentist); err != nil {
				return nil, err
			}
		}
		if ok {
			variance[i], ok = s.quadratic(local, index, value)
			variance[i] = max(0, variance[i])
		}
		if !ok {
			wide = append(wide, i)
		}
	}
	for rows := range slices.Chunk(wide, 32) {
		b, err := q.factored(ctx)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		m := len(rows)
		rhs := make([]float64, s.size()*m)
		for c, i := range rows {
			index, value := psi.Row(i)
			for k, j := range index {
				if !s.fixed[j] {
					rhs[int(j)*m+c] = value[k]
				}
			}
		}
		x := slices.Clone(rhs)
		b.factor.Solve(make([]float64, len(x)), x, m)
		if frequentist {
			s.multiplyG(rhs, q.evidence, x, m)
		}
		for k, v := range x {
			variance[rows[k%m]] += v * rhs[k]
		}
	}
	return variance, nil
}

// rowTimes sets dst to a sparse row times the K×p matrix x.
func (q *Posterior) rowTimes(dst, x []float64, index []int32, value []float64) {
	clear(dst)
	for k, j := range index {
		addScaled(dst, value[k], x[int(j)*q.p:])
	}
}

// form returns xᵀAy.
func form(x, a, y []float64) float64 {
	var sum float64
	for i, v := range x {
		sum += v * floats.Dot(a[i*len(y):][:len(y)], y)
	}
	return sum
}
