package engine

import (
	"context"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/lazy"
	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/sparse"
)

// Penalty is (Bf − U)ᵀR0⁻¹(Bf − U), with f fixed at some nodes.
type Penalty struct {
	// B has a symmetric pattern, which holds the diagonal, the pattern of R0,
	// and every pair of nodes that an observation at a point can join.
	B, R0  *sparse.Matrix
	U      []float64 // Nil means zero.
	Fixed  []int32
	Values []float64 // The values at the Fixed nodes.
}

// System is a penalty laid out on the graph that is factorised. It is
// immutable, and safe for concurrent use.
//
// Every node of the graph has a g and an f. Where f is no unknown, at a fixed
// node or a hub, it stays as a dummy with a unit diagonal and no neighbours.
type System struct {
	penalty Penalty
	nodes   int // K. The graph's further nodes are hubs.
	fixed   []bool
	parts   parts

	regions *sparse.Matrix
	hubs    []int32 // The region of each hub, ascending.

	graph     ldl.Graph
	neg       []float64 // R0 on the graph, and 1 on a hub's diagonal.
	cross     []float64 // B on the graph, without the fixed nodes' columns.
	pattern   *lazy.Value[*ldl.Pattern]
	logDetR0  *lazy.Value[float64]
	leastBent lazy.Value[[]float64]
}

// NewSystem lays out a penalty. For areal data, regions holds the rows of Ψ,
// which may join any nodes; otherwise it is nil.
func NewSystem(penalty Penalty, regions *sparse.Matrix) *System {
	s := &System{penalty: penalty, regions: regions, pattern: new(lazy.Value[*ldl.Pattern]), logDetR0: new(lazy.Value[float64])}
	s.nodes, _ = penalty.B.Dims()
	s.fixed = make([]bool, s.nodes)
	for _, i := range penalty.Fixed {
		s.fixed[i] = true
	}
	s.graph, s.hubs = buildGraph(penalty.B, regions)
	s.neg = s.scatter(penalty.R0)
	for hub := s.nodes; hub < s.size(); hub++ {
		s.neg[s.diagonal(hub)] = 1
	}
	s.layOutB()
	return s
}

// WithB returns the system for another B of the same pattern that leaves the
// same levels free. The two share their analysis.
func (s *System) WithB(b *sparse.Matrix) *System {
	t := &System{
		penalty: s.penalty, nodes: s.nodes, fixed: s.fixed, regions: s.regions, hubs: s.hubs,
		graph: s.graph, neg: s.neg, pattern: s.pattern, logDetR0: s.logDetR0,
	}
	t.penalty.B = b
	t.layOutB()
	return t
}

func (s *System) layOutB() {
	s.parts = findParts(s.penalty.B, s.fixed)
	s.cross = s.scatter(s.penalty.B)
	if len(s.penalty.Fixed) == 0 {
		return
	}
	for e, j := range s.graph.Index {
		if int(j) < s.nodes && s.fixed[j] {
			s.cross[e] = 0
		}
	}
}

// Penalty returns the system's penalty.
func (s *System) Penalty() Penalty { return s.penalty }

// Regions returns the rows of Ψ that the system was built for, or nil.
func (s *System) Regions() *sparse.Matrix { return s.regions }

// Unknowns returns the number of nodes that are not fixed.
func (s *System) Unknowns() int { return s.nodes - len(s.penalty.Fixed) }

// size returns the number of nodes in the graph, hubs included.
func (s *System) size() int { return s.nodes + len(s.hubs) }

// Analyze orders the graph and finds the factor's pattern, once. A solver does
// so when it first needs to; calling Analyze lets that overlap other work.
func (s *System) Analyze(ctx context.Context) (*ldl.Pattern, error) {
	return s.pattern.Get(func() (*ldl.Pattern, error) {
		var last []int32
		if len(s.hubs) > 0 {
			// Until its hubs are eliminated, a floating part may have nothing
			// in G, and the pivot of its last node would vanish.
			last = s.parts.anchors
		}
		return ldl.Analyze(ctx, s.graph, ldl.Hints{Last: last})
	})
}

// factorize factorises a positive definite matrix given on the graph.
func (s *System) factorize(ctx context.Context, values []float64) (*ldl.Factor, error) {
	pattern, err := s.Analyze(ctx)
	if err != nil {
		return nil, err
	}
	return pattern.Factorize(ctx, values)
}

func (s *System) logDet(ctx context.Context, values []float64) (float64, error) {
	factor, err := s.factorize(ctx, values)
	if err != nil {
		return math.NaN(), err
	}
	return factor.LogDet(), nil
}

// LogDetR0 returns log det R0.
func (s *System) LogDetR0(ctx context.Context) (float64, error) {
	return s.logDetR0.Get(func() (float64, error) { return s.logDet(ctx, s.neg) })
}

// LogDetB returns log det B, for a symmetric positive definite B.
func (s *System) LogDetB(ctx context.Context) (float64, error) {
	values := slices.Clone(s.cross)
	for hub := s.nodes; hub < s.size(); hub++ {
		values[s.diagonal(hub)] = 1
	}
	return s.logDet(ctx, values)
}

// Roughness returns the penalty hᵀR0h of a surface with h = R0⁻¹(Bf − u).
func (s *System) Roughness(h []float64) float64 {
	var sum float64
	for i := range s.nodes {
		index, value := s.penalty.R0.Row(i)
		sum += h[i] * dot(index, value, h)
	}
	return sum
}

// ExcessRoughness returns how far a surface's penalty lies above the least
// that the fixed values and u allow. That least costs one factorisation, once.
func (s *System) ExcessRoughness(ctx context.Context, h []float64) (float64, error) {
	nonzero := func(v float64) bool { return v != 0 }
	if !slices.ContainsFunc(s.penalty.U, nonzero) && !slices.ContainsFunc(s.penalty.Values, nonzero) {
		return s.Roughness(h), nil
	}
	least, err := s.leastBent.Get(func() ([]float64, error) {
		// With no data, the solution minimises the penalty alone.
		nothing := &Design{Psi: sparse.New(0, s.nodes, []int{0}, nil, nil)}
		solution, err := s.NewSolver(0).Solve(ctx, s.Pose(nothing, nil, nil), 1)
		if err != nil {
			return nil, err
		}
		return solution.H, nil
	})
	if err != nil {
		return math.NaN(), err
	}
	// By Pythagoras, with no difference of large sums.
	excess := make([]float64, s.nodes)
	for i := range excess {
		excess[i] = h[i] - least[i]
	}
	return s.Roughness(excess), nil
}

// dot returns the product of a sparse row and x.
func dot(index []int32, value, x []float64) float64 {
	var sum float64
	for k, j := range index {
		sum += value[k] * x[j]
	}
	return sum
}
