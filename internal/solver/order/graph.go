package order

// graph is an undirected graph without loops, in compressed rows.
type graph struct {
	start  []int32
	adj    []int32
	weight []int32 // how many of the input's vertices each stands for
}

// newGraph returns a view of the caller's rows.
func newGraph(start []int, index []int32) graph {
	g := graph{start: make([]int32, len(start)), adj: index}
	for v, at := range start {
		g.start[v] = int32(at)
	}
	return g
}

// filter returns the graph in which v keeps the neighbours u that pass a test.
func (g *graph) filter(keep func(v, u int32) bool) graph {
	out := graph{start: make([]int32, g.len()+1)}
	for v := range int32(g.len()) {
		for _, u := range g.neighbours(v) {
			if keep(v, u) {
				out.adj = append(out.adj, u)
			}
		}
		out.start[v+1] = int32(len(out.adj))
	}
	return out
}

func (g *graph) len() int { return len(g.start) - 1 }

func (g *graph) neighbours(v int32) []int32 { return g.adj[g.start[v]:g.start[v+1]] }

// piece is a connected part of the input that is still to be ordered.
type piece struct {
	graph
	label []int32 // each vertex's number in the input
}

// The sides of a bisection.
const (
	left uint8 = iota
	right
	separator
)

// pieces returns the connected parts that remain of p without its separator.
// They are numbered breadth first, which keeps neighbours close in memory.
func (p *piece) pieces(side []uint8, scratch *arena) []piece {
	const unseen, removed = -1, -2
	n := p.len()
	number, queue := scratch.take(n), scratch.take(n)
	for v := range number {
		number[v] = unseen
		if side[v] == separator {
			number[v] = removed
		}
	}
	// The parts share these arrays, and with them one entry of start.
	start, adj, label := make([]int32, n+1), make([]int32, p.edges()), make([]int32, n)
	var parts []piece
	var head, tail, edges int32
	for root := range int32(n) {
		if number[root] != unseen {
			continue
		}
		base := head
		number[root], queue[tail] = 0, root
		for tail++; head < tail; head++ {
			v := queue[head]
			for _, u := range p.neighbours(v) {
				k := number[u]
				if k == unseen {
					k = tail - base
					number[u], queue[tail] = k, u
					tail++
				}
				if k != removed && u != v {
					adj[edges] = k
					edges++
				}
			}
			start[head+1], label[head] = edges, p.label[v]
		}
		parts = append(parts, piece{graph{start: start[base : head+1], adj: adj[:edges]}, label[base:head]})
	}
	return parts
}

// edges returns the number of entries of adj that belong to g.
func (g *graph) edges() int { return int(g.start[g.len()] - g.start[0]) }

// arena hands out scratch slices that all die together.
type arena struct {
	data []int32
	used int
}

// take returns n entries of arbitrary value.
func (a *arena) take(n int) []int32 {
	if a.used+n > len(a.data) {
		a.data, a.used = make([]int32, max(2*len(a.data), 2*n)), 0
	}
	a.used += n
	return a.data[a.used-n : a.used : a.used]
}

// filled returns n copies of value.
func (a *arena) filled(n int, value int32) []int32 {
	s := a.take(n)
	for i := range s {
		s[i] = value
	}
	return s
}

func (a *arena) reset() { a.used = 0 }

// resize returns a slice of n arbitrary entries, reusing s if it can.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}
