package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// noise is a distribution of errors, as its quantile function at each place.
type noise struct {
	name     string
	quantile func(tau float64, p mesh.Point) float64
}

func noises() []noise {
	return []noise{
		{"normal", func(tau float64, _ mesh.Point) float64 { return 0.5 * distuv.UnitNormal.Quantile(tau) }},
		{"skewed", func(tau float64, _ mesh.Point) float64 { return -0.5 * math.Log1p(-tau) }},
		{"heteroscedastic", func(tau float64, p mesh.Point) float64 { return (0.2 + 0.8*p.Y) * distuv.UnitNormal.Quantile(tau) }},
	}
}

// shareTolerance is how far from the quantile a share of fresh data is still close.
const shareTolerance = 0.025

// quantiles checks that a quantile's surface has that share of fresh data below it.
func quantiles(ctx context.Context, o Options) ([]Table, error) {
	var settings []*setting
	for _, e := range noises() {
		for _, tau := range []float64{0.1, 0.5, 0.9} {
			settings = append(settings, e.setting(4000, 1000, tau))
		}
	}
	if err := run(ctx, o, 10, settings); err != nil {
		return nil, err
	}
	labels := []string{"Noise", "Quantile"}
	table := tabulate("Fresh data below fitted quantiles", labels, settings,
		meanColumn("Share below", shareBelow, 4), percentColumn(fmt.Sprintf("Within %g, %%", shareTolerance), shareClose),
		meanColumn("Surface RMSE", surfaceRMSE, 4), meanColumn("edf", edf, 1))
	table.Notes = []string{surveyNote,
		"Each fit has 4,000 rows on 1,000 nodes, and is tried on 40,000 fresh rows. The surface is the square study's. The noise is\n" +
			"normal with a deviation of 0.5, exponential with the same, or normal with a deviation that rises from 0.2 to 1 in y."}
	return []Table{table, troubleTable(labels, settings)}, nil
}

func (e noise) simulate(n int, seed uint64) *datasets.Problem {
	s, surface := newSurvey(n, seed), square().Surface
	z := s.effects()
	for i := range z {
		z[i] += surface(s.site(i)) + e.quantile(s.rng.Float64(), s.site(i))
	}
	return s.problem(z, math.NaN())
}

func (e noise) setting(n, nodes int, tau float64) *setting {
	const freshRows = 40_000
	truth := square()
	g := newGrid(truth.Domain, 0.025, func(p mesh.Point) float64 { return truth.Surface(p) + e.quantile(tau, p) })
	return &setting{labels: []string{e.name, fmt.Sprint(tau)}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		model, out, err := g.fit(ctx, e.simulate(n, seed), ssr.Options{Quantile: tau, Nodes: nodes})
		if err != nil {
			return out, err
		}
		// Every quantile fit says that it has no standard errors, which is no trouble.
		out.warnings = slices.DeleteFunc(out.warnings, func(w string) bool { return strings.HasPrefix(w, "standard errors are left empty") })
		fresh := e.simulate(freshRows, ^seed).Data
		predictions, err := model.Predict(ctx, fresh, ssr.PredictOptions{})
		if err != nil {
			return out, err
		}
		z, err := fresh.Floats("z")
		if err != nil {
			return out, err
		}
		var below float64
		for i, fitted := range predictions.Fit {
			below += indicator(z[i] < fitted)
		}
		out.values[shareBelow] = below / freshRows
		out.values[shareClose] = indicator(math.Abs(below/freshRows-tau) <= shareTolerance)
		return out, nil
	}}
}
