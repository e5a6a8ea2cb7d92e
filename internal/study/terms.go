package study

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/frame"
)

// terms checks the models that have more parameters than one λ: their estimates,
// their tests, their intervals, and the search that serves them all.
func terms(ctx context.Context, o Options) ([]Table, error) {
	recovered, nulls, covered := parameterCases(), nullSettings(), coverageSettings()
	var estimated []*setting
	for _, c := range recovered {
		estimated = append(estimated, c.setting)
	}
	settings := slices.Concat(slices.Concat(nulls...), covered, estimated)
	if err := run(ctx, o, 20, settings); err != nil {
		return nil, err
	}
	return []Table{
		parameterTable(recovered), nullTable(nulls), coverageTable(covered),
		searchTable(settings), troubleTable(termLabels(), settings),
	}, nil
}

func termLabels() []string { return []string{"Model", "Response"} }

// searchTable has a row for each model, which pools its responses.
func searchTable(settings []*setting) Table {
	var models []*setting
	for _, s := range settings {
		if len(models) == 0 || models[len(models)-1].labels[0] != s.labels[0] {
			models = append(models, &setting{labels: s.labels[:1]})
		}
		last := models[len(models)-1]
		last.outcomes = append(last.outcomes, s.outcomes...)
	}
	return tabulate("Fits made by each search", []string{"Model"}, models,
		column{"Searches", func(s *setting) string { return fmt.Sprint(len(s.values(searchFits))) }},
		quantileColumn("Median", searchFits, 0.5), quantileColumn("Most", searchFits, 1), sumColumn("Not converged", unconverged))
}

// termNodes is the size of the mesh wherever the surface is not itself under study.
const termNodes = 200

// termResponses returns a response of each family, and a binary one.
func termResponses() []response {
	// A σ of 1 would hide an estimate or an interval that left it out.
	const sigma = 0.5
	chosen := []response{{name: "Gaussian", sigma: sigma, draw: func(eta float64, rng *rand.Rand) float64 { return eta + sigma*rng.NormFloat64() }}}
	for _, r := range responses() {
		if slices.Contains([]string{"Poisson", "binary", "binomial", "gamma"}, r.name) {
			chosen = append(chosen, r)
		}
	}
	for k := range chosen {
		chosen[k].options.Nodes = termNodes
	}
	return chosen
}

// termSurvey is a survey with the variables that terms need.
type termSurvey struct {
	*survey
	eta     []float64 // So far, the covariates' effects and the square study's surface.
	columns []frame.Column
}

func newTermSurvey(n int, seed uint64) *termSurvey {
	s := &termSurvey{survey: newSurvey(n, seed)}
	s.eta = s.effects()
	surface := square().Surface
	for i := range s.eta {
		s.eta[i] += surface(s.site(i))
	}
	return s
}

// variable adds a column, and returns its values.
func (s *termSurvey) variable(name string, value func(row int) float64) []float64 {
	values := make([]float64, len(s.eta))
	for i := range values {
		values[i] = value(i)
	}
	s.columns = append(s.columns, frame.Numbers(name, values))
	return values
}

func (s *termSurvey) uniform(name string) []float64 {
	return s.variable(name, func(int) float64 { return s.rng.Float64() })
}

func (s *termSurvey) normal(name string) []float64 {
	return s.variable(name, func(int) float64 { return s.rng.NormFloat64() })
}

// groups adds the column g, of levels from 0. They differ in size, and none is empty.
func (s *termSurvey) groups(levels int) []float64 {
	return s.variable("g", func(i int) float64 {
		if i < levels {
			return float64(i)
		}
		return math.Floor(float64(levels) * s.rng.Float64())
	})
}

// normals draws the effects of so many levels.
func (s *termSurvey) normals(levels int, sd float64) []float64 {
	effects := make([]float64, levels)
	for k := range effects {
		effects[k] = sd * s.rng.NormFloat64()
	}
	return effects
}

// observe draws a response about η.
func (s *termSurvey) observe(r response) *datasets.Problem {
	s.variable("trials", func(int) float64 { return binomialTrials })
	z := make([]float64, len(s.eta))
	for i, eta := range s.eta {
		z[i] = r.draw(r.level+eta, s.rng)
	}
	return s.problem(z, r.sigma, s.columns...)
}
