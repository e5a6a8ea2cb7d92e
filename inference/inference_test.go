package inference_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/inference"
)

// shrinkage is a smoother in its eigenbasis: component k of the data has the
// value z[k], and the penalty eigenvalue[k].
func shrinkage(z, eigenvalue []float64, scale float64) inference.Smoother {
	return inference.Smoother{N: len(z), Unpenalised: 1, Scale: scale,
		Evaluate: func(_ context.Context, lambdas []float64, _ bool) ([]inference.Evaluation, error) {
			out := make([]inference.Evaluation, len(lambdas))
			for i, lambda := range lambdas {
				for k, v := range z {
					keep := 1 / (1 + lambda*eigenvalue[k])
					out[i].EDF += keep
					out[i].Deviance += (1 - keep) * (1 - keep) * v * v
					out[i].Penalty += keep * (1 - keep) * v * v
					if k > 0 {
						out[i].LogDet += math.Log(1/lambda + eigenvalue[k])
					}
				}
			}
			return out, nil
		}}
}

// spectrum returns data from the prior of the given λ, with unit noise.
func spectrum(seed uint64, n int, lambda float64) (z, eigenvalue []float64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	z, eigenvalue = []float64{5}, []float64{0}
	for k := 1; k < n; k++ {
		eigenvalue = append(eigenvalue, float64(k*k))
		z = append(z, rng.NormFloat64()*math.Sqrt(1+1/(lambda*eigenvalue[k])))
	}
	return z, eigenvalue
}

func TestChooseFindsTheMinimumAtAnyScale(t *testing.T) {
	for seed := range uint64(12) {
		z, eigenvalue := spectrum(seed, 300, 1e-3)
		for _, criterion := range []inference.Criterion{inference.GCV, inference.REML} {
			// The second scale puts the minimum above the scan's first range, the third below it.
			s := shrinkage(z, eigenvalue, []float64{10, 1e-5, 1e8}[seed%3])
			s.Dispersion = float64(seed / 6)
			want, least := 0.0, math.Inf(1)
			for x := -9.0; x < -5; x += 0.001 {
				e, _ := s.Evaluate(t.Context(), []float64{math.Exp(x)}, true)
				if score := s.Score(criterion, e[0]); score < least {
					want, least = x, score
				}
			}
			got, err := inference.Choose(t.Context(), s, criterion)
			if err != nil || got.End != inference.Interior || !(math.Abs(math.Log(got.Lambda)-want) < 0.002) {
				t.Errorf("seed %d, %v: chose %+v (%v), want λ = %g", seed, criterion, got, err, math.Exp(want))
			}
		}
	}
}

func TestChooseResistsInterpolation(t *testing.T) {
	z, eigenvalue := spectrum(1, 100, 1e-2)
	z[99] = 1e-3
	honest, err := inference.Choose(t.Context(), shrinkage(z, eigenvalue, 10), inference.GCV)
	if err != nil {
		t.Fatal(err)
	}
	eigenvalue[99] = 1e9 // Now that tiny residual is the last to be fitted.
	got, err := inference.Choose(t.Context(), shrinkage(z, eigenvalue, 10), inference.GCV)
	if err != nil || !(math.Abs(math.Log(got.Lambda/honest.Lambda)) < 0.2) {
		t.Fatalf("chose %g (%v), want about %g", got.Lambda, err, honest.Lambda)
	}
	if lowest := got.Curve[0]; !(lowest.Score < 0.5 && lowest.EDF > 95) {
		t.Errorf("the curve starts at %+v, so GCV was no temptation", lowest)
	}
}

func TestChoosePassesOverFailedFits(t *testing.T) {
	z, eigenvalue := spectrum(2, 200, 1e-2)
	s := shrinkage(z, eigenvalue, 10)
	want, _ := inference.Choose(t.Context(), s, inference.GCV)
	failure, evaluate := errors.New("no fit"), s.Evaluate
	failOutside := func(low, high float64) {
		s.Evaluate = func(ctx context.Context, lambdas []float64, withEDF bool) ([]inference.Evaluation, error) {
			out, err := evaluate(ctx, lambdas, withEDF)
			for i, lambda := range lambdas {
				if lambda < low || lambda > high {
					out[i].Err = failure
				}
			}
			return out, err
		}
	}
	failOutside(1e-5, 20)
	if got, err := inference.Choose(t.Context(), s, inference.GCV); err != nil || !(math.Abs(got.Lambda/want.Lambda-1) < 0.002) {
		t.Errorf("chose %+v (%v), want λ = %g", got, err, want.Lambda)
	}
	failOutside(0, 0)
	if _, err := inference.Choose(t.Context(), s, inference.GCV); !errors.Is(err, failure) {
		t.Errorf("error = %v, want the fits' own", err)
	}
}

// The figures are from R's qt, pt, pf and pchisq.
func TestIntervalsAndTests(t *testing.T) {
	near := func(name string, got, want float64) {
		t.Helper()
		if !(math.Abs(got/want-1) < 1e-8) {
			t.Errorf("%s = %.12g, want %.12g", name, got, want)
		}
	}
	near("t(0.95, 7.5)", inference.Critical(0.95, 7.5), 2.33303962686)
	near("t(0.99, 2e5)", inference.Critical(0.99, 2e5), 2.57585388651)
	near("z(0.9)", inference.Critical(0.9, math.Inf(1)), 1.64485362695)
	near("tiny p", inference.NewCoefficient("a", -30, 2, 100, 0.95).P, 2.42473398846e-27)
	near("normal p", inference.NewCoefficient("a", 3, 2, math.Inf(1), 0.95).P, 0.133614402538)

	// Less their values the equations are (1, 2), with the covariance [[4, −2], [−2, 3]].
	beta, covariance := []float64{3, 2}, mat.NewSymDense(2, []float64{3, 1, 1, 3})
	h, err := inference.ParseHypothesis("log(a) = b:c; b:c", []string{"log(a)", "b:c"})
	if err != nil {
		t.Fatal(err)
	}
	for df, want := range map[float64]float64{20: 0.210273121186, math.Inf(1): 0.184981399907} {
		test, err := inference.Wald(h, beta, covariance, df)
		if err != nil || test.DF != 2 {
			t.Fatal(test, err)
		}
		near("F", test.F, 27.0/16)
		near("p", test.P, want)
	}
	h, _ = inference.ParseHypothesis("a = b, 2*b = 2*a", []string{"a", "b"})
	if _, err := inference.Wald(h, beta, covariance, 20); !errors.Is(err, inference.ErrHypothesis) {
		t.Errorf("repeated equations: error = %v", err)
	}
}

func TestParseHypothesis(t *testing.T) {
	names := []string{"w1", "w10", "I(a - b)", "soilsandy, wet"}
	for text, want := range map[string][]float64{ // The row, then its value.
		"w1":                           {1, 0, 0, 0, 0},
		" w10=w1 ":                     {-1, 1, 0, 0, 0},
		"-2*w1 + 3 == I(a - b)*.5-1e1": {-2, 0, -0.5, 0, -13},
		"soilsandy, wet = -4":          {0, 0, 0, 1, -4},
	} {
		h, err := inference.ParseHypothesis(text, names)
		if err != nil || !mat.Equal(h.C, mat.NewDense(1, 4, want[:4])) || h.Values[0] != want[4] {
			t.Errorf("%q gives %v = %v (%v), want %v", text, h.C, h.Values, err, want)
		}
	}
	for _, text := range []string{"", "w2", "w11", "w1*w10", "w1 = 1 = 2", "w1 =", "w1,", "w1 / 2", "2 w1", "w1 = 1e999"} {
		if _, err := inference.ParseHypothesis(text, names); !errors.Is(err, inference.ErrHypothesis) || !strings.Contains(err.Error(), text) {
			t.Errorf("%q: error = %v", text, err)
		}
	}
}
