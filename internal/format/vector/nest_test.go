package vector

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

func circle(x, y, radius float64, n int) []mesh.Point {
	ring := make([]mesh.Point, n)
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		ring[i] = mesh.Point{X: x + radius*cos, Y: y + radius*sin}
	}
	return ring
}

// scatter returns rings within rings, in any order and direction.
func scatter(rng *rand.Rand, x, y, radius float64, depth int) [][]mesh.Point {
	rings := [][]mesh.Point{circle(x, y, radius, 8+rng.IntN(40))}
	if rng.IntN(2) == 0 {
		slices.Reverse(rings[0])
	}
	for _, c := range circle(x, y, radius/2, 3) {
		if depth > 0 && rng.IntN(4) > 0 {
			rings = append(rings, scatter(rng, c.X, c.Y, 0.4*radius, depth-1)...)
		}
	}
	rng.Shuffle(len(rings), func(i, j int) { rings[i], rings[j] = rings[j], rings[i] })
	return rings
}

func TestChainAndNestFollowTheEvenOddRule(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		rings := scatter(rng, 6e5, 5e6, 100, 4)
		var pieces [][]mesh.Point
		for _, ring := range rings {
			cut := 1 + rng.IntN(len(ring)-1)
			back := append(slices.Clone(ring[cut:]), ring[0])
			slices.Reverse(back)
			pieces = append(pieces, ring[:cut+1], back)
		}
		rng.Shuffle(len(pieces), func(i, j int) { pieces[i], pieces[j] = pieces[j], pieces[i] })
		closed, open := Chain(pieces)
		polygons, err := Nest(nil, closed)
		if len(closed) != len(rings) || len(open) > 0 || err != nil {
			t.Fatalf("%d rings gave %d, and %d open lines: %v", len(rings), len(closed), len(open), err)
		}
		for range 300 {
			q, around, covering := mesh.Point{X: 6e5 + 50*rng.NormFloat64(), Y: 5e6 + 50*rng.NormFloat64()}, 0, 0
			for _, ring := range rings {
				if (mesh.Polygon{Outer: ring}).Contains(q) {
					around++
				}
			}
			for _, p := range polygons {
				if p.Contains(q) {
					covering++
				}
			}
			if covering != around%2 {
				t.Fatalf("%v is in %d rings and %d polygons", q, around, covering)
			}
		}
	}
}

func TestNestRingsThatMeet(t *testing.T) {
	outer, inner := circle(0, 0, 10, 12), circle(0, 0, 3, 12)
	backwards := slices.Clone(inner)
	slices.Reverse(backwards)
	for _, c := range []struct {
		name            string
		rings           [][]mesh.Point
		polygons, holes int
	}{
		{"hole touching at every vertex", [][]mesh.Point{{outer[0], outer[4], outer[8]}, outer}, 1, 1},
		{"hole sticking out a little", [][]mesh.Point{outer, circle(7.1, 0, 3, 12)}, 1, 1},
		{"overlap", [][]mesh.Point{outer, circle(9, 0, 3, 12)}, 2, 0},
		{"neighbour", [][]mesh.Point{outer, {outer[0], outer[1], {X: 10, Y: 5}}}, 2, 0},
		{"repeat", [][]mesh.Point{outer, inner, inner, outer}, 1, 1},
		{"enclave", [][]mesh.Point{outer, backwards, inner}, 2, 1},
	} {
		polygons, err := Nest(nil, c.rings)
		if err != nil || len(polygons) != c.polygons || len(polygons[0].Holes) != c.holes {
			t.Errorf("%s: %v, %v; want %d polygons, the first with %d holes", c.name, polygons, err, c.polygons, c.holes)
		}
	}
}

func TestLimits(t *testing.T) {
	var l Layer
	if l.Reserve(MaxVertices) != nil || !errors.Is(l.Reserve(1), ErrTooLarge) {
		t.Error("the limit on vertices is not MaxVertices")
	}
	var target [][]mesh.Point
	for i := range 10_000 {
		target = append(target, circle(0, 0, float64(1+i), 4))
	}
	if _, err := Nest(nil, target); !errors.Is(err, ErrTooLarge) {
		t.Errorf("concentric rings: error = %v, want ErrTooLarge", err)
	}
}

func BenchmarkNestIslands(b *testing.B) {
	rings := [][]mesh.Point{circle(50, 50, 100, 100_000)}
	for i := range 10_000 {
		rings = append(rings, circle(float64(i%100), float64(i/100), 0.3, 10))
	}
	for b.Loop() {
		if polygons, err := Nest(nil, rings); err != nil || len(polygons) != 1 {
			b.Fatal(len(polygons), err)
		}
	}
}
