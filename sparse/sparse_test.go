package sparse_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/sparse"
)

func Example() {
	difference := sparse.New(2, 3, []int{0, 2, 4}, []int32{0, 1, 1, 2}, []float64{-1, 1, -1, 1})
	laplacian := sparse.Product(difference.Transpose(), difference)
	fmt.Println(mat.Formatted(laplacian))
	// Output:
	// ⎡ 1  -1   0⎤
	// ⎢-1   2  -1⎥
	// ⎣ 0  -1   1⎦
}

// random returns one matrix in both forms. Its entries are small integers, so
// that results can be compared exactly, and some stored ones are zero.
func random(rng *rand.Rand, rows, cols int) (*sparse.Matrix, *mat.Dense) {
	dense, density := mat.NewDense(rows, cols, nil), rng.Float64()
	start := []int{0}
	var index []int32
	var value []float64
	for i := range rows {
		for j := range cols {
			if rng.Float64() < density {
				dense.Set(i, j, float64(rng.IntN(9)-4))
				index, value = append(index, int32(j)), append(value, dense.At(i, j))
			}
		}
		start = append(start, len(index))
	}
	return sparse.New(rows, cols, start, index, value), dense
}

func TestAgainstDense(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	check := func(name string, got *sparse.Matrix, want mat.Matrix) {
		t.Helper()
		rows, cols := got.Dims()
		start, index, value := got.Raw()
		if !mat.Equal(sparse.New(rows, cols, start, index, value), want) {
			t.Fatalf("%s =\n%v\nwant\n%v", name, mat.Formatted(got), mat.Formatted(want))
		}
	}
	for range 300 {
		m, n := 1+rng.IntN(7), 1+rng.IntN(7)
		a, denseA := random(rng, m, n)
		b, denseB := random(rng, m, n)
		c, denseC := random(rng, n, 1+rng.IntN(7))
		var sum, product mat.Dense
		sum.Apply(func(i, j int, v float64) float64 { return 2*v - 3*denseB.At(i, j) }, denseA)
		product.Mul(denseA, denseC)
		check("Sum", sparse.Sum(2, a, -3, b), &sum)
		check("Product", sparse.Product(a, c), &product)
		check("Transpose", a.Transpose(), denseA.T())
		check("T", a.Transpose(), a.T())
		check("Diagonal", sparse.Diagonal(denseA.RawRowView(0)), mat.NewDiagDense(n, denseA.RawRowView(0)))

		for trans, op := range map[bool]mat.Matrix{false: denseA, true: denseA.T()} {
			rows, cols := op.Dims()
			_, x := random(rng, 1, cols)
			_, got := random(rng, 1, rows) // dst is overwritten, not added to
			a.MulVecTo(got.RawRowView(0), trans, x.RawRowView(0))
			var want mat.Dense
			want.Mul(x, op.T())
			if !mat.Equal(got, &want) {
				t.Fatalf("MulVecTo(trans=%t) = %v, want %v", trans, got, want)
			}
		}
	}
}

func TestSumKeepsZeros(t *testing.T) {
	a := sparse.Diagonal([]float64{1, 0, 2})
	if got := sparse.Sum(1, a, -1, a).NNZ(); got != 3 {
		t.Errorf("A − A stores %d entries, want 3", got)
	}
}

func TestMisusePanics(t *testing.T) {
	two, three := sparse.Diagonal(make([]float64, 2)), sparse.Diagonal(make([]float64, 3))
	for name, misuse := range map[string]func(){
		"short start":     func() { sparse.New(2, 2, []int{0, 0}, nil, nil) },
		"repeated column": func() { sparse.New(1, 2, []int{0, 2}, []int32{1, 1}, []float64{1, 2}) },
		"large column":    func() { sparse.New(1, 2, []int{0, 1}, []int32{2}, []float64{1}) },
		"row":             func() { two.At(2, 0) },
		"column":          func() { two.At(0, -1) },
		"sum":             func() { sparse.Sum(1, two, 1, three) },
		"product":         func() { sparse.Product(two, three) },
		"vector":          func() { two.MulVecTo(make([]float64, 2), true, make([]float64, 3)) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misuse()
		})
	}
}
