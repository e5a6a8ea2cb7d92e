package report

import (
	"cmp"
	"context"
	"fmt"
	"html/template"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// Figures are drawn for a page of this many points, and scaled with it.
const (
	pageWidth   = 600
	chartHeight = 200
	reportCell  = 0.7 // The side of a map's cells.
)

const hoverTip = "Point at a map to read off its values."

// A page is the data of page.html.
type page struct {
	Title, Formula  string
	Description     []string
	Statistics      []statistic
	Warnings, Notes []string
	Sections        []*section
	Hover           hover
	ids             map[string]int // How many figures of each kind have been named.
	err             error          // The first in drawing a figure.
}

type section struct {
	Title, Text string
	Tip         string // Shown on screen only.
	Long        bool   // It may break across printed pages.
	Tables      []table
	Figures     []*picture
}

// A picture is a figure, or else a paragraph that leads in to the next ones.
type picture struct {
	Lead    string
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

var classes = map[float64]string{
	pageWidth: "whole", 2 * pageWidth / 3: "two-thirds", pageWidth / 2: "half", pageWidth / 3: "third", pageWidth / 4: "quarter",
}

// draw adds a figure to the last section.
func (p *page) draw(f *figure.Figure, id, label, caption string) *picture {
	var svg strings.Builder
	p.err = cmp.Or(p.err, f.SVG(&svg, id, label))
	out := &picture{SVG: template.HTML(svg.String()), Class: classes[f.Width], Caption: strings.TrimSpace(caption + " " + f.Remark)}
	p.add(out)
	return out
}

// lead starts a new row of the last section's figures with a paragraph.
func (p *page) lead(text string) { p.add(&picture{Lead: text}) }

func (p *page) add(item *picture) {
	s := p.Sections[len(p.Sections)-1]
	s.Figures = append(s.Figures, item)
}

// id returns a new id for a figure of some kind. A name from the data could not be one.
func (p *page) id(kind string) string {
	p.ids[kind]++
	return fmt.Sprint(kind, p.ids[kind])
}

// view returns the view for maps that go two to a row, if their shape allows.
func (f *fit) view() *figure.View {
	if f.ground.Wide() {
		return figure.NewView(f.ground, pageWidth, 250, false)
	}
	return figure.NewView(f.ground, pageWidth/2, 350, false)
}

// surfaceView returns the view of the surface and of each varying coefficient. They
// share it, so that one grid serves the readout of them all.
func (f *fit) surfaceView() *figure.View {
	if !f.hasErrors() {
		return figure.NewView(f.ground, pageWidth, 380, false)
	}
	return f.view()
}

func (f *fit) addSurface(ctx context.Context, p *page) error {
	s, err := f.sample(ctx, f.surfaceView(), reportCell, nil, "")
	if err != nil {
		return err
	}
	p.section("Surface", f.surfaceInWords(s)).Tip = hoverTip
	p.Hover = f.hover(s.cells)
	f.drawSurface(p, s, "field", "")
	return nil
}

// drawSurface adds the maps of a surface and of its standard error, with their readout.
func (f *fit) drawSurface(p *page, s *surface, id, caption string) {
	p.draw(f.fieldMap(s), id, "Map of "+s.subject(), caption+" "+s.hatching)
	bands := []band{newBand(s.title(), s.field)}
	if s.se != nil {
		p.draw(f.errorMap(s), id+"-se", "Map of the standard error of "+s.subject(), "")
		bands = append(bands, newBand("Standard error", s.se))
	}
	p.Hover.Maps[id] = bands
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
	case f.summary.SerialCorrelation != 0:
		text += " Serial errors leave runs of one sign along each track, even if the model is right."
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
