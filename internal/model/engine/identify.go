package engine

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
)

// Column names a direction in which a term can move.
type Column struct {
	Term int
	// Level is one of the term's levels, or Whole for all of its penalised part.
	Level int
}

// Whole is the Level that stands for a term's penalised part.
const Whole = -1

// DependenceError says that a column is a linear combination of some others, or,
// if On is empty, of none. The column blamed is the last of them, which is the one
// that a user expects to be named.
type DependenceError struct {
	Column
	On []Column
}

func (e *DependenceError) Error() string {
	return fmt.Sprintf("term %d cannot be told from the others", e.Term)
}

// maxEntangled bounds the levels whose dependence is checked by dense algebra.
const maxEntangled = 5000

// identify finds the dependences among the columns that no penalty holds. One
// among the levels of fields is no fault, since a part of the domain may have too
// few rows: it is grounded. Any other is an error.
func (p *Problem) identify() error {
	d := p.design
	sums, columns := p.unpenalisedColumns()
	levelOf := slices.Repeat([]int32{-1}, d.graph.unknowns)
	var levels []Column
	for j, t := range d.terms {
		for i := 0; i < t.Size && !t.border; i++ {
			if t.Level[i] >= 0 {
				levelOf[t.first+i] = int32(len(levels)) + t.Level[i]
			}
		}
		for level := 0; level < len(t.Anchors) && !t.border; level++ {
			levels = append(levels, Column{j, level})
		}
	}
	dependences, err := sums.gram(levelOf, len(levels)).dependences()
	if err != nil {
		return err
	}

	columns = append(levels, columns...)
	anchor := func(c Column) int32 { return int32(d.terms[c.Term].first) + d.terms[c.Term].Anchors[c.Level] }
	p.undetermined = map[int32]bool{}
	var grounded []int32
	var mixed []*DependenceError // The dependences among the levels of different fields.
	for _, dependence := range dependences {
		involved := []Column{columns[dependence.column]}
		for _, k := range dependence.on {
			involved = append(involved, columns[k])
		}
		slices.SortFunc(involved, func(a, b Column) int { return cmp.Or(a.Term-b.Term, a.Level-b.Level) })
		e := &DependenceError{involved[len(involved)-1], involved[:len(involved)-1]}
		if slices.ContainsFunc(involved, func(c Column) bool { return !d.terms[c.Term].isField() }) {
			return e
		}
		if e.Term != involved[0].Term {
			mixed = append(mixed, e)
		}
		grounded = append(grounded, anchor(columns[dependence.column]))
		for _, c := range involved {
			p.undetermined[anchor(c)] = true
		}
	}
	for _, e := range mixed {
		if !slices.Contains(p.Undetermined(e.Term), false) {
			return e
		}
	}
	p.ground(grounded, p.total)
	return nil
}

// unpenalisedColumns returns a problem whose covariates are the border's levels,
// and then a random combination of each loose term that has a penalty. If that
// depends on the others, so does the whole term, and nothing sets its λ.
func (p *Problem) unpenalisedColumns() (*Problem, []Column) {
	d := p.design
	var w [][]float64
	var columns []Column
	for j, t := range d.terms {
		for level := 0; level < len(t.Anchors) && t.border; level++ {
			w, columns = append(w, d.Dense[t.first+int(t.Anchors[level])]), append(columns, Column{j, level})
		}
	}
	levels, rng := len(w), rand.New(rand.NewPCG(1, 1))
	for j, t := range d.terms {
		if t.penalised() && !t.isField() {
			b := make([]float64, t.Size)
			for i := range b {
				b[i] = rng.NormFloat64()
			}
			w, columns = append(w, d.Contribution(j, b)), append(columns, Column{j, Whole})
		}
	}
	if len(w) == levels {
		return p, columns
	}
	return d.pose(w, p.columns[len(p.columns)-1], p.weights), columns
}

// gram is a sparse Gram matrix, of some levels of the graph and then some columns.
type gram struct {
	levels   int
	diagonal []float64
	rows     []map[int]float64 // Without the diagonal.
}

func (g *gram) add(a, b int, value float64) {
	switch {
	case a == b:
		g.diagonal[a] += value
	case g.rows[a] == nil:
		g.rows[a] = map[int]float64{b: value}
	default:
		g.rows[a][b] += value
	}
}

// gram returns the products of the graph's levels and the problem's covariates.
func (p *Problem) gram(levelOf []int32, levels int) *gram {
	m := len(p.columns)
	g := &gram{levels, make([]float64, levels+m-1), make([]map[int]float64, levels+m-1)}
	var shares []share
	for i := 0; i < p.design.Len() && levels > 0; i++ {
		index, value := p.design.Row(i)
		shares = sharesTo(shares, levelOf, index, value)
		for _, a := range shares {
			for _, b := range shares {
				g.add(a.level, b.level, p.weight(i)*a.weight*b.weight)
			}
		}
	}
	cross := make([]float64, levels*m)
	for i, level := range levelOf {
		if level >= 0 {
			addScaled(cross[int(level)*m:][:m], 1, p.psiY[i*m:])
		}
	}
	for c, column := range p.columns[:m-1] {
		var raw float64
		for i, v := range column {
			raw += p.weight(i) * v * v
		}
		if p.yy[c*m+c] <= 1e-22*raw {
			continue // Centring a constant leaves only the rounding error of its mean.
		}
		for k := range c + 1 {
			if k == c || g.diagonal[levels+k] > 0 {
				g.add(levels+c, levels+k, p.yy[c*m+k])
			}
		}
		for level := range levels {
			g.add(level, levels+c, cross[level*m+c])
		}
	}
	return g
}

// dependences returns the columns that depend on others.
//
// No row holds two levels of one factor, so most levels are orthogonal, and
// eliminating them costs only their neighbours. The rest are few, and are dense.
func (g *gram) dependences() ([]dependence, error) {
	order := make([]int, g.levels)
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return len(g.rows[a]) - len(g.rows[b]) })
	var found []dependence
	var apart, rest []int
	entangled := make([]bool, len(g.diagonal))
	for _, k := range order {
		switch {
		case g.diagonal[k] == 0:
			found = append(found, dependence{column: k})
		case entangled[k]:
			rest = append(rest, k)
		default:
			apart = append(apart, k)
			for other := range g.rows[k] {
				entangled[other] = true
			}
		}
	}
	if len(rest) > maxEntangled {
		return nil, fmt.Errorf("%w: beside its largest factor, the others have %d levels, and the limit is %d; make one a random effect", ErrTooLarge, len(rest), maxEntangled)
	}
	slices.Sort(rest)
	for k := g.levels; k < len(g.diagonal); k++ {
		rest = append(rest, k)
	}

	// The lower triangle of the Schur complement on the rest.
	n, place := len(rest), slices.Repeat([]int{-1}, len(g.diagonal))
	schur, sizes := make([]float64, n*n), make([]float64, n)
	for a, k := range rest {
		place[k], sizes[a], schur[a*n+a] = a, g.diagonal[k], g.diagonal[k]
	}
	for a, k := range rest {
		for other, value := range g.rows[k] {
			if b := place[other]; b >= 0 {
				schur[max(a, b)*n+min(a, b)] = value
			}
		}
	}
	neighbours := make([][]int, len(apart))
	for i, k := range apart {
		neighbours[i] = slices.DeleteFunc(slices.Sorted(maps.Keys(g.rows[k])), func(other int) bool { return place[other] < 0 })
		values := make([]float64, len(neighbours[i]))
		for x, a := range neighbours[i] {
			values[x] = g.rows[k][a]
			for y, b := range neighbours[i][:x+1] {
				schur[place[a]*n+place[b]] -= values[x] * values[y] / g.diagonal[k]
			}
		}
	}

	for _, d := range newBasis(schur, n, n, sizes).dependent {
		whole := dependence{column: rest[d.column]}
		for _, a := range d.on {
			whole.on = append(whole.on, rest[a])
		}
		for i, k := range apart {
			product := g.rows[k][whole.column]
			for _, other := range neighbours[i] {
				if a := place[other]; a < d.column {
					product -= d.coefficients[a] * g.rows[k][other]
				}
			}
			if product*product/g.diagonal[k] > dependenceTolerance*sizes[d.column] && sizes[d.column] > 0 {
				whole.on = append(whole.on, k)
			}
		}
		found = append(found, whole)
	}
	return found, nil
}
