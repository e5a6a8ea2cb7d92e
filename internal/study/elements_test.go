package study

import (
	"context"
	"errors"
	"math"
	"strconv"
	"testing"

	"github.com/spatialspline/ssrfit/fem"
)

func TestConvergenceOrders(t *testing.T) {
	tables, err := Convergence(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for row, want := range map[int]float64{4: 2, 9: 3, 14: 3} {
		cells := tables[0].Rows[row]
		l2, _ := strconv.ParseFloat(cells[4], 64)
		h1, _ := strconv.ParseFloat(cells[6], 64)
		if !(math.Abs(l2-want) < 0.1 && math.Abs(h1-(want-1)) < 0.1) {
			t.Errorf("row %v: want orders %g and %g", cells, want, want-1)
		}
	}
}

func TestMaternErrorsAreSmallOnAFineMesh(t *testing.T) {
	f, err := newSquareField(t.Context(), fem.Bubble, 40, 1)
	if err != nil {
		t.Fatal(err)
	}
	variance, correlation, err := f.errors(t.Context())
	if err != nil || !(variance < 0.01 && correlation < 0.01) {
		t.Errorf("errors = %g and %g (%v), want under 0.01", variance, correlation, err)
	}
}

func TestElementStudiesStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, study := range []func(context.Context) ([]Table, error){Convergence, MaternAccuracy} {
		if _, err := study(ctx); !errors.Is(err, context.Canceled) {
			t.Errorf("error = %v, want cancellation", err)
		}
	}
}
