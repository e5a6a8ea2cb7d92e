package ssr

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// defaultCondition holds wherever no other does.
const defaultCondition = "neumann=0"

// onPlane returns a function of the user's coordinates as one of the plane's.
func onPlane[T any](p *gis.Projection, f func(mesh.Point) T) func(mesh.Point) T {
	if f == nil || p == nil {
		return f
	}
	return func(q mesh.Point) T { return f(p.AsWritten(q)) }
}

// assemblePenalty builds B, R0 and u from the operator and the conditions.
func (s *setting) assemblePenalty() (engine.Penalty, error) {
	o, space, p := &s.options, s.layout.Space, s.layout.Projection
	operator := fem.Operator{Diffusion: onPlane(p, o.Operator.Diffusion), Reaction: onPlane(p, o.Operator.Reaction)}
	if o.Operator.Advection != nil {
		operator.Advection = func(q mesh.Point) (float64, float64) { return o.Operator.Advection(p.AsWritten(q)) }
	}
	penalty := engine.Penalty{R0: space.Mass()}
	var err error
	if penalty.B, err = space.Assemble(operator); err == nil && o.Forcing != nil {
		penalty.U, err = space.Load(onPlane(p, o.Forcing))
	}
	if err != nil {
		if bad := (*fem.CoefficientError)(nil); errors.As(err, &bad) {
			bad.At = p.AsWritten(bad.At)
		}
		return penalty, err
	}

	terms, err := boundary.Apply(space, o.Conditions, boundary.Options{Projection: p, Diffusion: operator.Diffusion})
	if err != nil {
		return penalty, err
	}
	if terms.Matrix != nil {
		penalty.B = sparse.Sum(1, penalty.B, 1, terms.Matrix)
	}
	if penalty.U == nil {
		penalty.U = terms.Load
	} else if terms.Load != nil {
		floats.Add(penalty.U, terms.Load)
	}
	penalty.Fixed, penalty.Values = terms.Fixed, terms.Values
	s.describeBoundary(terms)

	area := space.Mesh().Area()
	strength := typicalStrength(space.Mesh(), operator, math.Sqrt(area)/math.Pi)
	s.spec.Area = area / (strength * strength)
	return penalty, nil
}

// typicalStrength returns the size of an operator, against the Laplacian's, on a
// surface that varies over the given length. It is a geometric mean, over a
// sample of the triangles.
func typicalStrength(m *mesh.Mesh, op fem.Operator, length float64) float64 {
	var sum, count float64
	for t := 0; t < len(m.Triangles()); t += 1 + len(m.Triangles())/500 {
		p, strength := m.At(mesh.Location{Triangle: int32(t), U: 1.0 / 3, V: 1.0 / 3}), 1.0
		if op.Diffusion != nil {
			a := op.Diffusion(p)
			strength = math.Sqrt(a.XX*a.YY - a.XY*a.XY)
		}
		if op.Advection != nil {
			strength += math.Hypot(op.Advection(p)) * length
		}
		if op.Reaction != nil {
			strength += math.Abs(op.Reaction(p)) * length * length
		}
		if log := math.Log(strength); !math.IsNaN(finite(log)) {
			sum, count = sum+log, count+1
		}
	}
	return math.Exp(sum / max(count, 1))
}

func (s *setting) describeBoundary(terms *boundary.Terms) {
	conditions := s.options.Conditions
	total := floats.Sum(terms.Lengths)
	for k, length := range terms.Lengths {
		name := defaultCondition
		if k < len(conditions) {
			name = conditions[k].String()
		} else if length == 0 {
			break
		}
		if length == 0 {
			s.Warnf("the condition %q has no effect, because later ones cover all of its edges", name)
		}
		s.stretches = append(s.stretches, Stretch{name, length, length / total})
	}
	for _, k := range terms.Edges {
		if k < 0 {
			k = len(conditions)
		}
		s.edgeStretch = append(s.edgeStretch, int32(k))
	}
}

// maternPenalty builds R0 = C̃, the lumped mass, and B = κ²C̃ + R1.
func (s *setting) maternPenalty() (engine.Penalty, error) {
	space, diameter := s.layout.Space, s.layout.Diameter()
	lumped, err := space.LumpedMass()
	if err != nil {
		return engine.Penalty{}, err
	}
	if s.options.Range > 1000*diameter {
		return engine.Penalty{}, errorf(ErrOptions, "--range %g is over 1,000 times the domain's width, %.4g%s: check its units", s.options.Range, diameter, s.layout.Units())
	}
	mass, stiffness := sparse.Diagonal(lumped), space.Stiffness()
	area := space.Mesh().Area()
	s.spec.Area = area
	s.spec.Matern = &estimate.Matern{
		B:     func(r float64) *sparse.Matrix { return sparse.Sum(kappaSquared(r), mass, 1, stiffness) },
		Range: s.options.Range,
		Min:   math.Sqrt(area / float64(space.Len())), // The nodes' spacing.
		Max:   10 * diameter,
	}
	return engine.Penalty{R0: mass, B: s.spec.Matern.B(diameter)}, nil
}

// kappaSquared returns κ² for a Matérn field whose range is √8/κ.
func kappaSquared(r float64) float64 { return 8 / (r * r) }
