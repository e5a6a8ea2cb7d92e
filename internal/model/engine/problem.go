package engine

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// Problem is a weighted regression on a design, reduced to sums of products.
// It is immutable, and safe for concurrent use.
//
// Y = [W z] has m = p + 1 columns. The sums are of Y − Ψ·base, where base takes
// out the first term's levels and the fixed values, so that a large constant in
// the response or a covariate costs no accuracy.
type Problem struct {
	design  *Design
	columns [][]float64 // Y.
	weights []float64

	data      []float64 // G on the graph, with the dummies' and the grounded anchors' diagonals.
	hubWeight []float64 // The total weight of each hub's site.
	total     float64   // Of the weights.
	base      []float64 // Unknowns × m.
	held      []float64 // The part of the response's base that is no level. Nil means zero.
	psiY      []float64 // ΨᵀDY, with zero rows for the dummies.
	yy        []float64 // YᵀDY.

	// A level is grounded if the data do not determine it. A weight on its anchor
	// picks one of the equally good solutions, and moves no fitted value.
	grounded []int32
	// undetermined marks the anchors of those levels, and of any that can trade with one.
	undetermined map[int32]bool
}

// Pose accumulates the sums for a response z and positive weights d, in O(np²)
// time, and checks that the terms can be told apart. Nil weights are ones. The
// problem keeps its arguments. If the error is a *DependenceError, the problem is
// returned too, and serves only to count.
func (d *Design) Pose(z, weights []float64) (*Problem, error) {
	p := d.pose(d.Dense, z, weights)
	return p, p.identify()
}

// Reweight returns the problem for another response and other weights.
func (p *Problem) Reweight(z, weights []float64) *Problem {
	q := p.design.pose(p.design.Dense, z, weights)
	q.ground(p.grounded, q.total)
	q.undetermined = p.undetermined
	return q
}

func (d *Design) pose(w [][]float64, z, weights []float64) *Problem {
	p := &Problem{design: d, columns: append(slices.Clone(w), z), weights: weights}
	p.setBase()
	p.sumBasisProducts()

	m := len(p.columns)
	p.psiY, p.yy = make([]float64, d.graph.size()*m), make([]float64, m*m)
	p.eachBlock(p.base, func(first, rows int, block []float64) {
		dense.CrossProduct(p.yy, block, block, rows, m, m)
		for r := range rows {
			index, value := d.Row(first + r)
			root := math.Sqrt(p.weight(first + r))
			for k, j := range index {
				addScaled(p.psiY[int(j)*m:][:m], root*value[k], block[r*m:])
			}
		}
	})
	for _, i := range d.graph.fixedNodes {
		clear(p.psiY[int(i)*m:][:m])
	}
	return p
}

func (p *Problem) weight(i int) float64 {
	if p.weights == nil {
		return 1
	}
	return p.weights[i]
}

func (p *Problem) ground(anchors []int32, weight float64) {
	p.grounded = anchors
	for _, i := range anchors {
		p.data[p.design.graph.diagonal(int(i))] += weight
	}
}

func (p *Problem) setBase() {
	d, m := p.design, len(p.columns)
	p.base = make([]float64, d.graph.unknowns*m)
	for _, t := range d.terms {
		if len(t.Fixed) == 0 {
			continue
		}
		if p.held == nil {
			p.held = make([]float64, d.graph.unknowns)
		}
		held, mean := t.of(nil, p.held), 0.0
		for _, v := range t.Values {
			mean += v / float64(len(t.Values))
		}
		for i, level := range t.Level {
			if level < 0 {
				held[i] = mean
			}
		}
		for k, i := range t.Fixed {
			held[i] = t.Values[k]
		}
	}
	for i, v := range p.held {
		p.base[i*m+m-1] = v
	}
	means := p.levelMeans()
	for i, level := range d.terms[0].Level {
		if level >= 0 {
			copy(p.base[i*m:][:m], means[int(level)*m:])
		}
	}
}

// levelMeans returns the mean of each column over each level of the first term. A
// row counts as the mean times its own sum, which is 1 unless it has been mixed.
func (p *Problem) levelMeans() []float64 {
	t, m := p.design.terms[0], len(p.columns)
	means, totals := make([]float64, len(t.Anchors)*m), make([]float64, len(t.Anchors))
	var shares []share
	for i := 0; i < p.design.Len() && len(totals) > 0; i++ {
		index, value := p.design.Row(i)
		shares = sharesTo(shares, t.Level, index, value)
		var sum float64
		for _, a := range shares {
			sum += a.weight
		}
		for _, a := range shares {
			d := p.weight(i) * math.Abs(a.weight) * sum
			totals[a.level] += d * sum
			for c, column := range p.columns {
				means[a.level*m+c] += d * column[i]
			}
		}
	}
	for k := range means {
		if totals[k/m] > 0 {
			means[k] /= totals[k/m]
		}
	}
	return means
}

// share is the weight that a row of Ψ gives to one level.
type share struct {
	level  int
	weight float64
}

// sharesTo sums a row by the levels of its nodes. Nodes beyond levelOf have none.
func sharesTo(dst []share, levelOf, index []int32, value []float64) []share {
	dst = dst[:0]
nodes:
	for k, j := range index {
		if int(j) >= len(levelOf) || levelOf[j] < 0 {
			continue
		}
		for n := range dst {
			if dst[n].level == int(levelOf[j]) {
				dst[n].weight += value[k]
				continue nodes
			}
		}
		dst = append(dst, share{int(levelOf[j]), value[k]})
	}
	return dst
}

func (p *Problem) sumBasisProducts() {
	d, g := p.design, p.design.graph
	p.data, p.hubWeight = make([]float64, len(g.Index)), make([]float64, len(d.hubs))
	for i := range d.Len() {
		index, value := d.Row(i)
		weight := p.weight(i)
		p.total += weight
		if hub, ok := d.hubOf(d.site(i)); ok {
			p.hubWeight[hub] += weight
			continue
		}
		for k, a := range index {
			if g.fixed[a] {
				continue
			}
			e := g.Start[a]
			for l, b := range index {
				if e = g.seek(int(a), e, b); !g.fixed[b] {
					p.data[e] += weight * (value[k] * value[l])
				}
			}
		}
	}
	g.addDummies(p.data)
}

func (g *graph) addDummies(data []float64) {
	for _, i := range g.fixedNodes {
		data[g.diagonal(int(i))] = 1
	}
	for hub := g.unknowns; hub < g.size(); hub++ {
		data[g.diagonal(hub)] = 1
	}
}

// addHubs writes each hub's row of B.
func (d *Design) addHubs(cross, weights []float64) {
	for hub, site := range d.hubs {
		index, value := d.Sparse.Row(int(site))
		row, root := cross[d.graph.Start[d.graph.unknowns+hub]:], math.Sqrt(weights[hub])
		for k, j := range index {
			if !d.graph.fixed[j] {
				row[k] = root * value[k]
			}
		}
	}
}

// eachBlock visits the rows of D^½(Y − Ψx), a block at a time.
func (p *Problem) eachBlock(x []float64, visit func(first, rows int, block []float64)) {
	const blockRows = 512
	n, m := p.design.Len(), len(p.columns)
	block := make([]float64, min(n, blockRows)*m)
	for first := 0; first < n; first += blockRows {
		rows := min(blockRows, n-first)
		for c, column := range p.columns {
			for r, v := range column[first : first+rows] {
				block[r*m+c] = v
			}
		}
		for r := range rows {
			row := block[r*m:][:m]
			index, value := p.design.Row(first + r)
			for k, j := range index {
				addScaled(row, -value[k], x[int(j)*m:])
			}
			if p.weights != nil {
				root := math.Sqrt(p.weights[first+r])
				for c := range row {
					row[c] *= root
				}
			}
		}
		visit(first, rows, block[:rows*m])
	}
}

// Unpenalised returns the number of levels, of all terms, that the data set.
func (p *Problem) Unpenalised() int {
	count := -len(p.grounded)
	for _, t := range p.design.terms {
		count += len(t.Anchors)
	}
	return count
}

// Undetermined returns, for each level of term j, whether the data leave it open.
// The solution there is arbitrary.
func (p *Problem) Undetermined(j int) []bool {
	t := p.design.terms[j]
	open := make([]bool, len(t.Anchors))
	for level, anchor := range t.Anchors {
		open[level] = !t.border && p.undetermined[int32(t.first)+anchor]
	}
	return open
}

// Unknown returns, for each of the graph's unknowns, whether its level is undetermined.
func (p *Problem) Unknown() []bool {
	unknown := make([]bool, p.design.graph.unknowns)
	for j, t := range p.design.terms {
		open := p.Undetermined(j)
		for i, level := range t.Level {
			if level >= 0 && open[level] {
				unknown[t.first+i] = true
			}
		}
	}
	return unknown
}
