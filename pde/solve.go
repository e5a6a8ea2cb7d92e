package pde

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

var (
	// ErrAdvection is returned for an operator that has an advection term.
	ErrAdvection = errors.New("advection makes the equations unsymmetric, and only symmetric ones can be solved; " +
		"an operator with advection can still be the penalty of a fit")

	// ErrSingular marks a problem that does not determine its solution, or does
	// so too weakly for floating-point arithmetic.
	ErrSingular = errors.New("the problem is singular")
)

// Problem is the equation −∇·(A∇u) + cu = s, with its boundary conditions.
// All its functions take the coordinates of the mesh.
type Problem struct {
	// Operator gives A and c. For a scalar coefficient, see [fem.Isotropic].
	Operator fem.Operator
	// Forcing is s. Nil means zero.
	Forcing fem.Func
	// Conditions are applied as by [boundary.Apply]. Where there is none, no
	// flux crosses the boundary.
	Conditions []boundary.Condition
}

// Solve returns the nodal values of the Galerkin solution of p in s.
//
// Each connected part of the mesh needs a Dirichlet edge, a Robin edge with
// γ > 0, or some reaction; otherwise the error wraps [ErrSingular]. The reaction
// may be negative as long as the operator stays positive definite. An unusable
// coefficient gives a [*fem.CoefficientError].
func Solve(ctx context.Context, s *fem.Space, p Problem) ([]float64, error) {
	if p.Operator.Advection != nil {
		return nil, ErrAdvection
	}
	b, err := s.Assemble(p.Operator)
	if err != nil {
		return nil, err
	}
	load, err := s.Load(p.Forcing)
	if err != nil {
		return nil, err
	}
	terms, err := boundary.Apply(s, p.Conditions, boundary.Options{Diffusion: p.Operator.Diffusion})
	if err != nil {
		return nil, err
	}
	if err := checkLevel(s, p.Operator.Reaction, terms); err != nil {
		return nil, err
	}
	if terms.Matrix != nil {
		b = sparse.Sum(1, b, 1, terms.Matrix) // Rνᵀ lies in the fixed rows, which are replaced
	}
	if terms.Load != nil {
		floats.Add(load, terms.Load)
	}
	eliminate(b, load, terms.Fixed, terms.Values)

	u, err := solveRefined(ctx, b, load)
	if errors.Is(err, ErrSingular) {
		return nil, explainSingular(s, p.Operator.Reaction)
	}
	if err != nil {
		return nil, err
	}
	for k, i := range terms.Fixed {
		u[i] = terms.Values[k]
	}
	return u, nil
}

// eliminate moves the fixed values to the right-hand side, and gives their nodes
// the equation uᵢ = 0. It overwrites b, which stays symmetric.
func eliminate(b *sparse.Matrix, load []float64, nodes []int32, values []float64) {
	fixed, known := make([]bool, len(load)), make([]float64, len(load))
	for k, i := range nodes {
		fixed[i], known[i] = true, values[k]
	}
	start, index, value := b.Raw()
	for i := range load {
		for e := start[i]; e < start[i+1]; e++ {
			if j := int(index[e]); fixed[i] && j == i {
				value[e] = 1
			} else if fixed[i] || fixed[j] {
				load[i] -= value[e] * known[j]
				value[e] = 0
			}
		}
		if fixed[i] {
			load[i] = 0
		}
	}
}

// solveRefined solves Bu = load. One step of refinement also measures the error.
func solveRefined(ctx context.Context, b *sparse.Matrix, load []float64) ([]float64, error) {
	_, factor, err := factorize(ctx, b)
	if isPivotError(err) {
		return nil, ErrSingular
	}
	if err != nil {
		return nil, err
	}
	u, step := make([]float64, len(load)), make([]float64, len(load))
	for range 2 {
		b.MulVecTo(step, false, u)
		floats.SubTo(step, load, step)
		factor.Solve(step, 1)
		floats.Add(u, step)
	}
	if !(floats.Norm(step, 2) <= tolerance*floats.Norm(u, 2)) {
		return nil, ErrSingular
	}
	return u, nil
}

// tolerance is the relative error from rounding at which a result is refused.
const tolerance = 1e-4

func isPivotError(err error) bool {
	var pivot *ldl.PivotError
	return errors.As(err, &pivot)
}

// checkLevel finds a part of the mesh on which a constant solves the homogeneous
// problem. Rounding could hide that from the factorisation.
func checkLevel(s *fem.Space, reaction fem.Func, terms *boundary.Terms) error {
	var magnitude fem.Func
	if reaction != nil {
		magnitude = func(p mesh.Point) float64 { return math.Abs(reaction(p)) }
	}
	reacts, err := s.Load(magnitude)
	if err != nil {
		return err
	}
	partOf, parts := s.Mesh().Parts()
	held := make([]bool, parts)
	for t, part := range partOf {
		for _, i := range s.TriangleNodes(t) {
			held[part] = held[part] || reacts[i] != 0
			if terms.Matrix != nil { // it has rows just on Dirichlet and Robin edges
				row, _ := terms.Matrix.Row(int(i))
				held[part] = held[part] || len(row) > 0
			}
		}
	}
	for t, part := range partOf {
		if !held[part] {
			p := s.Nodes()[s.TriangleNodes(t)[0]]
			return fmt.Errorf("%w: the part of the domain that holds (%.10g, %.10g) has only Neumann conditions and no reaction, "+
				"so any constant could be added to the solution; give it a Dirichlet or Robin condition, or a positive reaction", ErrSingular, p.X, p.Y)
		}
	}
	return nil
}

// explainSingular blames the most negative reaction, if there is one.
func explainSingular(s *fem.Space, reaction fem.Func) error {
	var least float64
	var at mesh.Point
	if reaction != nil {
		// Load visits the same points as the assembly, which found all finite.
		_, _ = s.Load(func(p mesh.Point) float64 {
			if c := reaction(p); c < least {
				least, at = c, p
			}
			return 0
		})
	}
	if least < 0 {
		return &fem.CoefficientError{Name: "reaction", At: at, Value: fmt.Sprintf("%.6g", least),
			Problem: "so far below zero that the operator is not positive definite"}
	}
	return fmt.Errorf("%w to working precision: the reaction or γ is too small beside the diffusion, or the diffusion varies too much", ErrSingular)
}
