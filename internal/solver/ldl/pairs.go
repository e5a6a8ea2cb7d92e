package ldl

import (
	"cmp"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// A loose node's dummy g doubles its rows in a front. So where that matters, two
// loose nodes i < j exchange fᵢ and gⱼ. Node j then holds both their f, and node
// i holds both dummies and leaves the graph. This only permutes the unknowns,
// and it makes a front of loose nodes half as long and eight times as cheap.

const (
	// pairedFront is the size of front from which loose nodes are paired.
	pairedFront = 64
	// exchangeCost is the cost, in the units of frontCost, of moving the values of
	// one entry of the graph to their new places and those of the inverse back.
	exchangeCost = 30
)

// pairing is the pattern of a Saddle after the exchanges.
type pairing struct {
	*Pattern
	graph Graph // until it is connected
	// place gives, for each value of Neg, Cross and Pos, its index in those of the
	// new matrix laid end to end. It is -1 for the zeros beside a dummy.
	place [3][]int32
}

// pair pairs the loose nodes within each large supernode of p, an outline of g.
// It returns the new outline, or nil if that would cost no less.
func (p *Pattern) pair(g Graph, loose []bool) *pairing {
	var mate []int32
	for _, s := range p.supernodes {
		if s.size < pairedFront {
			continue
		}
		single := int32(-1)
		for _, v := range p.node[s.first:][:s.width] {
			switch {
			case !loose[v]:
			case single < 0:
				single = v
			default:
				if mate == nil {
					mate = identity(len(p.node))
				}
				mate[v], mate[single], single = single, v, -1
			}
		}
	}
	if mate == nil || 3*len(g.Index) > math.MaxInt32 {
		return nil
	}
	q := &pairing{graph: g.contract(mate)}
	q.Pattern = outline(q.graph, p.node, loose)
	q.mate = mate
	if q.cost(g) >= p.workload {
		return nil
	}
	return q
}

func identity(n int) []int32 {
	perm := make([]int32, n)
	for i := range perm {
		perm[i] = int32(i)
	}
	return perm
}

// cost returns the workload, with that of the exchanges on g.
func (q *pairing) cost(g Graph) float64 { return q.workload + exchangeCost*float64(len(g.Index)) }

// contract returns g with the edges of each node given to its mate, if that has
// the higher number.
func (g Graph) contract(mate []int32) Graph {
	out := Graph{Start: make([]int, len(g.Start)), Index: make([]int32, 0, len(g.Index))}
	seenBy := slices.Repeat([]int32{-1}, len(mate))
	for v := range int32(len(mate)) {
		seenBy[v], out.Index = v, append(out.Index, v)
		if mate[v] <= v {
			for _, u := range slices.Compact([]int32{v, mate[v]}) {
				for _, j := range g.row(u) {
					if j = max(j, mate[j]); seenBy[j] != v {
						seenBy[j], out.Index = v, append(out.Index, j)
					}
				}
			}
		}
		slices.Sort(out.Index[out.Start[v]:])
		out.Start[v+1] = len(out.Index)
	}
	return out
}

// connect completes the outline, and finds the new places of the values on g.
func (q *pairing) connect(g Graph) error {
	mirror, err := q.graph.mirrors()
	if err != nil {
		return err
	}
	q.Pattern.connect(q.graph, mirror)
	const neg, cross, pos = 0, 1, 2
	for part := range q.place {
		q.place[part] = slices.Repeat([]int32{-1}, len(g.Index))
	}
	position, entryAt := inverse(q.node), make([]int32, len(q.node))
	size := int32(q.values)
	for i := range int32(len(q.node)) {
		home := max(i, q.mate[i])
		for k, j := range q.graph.row(home) {
			entryAt[j] = int32(q.graph.Start[home] + k)
		}
		for k, j := range g.row(i) {
			e, to := g.Start[i]+k, entryAt[max(j, q.mate[j])]
			// Of the symmetric parts, only the row that goes first is read.
			upper := to
			if position[home] > position[max(j, q.mate[j])] {
				upper = mirror[to]
			}
			switch iMoved, jMoved := q.mate[i] > i, q.mate[j] > j; {
			case iMoved && jMoved:
				q.place[pos][e] = neg*size + upper
			case iMoved:
				q.place[pos][e] = cross*size + to
			case jMoved:
				q.place[pos][e] = cross*size + mirror[to]
			default:
				q.place[pos][e] = pos*size + upper
			}
			switch {
			case q.mate[i] == i && q.mate[j] > j:
				q.place[cross][e] = neg*size + upper
			case q.mate[i] == i:
				q.place[cross][e] = cross*size + to
			}
			switch {
			case q.mate[i] == i && q.mate[j] == j:
				q.place[neg][e] = neg*size + upper
			case i == j && q.mate[i] > i:
				q.place[neg][e] = neg*size + int32(q.graph.Start[i])
			case i == j:
				q.place[neg][e] = pos*size + int32(q.graph.Start[q.mate[i]])
			}
		}
	}
	q.graph = Graph{}
	return nil
}

// pack writes m, after the exchanges, to values and returns it as a Saddle.
func (q *pairing) pack(values []float64, m Saddle) Saddle {
	clear(values)
	scales := [3]float64{-m.NegScale, 1, m.PosScale}
	for part, from := range [3][]float64{m.Neg, m.Cross, m.Pos} {
		for e, at := range q.place[part] {
			if at >= 0 {
				values[at] = scales[part] * from[e]
			}
		}
	}
	return q.split(values)
}

// split returns the matrix whose entries are the values, with their own signs.
func (q *pairing) split(values []float64) Saddle {
	n := q.values
	return Saddle{Neg: values[:n], Cross: values[n : 2*n], Pos: values[2*n:], NegScale: -1, PosScale: 1}
}

// unpack undoes the exchanges on the values of an inverse. It skips a nil part.
func (q *pairing) unpack(neg, cross, pos, values []float64) {
	for part, to := range [3][]float64{neg, cross, pos} {
		for e := range to {
			to[e] = 0
			if at := q.place[part][e]; at >= 0 {
				to[e] = values[at]
			}
		}
	}
}

// exchange makes, or undoes, the exchanges in right-hand sides.
func (p *Pattern) exchange(g, x []float64, nrhs int) {
	for j, i := range p.mate {
		if int(i) < j {
			a, b := g[j*nrhs:][:nrhs], x[int(i)*nrhs:][:nrhs]
			for k := range a {
				a[k], b[k] = b[k], a[k]
			}
		}
	}
}

// definite returns the sign of the pivot at a position: 1 if it holds two f, -1
// if it holds two dummies, and 0 if it is the usual saddle.
func (p *Pattern) definite(position int) float64 {
	if p.mate == nil {
		return 0
	}
	v := p.node[position]
	return float64(cmp.Compare(v, p.mate[v]))
}

// divideDefinite does the work of invertPair and of the product that follows it,
// for two rows of length n whose pivot [a b; b c] has the given sign. It returns
// the determinant, NaN if a is unsound, or -1 if the rest is.
//
// Two levels may be nearly collinear, and the explicit inverse would then spread
// its rounding errors in every direction. So this substitutes, and leaves 1/a
// below the diagonal for solves to do the same.
func divideDefinite(u, front dense.Matrix, n int, sign float64) float64 {
	first, second := front.Row(0, n), front.Row(1, n)
	u0, u1 := u.Row(0, n), u.Row(1, n)
	a, b := first[0], first[1]
	l := b / a
	rest := second[1] - l*b
	ra, rr := 1/a, 1/rest
	u0[0], u0[1], u1[0], u1[1] = ra+l*l*rr, -l*rr, ra, rr
	for j := 2; j < n; j++ {
		u1[j] = (second[j] - l*first[j]) * rr
		u0[j] = first[j]*ra - l*u1[j]
	}
	switch {
	case !(sign*a > 0) || math.IsInf(a, 0):
		return math.NaN()
	case !(sign*rest > 0):
		return -1
	}
	return a * rest
}
