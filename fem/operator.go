package fem

import (
	"fmt"

	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// Operator is the differential operator −∇·(A∇f) + b·∇f + cf.
// The zero Operator is −Δf.
type Operator struct {
	Diffusion func(mesh.Point) Tensor           // A, positive definite. Nil means the identity.
	Advection func(mesh.Point) (bx, by float64) // b. Nil means zero.
	Reaction  Func                              // c. Nil means zero.
}

// coefficients holds an Operator's A, b and c at one point.
type coefficients struct {
	a Tensor
	b vector
	c float64
}

func (op *Operator) at(p mesh.Point) (k coefficients, err error) {
	if k.a, err = diffusionAt(op.Diffusion, p); err != nil {
		return k, err
	}
	if !k.a.positiveDefinite() {
		return k, diffusionError(k.a, p, "not positive definite")
	}
	if op.Advection != nil {
		if k.b.x, k.b.y = op.Advection(p); !finite(k.b.x) || !finite(k.b.y) {
			return k, &CoefficientError{"advection", p, fmt.Sprintf("(%.6g, %.6g)", k.b.x, k.b.y), notFinite}
		}
	}
	k.c, err = evaluate("reaction", op.Reaction, p)
	return k, err
}

// Assemble returns the weak form of op without its boundary term,
//
//	B[j,i] = ∫ A∇ψᵢ·∇ψⱼ + (b·∇ψᵢ)ψⱼ + cψᵢψⱼ.
//
// It shares the pattern of [Space.Mass]. The error is a [*CoefficientError].
func (s *Space) Assemble(op Operator) (*sparse.Matrix, error) {
	if op.Diffusion == nil && op.Advection == nil && op.Reaction == nil {
		return s.Stiffness(), nil
	}
	m := s.newAssembly()
	samples := s.element.tabulate(s.element.rule())
	grad := make([]vector, s.element.size)
	for t := range s.triangles {
		tri := s.triangle(t)
		var local localMatrix
		for n := range samples {
			q := &samples[n]
			k, err := op.at(tri.at(q.at))
			if err != nil {
				return nil, err
			}
			tri.gradients(grad, &q.partials)
			for i := range grad {
				flux, source := k.a.times(grad[i]), dot(k.b, grad[i])+k.c*q.psi[i]
				for j := range grad {
					local[j][i] += q.weight * (dot(flux, grad[j]) + source*q.psi[j])
				}
			}
		}
		m.add(s.TriangleNodes(t), tri.area, &local)
	}
	return m.matrix(), nil
}

// Load returns ∫fψ. A nil f means zero. The error is a [*CoefficientError].
func (s *Space) Load(f Func) ([]float64, error) {
	load := make([]float64, s.Len())
	if f == nil {
		return load, nil
	}
	samples := s.element.tabulate(s.element.rule())
	for t := range s.triangles {
		tri := s.triangle(t)
		if err := addLoad(load, s.TriangleNodes(t), &tri, tri.area, samples, "forcing", f); err != nil {
			return nil, err
		}
	}
	return load, nil
}

// addLoad adds ∫fψ over a triangle, or over the side on which the samples lie.
// The measure is the area of the one, or the length of the other.
func addLoad(load []float64, nodes []int32, tri *triangle, measure float64, samples []sample, name string, f Func) error {
	for n := range samples {
		q := &samples[n]
		v, err := evaluate(name, f, tri.at(q.at))
		if err != nil {
			return err
		}
		for a, i := range nodes {
			load[i] += measure * q.weight * v * q.psi[a]
		}
	}
	return nil
}
