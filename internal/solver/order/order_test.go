package order

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

type edges [][]int32

func (a edges) join(i, j int) {
	a[i], a[j] = append(a[i], int32(j)), append(a[j], int32(i))
}

// dissect orders a, and checks that the result is a permutation.
func (a edges) dissect(t *testing.T, last ...int32) []int32 {
	t.Helper()
	start, index := []int{0}, []int32{}
	for i, row := range a {
		row = append(slices.Clone(row), int32(i))
		slices.Sort(row)
		index = append(index, slices.Compact(row)...)
		start = append(start, len(index))
	}
	order, err := Dissect(t.Context(), start, index, last)
	if err != nil || len(order) != len(a) {
		t.Fatalf("%d of %d vertices ordered, error %v", len(order), len(a), err)
	}
	for i, v := range slices.Sorted(slices.Values(order)) {
		if int(v) != i {
			t.Fatalf("vertex %d is missing or repeated", i)
		}
	}
	return order
}

// fill counts the entries of L below the diagonal by walking every row's paths
// in the elimination tree.
func (a edges) fill(order []int32) (entries int) {
	parent, mark := slices.Repeat([]int32{-1}, len(a)), slices.Repeat([]int32{-1}, len(a))
	for _, v := range order {
		mark[v] = v
		for _, u := range a[v] {
			for ; mark[u] >= 0 && mark[u] != v; u = parent[u] {
				if mark[u] = v; parent[u] < 0 {
					parent[u] = v
				}
				entries++
			}
		}
	}
	return entries
}

// lattice returns a triangulated side×side lattice, and spare loose vertices.
func lattice(side, spare int) edges {
	a := make(edges, side*side+spare)
	for v := range side * side {
		east, north := v%side < side-1, v/side < side-1
		if east {
			a.join(v, v+1)
		}
		if north {
			a.join(v, v+side)
		}
		if east && north {
			a.join(v, v+side+1)
		}
	}
	return a
}

// crosses returns George's order for a lattice, which needs coordinates: each
// rectangle is halved by a straight line across its longer side.
func crosses(side, x0, x1, y0, y1 int) (order []int32) {
	if max(x1-x0, y1-y0) == 1 || x0 == x1 || y0 == y1 {
		if x0 < x1 && y0 < y1 {
			order = append(order, int32(y0*side+x0))
		}
		return order
	}
	if x := (x0 + x1) / 2; x1-x0 >= y1-y0 {
		return slices.Concat(crosses(side, x0, x, y0, y1), crosses(side, x+1, x1, y0, y1), crosses(side, x, x+1, y0, y1))
	}
	y := (y0 + y1) / 2
	return slices.Concat(crosses(side, x0, x1, y0, y), crosses(side, x0, x1, y+1, y1), crosses(side, x0, x1, y, y+1))
}

func TestFillRivalsGeometricDissection(t *testing.T) {
	for _, side := range []int{15, 31, 127, 255} {
		a := lattice(side, 0)
		got, want := a.fill(a.dissect(t)), a.fill(crosses(side, 0, side, 0, side))
		if float64(got) > 1.1*float64(want) {
			t.Errorf("side %d: %d entries, against %d with coordinates", side, got, want)
		}
	}
}

func TestHubsAddLittleFill(t *testing.T) {
	const side = 200
	plain := lattice(side, 0)
	base := plain.fill(plain.dissect(t))
	for _, region := range []int{200, 50, 10, 5} {
		across := side / region
		a := lattice(side, across*across)
		for v := range side * side {
			a.join(v, side*side+v/side/region*across+v%side/region)
		}
		if got := a.fill(a.dissect(t)); float64(got) > 1.25*float64(base) {
			t.Errorf("%d hubs: %d entries, against %d with none", across*across, got, base)
		}
	}
}

func TestAwkwardGraphs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name    string
		n       int
		perNode int // a bound on the fill
		build   func(a edges, v int)
	}{
		{"empty", 0, 0, nil},
		{"loose vertices", 50000, 0, func(edges, int) {}},
		{"path", 50000, 2, func(a edges, v int) { a.join(v, v-1) }},
		{"star", 50000, 1, func(a edges, v int) { a.join(v, 0) }},
		{"stars", 50000, 2, func(a edges, v int) { a.join(v, v/40) }},
		{"tree", 50000, 2, func(a edges, v int) { a.join(v, rng.IntN(v)) }},
		{"tangle", 3000, 150, func(a edges, v int) { a.join(v, rng.IntN(v)); a.join(v, rng.IntN(len(a))) }},
		{"clique", 600, 300, func(a edges, v int) {
			for u := range v {
				a.join(v, u)
			}
		}},
	} {
		a := make(edges, c.n)
		for v := 1; v < c.n; v++ {
			c.build(a, v)
		}
		if got := a.fill(a.dissect(t)); got > c.perNode*c.n {
			t.Errorf("%s: %d entries for %d vertices", c.name, got, c.n)
		}
	}
}

func TestLastComesLast(t *testing.T) {
	a := lattice(40, 1)
	for v := range 1600 {
		a.join(v, 1600)
	}
	if got, want := a.dissect(t, 7, 800, 7)[1598:], []int32{1600, 7, 800}; !slices.Equal(got, want) {
		t.Errorf("the order ends with %v, want %v", got, want)
	}
}

func TestSameOrderOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	a := lattice(150, 0)
	want := a.dissect(t)
	runtime.GOMAXPROCS(5)
	if !slices.Equal(a.dissect(t), want) {
		t.Error("five threads differ from one")
	}
}
