package tuning

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// bowl is Σ cosh of a linear map of x − centre, with an information that is wrong by a factor.
func bowl(centre []float64, factor float64, count *int) func(context.Context, []float64) (*Point, error) {
	mix := mat.NewDense(3, 3, []float64{1, 0.9, 0, 0, 0.5, 0.3, 0.2, 0, 1})
	return func(_ context.Context, x []float64) (*Point, error) {
		*count++
		offset := floats.SubTo(make([]float64, 3), x, centre)
		p := &Point{X: x, Gradient: make([]float64, 3), Information: mat.NewSymDense(3, nil)}
		for k := range 3 {
			u := floats.Dot(mix.RawRowView(k), offset)
			p.Value += 10 * math.Cosh(u)
			floats.AddScaled(p.Gradient, 10*math.Sinh(u), mix.RawRowView(k))
			p.Information.SymRankOne(p.Information, 10*factor*math.Cosh(u), mix.RowView(k))
		}
		return p, nil
	}
}

// box charts the first coordinate at twice its size, up to a bound.
func box(bound float64) func(*Point) Chart {
	times := func(factor float64) func([]float64) []float64 {
		return func(x []float64) []float64 { return []float64{factor * x[0], x[1], x[2]} }
	}
	return func(*Point) Chart {
		return Chart{To: times(2), From: times(0.5), Min: []float64{-18, -9, -9}, Max: []float64{2 * bound, 9, 9}}
	}
}

func TestDescentMendsAWrongInformation(t *testing.T) {
	centre := []float64{2, -1, 0.5}
	for _, factor := range []float64{1, 0.3, 3} {
		count := 0
		d := Descent{Chart: box(9), Evaluate: bowl(centre, factor, &count)}
		best, unsettled, err := d.Minimise(t.Context(), make([]float64, 3))
		// Without the correction, a factor of 3 takes 20 steps, and 0.3 does not converge.
		if err != nil || unsettled >= 0 || !(floats.Distance(best.X, centre, 2) < 0.01) || count > 12 {
			t.Errorf("factor %g: %v after %d steps, unsettled %d, error %v", factor, best.X, count, unsettled, err)
		}
	}
}

func TestDescentStopsAtABound(t *testing.T) {
	d := Descent{Chart: box(1), Evaluate: bowl([]float64{2, -1, 0.5}, 1, new(int))}
	best, unsettled, err := d.Minimise(t.Context(), make([]float64, 3))
	if err != nil || unsettled >= 0 || best.X[0] != 1 || !(floats.Norm(best.Gradient[1:], 2) < 0.03) {
		t.Errorf("at %v the gradient is %v; unsettled %d, error %v", best.X, best.Gradient, unsettled, err)
	}
}

func TestDescentSaysWhatFailuresKeptItFrom(t *testing.T) {
	failure, whole := errors.New("no fit"), bowl([]float64{0, 0, 3}, 1, new(int))
	d := Descent{Chart: box(9), Evaluate: func(ctx context.Context, x []float64) (*Point, error) {
		if x[2] > 1 {
			return nil, failure
		}
		return whole(ctx, x)
	}}
	if best, unsettled, err := d.Minimise(t.Context(), make([]float64, 3)); err != nil || unsettled != 2 || !(best.X[2] > 0.9) {
		t.Errorf("ended at %v, unsettled %d, error %v", best.X, unsettled, err)
	}
	if _, _, err := d.Minimise(t.Context(), []float64{0, 0, 2}); !errors.Is(err, failure) {
		t.Errorf("from a start with no fit, the error is %v", err)
	}
}
