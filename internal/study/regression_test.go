package study

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/pde"
	"github.com/spatialspline/ssrfit/ssr"
)

// mustRun runs a few replicates, none of which may fail.
func mustRun(t *testing.T, replicates int, settings ...*setting) {
	t.Helper()
	if err := run(t.Context(), Options{}, replicates, settings); err != nil {
		t.Fatal(err)
	}
	for _, s := range settings {
		if failed, _, _ := s.troubles(); len(failed) > 0 {
			t.Fatalf("%v: %v", s.labels, failed)
		}
	}
}

func checkMean(t *testing.T, s *setting, name string, m measure, low, high float64) {
	t.Helper()
	if mean := meanOf(s.values(m)).value; !(low <= mean && mean <= high) {
		t.Errorf("%v: mean %s = %.4g, want %g to %g", s.labels, name, mean, low, high)
	}
}

func TestHorseshoeBeatsTheSoapFilm(t *testing.T) {
	fits, band := horseshoeSettings()
	s := fits[0]
	band.most = 3
	mustRun(t, 20, s, band)
	checkMean(t, s, "surface error", surfaceRMSE, 0.1, 0.18)
	checkMean(t, s, "coverage", bayesianCovered, 0.88, 1)
	checkMean(t, s, "frequentist coverage", frequentistCovered, 0.75, meanOf(s.values(bayesianCovered)).value)
	checkMean(t, band, "simultaneous coverage", simultaneousCovered, 0.3, 1)
}

func TestKnowledgeOfTheTruthLowersTheError(t *testing.T) {
	// Known values on the square, and the true PDE in the channel.
	for _, s := range []*setting{squareSettings()[1], channelSettings()[1]} {
		mustRun(t, 3, s, s.rival)
		if wins := s.wins().value; wins != 1 {
			t.Errorf("%v beat %v in a share %g of replicates", s.labels, s.rival.labels, wins)
		}
	}
}

func TestChannelSolvesItsEquation(t *testing.T) {
	c := trueChannel()
	o := c.options()
	for _, p := range []mesh.Point{{X: 0.1, Y: 0.3}, {X: 0.5, Y: 0.05}, {X: 0.9, Y: 0.8}} {
		inX := func(x float64) float64 { return c.solution(mesh.Point{X: x, Y: p.Y}) }
		inY := func(y float64) float64 { return c.solution(mesh.Point{X: p.X, Y: y}) }
		first, second := &fd.Settings{Formula: fd.Central}, &fd.Settings{Formula: fd.Central2nd}
		a := o.Operator.Diffusion(p)
		bx, by := o.Operator.Advection(p)
		got := -a.XX*fd.Derivative(inX, p.X, second) - a.YY*fd.Derivative(inY, p.Y, second) +
			bx*fd.Derivative(inX, p.X, first) + by*fd.Derivative(inY, p.Y, first) + o.Operator.Reaction(p)*c.solution(p)
		if want := o.Forcing(p); !(math.Abs(got-want) < 1e-5) {
			t.Errorf("Lf at %v = %g, want %g", p, got, want)
		}
	}
}

func TestResponsesHaveTheirFamilysMoments(t *testing.T) {
	const eta, draws = -0.4, 100_000
	rng := rand.New(rand.NewPCG(1, 1))
	for _, r := range responses() {
		mean, variance := eta, 1.0
		switch r.options.Family {
		case ssr.Poisson:
			mean, variance = math.Exp(eta), math.Exp(eta)
		case ssr.Gamma:
			mean, variance = math.Exp(eta), math.Exp(2*eta)
		case ssr.Binomial:
			mean = 1 / (1 + math.Exp(-eta))
			variance = mean * (1 - mean)
		}
		if variance *= r.sigma * r.sigma; r.options.Weights != "" {
			variance /= binomialTrials
		}
		z := make([]float64, draws)
		for i := range z {
			z[i] = r.draw(eta, rng)
		}
		if m, v := stat.MeanVariance(z, nil); !(math.Abs(m-mean) < 4*math.Sqrt(variance/draws) && math.Abs(v/variance-1) < 0.05) {
			t.Errorf("%s: mean and variance = %g and %g, want %g and %g", r.name, m, v, mean, variance)
		}
	}
}

func TestEveryFamilyFindsItsCoefficients(t *testing.T) {
	for _, r := range responses() {
		r.options.Nodes = 200
		s := r.setting(1000, inference.GCV)
		mustRun(t, 3, s)
		checkMean(t, s, "error of β1", beta1Error, -0.12, 0.12)
		checkMean(t, s, "surface error", surfaceRMSE, 0, 0.5) // The surface's own deviation is 0.55.
	}
}

func TestQuantileHasItsShareOfFreshDataBelow(t *testing.T) {
	s := noises()[2].setting(500, 400, 0.75)
	mustRun(t, 2, s)
	checkMean(t, s, "share below", shareBelow, 0.7, 0.8)
}

func TestDenseFieldHasMaternsCovariance(t *testing.T) {
	const draws = 20_000
	s, m := newSurvey(3, 1), pde.Matern{Range: 1, SD: 2}
	var first, last []float64
	for range draws {
		field, err := s.drawField(m)
		if err != nil {
			t.Fatal(err)
		}
		first, last = append(first, field[0]), append(last, field[2])
	}
	want := m.Covariance(math.Hypot(s.x[0]-s.x[2], s.y[0]-s.y[2]))
	if v, c := stat.Variance(last, nil), stat.Covariance(first, last, nil); !(math.Abs(v-4) < 0.15 && math.Abs(c-want) < 0.15) {
		t.Errorf("variance and covariance = %g and %g, want 4 and %g", v, c, want)
	}
}

func TestMaternParametersAreRecovered(t *testing.T) {
	s := recovery{fieldRange: 0.3, sigma: 0.4, extend: 0.3}.setting(250)
	mustRun(t, 2, s)
	checkMean(t, s, "range", rangeRatio, 0.6, 1.6)
	checkMean(t, s, "deviation", fieldSDRatio, 0.7, 1.4)
	checkMean(t, s, "noise", sigmaRatio, 0.7, 1.3)
}
