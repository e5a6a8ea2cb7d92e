package ssr

import (
	"errors"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/model/term"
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

// assemble makes the surface's term. Here alone do the options choose its penalty.
func (s *setting) assemble() error {
	o, space := &s.options, s.layout.Space
	area := space.Mesh().Area()
	bare := term.Field{Diffusive: true, Flat: area, Area: area, Spacing: spacing(space), Width: s.layout.Diameter()}
	s.plain = sync.OnceValue(func() term.Field {
		plain := bare
		plain.Mass, plain.Operator.Isotropic = space.Mass(), space.Stiffness()
		return plain
	})

	field := bare
	field.Lambda, field.Matern, field.Length = o.Lambda, o.Matern, o.Range+o.TensionLength
	if field.Length > 1000*field.Width && o.Matern {
		return errorf(ErrOptions, "--range %g is over 1,000 times the domain's width, %.4g%s: check its units", o.Range, field.Width, s.layout.Units())
	}
	if l := o.TensionLength; l != 0 && (l > 1000*field.Width || l < 1e-6*field.Width) {
		return errorf(ErrOptions, "--tension-length %g is out of all proportion to the domain's width, %.4g%s: check its units", l, field.Width, s.layout.Units())
	}
	assemble := s.assembleSpline
	if o.Matern {
		assemble = s.assembleMatern
	}
	if err := assemble(&field); err != nil {
		return err
	}
	s.surface = term.NewSurface(field)
	return nil
}

// spacing returns the mean distance between nodes, or on a graded mesh about that of its
// finest quarter, where a short range can be resolved.
func spacing(space *fem.Space) float64 {
	m := space.Mesh()
	var areas []float64
	for t := 0; t < len(m.Triangles()); t += 1 + len(m.Triangles())/500 {
		corners := m.Triangles()[t]
		a, b, c := m.Vertices()[corners[0]], m.Vertices()[corners[1]], m.Vertices()[corners[2]]
		areas = append(areas, math.Abs((b.X-a.X)*(c.Y-a.Y)-(b.Y-a.Y)*(c.X-a.X))/2)
	}
	slices.Sort(areas)
	// The triangles of an even mesh are well within four times one another's area.
	share := min(1, 4*areas[len(areas)/4]*float64(len(m.Triangles()))/m.Area())
	return math.Sqrt(share * m.Area() / float64(space.Len()))
}

// assembleMatern gives a field the lumped mass C̃ as R0, and R1 as B.
func (s *setting) assembleMatern(field *term.Field) error {
	lumped, err := s.layout.Space.LumpedMass()
	if err == nil {
		field.Mass = sparse.Diagonal(lumped)
		field.Operator, err = s.stiffness(nil)
	}
	return err
}

// assembleSpline gives a field R0, B and u from the operator and the conditions.
func (s *setting) assembleSpline(field *term.Field) error {
	o, space, p := &s.options, s.layout.Space, s.layout.Projection
	operator := fem.Operator{Diffusion: onPlane(p, o.Operator.Diffusion), Reaction: onPlane(p, o.Operator.Reaction)}
	if o.Operator.Advection != nil {
		operator.Advection = func(q mesh.Point) (float64, float64) { return o.Operator.Advection(p.AsWritten(q)) }
	}
	stiffness, err := s.stiffness(operator.Diffusion)
	field.Mass, field.Operator = space.Mass(), stiffness
	if o.Tension {
		field.Stiffness = &stiffness
	}
	if err == nil && o.Tension && operator.Diffusion != nil {
		// The penalty has A squared, and the tension must too, for L to be a length.
		size := typicalStrength(space.Mesh(), fem.Operator{Diffusion: operator.Diffusion}, 0)
		field.Diffusive, field.Stiffness = false, &term.Matrix{Isotropic: sparse.Sum(size, stiffness.Isotropic, 0, stiffness.Isotropic)}
	}
	if err == nil && (operator.Advection != nil || operator.Reaction != nil) {
		field.Diffusive = false
		field.Operator.Isotropic, err = space.Assemble(operator)
	}
	if err == nil && o.Forcing != nil {
		field.U, err = space.Load(onPlane(p, o.Forcing))
	}
	if err != nil {
		if bad := (*fem.CoefficientError)(nil); errors.As(err, &bad) {
			bad.At = p.AsWritten(bad.At)
		}
		return err
	}
	strength := typicalStrength(space.Mesh(), operator, math.Sqrt(field.Flat)/math.Pi)
	field.Flat /= strength * strength
	return s.applyConditions(field, operator.Diffusion)
}

func (s *setting) applyConditions(field *term.Field, diffusion func(mesh.Point) fem.Tensor) error {
	apply := func(diffusion func(mesh.Point) fem.Tensor) (*boundary.Terms, error) {
		return boundary.Apply(s.layout.Space, s.options.Conditions, boundary.Options{Projection: s.layout.Projection, Diffusion: diffusion})
	}
	terms, err := apply(diffusion)
	if err != nil {
		return err
	}
	s.describeBoundary(terms)
	field.Fixed, field.Values = terms.Fixed, terms.Values
	if field.U == nil {
		field.U = terms.Load
	} else if terms.Load != nil {
		floats.Add(field.U, terms.Load)
	}
	if terms.Matrix == nil {
		return nil
	}
	// The flux through a Dirichlet edge is that of A∇f, so it moves with the anisotropy.
	slopes, err := s.slopes(terms.Matrix, func(diffusion func(mesh.Point) fem.Tensor) (*sparse.Matrix, error) {
		moved, err := apply(diffusion)
		if err != nil {
			return nil, err
		}
		return moved.Matrix, nil
	})
	for k, slope := range slopes {
		slopes[k] = sparse.Sum(1, field.Operator.Slopes[k], 1, slope)
	}
	field.Diffusive, field.Operator = false, term.Matrix{Isotropic: sparse.Sum(1, field.Operator.Isotropic, 1, terms.Matrix), Slopes: slopes}
	return err
}

// stiffness returns R1 = ∫A∇ψ·∇ψᵀ.
func (s *setting) stiffness(diffusion func(mesh.Point) fem.Tensor) (m term.Matrix, err error) {
	assemble := func(diffusion func(mesh.Point) fem.Tensor) (*sparse.Matrix, error) {
		return s.layout.Space.Assemble(fem.Operator{Diffusion: diffusion})
	}
	if m.Isotropic, err = assemble(diffusion); err == nil {
		m.Slopes, err = s.slopes(m.Isotropic, assemble)
	}
	return m, err
}

// slopes returns the derivatives in A11, A12 and A22 of a matrix that is linear in
// them, if the anisotropy is to be estimated. They are differences, since only a
// positive definite A can be assembled.
func (s *setting) slopes(isotropic *sparse.Matrix, assemble func(func(mesh.Point) fem.Tensor) (*sparse.Matrix, error)) (slopes []*sparse.Matrix, err error) {
	if !s.options.Anisotropy {
		return nil, nil
	}
	for _, a := range []fem.Tensor{{XX: 1.5, YY: 1}, {XX: 1, XY: 0.5, YY: 1}, {XX: 1, YY: 1.5}} {
		m, err := assemble(func(mesh.Point) fem.Tensor { return a })
		if err != nil {
			return nil, err
		}
		slopes = append(slopes, sparse.Sum(2, m, -2, isotropic))
	}
	return slopes, nil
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
