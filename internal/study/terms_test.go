package study

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/ssr"
)

// checkSearches fails if a search did not converge, or took far more than the usual six fits.
func checkSearches(t *testing.T, s *setting) {
	t.Helper()
	checkMean(t, s, "share of unconverged searches", unconverged, 0, 0)
	checkMean(t, s, "number of fits", searchFits, 2, 15)
}

func TestParametersOfTermsAreRecovered(t *testing.T) {
	field, responses := stretchedField{fieldRange: 0.3, ratio: 3, angle: 30}, termResponses()
	for _, c := range []struct {
		parameterCase
		replicates int
		factor     float64 // How far a median may be from the truth.
	}{
		{field.fittedBy("Matérn", 250, ssr.Options{Matern: true, Extend: 0.3, Nodes: 1000}), 5, 1.4},
		{tensionCase(300, 1000, 0.05), 15, 1.6},
		{spreadCase(400, responses[0]), 15, 1.2},
		{spreadCase(400, responses[1]), 15, 1.2},
	} {
		mustRun(t, c.replicates, c.setting)
		checkSearches(t, c.setting)
		for _, p := range c.parameters {
			if median := quantileOf(0.5, c.setting.values(p.fitted)); !(math.Abs(math.Log(median/p.truth)) < math.Log(c.factor)) {
				t.Errorf("%v: median %s = %.3g, want %g within a factor of %g", c.setting.labels, p.name, median, p.truth, c.factor)
			}
		}
	}
}

// One term's 50 replicates can show only a gross fault, so the terms are also pooled.
func TestTermsWithNoEffectAreSeldomSignificant(t *testing.T) {
	pooled := &setting{labels: []string{"all terms"}}
	for _, term := range nullTerms() {
		s := term.setting(200, termResponses()[0])
		mustRun(t, 50, s)
		checkSearches(t, s)
		checkMean(t, s, "share below 0.05", below5Percent, 0, 0.18)
		pooled.outcomes = append(pooled.outcomes, s.outcomes...)
	}
	checkMean(t, pooled, "share below 0.05", below5Percent, 0.02, 0.085)
	checkMean(t, pooled, "share below 0.01", below1Percent, 0, 0.03)
}

func TestTenseFieldHasUnitVariance(t *testing.T) {
	const draws = 200
	var sum float64
	for seed := range uint64(draws) {
		field := newSurvey(20, seed).drawTense(0.05)
		sum += floats.Dot(field, field) / float64(len(field))
	}
	if variance := sum / draws; !(math.Abs(variance-1) < 0.1) {
		t.Errorf("variance = %g, want 1", variance)
	}
}
