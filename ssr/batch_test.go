package ssr_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/pde"
	"github.com/spatialspline/ssrfit/ssr"
)

func rowsWhere(n int, keep func(i int) bool) (rows []int) {
	for i := range n {
		if keep(i) {
			rows = append(rows, i)
		}
	}
	return rows
}

func TestGroupEqualsItsRowsAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	const n = 400
	c := survey(rng, scatter(rng, islands(), n), 0.3)
	group := func(i int) string {
		switch {
		case i < 2:
			return "100" // Too few.
		case i%3 == 0 && c["x"][i] < 1.1:
			return "9" // None on the islet.
		}
		return strconv.Itoa(10 + i%3)
	}
	c["w1"][5] = math.NaN()
	c["y"][slices.IndexFunc(rowsWhere(n, func(int) bool { return true }), func(i int) bool { return group(i) == "10" })] = 7
	data := c.table(labels("g", n, group), labels("soil", n, func(i int) string { return soilOf(i / 3 % (2 + i%2)) }))
	o := ssr.Options{Mesh: must(mesh.Triangulate(t.Context(), islands(), mesh.Options{Nodes: 300}))}

	var outcomes []string
	must(0, ssr.FitGroups(t.Context(), data, "z ~ w1 + soil", "g", o, func(g ssr.Group) error {
		outcomes = append(outcomes, fmt.Sprint(g.Name, " ", g.Err == nil))
		alone, err := ssr.Fit(t.Context(), data.Subset(rowsWhere(n, func(i int) bool { return group(i) == g.Name })), "z ~ w1 + soil", o)
		if fmt.Sprint(err) != fmt.Sprint(g.Err) {
			t.Errorf("group %s: error = %v, but alone %v", g.Name, g.Err, err)
		} else if err == nil && string(must(alone.Summary().MarshalJSON())) != string(must(g.Model.Summary().MarshalJSON())) {
			t.Errorf("group %s:\n%v\nbut alone\n%v", g.Name, g.Model.Summary(), alone.Summary())
		}
		return nil
	}))
	if want := []string{"9 true", "10 false", "11 true", "12 true", "100 false"}; !slices.Equal(outcomes, want) {
		t.Errorf("outcomes = %q, want %q", outcomes, want)
	}
	stop := errors.New("stop")
	if err := ssr.FitGroups(t.Context(), data, "z ~ w1", "g", o, func(ssr.Group) error { return stop }); !errors.Is(err, stop) {
		t.Errorf("error = %v, want the visitor's", err)
	}
}

func TestCrossValidationEqualsFitsByHand(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 5))
	const n = 150
	c := survey(rng, scatter(rng, islands(), n), 0.3).with("fold", func(i int) float64 { return float64(i % 4) })
	data := c.table(labels("soil", n, func(i int) string { return []string{"rare", soilOf(i)}[min(i, 1)] }))
	o := ssr.Options{Mesh: must(mesh.Triangulate(t.Context(), islands(), mesh.Options{Nodes: 300})), Level: 0.8, Weights: "d"}
	got := must(ssr.CrossValidate(t.Context(), data, "z ~ w1 + soil", ssr.FoldOptions{Column: "fold"}, o))

	var weight, square, absolute, covered float64
	for fold := range 4 {
		model := fit(t, data.Subset(rowsWhere(n, func(i int) bool { return i%4 != fold })), "z ~ w1 + soil", o)
		s, held := model.Summary(), rowsWhere(n, func(i int) bool { return i%4 == fold && i > 0 })
		p := must(model.Predict(t.Context(), data.Subset(held), ssr.PredictOptions{}))
		for k, i := range held {
			e, d := math.Abs(c["z"][i]-p.Fit[k]), c["d"][i]
			weight, square, absolute = weight+d, square+d*e*e, absolute+d*e
			if e < inference.Critical(0.8, s.ResidualDF)*math.Sqrt(p.FitSE[k]*p.FitSE[k]+s.Sigma*s.Sigma/d) {
				covered++
			}
		}
	}
	near(t, "RMSE, MAE, coverage", []float64{got.RMSE, got.MAE, got.Coverage}, []float64{math.Sqrt(square / weight), absolute / weight, covered / (n - 1)}, 1e-10)
	if got.N != n-1 || got.Unpredicted != 1 || len(got.Folds) != 4 {
		t.Errorf("%d rows in %d folds, and %d unpredicted", got.N, len(got.Folds), got.Unpredicted)
	}
}

func TestBlocksAreHarderThanRandomFolds(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 5))
	square := domainOf(rectangle(0, 0, 1, 1))
	data, o := survey(rng, scatter(rng, square, 301), 0.1).table(), ssr.Options{Domain: square, Nodes: 300}
	random := must(ssr.CrossValidate(t.Context(), data, "z ~ w1 + w2", ssr.FoldOptions{N: 3}, o))
	blocks := must(ssr.CrossValidate(t.Context(), data, "z ~ w1 + w2", ssr.FoldOptions{N: 3, Blocks: true}, o))
	if !(random.RMSE < 0.125 && blocks.RMSE > 2*random.RMSE) {
		t.Errorf("RMSE is %.3f in random folds and %.3f in blocks, with σ = 0.1", random.RMSE, blocks.RMSE)
	}
	for _, fold := range slices.Concat(random.Folds, blocks.Folds) {
		if fold.N != 100 && fold.N != 101 {
			t.Errorf("fold %s has %d of 301 rows", fold.Name, fold.N)
		}
	}
}

func TestSimulatedFieldHasMaternCovariance(t *testing.T) {
	// In degrees at 60° north, where the two points are 20 km apart, on the coast.
	at := columns{"lon": {10, 10, 30}, "lat": {60, 60 + 20/111.41, 60}}
	field := pde.Matern{Range: 40, SD: 2}
	o := ssr.Options{Domain: &mesh.Domain{Polygons: []mesh.Polygon{rectangle(10, 60, 10.4, 60.3)}}, Extend: 50}
	got := must(ssr.Simulate(t.Context(), at.table(), field, ssr.SimulateOptions{Draws: 3000, Seed: 1}, o))
	var a, b []float64
	for _, draw := range got.Draws {
		a, b = append(a, draw[0]), append(b, draw[1])
	}
	near(t, "covariances", []float64{stat.Variance(a, nil), stat.Variance(b, nil), stat.Covariance(a, b, nil)}, []float64{4, 4, field.Covariance(20)}, 0.08)
	if got.Outside != 1 || !math.IsNaN(got.Draws[0][2]) || len(got.Warnings) > 0 {
		t.Errorf("%d outside, with the value %g and the warnings %q", got.Outside, got.Draws[0][2], got.Warnings)
	}
}
