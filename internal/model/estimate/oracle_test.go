package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
)

// oracle is a model at one θ in the textbook's dense form. Its unknowns are the free
// coefficients of each term in turn, and its penalty is (b − mean)ᵀS(b − mean).
type oracle struct {
	model
	x       *mat.Dense
	shift   []float64 // What the fixed values add to η.
	s       *mat.Dense
	mean    *mat.VecDense
	term    []int // Of each unknown.
	index   []int // Within its term.
	logPdet float64
	nullity int
}

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

func inverseOf(a mat.Matrix) *mat.Dense {
	var inverse mat.Dense
	must(0, inverse.Inverse(a))
	return &inverse
}

func newOracle(m model, theta []float64) *oracle {
	o := &oracle{model: m, shift: make([]float64, len(m.data.Y))}
	for j, t := range m.terms {
		for i := range t.Block().Size {
			if !slices.Contains(t.Block().Fixed, int32(i)) {
				o.term, o.index = append(o.term, j), append(o.index, i)
			}
		}
	}
	size := len(o.term)
	o.x, o.s, o.mean = mat.NewDense(len(o.shift), size, nil), mat.NewDense(size, size, nil), mat.NewVecDense(size, nil)
	for j, t := range m.terms {
		b, first := t.Block(), slices.Index(o.term, j)
		pick, fixed := mat.NewDense(b.Size, b.Free(), nil), mat.NewVecDense(b.Size, nil)
		for k := range b.Free() {
			pick.Set(o.index[first+k], k, 1)
		}
		for k, i := range b.Fixed {
			fixed.SetVec(int(i), b.Values[k])
		}
		x := denseRows(m.rows[j], b.Size)
		o.x.Slice(0, len(o.shift), first, first+b.Free()).(*mat.Dense).Mul(x, pick)
		floats.Add(o.shift, product(x, fixed).RawMatrix().Data)
		if o.nullity += b.Free(); len(b.Pieces) > 0 {
			o.addPenalty(t, theta[:1+b.Shapes], first, pick, fixed)
			theta = theta[1+b.Shapes:]
		}
	}
	return o
}

func denseRows(rows engine.Rows, size int) *mat.Dense {
	x := mat.NewDense(rows.Len(), size, nil)
	for c, column := range rows.Dense {
		x.SetCol(c, column)
	}
	for i := 0; i < rows.Len() && rows.Sparse != nil; i++ {
		index, value := rows.Row(i)
		for k, j := range index {
			x.Set(i, int(j), value[k])
		}
	}
	return x
}

func (o *oracle) addPenalty(t engine.Term, theta []float64, first int, pick *mat.Dense, fixed *mat.VecDense) {
	b := t.Block()
	weights, _ := engine.Differentiate(t.Weights, theta[1:], -1)
	slots := [3]*mat.Dense{mat.NewDense(b.Size, b.Size, nil), mat.NewDense(b.Size, b.Size, nil), mat.NewDense(b.Size, b.Size, nil)}
	for k, piece := range b.Pieces {
		slots[piece.Slot].Apply(func(i, j int, v float64) float64 { return v + weights[k]*piece.Matrix.At(i, j) }, slots[piece.Slot])
	}
	whole, pull := slots[engine.Direct], mat.NewDense(b.Size, 1, nil)
	if b.Pattern != nil {
		half := product(slots[engine.Operator].T(), inverseOf(slots[engine.Mass]))
		if whole.Add(whole, product(half, slots[engine.Operator])); b.U != nil {
			pull = product(half, mat.NewVecDense(b.Size, b.U))
		}
	}
	pull.Sub(pull, product(whole, fixed))
	s := product(pick.T(), whole, pick)
	var svd mat.SVD
	svd.Factorize(s, mat.SVDThin)
	rank := svd.Rank(1e-12)
	svd.SolveVecTo(o.mean.SliceVec(first, first+b.Free()).(*mat.VecDense), product(pick.T(), pull).ColView(0), rank)
	for _, v := range svd.Values(nil)[:rank] {
		o.logPdet += math.Log(theta[0] * v)
	}
	o.nullity -= rank
	o.s.Slice(first, first+b.Free(), first, first+b.Free()).(*mat.Dense).Scale(theta[0], s)
}

// denseFit is the oracle's answer.
type denseFit struct {
	b, eta   []float64
	gram, h  *mat.Dense // XᵀDX, and that plus S.
	deviance float64    // With the penalty.
}

// fit takes plain Newton steps, and leaves the observed curvature in the matrices, or
// else the expected one.
func (o *oracle) fit(observed bool) denseFit {
	f, n := o.spec.Family, len(o.shift)
	out := denseFit{eta: make([]float64, n), h: new(mat.Dense)}
	for i, y := range o.data.Y {
		out.eta[i] = f.Start(y, o.data.Weight(i))
	}
	z, d := make([]float64, n), make([]float64, n)
	weigh := func(observed bool) *mat.Dense {
		for i, y := range o.data.Y {
			score, curvature := f.Newton(y, out.eta[i])
			if !observed {
				curvature = f.Information(out.eta[i])
			}
			z[i], d[i] = out.eta[i]-o.shift[i]+score/curvature, o.data.Weight(i)*curvature
		}
		var weighted mat.Dense
		weighted.Apply(func(i, _ int, v float64) float64 { return d[i] * v }, o.x)
		out.gram = product(weighted.T(), o.x)
		out.h.Add(out.gram, o.s)
		return &weighted
	}
	var b mat.Dense
	for step, moved := 0, 1.0; moved > 1e-9 && step < 15; step++ {
		right := product(weigh(step > 3).T(), mat.NewVecDense(n, z))
		right.Add(right, product(o.s, o.mean))
		must(0, b.Solve(out.h, right))
		next := floats.AddTo(make([]float64, n), o.shift, product(o.x, &b).RawMatrix().Data)
		out.eta, moved = next, floats.Distance(next, out.eta, math.Inf(1))
	}
	weigh(observed)
	out.b = slices.Clone(b.RawMatrix().Data)
	b.Sub(&b, o.mean)
	out.deviance = product(b.T(), o.s, &b).At(0, 0)
	for i, y := range o.data.Y {
		out.deviance += o.data.Weight(i) * f.Deviance(y, out.eta[i])
	}
	return out
}

// reml returns −2 times the logarithm of Laplace's approximation to the restricted
// likelihood, at the likeliest dispersion unless that is known.
func (o *oracle) reml() float64 {
	fit := o.fit(true)
	logDet, _ := mat.LogDet(fit.h)
	at := func(logPhi float64) float64 {
		value := fit.deviance/math.Exp(logPhi) + logDet - o.logPdet - float64(o.nullity)*logPhi
		for i, y := range o.data.Y {
			value -= 2 * o.spec.Family.Saturated(y, o.data.Weight(i)/math.Exp(logPhi))
		}
		return value
	}
	if o.spec.Family != family.Gaussian && o.spec.Family != family.Gamma {
		return at(0)
	}
	low, high := -6.0, 4.0
	for high-low > 1e-6 {
		if a, b := (2*low+high)/3, (low+2*high)/3; at(a) < at(b) {
			high = b
		} else {
			low = a
		}
	}
	return at(low)
}
