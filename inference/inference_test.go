package inference_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/inference"
)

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
