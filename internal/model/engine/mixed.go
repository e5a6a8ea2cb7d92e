package engine

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/sparse"
)

// chain ties each observation to an earlier one, so that rows can be mixed with
// their predecessors, as errors that are correlated along a track require.
type chain struct {
	previous []int32 // −1 where a track starts.
	// Both are on the union of the patterns of each row and its predecessor's.
	own, earlier *sparse.Matrix
}

// NewChainedDesign is NewDesign for observations that each follow an earlier one,
// or else −1. Only the designs that Mixed returns can be posed.
func NewChainedDesign(terms []Term, rows []Rows, previous []int32) *Design {
	d, unknowns := layOut(terms, rows)
	pick := func(row func(i int) int) *sparse.Matrix {
		start := make([]int, 1, len(previous)+1)
		var index []int32
		var value []float64
		for i := range previous {
			if k := row(i); k >= 0 {
				nodes, values := d.Row(k)
				index, value = append(index, nodes...), append(value, values...)
			}
			start = append(start, len(index))
		}
		return sparse.New(len(previous), unknowns, start, index, value)
	}
	own, earlier := pick(func(i int) int { return i }), pick(func(i int) int { return int(previous[i]) })
	d.chain = &chain{previous, sparse.Sum(1, own, 0, earlier), sparse.Sum(0, own, 1, earlier)}
	d.buildGraph(d.chain.own, unknowns)
	return d
}

// Previous returns each observation's predecessor, or nil if the design is not chained.
func (d *Design) Previous() []int32 {
	if d.chain == nil {
		return nil
	}
	return d.chain.previous
}

// Mixing replaces each row with Own times itself plus Earlier times its predecessor.
type Mixing struct{ Own, Earlier []float64 }

// Mix returns a column with its rows mixed.
func (d *Design) Mix(m Mixing, column []float64) []float64 {
	out := floats.MulTo(make([]float64, len(column)), m.Own, column)
	for i, k := range d.chain.previous {
		if k >= 0 {
			out[i] += m.Earlier[i] * column[k]
		}
	}
	return out
}

// Mixed returns the design with its rows mixed. The two share their graph and penalties.
func (d *Design) Mixed(m Mixing) *Design {
	start, index, own := d.chain.own.Raw()
	_, _, earlier := d.chain.earlier.Raw()
	value := slices.Clone(own)
	for i := range d.chain.previous {
		for e := start[i]; e < start[i+1]; e++ {
			value[e] = m.Own[i]*own[e] + m.Earlier[i]*earlier[e]
		}
	}
	out := *d
	out.Rows = Rows{Sparse: sparse.New(d.Len(), d.graph.unknowns, start, index, value)}
	for _, column := range d.Dense {
		out.Dense = append(out.Dense, d.Mix(m, column))
	}
	return &out
}

// On returns the problem for a mixed design, with its response and weights of 1.
func (p *Problem) On(d *Design, z []float64) *Problem {
	q := *p
	q.design = d
	return q.Reweight(z, nil)
}

// CrossLeverage returns Σ xᵢᵀH⁻¹yᵢ, where x is the last problem's rows, and y those of
// another mixing of its design. It must follow EDF.
func (v *Solver) CrossLeverage(other *Design) (sum float64) {
	d, p := v.problem.design, len(v.problem.columns)-1
	u, sInverse := v.covariateFits(), v.schur.inverse()
	left, right := make([]float64, p), make([]float64, p)
	for i := range d.Len() {
		index, x := d.Row(i)
		_, y := other.Row(i)
		if hub, ok := d.hubOf(i); ok {
			// The hub's g is xᵀf, so its row of the inverse is xᵀA0.
			sum += floats.Dot(v.z.gf[v.Start[v.unknowns+hub]:][:len(y)], y)
		} else {
			local, _ := v.bilinear(v.z.ff, index, x, y)
			sum += local
		}
		rowTimes(left, u, index, x)
		rowTimes(right, u, index, y)
		for c := range p {
			left[c], right[c] = left[c]-d.Dense[c][i], right[c]-other.Dense[c][i]
		}
		sum += form(left, sInverse, right)
	}
	return sum
}

// Explained returns zᵀXH⁻¹Xᵀz for the last problem, whose weights must be 1: what
// fitting z would take from its sum of squares, less the penalty.
func (v *Solver) Explained(z []float64) float64 {
	p, m := v.problem, len(v.problem.columns)
	f, beta := make([]float64, v.size()), make([]float64, m-1)
	p.design.Sparse.MulVecTo(f[:v.unknowns], true, z)
	for c, column := range p.design.Dense {
		beta[c] = floats.Dot(column, z)
		for i := range v.unknowns {
			beta[c] -= p.base[i*m+c] * f[i]
		}
	}
	for _, i := range v.fixedNodes {
		f[i] = 0
	}
	pushF, pushBeta := slices.Clone(f), slices.Clone(beta)
	v.solveBordered(make([]float64, len(f)), f, beta, 1)
	return floats.Dot(f, pushF) + floats.Dot(beta, pushBeta)
}
