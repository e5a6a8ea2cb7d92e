package order

import (
	"slices"
	"testing"
)

func (a edges) graph() graph {
	g := graph{start: []int32{0}}
	for _, row := range a {
		g.adj = append(g.adj, row...)
		g.start = append(g.start, int32(len(g.adj)))
	}
	return g
}

func TestEliminationStaysSparseAndSymmetric(t *testing.T) {
	const n = 100000
	a, roles := make(edges, n+2), make([]role, n+2)
	roles[n], roles[n+1] = early, early
	for v := range n {
		a.join(n, n-1-v)
	}
	for _, v := range []int{3, 500, 70000} {
		a.join(n+1, v)
	}
	g := a.graph()
	g = g.eliminate(roles, nil)
	if g.edges() < 2*n || g.edges() > 7*n {
		t.Errorf("%d entries stand for a clique of %d", g.edges(), n)
	}
	if !slices.Contains(g.neighbours(3), 500) || !slices.Contains(g.neighbours(500), 70000) {
		t.Error("a small clique is incomplete")
	}
	for v := range int32(g.len()) {
		for _, u := range g.neighbours(v) {
			if u >= n || !slices.Contains(g.neighbours(u), v) {
				t.Fatalf("the edge from %d to %d has no mirror", v, u)
			}
		}
	}
}

func TestSurvey(t *testing.T) {
	const side, n = 100, 100 * 100
	a := lattice(side, 12)
	var loose []int32
	for v := n; v < len(a); v++ {
		loose = append(loose, int32(v))
	}
	for _, v := range []int{5050, 5051, 5151} {
		a.join(n, v)
	}
	a.join(n+1, 2020)
	a.join(n+1, 2028)
	for v := n + 2; v < len(a); v++ {
		a.join(v, 0)
		a.join(v, n-1)
	}
	s := newSurvey(a.graph(), nil, loose)
	if r := s.reach[n:]; r[0] != 0 || r[1] == 0 || r[2] <= r[1] {
		t.Errorf("a site, a short link and a long one reach %v", r[:3])
	}
	// One link has two vertices to itself, and ten others divide two among them.
	if got, want := s.share[n:n+3], []float32{0, 2, 0.2}; !slices.Equal(got, want) {
		t.Errorf("shares %v, want %v", got, want)
	}
}
