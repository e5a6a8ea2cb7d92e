package ssr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/internal/geometry/survey"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/family"
	"github.com/spatialspline/ssrfit/mesh"
)

func TestSurplusTellsCopiesFromChanceTies(t *testing.T) {
	normal := func(_ int, rng *rand.Rand) float64 { return rng.NormFloat64() }
	whole := func(_ int, rng *rand.Rand) float64 { return math.Round(rng.NormFloat64()) }
	amount := func(_ int, rng *rand.Rand) float64 { return max(0, rng.NormFloat64()-0.5) }
	fine := func(_ int, rng *rand.Rand) float64 { return math.Round(10 * rng.NormFloat64()) }
	coarse := func(key int, rng *rand.Rand) float64 { return math.Round(0.37*float64(key) + 0.3*rng.NormFloat64()) }
	class := func(key int, rng *rand.Rand) float64 { return float64((key + rng.IntN(50)/49) % 2) }
	for _, c := range []struct {
		name                 string
		keys, each           int
		draw                 func(key int, rng *rand.Rand) float64
		copied, copies, want int // The first rows are copied, some number of times.
	}{
		{"all tripled", 100, 1, normal, 100, 2, 200},
		{"some doubled", 100, 1, normal, 8, 1, 8},
		{"too few to mislead", 100, 1, normal, 7, 1, 0},
		{"too small a share", 1000, 1, normal, 15, 1, 0},
		{"some of a long table", 1000, 1, normal, 25, 1, 25},
		{"some whole numbers doubled", 100, 1, whole, 50, 1, 50},
		{"visits doubled, ties and all", 50, 4, whole, 200, 1, 200},
		{"visits with whole numbers", 100, 4, whole, 0, 0, 0},
		{"visits with finer numbers", 100, 6, fine, 0, 0, 0},
		{"visits with coarse numbers", 100, 4, coarse, 0, 0, 0},
		{"visits with a class that seldom changes", 200, 3, class, 0, 0, 0},
		{"visits with many zeros", 100, 4, amount, 0, 0, 0},
		{"a few stations that each tie", 5, 1, normal, 5, 3, 15},
	} {
		for seed := range uint64(20) {
			rng := rand.New(rand.NewPCG(seed, 0))
			var keys []uint64
			var y []float64
			for i := range c.keys * c.each {
				keys, y = append(keys, uint64(i/c.each)), append(y, c.draw(i/c.each, rng))
			}
			for range c.copies {
				keys, y = append(keys, keys[:c.copied]...), append(y, y[:c.copied]...)
			}
			if got := surplus(keys, y, 1); len(got) != c.want || !slices.IsSorted(got) {
				t.Errorf("%s, seed %d: %d copies, want %d in order", c.name, seed, len(got), c.want)
				break
			}
		}
	}
}

func TestSurplusSparesVisitsThatAreNearlyAllZero(t *testing.T) {
	// Every run of equal rows has an even length, by chance.
	keys, y := make([]uint64, 100), make([]float64, 100)
	for i := range keys {
		keys[i] = uint64(i / 2)
	}
	y[0], y[1], y[2], y[3] = 1, 1, 2, 2
	if got := surplus(keys, y, 1); got != nil {
		t.Errorf("rows %v are taken for copies", got)
	}
}

// resultOf returns a fit of n rows, whose surface has some degrees of freedom.
func resultOf(n int, edf, pearson float64) *estimate.Result {
	return &estimate.Result{Eta: make([]float64, n), EDF: edf, Pearson: pearson, Terms: []estimate.Term{{EDF: edf}}}
}

func TestRemediesMustBeClearAndLargeEnoughToMatter(t *testing.T) {
	serial := func(rho, se float64) *estimate.Result {
		r := &estimate.Result{Correlation: &estimate.Parameter{SE: se}}
		r.Correlation.Value = rho
		return r
	}
	places := func(p float64) *estimate.Result { return &estimate.Result{Terms: []estimate.Term{{}, {P: p}}} }
	for _, c := range []struct {
		name     string
		tried    remedies
		result   *estimate.Result
		plainEDF float64
		kept     bool
	}{
		{"a clear correlation", remedies{serial: true}, serial(0.25, 0.06), 0, true},
		{"an uncertain correlation", remedies{serial: true}, serial(0.3, 0.1), 0, false},
		{"a slight correlation", remedies{serial: true}, serial(0.15, 0.01), 0, false},
		{"places that differ", remedies{revisits: true}, places(0.005), 0, true},
		{"places that may differ", remedies{revisits: true}, places(0.02), 0, false},
		{"a clear dispersion", remedies{overdispersed: true}, resultOf(210, 10, 1.25), 10, true},
		{"an uncertain dispersion", remedies{overdispersed: true}, resultOf(60, 10, 1.35), 15, false},
		{"a slight dispersion", remedies{overdispersed: true}, resultOf(5000, 10, 1.15), 10, false},
		{"a slight one that UBRE chased", remedies{overdispersed: true}, resultOf(200, 10, 1.1), 25, true},
		{"a surface a little rougher", remedies{overdispersed: true}, resultOf(200, 20, 1.1), 35, false},
		{"two surfaces that are both smooth", remedies{overdispersed: true}, resultOf(200, 3, 1.1), 15, false},
		{"no excess at all", remedies{overdispersed: true}, resultOf(200, 10, 0.95), 25, false},
	} {
		rule := &trial{plainEDF: c.plainEDF}
		if kept := rule.borneOut(&attempt{result: c.result}, c.tried) == c.tried; kept != c.kept {
			t.Errorf("%s: kept = %v", c.name, kept)
		}
	}
}

func TestDispersionIsTriedWhereASurfaceCouldHideIt(t *testing.T) {
	counts := &setting{spec: estimate.Spec{Family: family.Poisson}}
	for _, c := range []struct {
		name         string
		n, zeros     int
		edf, pearson float64
		want         bool
	}{
		{"a smooth surface", 200, 0, 15, 1, false},
		{"a rough surface", 200, 0, 25, 1, true},
		{"a surface that is rough for the counts that are not zero", 200, 100, 15, 1, true},
		{"a large excess", 200, 0, 15, 1.6, true},
		{"a small excess", 200, 0, 15, 1.4, false},
		{"an uncertain excess", 40, 0, 3, 1.6, false},
	} {
		y := slices.Repeat([]float64{3}, c.n)
		clear(y[:c.zeros])
		a := &attempt{setting: counts, result: resultOf(c.n, c.edf, c.pearson)}
		if got := a.mayHideDispersion(y); got != c.want {
			t.Errorf("%s: tried = %v", c.name, got)
		}
	}
}

// driftingGrid returns a square grid in rows, and values with one correlation along them and another across.
func driftingGrid(side int, along, across float64) (places []mesh.Point, y []float64) {
	rng := rand.New(rand.NewPCG(1, 0))
	next := func(v, rho, fresh float64) float64 { return rho*v + math.Sqrt(1-rho*rho)*fresh }
	for row := range side {
		e := rng.NormFloat64()
		for i := range side {
			e = next(e, along, rng.NormFloat64())
			v := e
			if row > 0 {
				v = next(y[len(y)-side], across, e)
			}
			places, y = append(places, mesh.Point{X: float64(i), Y: float64(row)}), append(y, v)
		}
	}
	return places, y
}

func TestDriftIsACorrelationAlongTheRowsAlone(t *testing.T) {
	normal := &setting{spec: estimate.Spec{Family: family.Gaussian}}
	for _, c := range []struct {
		name               string
		side               int
		along, across, edf float64
		sorted             bool
		seen, hidden       bool
	}{
		{"errors that drift", 40, 0.5, 0, 20, false, true, false},
		{"the same under a rough surface", 40, 0.5, 0, 400, false, true, true},
		{"independent errors", 40, 0, 0, 400, false, false, false},
		{"a slight drift", 100, 0.12, 0, 2000, false, false, false},
		{"an uncertain drift", 8, 0.25, 0, 2, false, false, false},
		{"detail in all directions", 40, 0.6, 0.6, 400, false, false, false},
		{"rows sorted by the response", 40, 0, 0, 20, true, false, false},
	} {
		places, y := driftingGrid(c.side, c.along, c.across)
		_, across := survey.OrderOf(places)
		if c.sorted {
			slices.Sort(y)
			for i := range across {
				across[i] = int32(i*611+7) % int32(len(y))
			}
		}
		a := &attempt{setting: normal, result: resultOf(len(y), c.edf, 1)}
		if seen, hidden := a.drift(y, 0, survey.Tracks(places), across) > 0, a.mayHideDrift(y, places, across); seen != c.seen || hidden != c.hidden {
			t.Errorf("%s: seen = %v, and perhaps hidden = %v", c.name, seen, hidden)
		}
	}
}

func TestStretchesOutlastTheCorrelationAndFillTheFolds(t *testing.T) {
	previous := make([]int32, 1000)
	for i := range previous {
		previous[i] = int32(i - 1)
	}
	previous[990] = -1
	for _, c := range []struct {
		rho           float64
		folds, length int
	}{{0.5, 2, 20}, {0.99, 2, 100}, {0.99, 10, 20}} {
		stretch := stretches(previous, c.rho, c.folds)
		if got := slices.Index(stretch, 1); got != c.length || stretch[989] == stretch[990] {
			t.Errorf("ρ = %g with %d folds: stretches of %d rows, want %d that end with their track", c.rho, c.folds, got, c.length)
		}
	}
}
