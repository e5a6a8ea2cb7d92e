package spline

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func draw(n int, f func(*rand.Rand) float64) []float64 {
	rng, x := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range x {
		x[i] = f(rng)
	}
	return x
}

func uniform(n int, low, width float64) []float64 {
	return draw(n, func(r *rand.Rand) float64 { return low + width*r.Float64() })
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %g, want %g ± %g", what, got, want, tolerance)
	}
}

// A piece is a cubic, recovered from four of its values alone.
type piece struct {
	h                float64
	slope, curvature [2]float64 // at the two ends
	size             float64    // of the values, which limits the accuracy
}

// pieces returns the cubics of each column, by Newton's divided differences.
func pieces(b *Basis) [][]piece {
	all := make([][]piece, len(b.Curves))
	for j := range len(b.Knots) - 1 {
		left, right := b.Start+b.Knots[j], b.Start+b.Knots[j+1]
		h := right - left
		x := []float64{left, left + h/3, right - h/3, right}
		u, w := (x[1]-left)/h, (x[2]-left)/h
		for c, y := range b.Columns(x) {
			d1, d2, d3 := (y[1]-y[0])/u, (y[2]-y[1])/(w-u), (y[3]-y[2])/(1-w)
			e1, e2 := (d2-d1)/w, (d3-d2)/(1-u)
			f := e2 - e1
			all[c] = append(all[c], piece{
				h, [2]float64{(d1 - e1*u + f*u*w) / h, (d3 + e2*(1-w) + f*(1-w)*(1-u)) / h},
				[2]float64{2 * (e1 - f*(u+w)) / h / h, 2 * (e2 + f*(2-u-w)) / h / h}, floats.Norm(y, math.Inf(1)),
			})
		}
	}
	return all
}

// checkCurves checks, from values alone, that the columns are splines and that
// the penalty is the integral.
func checkCurves(t *testing.T, b *Basis) {
	t.Helper()
	const rounding = 1e-13 // of the differences, relative to the values
	all, e := pieces(b), b.Penalty()
	noise := make([]float64, len(all)) // in the root of the integral
	for c, f := range all {
		steepest := 0.0
		for _, p := range f {
			noise[c] += rounding * p.size / p.h / math.Sqrt(p.h)
			steepest = max(steepest, math.Abs(p.slope[0]), math.Abs(p.slope[1]))
		}
		for j, p := range f {
			if q := f[(j+1)%len(f)]; j+1 < len(f) || b.Period > 0 {
				near(t, fmt.Sprint("slope of column ", c, " after knot ", j+1), q.slope[0], p.slope[1], 1e-6*steepest+rounding*(p.size/p.h+q.size/q.h))
			}
		}
		for d, g := range all[:c+1] {
			sum, want := 0.0, 0.0
			for j, p := range f {
				u, v := p.curvature, g[j].curvature
				sum += p.h * (u[0]*v[0] + (u[0]+u[1])*(v[0]+v[1]) + u[1]*v[1]) / 6 // Simpson's rule is exact.
			}
			if c == d {
				want = e[c]
			}
			rc, rd := math.Sqrt(e[c]), math.Sqrt(e[d])
			near(t, fmt.Sprint("∫f″g″ of columns ", c, d), sum, want, 1e-9*rc*rd+noise[c]*(rd+noise[d])+noise[d]*rc)
		}
	}
}

// checkRows checks that the columns are orthogonal and sum to zero, and
// returns how many have a mean square of 1.
func checkRows(t *testing.T, b *Basis, x []float64) (seen int) {
	t.Helper()
	columns, n := b.Columns(x), float64(len(x))
	for c, f := range columns {
		near(t, fmt.Sprint("mean of column ", c), floats.Sum(f)/n, 0, 1e-9)
		for d, g := range columns[:c] {
			near(t, fmt.Sprint("mean product of columns ", c, d), floats.Dot(f, g)/n, 0, 1e-6)
		}
		square := floats.Dot(f, f) / n
		if near(t, "mean square", square, 0.5, 0.5+1e-6); square > 1-1e-6 {
			seen++
		}
	}
	return seen
}

func TestNatural(t *testing.T) {
	for name, x := range map[string][]float64{
		"uniform":       uniform(500, 0, 1),
		"repeats":       draw(900, func(r *rand.Rand) float64 { return math.Floor(40 * r.Float64() * r.Float64()) }),
		"lognormal":     draw(500, func(r *rand.Rand) float64 { return math.Exp(4 * r.NormFloat64()) }),
		"high outlier":  append(uniform(500, 0, 1), 1e12),
		"low outlier":   append(uniform(500, 0, 1), -1e12),
		"both outliers": append(uniform(500, 0, 1), -1e7, 1e8),
		"two clusters":  append(uniform(250, 0, 1), uniform(250, 1e6, 1)...),
		"far from zero": uniform(500, 1e9, 0.01),
		"tiny":          uniform(500, 0, 1e-60),
		"huge":          uniform(500, 0, 1e60),
	} {
		for _, k := range []int{3, 4, 10, 30} {
			t.Run(fmt.Sprint(name, k), func(t *testing.T) {
				b := must(Natural(x, k, true))
				if e := b.Penalty(); len(e) != k-1 || e[0] != 0 || !(e[1] > 0) || !slices.IsSorted(e) {
					t.Fatalf("penalty = %v", e)
				}
				checkCurves(t, b)
				if seen := checkRows(t, b, x); seen != k-1 {
					t.Errorf("%d columns have a mean square of 1", seen)
				}
			})
		}
	}
}

func TestCyclic(t *testing.T) {
	for _, c := range []struct{ start, period, cover float64 }{
		{0, 365, 1}, {-3, 7, 5}, {1e9, 1, 1}, {0, 1e-60, 1}, {0, 1e60, 1}, {0, 365, 0.3}, {0, 365, 0.001},
	} {
		for _, k := range []int{4, 5, 9, 33} {
			t.Run(fmt.Sprint(c, k), func(t *testing.T) {
				x := uniform(600, c.start-0.1*c.period, c.cover*c.period)
				b := must(Cyclic(x, k, c.start, c.period, true))
				if e := b.Penalty(); len(e) != k-2 || !(e[0] > 0) || !slices.IsSorted(e) {
					t.Fatalf("penalty = %v", e)
				}
				if c.start < 1e9 || k != 4 { // Near 10⁹ no float64 lies on a third of the period.
					checkCurves(t, b)
				}
				if seen := checkRows(t, b, x); c.cover >= 1 && seen != k-2 || seen == 0 {
					t.Errorf("%d columns have a mean square of 1", seen)
				}
			})
		}
	}
}

func TestWrapping(t *testing.T) {
	b := must(Cyclic(uniform(100, 0, 8), 7, 2, 8, false))
	for c, y := range b.Columns([]float64{2, 10, 2 - 1e-12, 3.5, -20.5, 803.5}) {
		near(t, "at the end", y[1], y[0], 0)
		near(t, "before the start", y[2], y[0], 1e-10)
		near(t, "earlier", y[4], y[3], 0)
		near(t, "later", y[5], y[3], 0)
		if c == 0 {
			near(t, "the constant", y[3], 1, 1e-15)
			near(t, "its penalty", b.Penalty()[0], 0, 0)
		}
	}
}

func TestKnots(t *testing.T) {
	b := must(Natural([]float64{16, 1, 1, 1, 2, 4, 8, 32}, 5, false))
	if want := []float64{1, 2.5, 6, 14, 32}; !slices.Equal(b.Knots, want) {
		t.Errorf("knots = %v, want %v", b.Knots, want)
	}
}

// The columns are orthonormal, so means of products give a spline's coefficients.
func TestReproducesNaturalSpline(t *testing.T) {
	const k = 8
	for _, n := range []int{k, 300} {
		x := draw(n, (*rand.Rand).ExpFloat64)
		b := must(Natural(x, k, false))
		var truth interp.NaturalCubic
		must(0, truth.Fit(b.Knots, uniform(k, -1, 2)))
		y := make([]float64, n)
		for i := range x {
			y[i] = truth.Predict(x[i])
		}
		low, high := b.Knots[0], b.Knots[k-1]
		at := floats.Span(make([]float64, 200), low-5, high+5)
		got, columns := make([]float64, len(at)), b.Columns(at)
		for c, column := range b.Columns(x) {
			floats.AddScaled(got, floats.Dot(column, y)/float64(n), columns[c])
		}
		for i, x := range at {
			inside := min(max(x, low), high)
			near(t, fmt.Sprint("g at ", x), got[i], truth.Predict(inside)+(x-inside)*truth.PredictDerivative(inside), 1e-6)
		}
		if e := b.Penalty(); e[0] != 0 || e[1] != 0 || !(e[2] > 0) {
			t.Errorf("penalty = %v", e)
		}
	}
}

func TestBadArguments(t *testing.T) {
	x := uniform(20, 0, 1)
	failure := func(_ *Basis, err error) error { return err }
	for distinct, err := range []error{
		failure(Natural(nil, 3, true)),
		failure(Cyclic([]float64{0, 1, -1e-17, 5}, 4, 0, 1, true)),
		failure(Cyclic([]float64{0.1, 1.1, 2.1, 0.7, -0.3}, 4, 0, 1, true)),
		failure(Natural([]float64{1, 2, 3, 3, 1}, 4, true)),
	} {
		var few *TooFewValuesError
		if !errors.Is(err, ErrTooFewValues) || !errors.As(err, &few) || few.Distinct != distinct {
			t.Errorf("error = %v, want %d distinct values", err, distinct)
		}
	}
	must(Cyclic([]float64{0, 1, 2}, 4, 0, 3, true))
	for i, err := range []error{
		failure(Natural(x, 2, true)), failure(Natural(append(x, math.NaN()), 3, true)),
		failure(Natural(uniform(20, 0, 1e-200), 5, true)), failure(Natural(uniform(20, 0, 1e200), 5, true)),
		failure(Natural([]float64{-1.7e308, 1e308, 1.1e308, 1.7e308}, 3, true)),
		failure(Cyclic(x, 3, 0, 1, true)), failure(Cyclic(x, 4, 0, 0, true)), failure(Cyclic(x, 4, math.NaN(), 1, true)),
		failure(Cyclic(append(x, math.Inf(1)), 4, 0, 1, true)),
	} {
		if err == nil || errors.Is(err, ErrTooFewValues) {
			t.Errorf("case %d: error = %v", i, err)
		}
	}
}

func TestSaved(t *testing.T) {
	x := uniform(50, 3, 2)
	for _, b := range []*Basis{must(Natural(x, 6, true)), must(Cyclic(x, 6, 1, 3, false))} {
		load := func() (loaded *Basis) {
			must(0, json.Unmarshal(must(json.Marshal(b)), &loaded))
			return loaded
		}
		if at := uniform(50, 0, 9); load().Check() != nil || !reflect.DeepEqual(load().Columns(at), b.Columns(at)) {
			t.Error("the basis changes when saved")
		}
		for _, column := range b.Columns([]float64{math.NaN()}) {
			if !math.IsNaN(column[0]) {
				t.Errorf("a missing x gives %g", column[0])
			}
		}
		for i, damage := range []func(*Basis){
			func(b *Basis) { *b = Basis{} },
			func(b *Basis) { b.Knots[2] = b.Knots[1] },
			func(b *Basis) { b.Knots = b.Knots[1:] },
			func(b *Basis) { b.Period = -1 },
			func(b *Basis) { b.Curves = nil },
			func(b *Basis) { b.Curves[1].Curvatures = nil },
			func(b *Basis) { b.Curves[1].Values[0] = math.Inf(1) },
			func(b *Basis) { b.Curves[0].Penalty = -1 },
		} {
			loaded := load()
			if damage(loaded); loaded.Check() == nil {
				t.Errorf("damage %d passes the check", i)
			}
		}
	}
}

func BenchmarkNatural(b *testing.B) {
	for _, c := range [][2]int{{1_000_000, 10}, {10_000, 100}, {10_000, 300}} {
		x := uniform(c[0], 0, 1)
		b.Run(fmt.Sprint(c), func(b *testing.B) {
			for b.Loop() {
				must(Natural(x, c[1], true))
			}
		})
	}
}
