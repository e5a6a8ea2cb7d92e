package ssr

import (
	"slices"

	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/term"
)

// diagnoseTerms adds the remarks that the terms and their parameters deserve.
func (s *setting) diagnoseTerms(m *Model, rows *sample, r *estimate.Result) {
	if rho := r.Correlation; rho != nil && (rho.Unsettled || rho.AtMax() || rho.AtMin()) {
		rows.Warnf("the serial correlation of the errors did not settle within its range, and is %.4g: each track may have a level or a trend of its own, which a random effect for the tracks would take up", rho.Value)
	}
	for j, t := range r.Terms {
		name := "the surface"
		if j > 0 {
			name = m.terms.Effects[j-1].Name
		}
		for _, p := range t.Parameters {
			if p.Unsettled {
				rows.Warnf("the search for the parameters did not converge: the %s of %s was still moving at %.4g, so the fit may not be the best, and its intervals may be wrong; simplify that term or give the parameter a value",
					p.Name, name, p.Value)
			}
		}
		if j == 0 {
			s.diagnoseShape(t, &m.summary, rows)
		} else if len(t.Parameters) > 0 {
			s.diagnoseEffect(m.terms.Effects[j-1], t, &m.summary, rows)
		}
	}
}

// diagnoseShape remarks on the surface's parameters after λ.
func (s *setting) diagnoseShape(surface estimate.Term, summary *Summary, rows *sample) {
	stretched, evidence := false, 0.0
	for _, p := range surface.Parameters[1:] {
		switch {
		case p.Name == term.Range && p.AtMax():
			rows.Warnf("the range reached the upper end of its search, ten times the domain's width: the data show a trend, which determines only the ratio of field_sd to the range")
		case p.Name == term.Range && p.AtMin():
			rows.Warnf("the range reached the lower end of its search, the spacing of the nodes: the field cannot be told from noise on this mesh")
		case p.Name == term.Tension && !p.Fixed && !surface.Vanished() && p.Value > s.surface.Width:
			rows.Warnf("the tension length exceeds the domain's width: the data show no tension, so the surface carries their slopes into any gaps as it would without; to level it off, give --tension-length")
		case p.Name == term.Tension && !p.Fixed && !surface.Vanished() && p.Value < s.surface.Spacing/4:
			rows.Notef("the tension length is well below the spacing of the nodes, so the penalty is in effect on the slope alone, and only the ratio of λ to its square is determined")
		case p.Name == term.AnisotropyA || p.Name == term.AnisotropyB:
			stretched = stretched || p.AtMin() || p.AtMax()
			evidence += p.Value * p.Value / (p.SE * p.SE)
		}
	}
	switch {
	case surface.Vanished() && !s.options.Matern && (s.options.Anisotropy || s.options.Tension && s.options.TensionLength == 0):
		rows.Notef("the surface is at its smoothest, so the data do not determine its tension or anisotropy")
	case s.options.Anisotropy && !stretched && evidence < 6: // The upper 5% of χ² on two degrees of freedom.
		rows.Notef("the anisotropy is within chance of none, so its ratio and angle mean little")
	case stretched:
		rows.Warnf("the anisotropy reached the end of its search, at a ratio of %.0f: the surface varies in one direction only, and is carried along the other right across the domain", summary.AnisotropyRatio)
	}
	if s.options.Matern {
		warnOfLongEdges(s.layout, summary.Range, &rows.Remarks)
	}
}

func (s *setting) diagnoseEffect(e *term.Effect, t estimate.Term, summary *Summary, rows *sample) {
	if t.Vanished() && !t.Parameters[0].Fixed {
		left := "has vanished: the data show no sign of it"
		if t.EDF > 0.5 {
			left = map[term.View]string{term.Line: "is a straight line: the data show no sign of a bend", term.Map: "is a constant: the data show no sign that it varies"}[e.View]
		}
		rows.Notef("%s %s, and its bands allow for none", e.Name, left)
	}
	// A curve needs spare knots as a surface needs spare nodes, but far fewer.
	switch size := float64(e.Size); {
	case e.View == term.Line && e.Size > 3 && t.EDF > 0.95*size && !t.Parameters[0].Fixed:
		rows.Warnf("%s has %.1f degrees of freedom of a possible %d, so its knots may be limiting it; try a larger k", e.Name, t.EDF, e.Size)
	case e.View == term.Map && t.EDF > 0.4*size && !s.options.DataNodes:
		rows.Warnf("%s has %.0f degrees of freedom on only %d nodes, so the mesh may be limiting it; try more --nodes", e.Name, t.EDF, summary.Nodes)
	case t.Parameters[0].AtMin():
		rows.Warnf("the λ of %s reached the lower end of its search: the data look free of noise, or the term separates the outcomes, so its intervals may be wrong", e.Name)
	}
	if e.View == term.Map && slices.Contains(t.Undetermined, true) {
		rows.Warnf("%s has no estimate in the separate parts of the domain where its covariate does not vary, so there is no fit there", e.Name)
	}
}
