package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report/internal/figure"
)

// severalParameters reports whether the model has any parameter but the surface's λ.
func (f *fit) severalParameters() bool {
	s := &f.summary
	return len(s.Terms) > 0 || f.matern() || s.TensionLength != 0 || s.AnisotropyRatio != 0 || s.SerialCorrelation != 0
}

// scanned reports whether the selection's points are known to differ in λ alone.
// Newton's method, which moves every parameter at once, works only on REML and
// computes edf at each point. A scan of REML usually has no need to.
func (f *fit) scanned() bool {
	s := f.summary.Selection
	return s.Criterion != inference.REML || !f.severalParameters() ||
		slices.ContainsFunc(s.Curve, func(p inference.CurvePoint) bool { return math.IsNaN(p.EDF) })
}

func (f *fit) addSmoothing(_ context.Context, p *page) error {
	s := &f.summary
	lambda, whose := "λ = "+figure.Significant(s.Lambda, 3)+f.km(" km²"), ""
	if len(s.Terms) > 0 {
		whose = "The surface’s "
	}
	if s.Selection == nil {
		p.section("Smoothing", whose+lambda+" was given, so there is no curve of a criterion to show.")
		return nil
	}
	name := s.Selection.Name
	if !f.scanned() {
		p.section("Smoothing", fmt.Sprintf("%[1]s chose the surface’s %[2]s together with any other parameters that were not given. The search took %[3]s. "+
			"Those need not differ in λ alone, so there is no curve of %[1]s against λ to show.", name, lambda, plural(len(s.Selection.Curve), "fit")))
		return nil
	}
	text := fmt.Sprintf("A larger λ gives a smoother surface, and a lower %s score is better. The search chose %s.", name, lambda)
	var curve []mesh.Point
	for _, point := range s.Selection.Curve {
		curve = append(curve, mesh.Point{X: point.Lambda, Y: point.Score})
	}
	if slices.ContainsFunc(curve, func(q mesh.Point) bool { return q.X < s.Lambda/2 && q.Y < s.Score-1e-3*math.Abs(s.Score) }) {
		text += " It passed over the lower scores on the left, where the fit is too near to reproducing the data for them to be trusted."
	}
	if f.severalParameters() {
		text += " The curve is for the surface’s λ, with every other parameter held at its value above."
	}
	p.section("Smoothing", text)
	chart := figure.Chart{Width: pageWidth, Height: chartHeight - 20, Title: name + " against λ", XLabel: "λ" + f.km(" (km²)"), YLabel: name + " score"}
	if plot := chart.Curve(curve, mesh.Point{X: s.Lambda, Y: s.Score}, "Chosen: "+lambda, name == "GCV"); plot != nil {
		p.draw(plot, "curve", chart.Title, "Each dot is a fit that the search tried.")
	}
	return nil
}
