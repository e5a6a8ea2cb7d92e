package ldl

import "context"

// Factor is the factorisation of a symmetric positive definite matrix A with
// one unknown a node. It is safe for concurrent use.
type Factor struct {
	factor factor
}

// Factorize factorises the matrix whose values run parallel to the graph's
// Index. It returns a *PivotError if that is not positive definite.
func (p *Pattern) Factorize(ctx context.Context, values []float64) (*Factor, error) {
	p.mustMatch(values)
	f := &Factor{factor{Pattern: p, block: 1}}
	if err := f.factor.factorize(ctx, new(team), Saddle{Pos: values}, 0); err != nil {
		return nil, err
	}
	return f, nil
}

// LogDet returns log det A.
func (f *Factor) LogDet() float64 { return f.factor.logDet() }

// Solve replaces x, which is nodes×nrhs and row-major, with A⁻¹x.
func (f *Factor) Solve(x []float64, nrhs int) {
	f.factor.solve([2][]float64{x}, nrhs, (*member).forward)
}

// Inverse returns the entries of A⁻¹, parallel to the graph's Index.
func (f *Factor) Inverse(ctx context.Context) ([]float64, error) {
	values := make([]float64, f.factor.values)
	if err := f.factor.invert(ctx, new(team), values, nil, nil); err != nil {
		return nil, err
	}
	return values, nil
}

// Colour replaces x with Cx, where CCᵀ = A⁻¹. Independent standard normal
// values become a draw from N(0, A⁻¹).
func (f *Factor) Colour(x []float64) {
	f.factor.solve([2][]float64{x}, 1, (*member).whiten)
}
