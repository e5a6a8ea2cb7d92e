package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spatialspline/ssrfit/sparse"
)

// Rows is a term's X. Dense rows put the term in the border, and sparse ones in
// the graph. A field's rows are sparse.
type Rows struct {
	Dense  [][]float64 // By column.
	Sparse *sparse.Matrix
	// Site is each observation's row of Sparse. Nil means one each, in order.
	Site []int32
	// Local promises that each row joins only neighbours in the field's pattern.
	Local bool
}

// Len returns the number of observations.
func (r Rows) Len() int {
	switch {
	case r.Site != nil:
		return len(r.Site)
	case r.Sparse == nil:
		return len(r.Dense[len(r.Dense)-1]) // Earlier columns may be absent.
	}
	n, _ := r.Sparse.Dims()
	return n
}

func (r Rows) site(i int) int {
	if r.Site != nil {
		return int(r.Site[i])
	}
	return i
}

// Row returns the sparse row of observation i.
func (r Rows) Row(i int) ([]int32, []float64) { return r.Sparse.Row(r.site(i)) }

// Times returns the row of observation i times the coefficients: β for the
// dense columns, and f for the sparse ones.
func (r Rows) Times(i int, beta, f []float64) float64 {
	var sum float64
	if r.Sparse != nil {
		index, value := r.Row(i)
		sum = dot(index, value, f)
	}
	for c, column := range r.Dense {
		sum += beta[c] * column[i]
	}
	return sum
}

// Join sets the rows of several terms side by side: the dense ones as W, and the
// sparse ones as Ψ, each in their order.
func Join(terms []Rows) (all Rows) {
	var parts []Rows
	for _, r := range terms {
		if all.Dense = append(all.Dense, r.Dense...); r.Sparse != nil {
			parts = append(parts, r)
		}
	}
	if len(parts) == 1 {
		all.Sparse, all.Site, all.Local = parts[0].Sparse, parts[0].Site, parts[0].Local
	}
	if len(parts) <= 1 {
		return all
	}
	n, entries, columns := parts[0].Len(), 0, 0
	firsts := make([]int32, len(parts))
	for k, r := range parts {
		_, width := r.Sparse.Dims()
		firsts[k], columns, entries = int32(columns), columns+width, entries+r.Sparse.NNZ()
	}
	start, index, value := make([]int, 1, n+1), make([]int32, 0, entries), make([]float64, 0, entries)
	for i := range n {
		for k, r := range parts {
			nodes, values := r.Row(i)
			for _, j := range nodes {
				index = append(index, firsts[k]+j)
			}
			value = append(value, values...)
		}
		start = append(start, len(index))
	}
	all.Sparse = sparse.New(n, columns, start, index, value)
	return all
}

// placed is a term with its place among the unknowns and the parameters.
type placed struct {
	Term
	*Block
	border bool
	first  int // In β or in f.
	theta  int // The place of its λ.
}

// of returns the term's part of β or f.
func (t *placed) of(beta, f []float64) []float64 {
	if t.border {
		return beta[t.first:][:t.Size]
	}
	return f[t.first:][:t.Size]
}

// Design is some terms and their rows, laid out on a graph. It is safe for
// concurrent use.
type Design struct {
	Rows
	terms      []placed
	parameters int
	graph      *graph
	hubs       []int32 // The site of each hub, ascending.
	priors     *priorCache
	chain      *chain // Nil unless rows follow one another.
}

// NewDesign lays out terms, of which the first must be a field. Only that one's
// levels serve to centre the data, so it should be the one that holds the mean.
func NewDesign(terms []Term, rows []Rows) *Design {
	d, unknowns := layOut(terms, rows)
	if d.Local {
		d.graph = d.terms[0].graph()
	} else {
		d.buildGraph(d.Sparse, unknowns)
	}
	return d
}

// layOut returns a design without its graph, and the length of f.
func layOut(terms []Term, rows []Rows) (d *Design, unknowns int) {
	d = &Design{Rows: Join(rows), priors: new(priorCache)}
	var p int
	for j, term := range terms {
		t := placed{Term: term, Block: term.Block(), border: rows[j].Sparse == nil, theta: d.parameters}
		if t.border {
			t.first, p = p, p+t.Size
		} else {
			t.first, unknowns = unknowns, unknowns+t.Size
		}
		if t.penalised() {
			d.parameters += 1 + t.Shapes
		}
		d.terms = append(d.terms, t)
	}
	return d, unknowns
}

// Split returns each term's part of β and f.
func (d *Design) Split(beta, f []float64) [][]float64 {
	parts := make([][]float64, len(d.terms))
	for j := range d.terms {
		parts[j] = d.terms[j].of(beta, f)
	}
	return parts
}

// Blocks returns the terms' blocks.
func (d *Design) Blocks() []*Block {
	blocks := make([]*Block, len(d.terms))
	for j, t := range d.terms {
		blocks[j] = t.Block
	}
	return blocks
}

// ParameterCount returns the length of θ. Whatever follows that is not the terms'.
func (d *Design) ParameterCount() int { return d.parameters }

// Parameters returns each term's parameters, which make up θ in that order.
// Observation i has the weight information·weight(i).
func (d *Design) Parameters(weight func(i int) float64, information, rows float64) [][]Parameter {
	out := make([][]Parameter, len(d.terms))
	for j, t := range d.terms {
		if !t.penalised() {
			continue
		}
		var total float64
		d.eachSize(j, func(i int, squared float64) { total += weight(i) * squared })
		out[j] = t.Parameters(Support{Weight: information * total, Rows: rows})
	}
	return out
}

// eachSize visits the squared size of each row of a term: that of its sum if it
// is sparse, and its mean square if it is dense.
func (d *Design) eachSize(j int, visit func(i int, squared float64)) {
	t := d.terms[j]
	for i := range d.Len() {
		var sum float64
		if t.border {
			for _, column := range d.Dense[t.first:][:t.Size] {
				sum += column[i] * column[i]
			}
			visit(i, sum/float64(t.Size))
			continue
		}
		index, value := d.Row(i)
		for k, node := range index {
			if t.holds(node) {
				sum += value[k]
			}
		}
		visit(i, sum*sum)
	}
}

func (t *placed) holds(node int32) bool { return int(node) >= t.first && int(node) < t.first+t.Size }

// Contribution returns Xⱼb for every observation.
func (d *Design) Contribution(j int, b []float64) []float64 {
	t := d.terms[j]
	beta, f := make([]float64, len(d.Dense)), make([]float64, d.graph.unknowns)
	copy(t.of(beta, f), b)
	rows := Rows{Sparse: d.Sparse, Site: d.Site}
	if t.border {
		rows, beta = Rows{Dense: d.Dense[t.first:][:t.Size]}, b
	}
	out := make([]float64, d.Len())
	for i := range out {
		out[i] = rows.Times(i, beta, f)
	}
	return out
}

// ErrTooLarge means that the factor would not fit in any ordinary memory.
var ErrTooLarge = errors.New("the model is too large")

// maxFilledBytes bounds the factor of a model whose rows join distant nodes. Levels
// that range over the whole mesh fill it, as the square of their number, and that is
// better refused than left to the kernel to kill.
const maxFilledBytes = 12 << 30

// Analyze orders the graph and finds the factor's pattern, once. A solver does
// so when it first needs to; calling Analyze lets that overlap other work.
func (d *Design) Analyze(ctx context.Context) error {
	pattern, err := d.graph.analyze(ctx)
	if err == nil && len(d.graph.hints.Loose) > 0 && pattern.Bytes() > maxFilledBytes {
		return fmt.Errorf("%w: its %d levels are tied to so much of the mesh, or to one another, that it needs %.0f GB; use fewer levels or a coarser mesh",
			ErrTooLarge, len(d.graph.hints.Loose), float64(pattern.Bytes())/(1<<30))
	}
	if err == nil && d.chain != nil && pattern.Bytes() > maxFilledBytes {
		return fmt.Errorf("%w: successive rows lie so far apart that their correlation ties the whole mesh together, and needs %.0f GB; put the rows in the order of their tracks, or use a coarser mesh",
			ErrTooLarge, float64(pattern.Bytes())/(1<<30))
	}
	return err
}

// hubOf returns the number of a site's hub, if it has one.
func (d *Design) hubOf(site int) (int, bool) { return slices.BinarySearch(d.hubs, int32(site)) }
