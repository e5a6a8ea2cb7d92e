package study

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// response is a distribution of the response given η, and the options that suit it.
type response struct {
	name    string
	options ssr.Options
	level   float64 // Added to the surface.
	sigma   float64 // The square root of the dispersion.
	draw    func(eta float64, rng *rand.Rand) float64
}

// binomialTrials is the number of trials in each row that has several.
const binomialTrials = 10

func responses() []response {
	const dispersion, shape = 3.0, 2.0
	poisson := func(eta float64, rng *rand.Rand) float64 {
		return distuv.Poisson{Lambda: math.Exp(eta), Src: rng}.Rand()
	}
	overdispersed := ssr.Options{Family: ssr.Poisson, Overdispersed: true}
	negativeBinomial := func(eta float64, rng *rand.Rand) float64 {
		// This gamma mixture has mean μ and variance φμ.
		mean := distuv.Gamma{Alpha: math.Exp(eta) / (dispersion - 1), Beta: 1 / (dispersion - 1), Src: rng}.Rand()
		return poisson(math.Log(mean), rng)
	}
	proportion := func(trials int) func(float64, *rand.Rand) float64 {
		return func(eta float64, rng *rand.Rand) (successes float64) {
			for range trials {
				successes += indicator(rng.Float64() < 1/(1+math.Exp(-eta)))
			}
			return successes / float64(trials)
		}
	}
	return []response{
		{"Gaussian", ssr.Options{}, 0, 1, func(eta float64, rng *rand.Rand) float64 { return eta + rng.NormFloat64() }},
		{"Poisson", ssr.Options{Family: ssr.Poisson}, 1, 1, poisson},
		{"sparse Poisson", ssr.Options{Family: ssr.Poisson}, -2, 1, poisson},
		{"overdispersed", overdispersed, 1, math.Sqrt(dispersion), negativeBinomial},
		{"sparse overdispersed", overdispersed, -1, math.Sqrt(dispersion), negativeBinomial},
		{"binary", ssr.Options{Family: ssr.Binomial}, 0, 1, proportion(1)},
		{"binomial", ssr.Options{Family: ssr.Binomial, Weights: "trials"}, 0, 1, proportion(binomialTrials)},
		{"gamma", ssr.Options{Family: ssr.Gamma}, 0, math.Sqrt(1 / shape), func(eta float64, rng *rand.Rand) float64 {
			return distuv.Gamma{Alpha: shape, Beta: shape / math.Exp(eta), Src: rng}.Rand()
		}},
	}
}

// families checks the intervals for β under each distribution of the response.
func families(ctx context.Context, o Options) ([]Table, error) {
	var settings []*setting
	for _, r := range responses() {
		r.options.Nodes = 800 // As good as the default, and faster.
		settings = append(settings, r.setting(400, inference.GCV), r.setting(400, inference.REML))
	}
	if err := run(ctx, o, 50, settings); err != nil {
		return nil, err
	}
	labels := []string{"Response", "λ by"}
	table := tabulate("Coverage of 95% intervals in per cent, and errors, for each family", labels, settings,
		percentColumn("β1", beta1Covered), percentColumn("β2", beta2Covered), percentColumn("Band", bayesianCovered),
		meanColumn("Bias of β1", beta1Error, 3), meanColumn("Bias of σ", sigmaError, 3), meanColumn("Surface RMSE", surfaceRMSE, 3))
	table.Notes = []string{surveyNote,
		"n = 400, on 800 nodes. The surface is the square study's, on the scale of the link. Counts add 1 to it, or less if they are\n" +
			"sparse, so that about four in five are zero. The Gaussian σ is 1, overdispersed counts have 3 times the Poisson variance,\n" +
			"the binomial has 10 trials, and the gamma has shape 2. σ² is the dispersion. Where it is known, GCV means UBRE."}
	return []Table{table, troubleTable(labels, settings)}, nil
}

func (r response) setting(n int, criterion inference.Criterion) *setting {
	truth := square()
	surface := func(p mesh.Point) float64 { return r.level + truth.Surface(p) }
	simulate := func(seed uint64) *datasets.Problem {
		s := newSurvey(n, seed)
		z := s.effects()
		for i := range z {
			z[i] = r.draw(z[i]+surface(s.site(i)), s.rng)
		}
		return s.problem(z, r.sigma, frame.Numbers("trials", slices.Repeat([]float64{binomialTrials}, n)))
	}
	r.options.Criterion = criterion
	return newGrid(truth.Domain, 0.025, surface).setting(simulate, r.options, r.name, criterion.String())
}
