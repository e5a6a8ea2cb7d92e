package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// mostCurves bounds the plots of one factor's curves, at some 6 kB each.
const mostCurves = 100

// A curve is a term s(x), ready to draw.
type curve struct {
	ssr.Term
	variable string
	by       string // A factor, or a number that the curve multiplies, or nothing.
	band     figure.Band
}

func (f *fit) addCurves(ctx context.Context, p *page) error {
	var single []curve
	var families [][]curve // The curves of each factor.
	names := labelsOf(f.summary.Formula)
	for _, t := range f.terms(ssr.CurveTerm) {
		values, err := f.model.Curve(ctx, t.Name, f.predictOptions(""))
		if err != nil {
			return err
		}
		by, factor := names.byOf(t.Name, values.Variable)
		c := curve{t, values.Variable, by, figure.Band{X: values.X, Y: values.Estimate, Lower: values.Lower, Upper: values.Upper, Rug: values.Rug}}
		switch k := slices.IndexFunc(families, func(other []curve) bool { return other[0].variable == c.variable && other[0].by == by }); {
		case !factor:
			single = append(single, c)
		case k < 0:
			families = append(families, []curve{c})
		default:
			families[k] = append(families[k], c)
		}
	}
	if single == nil && families == nil {
		return nil
	}

	text := "Each curve is what its variable adds to " + f.target() + ", at a fixed place and with the other terms held fixed."
	text += " Curves are centred, so zero is an average. The ticks along the foot mark values in the data, up to 300 of them."
	p.section("Curves", text+f.intervalsInWords("The bands are pointwise")).Long = true
	for _, c := range single {
		chart, caption := f.curveChart(c, 2), ""
		if c.by != "" {
			chart.YLabel = "Coefficient of " + c.by + f.onScale()
			caption = "This curve multiplies " + c.by + ", and is not centred."
		}
		f.drawCurves(p, chart, caption, c)
	}
	for _, family := range families {
		f.drawFamily(p, family)
	}
	return nil
}

// drawFamily draws the curves of one factor, smaller as there are more of them.
func (f *fit) drawFamily(p *page, family []curve) {
	first, columns := family[0], 3
	if n := len(family); n <= 2 || n == 4 {
		columns = 2
	} else if n > 12 {
		columns = 4
	}
	lead := fmt.Sprintf("s(%s) by the levels of %s is %s, all on the same axes.", first.variable, first.by, plural(len(family), "curve"))
	if len(family) > mostCurves {
		lead += fmt.Sprintf(" The first %d are drawn, and the table of terms lists them all.", mostCurves)
	}
	family = slices.Clone(family[:min(len(family), mostCurves)])
	for i := 0; i < len(family) && columns > 2; i++ { // There is room only for what differs.
		family[i].Name = family[i].Name[len("s("+first.variable+"):"+first.by):]
	}
	p.lead(lead)
	f.drawCurves(p, f.curveChart(first, columns), "", family...)
}

// curveChart returns the chart for curves that go so many to a row.
func (f *fit) curveChart(c curve, columns int) figure.Chart {
	chart := figure.Chart{Width: pageWidth / float64(columns), XLabel: c.variable, YLabel: f.effectLabel()}
	chart.Height = math.Round(chart.Width/2 + 50)
	if columns > 2 {
		chart.YLabel = "Effect"
		if f.link() != "" {
			chart.YLabel += " (" + f.link() + " scale)"
		}
	}
	return chart
}

// drawCurves draws some curves on the same axes.
func (f *fit) drawCurves(p *page, chart figure.Chart, caption string, curves ...curve) {
	var bands []figure.Band
	for _, c := range curves {
		bands = append(bands, c.band)
	}
	extent := figure.Extent(bands...)
	if !slices.ContainsFunc(curves, func(c curve) bool { return !vanished(c.Term) }) && f.hasErrors() {
		// Their own scale would magnify what the penalty has left into a shape.
		extent.Min.Y, extent.Max.Y = min(extent.Min.Y, -f.summary.Sigma), max(extent.Max.Y, f.summary.Sigma)
	}
	for _, c := range curves {
		chart.Title = c.Name
		p.draw(chart.Band(c.band, extent, "edf "+figure.Number(c.EDF, 0.1)), p.id("smooth"), "The curve "+c.Name, caption)
	}
}
