package boundary

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// ErrNoEdge marks a condition whose stretch holds no edge of the boundary.
var ErrNoEdge = errors.New("it matches no edge of the boundary")

// Terms is what a list of conditions contributes to the system Bf = u.
type Terms struct {
	// Matrix is to be added to B. It is γ∫ψψᵀ over the Robin edges, less Rνᵀ over
	// the Dirichlet edges, and its pattern lies within B's. Nil means zero.
	Matrix *sparse.Matrix
	// Load is to be added to u. Nil means zero.
	Load []float64

	// Fixed lists the nodes of the Dirichlet edges in ascending order, their
	// ends included. Where two conditions meet, the later gives the value.
	Fixed  []int32
	Values []float64

	// Edges holds, for each edge of the mesh's Boundary, the index of its
	// condition, or -1 for the default.
	Edges []int
	// Lengths holds the length that each condition got, and then the default's.
	Lengths []float64
}

// Options describe the problem that conditions belong to. The zero value is the
// Laplacian in planar coordinates.
type Options struct {
	// Projection leads from the coordinates of the conditions to the plane of the
	// domain or the space. Nil means that they are the same.
	Projection *gis.Projection
	// Diffusion is the operator's A, as a function on that plane. Nil means the
	// identity.
	Diffusion func(mesh.Point) fem.Tensor
}

// Apply returns the terms of the conditions on s.
//
// It is an error ([ErrNoEdge]) if a condition matches no edge, but not if later
// ones take all that it matches. A value that is not finite gives an error that
// wraps a [*fem.CoefficientError], whose place is in the user's coordinates.
func Apply(s *fem.Space, conditions []Condition, o Options) (*Terms, error) {
	boundary, vertices := s.Mesh().Boundary(), s.Mesh().Vertices()
	segments := make([]segment, len(boundary))
	for k, e := range boundary {
		segments[k] = segment{vertices[e.From], vertices[e.To]}
	}
	b := builder{outline: newOutline(segments, o.Projection), space: s, diffusion: o.Diffusion, fixedBy: map[int32]int{}}
	if err := b.assign(conditions); err != nil {
		return nil, err
	}
	for k, c := range conditions {
		var edges []mesh.Edge
		for e, winner := range b.terms.Edges {
			if winner == k {
				edges = append(edges, boundary[e])
			}
		}
		if err := b.add(k, c, edges); err != nil {
			var bad *fem.CoefficientError
			if errors.As(err, &bad) {
				bad.At = b.user(bad.At)
			}
			return nil, c.blame(err)
		}
	}
	if err := b.fix(conditions); err != nil {
		return nil, err
	}
	terms := b.terms // so that the builder's indexes can be freed
	return &terms, nil
}

type builder struct {
	*outline
	space     *fem.Space
	diffusion func(mesh.Point) fem.Tensor
	fixedBy   map[int32]int // the condition that gives each fixed node its value
	terms     Terms
}

// assign gives each edge its condition.
func (b *builder) assign(conditions []Condition) error {
	stretches, err := b.stretches(conditions)
	if err != nil {
		return err
	}
	b.terms.Edges, b.terms.Lengths = make([]int, len(b.edges)), make([]float64, len(conditions)+1)
	for e, s := range b.edges {
		k, err := lastMatch(stretches, s)
		if err != nil {
			return conditions[k].blame(err)
		}
		if b.terms.Edges[e] = k; k < 0 {
			k = len(conditions)
		}
		b.terms.Lengths[k] += s.length()
	}
	for k, c := range conditions {
		matches := func(s segment) bool {
			ok, _ := stretches[k].matches(s) // a test may be undefined where it is overridden
			return ok
		}
		if b.terms.Lengths[k] == 0 && !slices.ContainsFunc(b.edges, matches) {
			return c.blame(b.noEdge(c))
		}
	}
	return nil
}

func (b *builder) noEdge(c Condition) error {
	advice := "a test must hold at the midpoint of an edge, so check its units, and prefer x < 0.001 to x == 0"
	for _, p := range c.places {
		if s, ok := p.(shapes); ok {
			advice = "it has no lines or polygons"
			if vertices := s.vertices(); len(vertices) > 0 {
				advice = fmt.Sprintf("the shapes span %v; they must be in the boundary's coordinates, and lines must follow it "+
					"to within %.2g (a polygon drawn round the stretch need not)", mesh.Bounds(vertices), b.reach)
			}
		}
	}
	return fmt.Errorf("%w, which spans %v: %s", ErrNoEdge, b.extent(), advice)
}

// add adds the terms of c, which is condition number k, on its edges.
func (b *builder) add(k int, c Condition, edges []mesh.Edge) error {
	if err := checkGamma(c.gamma); err != nil || len(edges) == 0 {
		return err
	}
	if c.kind == dirichlet {
		for _, e := range edges {
			for _, node := range b.space.EdgeNodes(e) {
				b.fixedBy[node] = k
			}
		}
		flux, err := b.space.NormalDerivative(edges, b.diffusion)
		if err == nil {
			b.addMatrix(-1, flux.Transpose())
		}
		return err
	}
	if c.gamma > 0 {
		b.addMatrix(c.gamma, b.space.BoundaryMass(edges))
	}
	if c.value == nil {
		return nil
	}
	user := b.user
	load, err := b.space.BoundaryLoad(edges, func(q mesh.Point) float64 { return c.value(user(q)) })
	switch {
	case err != nil:
		return err
	case b.terms.Load != nil:
		floats.Add(b.terms.Load, load)
	case floats.Norm(load, 1) > 0:
		b.terms.Load = load
	}
	return nil
}

func (b *builder) addMatrix(scale float64, m *sparse.Matrix) {
	if b.terms.Matrix == nil {
		b.terms.Matrix = sparse.Sum(0, m, scale, m)
		return
	}
	b.terms.Matrix = sparse.Sum(1, b.terms.Matrix, scale, m)
}

// fix evaluates the Dirichlet values.
func (b *builder) fix(conditions []Condition) error {
	b.terms.Fixed = slices.Sorted(maps.Keys(b.fixedBy))
	for _, node := range b.terms.Fixed {
		c, v := conditions[b.fixedBy[node]], 0.0
		if c.value != nil {
			q := b.user(b.space.Nodes()[node])
			if v = c.value(q); math.IsNaN(v) || math.IsInf(v, 0) {
				return c.blame(&fem.CoefficientError{Name: "boundary value", At: q, Value: fmt.Sprint(v), Problem: "not finite"})
			}
		}
		b.terms.Values = append(b.terms.Values, v)
	}
	return nil
}
