package ldl

import (
	"errors"
	"math/rand/v2"
	"testing"
)

func TestEntriesMatchElimination(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for kind, side := range testSides {
		g := randomGraph(rng, kind, side)
		p := analyze(t, g)
		n, position := len(p.node), inverse(p.node)
		filled := make([]bool, n*n)
		g.each(func(_, i, j int) { filled[int(position[i])*n+int(position[j])] = true })
		below := 0
		for k := range n {
			for i := k + 1; i < n; i++ {
				if filled[k*n+i] {
					below++
					for j := i; j < n; j++ {
						filled[i*n+j] = filled[i*n+j] || filled[k*n+j]
					}
				}
			}
		}
		if p.Entries(1) != below+n || p.Entries(2) != 4*below+3*n {
			t.Errorf("%d nodes with %d blocks below the diagonal: got %d and %d entries", n, below, p.Entries(1), p.Entries(2))
		}
	}
}

// Without data at its nodes, a part's last pivot is singular unless the hub
// that observes the part has gone before it.
func TestLastFollowsItsHub(t *testing.T) {
	const parts, size = 30, 70
	a := make(edges, parts*size)
	var last []int32
	for v := range a {
		if hub := v - v%size; v != hub {
			a.join(v, v-1)
			a.join(v, hub)
		} else {
			last = append(last, int32(v+1+v/size))
		}
	}
	position := inverse(analyze(t, a.graph(), last...).node)
	for v := range a {
		if end := last[v/size]; position[v] > position[end] {
			t.Fatalf("node %d comes after node %d", v, end)
		}
	}
}

func TestInvalidGraphs(t *testing.T) {
	for name, c := range map[string]struct {
		g     Graph
		hints Hints
	}{
		"no starts":      {g: Graph{nil, []int32{0}}},
		"short index":    {g: Graph{[]int{0, 2}, []int32{0}}},
		"falling starts": {g: Graph{[]int{0, 5, 2}, []int32{0, 1}}},
		"no diagonal":    {g: Graph{[]int{0, 2, 3}, []int32{0, 1, 0}}},
		"upper only":     {g: Graph{[]int{0, 2, 3}, []int32{0, 1, 1}}},
		"lower only":     {g: Graph{[]int{0, 1, 3}, []int32{0, 0, 1}}},
		"repeat":         {g: Graph{[]int{0, 2}, []int32{0, 0}}},
		"large column":   {g: Graph{[]int{0, 2}, []int32{0, 1}}},
		"large last":     {Graph{[]int{0, 1}, []int32{0}}, Hints{Last: []int32{1}}},
		"negative loose": {Graph{[]int{0, 1}, []int32{0}}, Hints{Loose: []int32{-1}}},
	} {
		if _, err := Analyze(t.Context(), c.g, c.hints); !errors.Is(err, ErrGraph) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestEmptyGraph(t *testing.T) {
	f, err := analyze(t, Graph{Start: []int{0}}).Factorize(t.Context(), nil)
	check(t, err)
	f.Solve(nil, 3)
	if values, err := f.Inverse(t.Context()); err != nil || len(values) != 0 || f.LogDet() != 0 {
		t.Errorf("inverse %v, error %v, log determinant %v", values, err, f.LogDet())
	}
}
