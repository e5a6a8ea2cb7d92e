package tuning_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/tuning"
)

// shrinkage is a smoother in its eigenbasis: component k of the data has the
// value z[k], and the penalty eigenvalue[k].
func shrinkage(z, eigenvalue []float64, scale float64) tuning.Smoother {
	return tuning.Smoother{N: len(z), Unpenalised: 1, Scale: scale,
		Evaluate: func(_ context.Context, lambdas []float64, _ bool) ([]tuning.Evaluation, error) {
			out := make([]tuning.Evaluation, len(lambdas))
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
			got, err := tuning.Choose(t.Context(), s, criterion)
			if err != nil || got.End != inference.Interior || !(math.Abs(math.Log(got.Lambda)-want) < 0.002) {
				t.Errorf("seed %d, %v: chose %+v (%v), want λ = %g", seed, criterion, got, err, math.Exp(want))
			}
		}
	}
}

func TestChooseResistsInterpolation(t *testing.T) {
	z, eigenvalue := spectrum(1, 100, 1e-2)
	z[99] = 1e-3
	honest, err := tuning.Choose(t.Context(), shrinkage(z, eigenvalue, 10), inference.GCV)
	if err != nil {
		t.Fatal(err)
	}
	eigenvalue[99] = 1e9 // Now that tiny residual is the last to be fitted.
	got, err := tuning.Choose(t.Context(), shrinkage(z, eigenvalue, 10), inference.GCV)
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
	want, _ := tuning.Choose(t.Context(), s, inference.GCV)
	failure, evaluate := errors.New("no fit"), s.Evaluate
	failOutside := func(low, high float64) {
		s.Evaluate = func(ctx context.Context, lambdas []float64, withEDF bool) ([]tuning.Evaluation, error) {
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
	if got, err := tuning.Choose(t.Context(), s, inference.GCV); err != nil || !(math.Abs(got.Lambda/want.Lambda-1) < 0.002) {
		t.Errorf("chose %+v (%v), want λ = %g", got, err, want.Lambda)
	}
	failOutside(0, 0)
	if _, err := tuning.Choose(t.Context(), s, inference.GCV); !errors.Is(err, failure) {
		t.Errorf("error = %v, want the fits' own", err)
	}
}
