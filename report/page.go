package report

import (
	"cmp"
	"context"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// Figures are drawn for a page of this many points, and scaled with it.
const (
	pageWidth   = 600
	chartHeight = 200
)

// A page is the data of page.html.
type page struct {
	Title, Formula  string
	Description     []string
	Statistics      []statistic
	Warnings, Notes []string
	Sections        []*section
	Hover           hover
	err             error // The first in drawing a figure.
}

type section struct {
	Title, Text string
	Tip         string // Shown on screen only.
	Tables      []table
	Figures     []*picture
}

type picture struct {
	SVG     template.HTML
	Class   string // Its place in the grid of page.css.
	Caption string
	Key     []keyEntry
}

// A keyEntry explains one stroke of the boundary.
type keyEntry struct {
	Colour, Condition, Extent string
	Dash                      float64
}

func (p *page) section(title, text string) *section {
	p.Sections = append(p.Sections, &section{Title: title, Text: text})
	return p.Sections[len(p.Sections)-1]
}

// draw adds a figure to the last section.
func (p *page) draw(f *figure.Figure, id, label, caption string) *picture {
	var svg strings.Builder
	p.err = cmp.Or(p.err, f.SVG(&svg, id, label))
	out := &picture{SVG: template.HTML(svg.String()), Class: "half", Caption: strings.TrimSpace(caption + " " + f.Remark)}
	if f.Width == pageWidth {
		out.Class = "whole"
	}
	s := p.Sections[len(p.Sections)-1]
	s.Figures = append(s.Figures, out)
	return out
}

func (f *fit) addCoefficients(_ context.Context, p *page) error {
	if len(f.summary.Coefficients) == 0 {
		return nil
	}
	s := p.section("Coefficients", "")
	if f.hasCovariates() {
		s.Text = "The coefficients are effects on " + f.target() + ", at a fixed place and with the other terms held fixed."
	}
	s.Tables = []table{f.coefficientTable()}
	if !f.hasErrors() {
		s.Text += " There are no intervals or tests, because " + f.whyNoErrors() + "."
		return nil
	}
	if len(f.summary.Tests) > 0 {
		s.Tables = append(s.Tables, f.testTable())
	}

	const rowsPerFigure, mostRows = 50, 200 // A figure must fit a printed page.
	var rows []figure.Interval
	for _, c := range f.summary.Coefficients {
		if finite(c.Lower) && finite(c.Upper) && len(rows) < mostRows {
			rows = append(rows, figure.Interval{Name: c.Name, Lower: c.Lower, Estimate: c.Estimate, Upper: c.Upper})
		}
	}
	caption := "Estimates with " + f.level() + " intervals."
	if slices.ContainsFunc(rows, func(r figure.Interval) bool { return r.Lower <= 0 && r.Upper >= 0 }) {
		caption += " A hollow dot marks an interval that holds zero."
	}
	if all := len(f.summary.Coefficients); len(rows) < all {
		caption += fmt.Sprintf(" The plots show %s of the %s coefficients.", figure.Count(len(rows)), figure.Count(all))
	}
	parts := max(1, (len(rows)+rowsPerFigure-1)/rowsPerFigure)
	for part := range slices.Chunk(rows, max(1, (len(rows)+parts-1)/parts)) {
		p.draw(figure.Intervals(pageWidth, "Estimate", part), fmt.Sprint("intervals", len(s.Figures)), "The coefficients’ intervals", caption)
	}
	return nil
}

// view returns the view for maps that go two to a row, if their shape allows.
func (f *fit) view() *figure.View {
	if f.ground.Wide() {
		return figure.NewView(f.ground, pageWidth, 250, false)
	}
	return figure.NewView(f.ground, pageWidth/2, 350, false)
}

func (f *fit) addSurface(ctx context.Context, p *page) error {
	view := f.view()
	if !f.hasErrors() {
		view = figure.NewView(f.ground, pageWidth, 380, false)
	}
	s, err := f.sample(ctx, view, 0.7, nil)
	if err != nil {
		return err
	}
	p.section("Surface", f.surfaceInWords(s)).Tip = "Point at a map to read off its values."
	p.draw(f.fieldMap(s), "field", "Map of the surface", "")
	if s.se != nil {
		p.draw(f.errorMap(s), "field-se", "Map of the surface’s standard error", "")
	}
	p.Hover = f.hover(s)
	return nil
}

func (f *fit) addMesh(_ context.Context, p *page) error {
	o := f.model.Observations()
	m := figure.MeshMap{Title: "Mesh and observations", Mesh: f.model.Mesh().Map(f.ground.Projection.Forward), X: o.X, Y: o.Y}
	var key []keyEntry
	if slices.ContainsFunc(f.summary.Boundary, func(b ssr.Stretch) bool { return b.Condition != zeroFlux }) {
		m.Stretches = f.model.EdgeStretches()
		for k, b := range f.summary.Boundary {
			stroke, condition := figure.NthStroke(k), b.Condition
			if condition == zeroFlux {
				stroke, condition = figure.Plain, condition+" (zero flux)"
			}
			m.Strokes = append(m.Strokes, stroke)
			extent := fmt.Sprintf("length %s%s, %s of the boundary", figure.Significant(b.Length, 3), f.km(" km"), percent(b.Share))
			key = append(key, keyEntry{figure.Hex(stroke.Colour), condition, extent, stroke.Dash})
		}
	}
	ground := f.ground
	ground.Extent = m.Mesh.Bounds()
	p.section("Mesh and boundary", f.meshInWords())
	p.draw(figure.NewView(ground, pageWidth, 360, false).Mesh(m), "mesh", "The mesh, the observations and the boundary", "").Key = key
	return nil
}

func (f *fit) addSmoothing(_ context.Context, p *page) error {
	s := &f.summary
	lambda := "λ = " + figure.Significant(s.Lambda, 3) + f.km(" km²")
	if s.Selection == nil {
		p.section("Smoothing", lambda+" was given, so there is no curve of a criterion to show.")
		return nil
	}
	name := s.Selection.Name
	text := fmt.Sprintf("A larger λ gives a smoother surface, and a lower %s score is better. The search chose %s.", name, lambda)
	var curve []mesh.Point
	for _, point := range s.Selection.Curve {
		curve = append(curve, mesh.Point{X: point.Lambda, Y: point.Score})
	}
	if slices.ContainsFunc(curve, func(q mesh.Point) bool { return q.X < s.Lambda/2 && q.Y < s.Score-1e-3*math.Abs(s.Score) }) {
		text += " It passed over the lower scores on the left, where the fit is too near to reproducing the data for them to be trusted."
	}
	if f.matern() {
		text += " The curve is for the range above."
	}
	p.section("Smoothing", text)
	chart := figure.Chart{Width: pageWidth, Height: chartHeight - 20, Title: name + " against λ", XLabel: "λ" + f.km(" (km²)"), YLabel: name + " score"}
	if plot := chart.Curve(curve, mesh.Point{X: s.Lambda, Y: s.Score}, "Chosen: "+lambda, name == "GCV"); plot != nil {
		p.draw(plot, "curve", chart.Title, "Each dot is a fit that the search tried.")
	}
	return nil
}

func (f *fit) addResiduals(_ context.Context, p *page) error {
	o, noise := f.model.Observations(), f.noise()
	if !slices.ContainsFunc(o.Residual, func(r float64) bool { return math.Abs(r) > noise }) {
		p.section("Residuals", "The fit reproduces every observation to within rounding, so there are no residuals to plot.")
		return nil
	}
	values, label, text := o.Standardised, "Standardised residual", "Residuals are observed less fitted values, each divided by its own standard deviation."
	if f.link() != "" {
		text = "These are deviance residuals, standardised for the dispersion and the leverage."
	}
	missing := 0
	for _, v := range values {
		if !finite(v) {
			missing++
		}
	}
	standardised := missing < len(values)
	switch {
	case !standardised:
		values, label = o.Residual, "Residual"
		text = "Residuals are observed less fitted values. They are not standardised, and have no Q–Q plot, because the fit has no estimate of their spread."
		if q := f.summary.Quantile; q != 0 {
			text += " About " + figure.Significant(100*q, 6) + "% of them should be negative, in every part of the map."
		}
	case f.summary.Family == ssr.Poisson || f.summary.Family == ssr.Binomial:
		text += " If the model is right they show no pattern on the map. Small counts put them in bands, and off the Q–Q plot’s line, even then."
	default:
		text += " If the model is right they show no pattern on the map or against the fit, and follow the line of the Q–Q plot."
	}
	if standardised && missing > 0 {
		text += " The plots leave out " + plural(missing, "observation") + " that the fit must pass through."
	}
	p.section("Residuals", text)

	caption := ""
	if f.summary.Areal {
		caption = "Each is drawn at its region’s centroid."
	}
	onMap := p.draw(f.view().Signed("Residuals on the map", label, o.X, o.Y, values), "residual-map", "Map of the residuals", caption)
	if standardised && !f.ground.Wide() {
		onMap.Class += " tall"
	}
	chart := figure.Chart{Width: pageWidth / 2, Height: chartHeight, Title: "Residuals against the fit", XLabel: "Fitted " + f.summary.Response, YLabel: label}
	if !standardised && f.ground.Wide() {
		chart.Width = pageWidth
	}
	p.draw(chart.Scatter(o.Fitted, values, f.link() == "log"), "residual-fit", chart.Title, "")
	if standardised {
		chart.Title, chart.XLabel = "Normal Q–Q plot", "Standard normal quantile"
		p.draw(chart.QQ(values), "residual-qq", chart.Title, "")
	}
	return nil
}
