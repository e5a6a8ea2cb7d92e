package ssr

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
)

// diagnose adds the warnings that a fit deserves to the sample's remarks.
func (s *setting) diagnose(m *Model, rows *sample, basis *engine.Rows, data *estimate.Data, r *estimate.Result) {
	whole, summary, surface := s.layout.Space.Mesh(), &m.summary, r.Terms[0]
	if slices.Contains(m.unknownNodes(), true) {
		rows.LeftOut(s.layout, whole.Subset(func(t int) bool { return !m.known(t) }), whole.Area())
	}
	if len(s.options.Conditions) > 0 || s.options.Operator.Reaction != nil {
		s.warnOfUnobservedParts(m, rows, basis)
	}
	s.warnOfExtrapolation(m, rows, basis, data, r)
	collapsed := r.KnownScale && r.Deviance < 0.1*r.NullDeviance && r.Deviance < 0.1*float64(summary.N) && s.options.Family == Binomial
	if r.Degenerate || collapsed {
		rows.Warnf("near separation: the fit tells the outcomes apart almost perfectly in places, with probabilities close to 0 or 1, so estimates and intervals there mean little")
	}

	interpolating := r.EDF > 0.9*float64(summary.N)
	coarse := surface.EDF > 0.4*float64(summary.Nodes) && !s.options.DataNodes
	if coarse {
		rows.Warnf("the surface has %.0f degrees of freedom on only %d nodes, so the mesh may be limiting it; try more --nodes", surface.EDF, summary.Nodes)
	}
	selection := r.Selection
	atLimit := func(v float64) bool { return math.IsInf(s.spec.Family.Link(v), 0) }
	if selection != nil && selection.Criterion == inference.REML && (s.spec.Criterion == inference.GCV || s.spec.Criterion == inference.Auto && summary.frequentist()) {
		rows.Warnf("the estimated error of prediction has no minimum short of interpolating the data, so λ was chosen by REML")
	}
	tau := s.options.Quantile
	switch tail := float64(summary.N) * min(tau, 1-tau); {
	case s.surface.Block().Free() == 0:
		rows.Warnf("the conditions fix every node of the mesh, so the data do not move the surface; use a finer mesh")
	case r.Deviance <= 1e-24*r.NullDeviance && !interpolating:
		rows.Warnf("the fit is essentially perfect, so σ, the tests and the intervals reflect only rounding")
	case tau != 0 && r.EDF > tail:
		rows.Warnf("the fit has %.1f degrees of freedom, and only about %.3g rows lie beyond the quantile, so it will lie too near the centre of new data", r.EDF, tail)
	case s.options.Matern && surface.Vanished():
		rows.Warnf("the data show no sign of a field, so its range and sd, and the intercept's standard error, are not determined")
	case selection != nil && selection.End == inference.Smoothest:
		rows.Warnf("%s is least at the upper end of the search for λ, where the surface is at its smoothest: the data show no spatial pattern beyond that, and any bands allow for none", selection.Name)
	case selection != nil && selection.End == inference.Roughest && s.spec.Family.KnownScale && slices.ContainsFunc(data.Y, atLimit):
		rows.Warnf("separation: %s is least at the lower end of the search for λ, where the surface follows every outcome, so the estimates and intervals mean little; give --lambda a number", selection.Name)
	case selection != nil && selection.End == inference.Roughest:
		rows.Warnf("%s is least at the lower end of the search for λ, with %.1f degrees of freedom for %d rows on %d nodes: the data look free of noise or the mesh is too coarse, and σ and the intervals may be wrong",
			selection.Name, r.EDF, summary.N, summary.Nodes)
	case interpolating:
		rows.Warnf("the fit nearly interpolates the data, with %.1f degrees of freedom for %d rows, so σ and the intervals are unreliable", r.EDF, summary.N)
	}

	if r.KnownScale && (s.options.Family == Poisson || s.options.Weights != "") && overdispersed(r) {
		rows.Warnf("the residuals vary %.1f times as much as --family %v allows, so the intervals are too narrow; add --overdispersed", r.Pearson, s.options.Family)
	}
}

// warnOfUnobservedParts warns of the separate parts that have an estimate
// although no observation lies in them, as other lakes in a boundary file do
// under a Dirichlet condition. They would enter a map or a volume unnoticed.
func (s *setting) warnOfUnobservedParts(m *Model, rows *sample, basis *engine.Rows) {
	space := s.layout.Space
	partOf, count := space.Mesh().Parts()
	if count == 1 {
		return
	}
	touched := make([]bool, space.Len())
	for i := range basis.Len() {
		nodes, _ := basis.Row(i)
		for _, node := range nodes {
			touched[node] = true
		}
	}
	observed := make([]bool, count)
	for t, part := range partOf {
		observed[part] = observed[part] || slices.ContainsFunc(space.TriangleNodes(t), func(node int32) bool { return touched[node] })
	}
	empty := space.Mesh().Subset(func(t int) bool { return !observed[partOf[t]] && m.known(t) })
	if len(empty.Triangles()) == 0 {
		return
	}
	at := s.layout.Projection.Inverse(empty.Vertices()[0])
	rows.Warnf("separate parts with %.2g%% of the domain's area, one at (%.7g, %.7g), hold no observation: the surface there follows from the conditions and the penalty alone, and counts in any integral; remove them from the boundary if they are not wanted",
		100*empty.Area()/space.Mesh().Area(), at.X, at.Y)
}
