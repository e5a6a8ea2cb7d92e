package term

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/sparse"
)

// Prior describes the surface's penalty alone, in the cheapest way that its form allows.
func (s *Surface) Prior(ctx context.Context, shape []float64) (*engine.Prior, error) {
	switch {
	case s.block.Shapes == 0:
		return s.constant.Get(func() (*engine.Prior, error) { return s.constantPrior(ctx) })
	case s.factors():
		return s.productPrior(ctx, shape)
	}
	return engine.FactorizePrior(ctx, s, shape, 1/s.Flat)
}

func (s *Surface) constantPrior(ctx context.Context) (*engine.Prior, error) {
	prior := new(engine.Prior)
	if s.block.Driven() {
		whole, err := engine.FactorizePrior(ctx, s, nil, 1/s.Flat)
		if err != nil {
			return nil, err
		}
		prior.Mean = whole.Mean
	}
	var err error
	prior.LogDet, err = s.massLogDet(ctx)
	return prior, err
}

func (s *Surface) massLogDet(ctx context.Context) (float64, error) {
	return s.logDetMass.Get(func() (sum float64, err error) {
		if s.Mass.NNZ() == s.block.Size {
			_, _, diagonal := s.Mass.Raw()
			for _, v := range diagonal {
				sum += math.Log(v)
			}
			return sum, nil
		}
		factor, err := s.factorize(ctx, s.Mass)
		if err != nil {
			return math.NaN(), err
		}
		return factor.LogDet(), nil
	})
}

// values returns a matrix's entries, parallel to those of the block's pattern.
func (s *Surface) values(m *sparse.Matrix) []float64 {
	if m.NNZ() != s.block.Pattern.NNZ() {
		m = sparse.Sum(1, m, 0, s.block.Pattern)
	}
	_, _, values := m.Raw()
	return values
}

func (s *Surface) factorize(ctx context.Context, m *sparse.Matrix) (*ldl.Factor, error) {
	pattern, err := s.block.Analyze(ctx)
	if err != nil {
		return nil, err
	}
	factor, err := pattern.Factorize(ctx, s.values(m))
	if pivot := (*ldl.PivotError)(nil); errors.As(err, &pivot) {
		return nil, engine.ErrSingular
	}
	return factor, err
}

// factors reports whether the penalty's matrix is the product B·R0⁻¹·C of symmetric
// matrices, with C = B + R0/L² under tension, and otherwise B.
func (f *Field) factors() bool {
	return f.Diffusive && len(f.Fixed) == 0 && !slices.ContainsFunc(f.U, func(u float64) bool { return u != 0 })
}

// product is the factors of B and C. Each costs an eighth of the arithmetic of the
// block's own. Where B has levels, a unit weight on their anchors holds them.
type product struct {
	*Surface
	shape []float64
	b, c  *ldl.Factor
}

// operator returns B under some weights of the pieces, or its derivative under theirs.
func (s *Surface) operator(weights []float64) *sparse.Matrix {
	sum := make([]float64, s.block.Pattern.NNZ())
	for k, piece := range s.block.Pieces {
		if piece.Slot == engine.Operator && weights[k] != 0 {
			floats.AddScaled(sum, weights[k], s.values(piece.Matrix))
		}
	}
	start, index, _ := s.block.Pattern.Raw()
	return sparse.New(s.block.Size, s.block.Size, start, index, sum)
}

func (s *Surface) productPrior(ctx context.Context, shape []float64) (*engine.Prior, error) {
	logDet, err := s.massLogDet(ctx)
	if err != nil {
		return nil, err
	}
	weights, _ := engine.Differentiate(s.Weights, shape, -1)
	b, pins := s.operator(weights), make([]float64, s.block.Size)
	for _, anchor := range s.block.Anchors {
		pins[anchor] = 1
	}
	p := &product{Surface: s, shape: shape}
	if p.b, err = s.factorize(ctx, sparse.Sum(1, b, 1, sparse.Diagonal(pins))); err != nil {
		return nil, err
	}
	if p.c = p.b; s.Stiffness != nil {
		tau := 1 / (shape[0] * shape[0])
		if p.c, err = s.factorize(ctx, sparse.Sum(1, b, tau, s.Mass)); err != nil {
			return nil, err
		}
		logDet -= float64(len(s.block.Anchors)) * math.Log(tau) // C's eigenvalue on each level.
	}
	return &engine.Prior{LogDet: logDet + p.b.LogDet() + p.c.LogDet(), Gradient: p.gradient, Solve: p.solve}, nil
}

// gradient returns tr(B⁻¹∂B) + tr(C⁻¹∂C), less the levels' share.
func (p *product) gradient(ctx context.Context) ([]float64, error) {
	cInverse, err := p.c.Inverse(ctx)
	if err != nil {
		return nil, err
	}
	bInverse := cInverse
	if p.b != p.c && p.anisotropic() { // Otherwise B is C, or is constant.
		if bInverse, err = p.b.Inverse(ctx); err != nil {
			return nil, err
		}
	}
	gradient := make([]float64, len(p.shape))
	for k := range gradient {
		_, slopes := engine.Differentiate(p.Weights, p.shape, k)
		change := p.values(p.operator(slopes))
		gradient[k] = floats.Dot(bInverse, change) + floats.Dot(cInverse, change)
	}
	if length := p.shape[0]; p.Stiffness != nil {
		gradient[0] -= 2 / length * (floats.Dot(cInverse, p.values(p.Mass))/(length*length) - float64(len(p.block.Anchors)))
	}
	return gradient, nil
}

// solve sets f to S⁻¹(f + B·R0⁻¹g), which is C⁻¹(g + R0·B⁻¹f).
func (p *product) solve(g, f []float64) {
	p.b.Solve(f, 1)
	// B⁻¹ leaves each level open. Take the one that gives the next system a solution.
	mean, area := make([]float64, len(p.block.Anchors)), make([]float64, len(p.block.Anchors))
	for i, level := range p.block.Level {
		if level >= 0 {
			_, row := p.Mass.Row(i)
			mean[level], area[level] = mean[level]+floats.Sum(row)*f[i], area[level]+floats.Sum(row)
		}
	}
	y := slices.Clone(f)
	for i, level := range p.block.Level {
		if level >= 0 {
			y[i] -= mean[level] / area[level]
		}
	}
	p.Mass.MulVecTo(f, false, y)
	floats.Add(f, g)
	p.c.Solve(f, 1)
}
