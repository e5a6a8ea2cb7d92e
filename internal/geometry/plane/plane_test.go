package plane

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// rationalSign returns the sign of the determinant whose rows are (x, y, 1) for
// three points, or (x, y, x² + y², 1) for four.
func rationalSign(points ...Point) int {
	var rows [][]*big.Rat
	for _, p := range points {
		x, y := new(big.Rat).SetFloat64(p.X), new(big.Rat).SetFloat64(p.Y)
		row := []*big.Rat{x, y}
		if len(points) == 4 {
			row = append(row, new(big.Rat).Add(new(big.Rat).Mul(x, x), new(big.Rat).Mul(y, y)))
		}
		rows = append(rows, append(row, big.NewRat(1, 1)))
	}
	return determinant(rows, 0).Sign()
}

func determinant(rows [][]*big.Rat, col int) *big.Rat {
	if len(rows) == 1 {
		return rows[0][col]
	}
	sum := new(big.Rat)
	for i, row := range rows {
		term := new(big.Rat).Mul(row[col], determinant(slices.Concat(rows[:i], rows[i+1:]), col+1))
		if i%2 == 1 {
			term.Neg(term)
		}
		sum.Add(sum, term)
	}
	return sum
}

func TestPredicatesAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	signs := map[[2]int]int{}
	for i := range 3000 {
		// Collinear and cocircular points, but for rounding.
		scale, shift := []float64{1, 0.1, 1e-7, 1e9 / 7}[i%4], []float64{0, 0.3, 5e6}[i%3]
		var line, circle []Point
		for _, k := range rng.Perm(6)[:4] {
			p := []Point{{5, 0}, {3, 4}, {-4, 3}, {-3, -4}, {0, -5}, {4, -3}}[k]
			if i%5 == 0 {
				p.Y, p.X = math.Sincos(7 * rng.Float64())
			}
			circle = append(circle, Point{shift + scale*p.X, scale * p.Y})
			line = append(line, Point{shift + scale*p.X, 3 * scale * p.X})
		}
		got := [2]int{cmp.Compare(Orient(line[0], line[1], line[2]), 0), cmp.Compare(InCircle(circle[0], circle[1], circle[2], circle[3]), 0)}
		if want := [2]int{rationalSign(line[:3]...), rationalSign(circle...)}; got != want {
			t.Fatalf("signs for %v and %v are %v, want %v", line[:3], circle, got, want)
		}
		signs[got]++
	}
	if len(signs) != 9 {
		t.Errorf("only these pairs of signs were tried: %v", signs)
	}
}

func TestHilbertOrderStepsBetweenNeighbours(t *testing.T) {
	// A distant point squeezes the lattice into one cell of the first pass.
	const side = 64
	at := func(i int32) Point {
		if i == side*side {
			return Point{1e12, 1e12}
		}
		return Point{float64(i % side), float64(i / side)}
	}
	order := HilbertOrder(side*side+1, at)
	for k := 1; k < side*side; k++ {
		if p, q := at(order[k-1]), at(order[k]); Dist(p, q) != 1 {
			t.Fatalf("step from %v to %v", p, q)
		}
	}
}

func TestTreeAgainstBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for _, n := range []int{0, 1, 4, 5, 17, 300} {
		boxes := make([]Box, n)
		for i := range boxes {
			boxes[i] = BoxOf(Point{rng.Float64(), rng.Float64()}).Grow(0.1 * rng.Float64())
		}
		tree := NewTree(n, func(i int32) Box { return boxes[i] })
		pairs := map[[2]int32]int{}
		tree.Pairs(func(i, j int32) bool {
			pairs[[2]int32{min(i, j), max(i, j)}]++
			return true
		})
		for i, b := range boxes {
			found := map[int32]int{}
			tree.Search(b, nil, func(j int32) bool {
				found[j]++
				return true
			})
			p, least := Point{3 * b.Min.X, 3 * b.Min.Y}, math.Inf(1)
			for j, c := range boxes {
				least = min(least, c.dist2(p))
				if b.Meets(c) && (found[int32(j)] != 1 || i < j && pairs[[2]int32{int32(i), int32(j)}] != 1) {
					t.Fatalf("boxes %d and %d of %d meet, but were not visited once", i, j, n)
				}
			}
			if _, got := tree.Nearest(p, math.Inf(1), func(j int32) float64 { return boxes[j].dist2(p) }); got != least {
				t.Fatalf("nearest to %v is at %g, want %g", p, got, least)
			}
		}
	}
}
