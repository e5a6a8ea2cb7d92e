package datasets_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/mesh"
)

func Example() {
	problem := datasets.Horseshoe(200, 1)
	fmt.Println(problem.Data.Len(), problem.Data.Names(), problem.Beta)
	fmt.Printf("%.3f %.3f\n", problem.Surface(mesh.Point{X: 3, Y: 0.1}), problem.Surface(mesh.Point{X: 3, Y: -0.1}))
	// Output:
	// 200 [x y w1 w2 z] [-0.5 0.2]
	// 3.945 -3.625
}

func column(t *testing.T, p *datasets.Problem, name string) []float64 {
	t.Helper()
	values, err := p.Data.Floats(name)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func TestDistributions(t *testing.T) {
	for _, c := range []struct {
		problem   *datasets.Problem
		means, sd [3]float64 // of w1, w2 and ε
	}{
		{datasets.Horseshoe(40000, 1), [3]float64{3, 7, 0}, [3]float64{1.5, 5, 0.5}},
		{datasets.Square(200, 1), [3]float64{0.3, 0.7, 0}, [3]float64{0.5, 1.3, 0.15}},
	} {
		p := c.problem
		x, y, w1, w2 := column(t, p, "x"), column(t, p, "y"), column(t, p, "w1"), column(t, p, "w2")
		noise := slices.Clone(column(t, p, "z"))
		for i := range noise {
			q := mesh.Point{X: x[i], Y: y[i]}
			if !p.Domain.Polygons[0].Contains(q) {
				t.Fatalf("%v is outside the domain", q)
			}
			noise[i] -= p.Beta[0]*w1[i] + p.Beta[1]*w2[i] + p.Surface(q)
		}
		for k, values := range [][]float64{w1, w2, noise} {
			mean, sd := stat.MeanStdDev(values, nil)
			if limit := 4 * c.sd[k] / 200; !(math.Abs(mean-c.means[k]) < limit && math.Abs(sd-c.sd[k]) < limit) {
				t.Errorf("variable %d has mean %g and deviation %g, want %g and %g", k, mean, sd, c.means[k], c.sd[k])
			}
		}
	}
}

func TestHorseshoeGeometry(t *testing.T) {
	p := datasets.Horseshoe(100000, 2)
	const bend, area = 0.4 * math.Pi, 0.4*math.Pi + 4.8 + 0.16*math.Pi
	if got, n := p.Domain.Area(), len(p.Domain.Polygons[0].Outer); !(math.Abs(got/area-1) < 0.002) || n != 110 {
		t.Errorf("area = %g with %d vertices, want %g with 110", got, n, area)
	}
	inBend := slices.DeleteFunc(slices.Clone(column(t, p, "x")), func(x float64) bool { return x >= 0 })
	if share := float64(len(inBend)) / 100000; !(math.Abs(share-bend/area) < 0.005) {
		t.Errorf("%g of the points are in the bend, want %g", share, bend/area)
	}
	for q, want := range map[mesh.Point]float64{
		{X: -0.5, Y: 0}:      0,
		{X: -0.8, Y: 0}:      0.09,
		{X: -1e-12, Y: 0.7}:  math.Pi/4 + 0.04,
		{X: -1e-12, Y: -0.5}: -math.Pi / 4,
		{X: 2, Y: -0.3}:      -math.Pi/4 - 2 + 0.04,
	} {
		if got := p.Surface(q); !(math.Abs(got-want) < 1e-9) {
			t.Errorf("f%v = %g, want %g", q, got, want)
		}
	}
}

func TestSeedDecidesData(t *testing.T) {
	z := func(seed uint64) []float64 { return column(t, datasets.Horseshoe(50, seed), "z") }
	if !slices.Equal(z(1), z(1)) || slices.Equal(z(1), z(2)) {
		t.Error("the data must be the same just when the seed is")
	}
}

func BenchmarkHorseshoe(b *testing.B) {
	for b.Loop() {
		datasets.Horseshoe(1_000_000, 1)
	}
}
