package engine

import (
	"errors"
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/sparse"
)

// Saved is a Posterior in a form that can be written. It needs no term.
type Saved struct {
	// N is N/λ, and its pattern is the graph, with the hubs after the unknowns.
	N *sparse.Matrix
	// B, λP and G, on that pattern. P may be nil.
	B, P, G            []float64
	Fixed, Loose, Last []int32
	U                  []float64 // Unknowns × p.
	SInverse, T        []float64 // p×p.
}

// Save returns the posterior's state. It shares the posterior's slices.
func (q *Posterior) Save() Saved {
	return Saved{
		N: sparse.New(q.size(), q.size(), q.Start, q.Index, q.neg), B: q.cross, P: q.direct, G: q.data,
		Fixed: q.fixedNodes, Loose: q.hints.Loose, Last: q.hints.Last, U: q.u, SInverse: q.sInverse, T: q.t,
	}
}

var errMisfit = errors.New("its matrices do not fit together")

// Restore rebuilds a posterior of so many unknowns on the graph and p in the
// border, and checks that its pieces fit.
func Restore(s Saved, unknowns, p int) (*Posterior, error) {
	start, index, neg := s.N.Raw()
	entries := len(index)
	ok := isGraph(s.N) && unknowns < len(start) && len(s.B) == entries && len(s.G) == entries && (s.P == nil || len(s.P) == entries) &&
		len(s.U) == unknowns*p && len(s.SInverse) == p*p && len(s.T) == p*p &&
		!slices.ContainsFunc(slices.Concat(s.Fixed, s.Loose, s.Last), func(i int32) bool { return i < 0 || int(i) >= unknowns })
	if !ok {
		return nil, errMisfit
	}
	g := newGraph(ldl.Graph{Start: start, Index: index}, unknowns, s.Fixed, ldl.Hints{Last: s.Last, Loose: s.Loose})
	return &Posterior{saddle: saddle{g, neg, s.B, s.P, s.G}, p: p, u: s.U, sInverse: s.SInverse, t: s.T}, nil
}

// isGraph reports whether a matrix's pattern is symmetric, and holds the diagonal.
func isGraph(m *sparse.Matrix) bool {
	start, index, _ := m.Raw()
	otherStart, otherIndex, _ := m.Transpose().Raw()
	ok := slices.Equal(start, otherStart) && slices.Equal(index, otherIndex)
	for i := 0; ok && i < len(start)-1; i++ {
		_, ok = slices.BinarySearch(index[start[i]:start[i+1]], int32(i))
	}
	return ok
}

// Rebuild returns the matrices of a model with one field, from its term, λ and G.
// Wide rows are not in G, but among the regions, with their total weights; regions
// is nil for data at points. The caller adds the border's U, S⁻¹ and T.
func Rebuild(term Term, lambda float64, g, regions *sparse.Matrix, regionWeights []float64) (Saved, error) {
	b := term.Block()
	own := b.graph()
	ok := lambda > 0 && isGraph(b.Pattern)
	for _, piece := range b.Pieces {
		ok = ok && own.eachEntry(piece.Matrix, 0, func(int, float64) {})
	}
	rows := Rows{Sparse: regions}
	if regions == nil {
		rows = Rows{Sparse: sparse.New(0, b.Size, []int{0}, nil, nil), Local: true}
	}
	if !ok || len(regionWeights) != rows.Len() {
		return Saved{}, errMisfit
	}
	d := NewDesign([]Term{term}, []Rows{rows})
	q := &Posterior{saddle: saddle{data: make([]float64, len(d.graph.Index))}}
	d.At([]float64{lambda}).assemble(&q.saddle)
	if !q.add(q.data, 1, g, 0) {
		return Saved{}, errors.New("its data matrix joins nodes that are not neighbours")
	}
	q.addDummies(q.data)
	var hubWeights []float64
	for _, site := range d.hubs {
		hubWeights = append(hubWeights, regionWeights[site])
	}
	d.addHubs(q.cross, hubWeights)
	return q.Save(), nil
}
