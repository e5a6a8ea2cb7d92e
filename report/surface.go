package report

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// Options describe a report or a picture. The zero value is a sensible default.
type Options struct {
	Title string          // Empty means the formula, or a mesh's size.
	Bands inference.Bands // The kind of standard error to map, and of the terms' intervals.
	// Layer names a term such as "vary(w)", whose coefficient [WriteMap] then draws in
	// place of the surface. A report shows every term, and does not read it.
	Layer string
}

// A fit is a model that is being shown.
type fit struct {
	model   *ssr.Model
	summary ssr.Summary
	options Options
	ground  figure.Ground
	support func() (distance func(mesh.Point) float64, reach float64)
}

func newFit(m *ssr.Model, o Options) (*fit, error) {
	if m == nil {
		return nil, errors.New("there is no model to show")
	}
	f := &fit{model: m, summary: m.Summary(), options: o, support: sync.OnceValues(m.Support)}
	f.options.Title = cmp.Or(o.Title, f.summary.Formula)

	projection, domain := m.Projection(), m.Domain()
	for _, polygon := range domain.Polygons {
		for _, ring := range append([][]mesh.Point{polygon.Outer}, polygon.Holes...) {
			for i, p := range ring {
				ring[i] = projection.Forward(p)
			}
		}
	}
	f.ground = figure.Ground{Projection: projection, Domain: domain, Extent: domain.Bounds()}
	if projection == nil { // Degrees speak for themselves.
		f.ground.XName, f.ground.YName = m.Coordinates()
	}
	return f, nil
}

// noise returns the size of the rounding errors in the surface and the residuals.
func (f *fit) noise() float64 {
	const relative = 1e-11
	if f.summary.Family != ssr.Gaussian {
		return relative
	}
	observed := f.model.Observations().Observed
	return relative * max(slices.Max(observed), -slices.Min(observed))
}

func (f *fit) predictOptions(layer string) ssr.PredictOptions {
	return ssr.PredictOptions{Bands: f.options.Bands, Level: f.summary.Level, Layer: layer}
}

// A surface is the field, or a varying coefficient, and its standard error, in the cells of a map.
type surface struct {
	layer     string // The varying coefficient's term, or nothing for the field.
	cells     *figure.Cells
	field, se *figure.Field // se is nil if the model has none.
	hatching  string        // What the hatching means, if there is any.
}

// sample evaluates the surface, or a layer, in cells of the given side. If r is not
// nil, the values come from it, as far as it has them.
func (f *fit) sample(ctx context.Context, view *figure.View, side float64, r *gis.Raster, layer string) (*surface, error) {
	cells := view.Cells(side)
	p, err := f.model.Surface(ctx, cells.X, cells.Y, f.predictOptions(layer))
	if err != nil {
		return nil, err
	}
	if r != nil {
		if err := resample(r, p, f.summary.LonLat); err != nil {
			return nil, err
		}
	}
	var noise float64
	if layer == "" { // A coefficient is not in the response's units.
		noise = f.noise()
	}
	// What the penalty has made constant keeps a trace of a shape, far below its standard error.
	if se := slices.DeleteFunc(slices.Clone(p.FieldSE), math.IsNaN); len(se) > 0 {
		noise = max(noise, 1e-3*slices.Min(se))
	}
	s := &surface{layer: layer, cells: cells, hatching: f.hatch(cells, p.Field, noise)}
	s.field = cells.Field(p.Field, noise)
	if slices.ContainsFunc(p.FieldSE, finite) {
		s.se = cells.Field(p.FieldSE, noise)
	}
	return s, nil
}

// resample replaces predictions by interpolation between a raster's centres.
// The prediction itself stands in for any centre that has no value, which fills
// the fringe of the domain without borrowing from across an inlet.
func resample(r *gis.Raster, p *ssr.Predictions, lonLat bool) error {
	if !(r.Step > 0) || !slices.ContainsFunc(r.Bands, func(b gis.Band) bool { return b.Name == "field" }) {
		return errors.New("the raster needs a positive step and a band named field")
	}
	for _, band := range r.Bands {
		values, wanted := map[string][]float64{"field": p.Field, "field_se": p.FieldSE}[band.Name]
		if wanted && (r.Cols <= 0 || r.Rows <= 0 || len(band.Values) != r.Cols*r.Rows) {
			return errors.New("the raster's band " + band.Name + " does not have one value for each cell")
		}
		for i, exact := range values {
			east := p.X[i] - r.Min.X
			if lonLat {
				middle := float64(r.Cols) * r.Step / 2
				east = middle + math.Remainder(east-middle, 360)
			}
			x, y := east/r.Step-0.5, float64(r.Rows)-(p.Y[i]-r.Min.Y)/r.Step-0.5
			left, top := math.Floor(x), math.Floor(y)
			values[i] = 0
			for _, corner := range [...][2]float64{{left, top}, {left + 1, top}, {left, top + 1}, {left + 1, top + 1}} {
				col, row, v := corner[0], corner[1], exact
				if col >= 0 && col < float64(r.Cols) && row >= 0 && row < float64(r.Rows) {
					if given := band.Values[int(row)*r.Cols+int(col)]; finite(given) {
						v = given
					}
				}
				values[i] += v * (1 - math.Abs(x-col)) * (1 - math.Abs(y-row))
			}
		}
	}
	return nil
}

func finite(v float64) bool { return !math.IsNaN(v - v) }

// title names the surface at the head of a map, and subject within a sentence.
func (s *surface) title() string {
	if s.layer == "" {
		return "Surface"
	}
	return "Coefficient of " + covariateOf(s.layer)
}

func (s *surface) subject() string {
	if s.layer == "" {
		return "the surface"
	}
	return "the coefficient of " + covariateOf(s.layer)
}

func (f *fit) fieldMap(s *surface) *figure.Figure {
	if s.layer != "" {
		return s.field.Map(s.title(), "Effect on "+f.summary.Response+" of one unit of "+covariateOf(s.layer)+f.onScale())
	}
	return s.field.Map(s.title(), f.fieldLabel())
}

func (f *fit) errorMap(s *surface) *figure.Figure {
	return s.se.ErrorMap("Standard error", f.bandsName()+" standard error of "+s.subject())
}
