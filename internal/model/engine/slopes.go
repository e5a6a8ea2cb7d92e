package engine

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// Slopes are the derivatives of a fit in some of its parameters.
type Slopes struct {
	// Of the least penalised deviance, with the penalty counted as Excess counts it.
	Deviance []float64
	// Of log det H − log pdet S, at fixed weights.
	LogDet []float64
	// Information is the average of REML's observed and expected Hessians (Gilmour,
	// Thompson and Cullis 1995), for −2·log likelihood and a dispersion of 1.
	Information *mat.SymDense
	TermEDF     []float64 // As Solver.TermEDF gives it.
	// Beta and F hold the derivatives of the coefficients in each parameter.
	Beta, F [][]float64
}

// Slopes differentiates the last solution, or a converged iterate beside it, in
// the parameters listed. Each rate is the derivative of that parameter in the
// coordinate wanted. All of them cost one selected inversion and one solve.
func (v *Solver) Slopes(ctx context.Context, s *Solution, parameters []int, rates []float64) (*Slopes, error) {
	edf, err := v.TermEDF(ctx)
	if err != nil {
		return nil, err
	}
	k, p := len(parameters), len(s.Beta)
	out := &Slopes{Deviance: make([]float64, k), LogDet: make([]float64, k), TermEDF: edf}
	if k == 0 {
		out.Information = new(mat.SymDense)
		return out, nil
	}
	// A parameter pushes on the normal equations by ∂M·(g, f), and so by (∂S)b. The
	// prior alone would give way by w = S⁻¹(∂S)b.
	g, f, beta := make([]float64, v.size()*k), make([]float64, v.size()*k), make([]float64, p*k)
	wF, wBeta := make([]float64, v.unknowns*k), make([]float64, p*k)
	for j := range v.penalty.terms {
		t := &v.penalty.terms[j]
		var shapeSlopes []float64
		for c, parameter := range parameters {
			which := parameter - t.theta
			if !t.penalised() || which < 0 || which > t.Shapes {
				continue
			}
			prior, err := v.penalty.prior(ctx, j)
			if err != nil {
				return nil, err
			}
			var d direction
			rate := rates[c]
			if which == 0 {
				d, out.LogDet[c], rate = t.alongLambda(t.state(s), prior), -edf[j], rate/t.lambda
			} else {
				if shapeSlopes == nil {
					if shapeSlopes, err = prior.Gradient(ctx); err != nil {
						return nil, err
					}
					floats.SubTo(shapeSlopes, v.shapeTraces(j), shapeSlopes)
				}
				d, out.LogDet[c] = t.alongShape(t.state(s), prior, which-1), shapeSlopes[which-1]
			}
			out.Deviance[c], out.LogDet[c] = rate*d.deviance, rate*out.LogDet[c]
			push, yield := f, wF
			if t.border {
				push, yield = beta, wBeta
			}
			setColumn(g, k, c, t.first, rate, d.g)
			setColumn(push, k, c, t.first, rate*t.lambda, d.f)
			setColumn(yield, k, c, t.first, rate, d.w)
		}
	}
	v.solveBordered(g, f, beta, k)
	out.Information = v.information(wF, wBeta, f, beta, k)

	m := p + 1
	for c := range k {
		dBeta, dF := make([]float64, p), make([]float64, v.unknowns)
		for a := range dBeta {
			dBeta[a] = -beta[a*k+c]
		}
		for i := range dF {
			dF[i] = -f[i*k+c] - floats.Dot(v.problem.base[i*m:][:p], dBeta)
		}
		out.Beta, out.F = append(out.Beta, dBeta), append(out.F, dF)
	}
	return out, nil
}

// direction is the effect of one parameter on its own term.
type direction struct {
	deviance float64
	g, f     []float64 // ∂M·(g, f), with the second divided by λ.
	w        []float64
}

// alongLambda returns the direction of log λ.
func (t *weighted) alongLambda(s State, prior *Prior) direction {
	s = s.plus(-1, prior.Mean)
	d := direction{deviance: t.value(s), g: make([]float64, len(s.H)), f: make([]float64, t.Size), w: s.F}
	t.addProduct(d.g, 1, Mass, t.weights, false, s.H)
	t.addProduct(d.f, 1, Direct, t.weights, false, s.F)
	t.clearFixed(d.f)
	return d
}

func (t *weighted) alongShape(s State, prior *Prior, k int) direction {
	_, slopes := Differentiate(t.Weights, t.shape, k)
	// Both the fit and the least penalty are minima, so only M's own change counts.
	// Their difference is a difference of squares.
	a, b := s.plus(-1, prior.Mean), s.plus(1, prior.Mean)
	change := t.form(Operator, slopes, a.H, b.F) + t.form(Operator, slopes, b.H, a.F) + t.form(Direct, slopes, a.F, b.F) - t.form(Mass, slopes, a.H, b.H)
	d := direction{deviance: t.lambda * change, g: make([]float64, t.Size), f: make([]float64, t.Size)}
	t.addProduct(d.g, -1, Mass, slopes, false, s.H)
	t.addProduct(d.g, 1, Operator, slopes, false, s.F)
	t.addProduct(d.f, 1, Operator, slopes, true, s.H)
	t.addProduct(d.f, 1, Direct, slopes, false, s.F)
	t.clearFixed(d.f)
	d.w = slices.Clone(d.f)
	prior.Solve(slices.Clone(d.g), d.w)
	return d
}

func (b *Block) clearFixed(x []float64) {
	for _, i := range b.Fixed {
		x[i] = 0
	}
}

// setColumn writes scale·values down column c of a matrix of k columns, from row first.
func setColumn(dst []float64, k, c, first int, scale float64, values []float64) {
	for i, v := range values {
		dst[(first+i)*k+c] = scale * v
	}
}

// information returns wᵀ·XᵀDX·y, where y = H⁻¹(∂S)b. That is the usual quadratic
// form in the working variates Xw, with no pass over the rows and no subtraction.
func (v *Solver) information(wF, wBeta, yF, yBeta []float64, k int) *mat.SymDense {
	p, m, n := v.problem, len(v.problem.columns), v.unknowns
	side := func(data []float64) dense.Matrix { return dense.Matrix{Data: data, Stride: k} }
	productF, productBeta := make([]float64, len(yF)), make([]float64, len(yBeta))
	v.a.multiplyG(productF, yF, k)
	if m > 1 {
		psiW := dense.Matrix{Data: p.psiY, Stride: m}
		dense.Mul(0, n, k, m-1, side(productF), psiW, side(yBeta))
		dense.Mul(dense.TransA, m-1, k, n, side(productBeta), psiW, side(yF))
		dense.Mul(0, m-1, k, m-1, side(productBeta), dense.Matrix{Data: p.yy, Stride: m}, side(yBeta))
	}
	sums := make([]float64, k*k)
	dense.CrossProduct(sums, wF, productF, n, k, k)
	dense.CrossProduct(sums, wBeta, productBeta, m-1, k, k)
	out := mat.NewSymDense(k, nil)
	for a := range k {
		for b := range a + 1 {
			out.SetSym(a, b, (sums[a*k+b]+sums[b*k+a])/2)
		}
	}
	return out
}

// LevelGain returns how much the penalised deviance would rise if the levels of
// term j, which is not the first, were held at zero, and how many they are.
func (v *Solver) LevelGain(s *Solution, j int) (gain float64, count int) {
	t := &v.penalty.terms[j]
	var anchors []int
	for level, open := range v.problem.Undetermined(j) {
		if !open {
			anchors = append(anchors, int(t.Anchors[level]))
		}
	}
	count = len(anchors)
	covariance, values := make([]float64, count*count), make([]float64, count)
	const batch = 32
	for from := 0; from < count; from += batch {
		k := min(batch, count-from)
		g, f, beta := make([]float64, v.size()*k), make([]float64, v.size()*k), make([]float64, len(s.Beta)*k)
		side := f
		if t.border {
			side = beta
		}
		for c, i := range anchors[from:][:k] {
			side[(t.first+i)*k+c] = 1
		}
		v.solveBordered(g, f, beta, k)
		for a, i := range anchors {
			copy(covariance[a*count+from:], side[(t.first+i)*k:][:k])
			values[a] = t.of(s.Beta, s.F)[i]
		}
	}
	newBasis(covariance, count, count, nil).forward(values)
	return floats.Dot(values, values), count
}
