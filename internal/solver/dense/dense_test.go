package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func eachKernel(t *testing.T, test func(*testing.T, *rand.Rand)) {
	EachKernel(func(name string) {
		t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	})
}

// whole returns a matrix of small integers, whose sums and products are exact,
// with a random gap after each row.
func whole(rng *rand.Rand, rows, cols int) Matrix {
	m := Matrix{Stride: cols + rng.IntN(4)}
	m.Data = make([]float64, rows*m.Stride)
	for i := range m.Data {
		m.Data[i] = float64(rng.IntN(19) - 9)
	}
	return m
}

func (m Matrix) at(i, j int) *float64 { return &m.Data[i*m.Stride+j] }
func (m Matrix) clone() Matrix        { return Matrix{slices.Clone(m.Data), m.Stride} }

func TestMul(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for range 4000 {
			op, m, n := Op(rng.IntN(16)), rng.IntN(20), rng.IntN(56)
			k := 1 + rng.IntN([]int{4, 4, 20, 3 * depth}[rng.IntN(4)])
			if op&Upper != 0 {
				n = max(m, n)
			}
			a, b, c := whole(rng, m, k), whole(rng, k, n), whole(rng, m, n)
			view := a
			if op&TransA != 0 {
				view = whole(rng, k, m)
				Transpose(view, a, m, k)
			}
			want := c.clone()
			for ij := range m * n {
				if op&Overwrite != 0 {
					*c.at(ij/n, ij%n), *want.at(ij/n, ij%n) = math.NaN(), 0
				}
				for p := range k {
					*want.at(ij/n, ij%n) += (1 - 2*float64(op&Negate)) * *a.at(ij/n, p) * *b.at(p, ij%n)
				}
			}
			Mul(op, m, n, k, c, view, b)
			for i := 0; i < m && op&Upper != 0; i++ {
				copy(c.Row(i, i), want.Row(i, i))
			}
			if !slices.Equal(c.Data, want.Data) {
				t.Fatalf("op %04b, %d×%d×%d: got %v, want %v", op, m, n, k, c.Data, want.Data)
			}
		}
	})
}

func TestTilingChangesNoBit(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		const m, n, k = 23, 61, 300
		a, b, want := whole(rng, m, k), whole(rng, k, n), whole(rng, m, n)
		for i := range a.Data {
			a.Data[i] = rng.NormFloat64()
		}
		got := want.clone()
		Mul(Negate, m, n, k, want, a, b)
		for ij := range m * n {
			Mul(Negate, 1, 1, k, got.From(ij/n, ij%n), a.From(ij/n, 0), b.From(0, ij%n))
		}
		if !slices.Equal(got.Data, want.Data) {
			t.Error("a product by single entries differs from the whole")
		}
	})
}

func TestCrossProduct(t *testing.T) {
	eachKernel(t, func(t *testing.T, _ *rand.Rand) {
		dst := []float64{10, 20}
		CrossProduct(dst, nil, nil, 0, 2, 1)
		CrossProduct(dst, []float64{1, 2, 3, 4, 5, 6}, []float64{1, -1, 2}, 3, 2, 1)
		if want := []float64{18, 30}; !slices.Equal(dst, want) {
			t.Errorf("got %v, want %v", dst, want)
		}
	})
}

func TestScatterAddAndGather(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for range 1000 {
			side, size := 1+rng.IntN(2), 1+rng.IntN(40)
			var index []int32
			for i := range int32(size) {
				if rng.IntN(3) > 0 {
					index = append(index, i)
				}
			}
			n := side * len(index)
			to := rng.IntN(len(index) + 1)
			from := rng.IntN(to + 1)
			large, small := whole(rng, side*size, side*size), whole(rng, n, n)
			added, gathered := large.clone(), small.clone()
			ScatterAdd(added, small, index, from, to, side)
			Gather(gathered, large, index, from, to, side)
			for i := side * from; i < side*to; i++ {
				for j := range n {
					there := large.at(side*int(index[i/side])+i%side, side*int(index[j/side])+j%side)
					old := *there
					if j/side >= i/side {
						*there += *small.at(i, j)
					}
					*small.at(i, j) = old
				}
			}
			if !slices.Equal(added.Data, large.Data) || !slices.Equal(gathered.Data, small.Data) {
				t.Fatalf("side %d, rows %d to %d of %v: wrong entries", side, from, to, index)
			}
		}
	})
}

func TestAddAndPickRows(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		index := []int32{1, 2, 5}
		for width := 1; width < 12; width++ {
			large, small := whole(rng, 1, 7*width).Data, whole(rng, 1, 4*width).Data
			added, picked := slices.Clone(large), slices.Clone(small)
			AddRows(added, small, index, width)
			PickRows(picked, large, index, width)
			for i := range len(index) * width {
				at := int(index[i/width])*width + i%width
				large[at], small[i] = large[at]+small[i], large[at]
			}
			if !slices.Equal(added, large) || !slices.Equal(picked, small) {
				t.Errorf("width %d: wrong entries", width)
			}
		}
	})
}

func TestSubstituteUndoesProduct(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for range 1000 {
			side, trans := 1+rng.IntN(2), rng.IntN(2) == 0
			m, n := side*rng.IntN(SmallTriangle/side+1), rng.IntN(80)
			u, want := whole(rng, m, m), whole(rng, m, n)
			x := want.clone()
			for i := range m {
				for k := (i/side + 1) * side; k < m; k++ {
					to, from := i, k
					if trans {
						to, from = k, i
					}
					for j := range n {
						*x.at(to, j) += *u.at(i, k) * *want.at(from, j)
					}
				}
			}
			if Substitute(trans, m, n, x, u, side); !slices.Equal(x.Data, want.Data) {
				t.Fatalf("side %d, trans %v, %d×%d: got %v, want %v", side, trans, m, n, x.Data, want.Data)
			}
		}
	})
}

func TestSubnormalsSurviveOutsideKernels(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		x := []float64{0}
		CrossProduct(x, []float64{0x1p-500}, []float64{0x1p-500}, 1, 1, 1)
		Substitute(true, 4, 1, whole(rng, 4, 1), whole(rng, 4, 4), 2)
		if got := math.Float64bits(x[0] * 0x1p-74); got != 1 {
			t.Errorf("2⁻¹⁰⁷⁴ has bits %#x: a kernel left flushing to zero on", got)
		}
	})
}

func TestShortSlicesPanic(t *testing.T) {
	eachKernel(t, func(t *testing.T, _ *rand.Rand) {
		for short := range 3 {
			s := [3][]float64{make([]float64, 4), make([]float64, 4), make([]float64, 4)}
			s[short] = s[short][:3]
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("short argument %d was accepted", short)
					}
				}()
				CrossProduct(s[0], s[1], s[2], 2, 2, 2)
			}()
		}
	})
}

func TestChooseOnlyLowers(t *testing.T) {
	for name, want := range map[string]level{"": supported(), "other": supported(), "avx512": supported(), "portable": portable} {
		if got := choose(name); got != want {
			t.Errorf("choose(%q) = %s, want %s", name, names[got], names[want])
		}
	}
}

func BenchmarkMul(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	EachKernel(func(name string) {
		for _, size := range [][3]int{{2, 40, 2}, {30, 30, 10}, {192, 192, 256}, {3, 3, 10000}, {50, 50, 10000}} {
			m, n, k := size[0], size[1], size[2]
			x, y, z := whole(rng, k, m), whole(rng, k, n), whole(rng, m, n)
			b.Run(fmt.Sprintf("%s/%dx%dx%d", name, m, n, k), func(b *testing.B) {
				for b.Loop() {
					Mul(TransA, m, n, k, z, x, y)
				}
				b.ReportMetric(2*float64(m*n*k)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
			})
		}
	})
}
