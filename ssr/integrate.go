package ssr

import (
	"context"
	"encoding/json"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/term"
	"github.com/spatialspline/ssrfit/mesh"
)

// Integral is the surface's mean and total over an area. If the surface is a
// depth, the total is a volume.
type Integral struct {
	Area        float64 // In km² for longitude and latitude.
	Mean, Total inference.Coefficient
	Level       float64
	Notes       []string // How to read the figures, where that is not plain.
}

// Integrate integrates the surface exactly, over the part of a region that has
// an estimate, or over the whole domain if the region is nil. The surface here
// includes the intercept, if there is one, and no other covariate; it is on the
// scale of the link. Of the options it reads Bands, Level and Layer.
func (m *Model) Integrate(ctx context.Context, region *mesh.Domain, o PredictOptions) (*Integral, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	var polygons []mesh.Polygon
	if region != nil {
		planar, _, err := m.layout.Projection.Flatten(region)
		if err != nil {
			return nil, err
		}
		polygons = planar.Polygons
	}
	nodes, integrals, _, err := m.layout.Integrals(polygons)
	if err != nil {
		return nil, err
	}
	first := 0
	if o.Layer != "" {
		e, err := m.effect(o.Layer, term.Map)
		if err != nil {
			return nil, err
		}
		first = e.First
	}
	var area float64
	kept := 0
	for k, j := range nodes {
		if j += int32(first); !m.unknown[j] {
			area += integrals[k] // The basis sums to one.
			nodes[kept], integrals[kept] = j, integrals[k]
			kept++
		}
	}
	if !(area > 0) {
		return nil, errorf(ErrOutside, "the region, which spans %v, is wholly outside the domain, which spans %v", region.Bounds(), m.layout.Bounds())
	}
	var stack rowStack
	stack.push(nodes[:kept], integrals[:kept], 1/area)
	rows := engine.Rows{Sparse: stack.matrix(len(m.f))}
	if m.terms.HasIntercept() && o.Layer == "" {
		rows.Dense = [][]float64{{1}}
	}
	means := m.evaluate(rows)
	errs, err := m.standardErrors(ctx, means, rows, nil, o)
	if err != nil {
		return nil, err
	}
	mean, se, df := means[0], errs[0], m.summary.ResidualDF
	level, _ := checkLevel(o.Level)
	var notes []string
	if m.summary.Family != Gaussian {
		notes = append(notes, "the surface is on the "+families[m.summary.Family].LinkName+" scale, and so are its mean and total")
	}
	if why := m.summary.whyNoErrors(); why != "" {
		notes = append(notes, "standard errors and intervals are empty, because "+why)
	}
	return &Integral{
		Area: area, Level: level, Notes: notes,
		Mean:  inference.NewCoefficient("mean", mean, se, df, level),
		Total: inference.NewCoefficient("total", area*mean, area*se, df, level),
	}, nil
}

// String returns the mean and the total as a table, and the area.
func (i Integral) String() string {
	lower, upper := limitNames(i.Level)
	rows := [][]string{{"", "Estimate", "Std. Error", lower, upper}}
	for _, c := range []inference.Coefficient{i.Mean, i.Total} {
		rows = append(rows, append([]string{c.Name}, estimateCells(c)...))
	}
	return align(rows) + "\narea = " + digits(i.Area, 7)
}

// MarshalJSON writes the keys area, level, mean and total.
func (i Integral) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Area  number          `json:"area"`
		Level number          `json:"level"`
		Mean  coefficientJSON `json:"mean"`
		Total coefficientJSON `json:"total"`
	}{number(i.Area), number(i.Level), coefficientToJSON(i.Mean), coefficientToJSON(i.Total)})
}
