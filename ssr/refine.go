package ssr

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
)

// maxRefinements bounds the further fits. Each has at least twice the nodes where it
// needs them, so a mesh that still limits the third was far from the start.
const maxRefinements = 3

// refinable reports whether the user has left both the mesh and λ open.
func (s *setting) refinable() bool {
	return s.layout.Refinable() && s.options.Lambda == 0 && s.options.Criterion == inference.Auto
}

// fitRefining fits a sample, and fits it again on a finer mesh while the mesh is
// refinable and limits the fit. It returns the last model and its setting, whose
// remarks both tell of any refinement. It does not change s, and leaves the sample
// as the last fit did.
func (s *setting) fitRefining(ctx context.Context, rows *sample, spec estimate.Spec) (*setting, *Model, error) {
	first := s.layout.Space.Len()
	var remarks layout.Remarks
	given := *rows
	for round := 0; ; round++ {
		*rows = given
		rows.Notes, rows.Warnings = slices.Clip(rows.Notes), slices.Clip(rows.Warnings)
		model, err := s.fit(ctx, rows, spec)
		if err != nil || !s.refinable() {
			return s, model, err
		}
		strain := model.strain()
		if strain.Limiting && round < maxRefinements {
			finer, err := s.refined(ctx, strain)
			if err != nil {
				return nil, nil, err
			}
			if finer != nil {
				s = finer
				continue
			}
		}
		if round == 0 {
			return s, model, nil
		}
		done := fmt.Sprintf("the mesh was limiting the fit, so it was refined from %d to %d nodes", first, s.layout.Space.Len())
		if strain.Limiting {
			remarks.Warnf("%s, and may still limit it near (%.7g, %.7g); to fix the mesh, give --nodes, --max-edge, --data-nodes or --mesh", done, strain.Worst.X, strain.Worst.Y)
		} else {
			remarks.Notef("%s; to fix the mesh, give --nodes, --max-edge, --data-nodes or --mesh", done)
		}
		s.Notes, s.Warnings = slices.Concat(s.Notes, remarks.Notes), slices.Concat(s.Warnings, remarks.Warnings)
		model.summary.Notes = append(model.summary.Notes, remarks.Notes...)
		model.summary.Warnings = append(model.summary.Warnings, remarks.Warnings...)
		return s, model, nil
	}
}

// strain says where the surface's degrees of freedom lie.
func (m *Model) strain() layout.Strain {
	// A fit that all but passes through its rows is limited by them, not by the mesh.
	if m.summary.EDF > 0.9*float64(m.summary.N) {
		return layout.Strain{}
	}
	o := m.Observations()
	// The leverages also count the other terms, which need no nodes.
	freedom := floats.ScaleTo(make([]float64, len(o.Leverage)), m.summary.SurfaceEDF/m.summary.EDF, o.Leverage)
	// Beyond the tension length a surface is rough at every scale. It would use any nodes
	// it was given, and predict no better: σ stands for what lies between them.
	return m.layout.Strain(o.X, o.Y, freedom, cmp.Or(m.summary.TensionLength, math.Inf(1)))
}

// refined returns the setting on a finer mesh, or nil if there can be none.
func (s *setting) refined(ctx context.Context, strain layout.Strain) (*setting, error) {
	s.options.progress("meshing", 0, 0)
	l, err := s.layout.Refine(ctx, strain, s.options.element())
	if l == nil {
		return nil, err
	}
	finer := *s
	finer.layout, finer.stretches, finer.edgeStretch = l, nil, nil
	finer.Remarks = layout.Remarks{} // Assembly would repeat its own.
	s.options.progress("assembling", 0, 0)
	if err := finer.assemble(); err != nil {
		return nil, err
	}
	finer.Remarks = s.Remarks
	return &finer, nil
}
