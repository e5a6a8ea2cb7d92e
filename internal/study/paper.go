package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/ssr"
)

// accuracyColumns are those of the paper's comparisons.
func accuracyColumns() []column {
	return []column{
		rmsColumn("β1", beta1Error, 4), rmsColumn("β2", beta2Error, 4), rmsColumn("σ", sigmaError, 4),
		meanColumn("Surface", surfaceRMSE, 4),
	}
}

// horseshoe is section 6.1 of Sangalli, Ramsay and Ramsay (2013).
func horseshoe(ctx context.Context, o Options) ([]Table, error) {
	settings, simultaneous := horseshoeSettings()
	all := append(slices.Clip(settings), simultaneous)
	if err := run(ctx, o, 50, all); err != nil {
		return nil, err
	}
	labels := []string{"Fit"}
	accuracy := tabulate("Root mean square errors on the C-shaped domain", labels, settings, accuracyColumns()...)
	accuracy.Rows = append(accuracy.Rows, [][]string{
		{"paper: linear and quadratic", "0.0232", "0.0079", "0.0289", ""},
		{"paper: soap film", "0.0232", "0.0079", "0.0314", ""},
		{"paper: thin plate", "0.0247", "0.0087", "0.0612", ""},
		{"paper: kriging", "0.0271", "0.0098", "0.0583", ""},
		{"fdaPDE", "0.0253", "0.0070", "0.0232", "0.150"},
		{"mgcv: soap film", "0.0267", "0.0072", "0.0225", "0.180"},
		{"mgcv: thin plate", "0.0294", "0.0083", "0.0324", "0.432"},
	}...)
	accuracy.Notes = []string{"n = 200 and σ = 0.5. The surface's figure is the mean of each replicate's RMSE on a grid of step 0.02. Options are the\n" +
		"defaults but for those named; the paper's meshes have the data as nodes.",
		"The rows without ± are quoted, not rerun: from Sangalli, Ramsay and Ramsay (2013), who only plot the surface's error, and\n" +
			"from one run of fdaPDE and mgcv. Each source used its own 50 replicates, so its figures for β and σ have standard errors\n" +
			"of about 10%."}
	coverage := tabulate("Coverage of 95% intervals and bands, in per cent", labels, settings,
		percentColumn("β1", beta1Covered), percentColumn("β2", beta2Covered), percentColumn("Bayesian", bayesianCovered),
		percentColumn("Frequentist", frequentistCovered))
	coverage.Notes = []string{fmt.Sprintf("The pointwise bands' coverage is averaged over the grid. With linear elements, the simultaneous band held the whole grid\n"+
		"in %s%% of the first %d replicates.", meanOf(simultaneous.values(simultaneousCovered)).percent(), len(simultaneous.outcomes))}
	return []Table{accuracy, coverage, troubleTable(labels, all)}, nil
}

// horseshoeSettings returns the fits to compare, and the default fit again for
// its simultaneous band, which costs ten fits.
func horseshoeSettings() (fits []*setting, simultaneous *setting) {
	truth := datasets.Horseshoe(0, 0)
	g := newGrid(truth.Domain, 0.02, truth.Surface)
	row := func(label string, o ssr.Options, band ssr.PredictOptions) *setting {
		return &setting{labels: []string{label}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
			model, out, err := g.fit(ctx, datasets.Horseshoe(200, seed), o)
			if err != nil {
				return out, err
			}
			surface, err := model.Surface(ctx, g.x, g.y, band)
			if err != nil {
				return out, err
			}
			if band.Simultaneous {
				out.values[simultaneousCovered] = indicator(shareBetween(surface.FieldLower, g.truth, surface.FieldUpper) == 1)
			} else {
				out.values[frequentistCovered] = g.pointwiseCoverage(model, surface)
			}
			return out, nil
		}}
	}
	frequentist := ssr.PredictOptions{Bands: inference.Frequentist}
	simultaneous = row("simultaneous band", ssr.Options{}, ssr.PredictOptions{Simultaneous: true})
	simultaneous.most = 400
	return []*setting{
		row("linear", ssr.Options{}, frequentist),
		row("quadratic", ssr.Options{Order: 2}, frequentist),
		row("linear, data nodes", ssr.Options{DataNodes: true}, frequentist),
		row("linear, REML", ssr.Options{Criterion: inference.REML}, frequentist),
	}, simultaneous
}

// knownBoundary is section 6.2 of the paper.
func knownBoundary(ctx context.Context, o Options) ([]Table, error) {
	settings := squareSettings()
	if err := run(ctx, o, 50, settings); err != nil {
		return nil, err
	}
	labels := []string{"Elements", "Boundary"}
	table := tabulate("Root mean square errors on the square", labels, settings,
		append(accuracyColumns(), winsColumn("Wins, %"), percentColumn("Band, %", bayesianCovered))...)
	table.Notes = []string{"A 20 × 20 lattice with σ = 0.15. The surface's figure is the mean of each replicate's RMSE on a grid of step 0.03. Wins are\n" +
		"the replicates in which known values lower it, and Band is the coverage of the default 95% band.",
		"The paper finds that known values lower the surface's error, and leave the errors of β and σ the same to three decimals.\n" +
			"It gives no formula for its surface, so its figures cannot be set beside these. Ours is sin(2πx + 1) cos(3πy/2 − 1/2) + xy."}
	return []Table{table, troubleTable(labels, settings)}, nil
}

func squareSettings() (settings []*setting) {
	truth := square()
	g := newGrid(truth.Domain, 0.03, truth.Surface)
	simulate := func(seed uint64) *datasets.Problem { return datasets.Square(20, seed) }
	values := []boundary.Condition{boundary.Dirichlet(truth.Surface)}
	for k, elements := range []string{"linear", "quadratic"} {
		free := g.setting(simulate, ssr.Options{Order: k + 1}, elements, "zero flux")
		known := g.setting(simulate, ssr.Options{Order: k + 1, Conditions: values}, elements, "known values")
		known.rival = free
		settings = append(settings, free, known)
	}
	return settings
}
