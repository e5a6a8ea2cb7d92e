package order

import "math"

var (
	Coarsest = 60
	Trials   = 4
)

// bisector finds separators. Its slices are reused from one graph to the next.
type bisector struct {
	g     *graph
	side  []uint8
	cut   []int32  // the separator's vertices
	total [3]int32 // weight on each side

	gain   []int32
	queue  heap
	pulled []int32
	moves  []move
	spare  []uint8
	ones   []int32
}

// bisect returns the side of each vertex of the connected graph g, valid until
// the next call, and whether neither side is empty.
func (b *bisector) bisect(g graph, scratch *arena) ([]uint8, bool) {
	n := g.len()
	for len(b.ones) < max(n, len(g.adj)) {
		b.ones = append(b.ones, 1)
	}
	g.weight, g.edgeWeight = b.ones, b.ones
	b.side, b.spare, b.gain = resize(b.side, n), resize(b.spare, n), resize(b.gain, n)
	b.descend(&g, int32(3*n/(2*Coarsest)+1), scratch)
	return b.side, b.total[left] > 0 && b.total[right] > 0
}

// descend bisects a coarser version of g, and improves the result on g.
func (b *bisector) descend(g *graph, limit int32, scratch *arena) {
	n := g.len()
	if n <= Coarsest {
		b.seed(g, scratch)
		return
	}
	coarse, image := coarsen(g, limit, scratch)
	if 10*coarse.len() > 9*n {
		b.seed(g, scratch)
		return
	}
	b.descend(&coarse, limit, scratch)
	b.side, b.spare = b.spare, b.side
	for v, c := range image {
		b.side[v] = b.spare[c]
	}
	b.adopt(g)
	b.refine()
}

// seed keeps the best of several bisections grown from different vertices.
func (b *bisector) seed(g *graph, scratch *arena) {
	n := g.len()
	queue := scratch.take(n)
	best := math.Inf(1)
	for trial := range Trials {
		b.grow(g, int32(trial*(n-1)/(Trials-1)), queue[:0])
		b.adopt(g)
		b.refine()
		if cost := b.cost(); cost < best || trial == 0 {
			best = cost
			copy(b.spare, b.side[:n])
		}
	}
	copy(b.side, b.spare[:n])
	b.adopt(g)
}

// grow spreads the left side breadth first from root until it balances the
// right. Its frontier is the separator.
func (b *bisector) grow(g *graph, root int32, queue []int32) {
	excess := -g.weight[root]
	for v := range g.len() {
		b.side[v] = right
		excess += g.weight[v]
	}
	b.side[root], queue = separator, append(queue, root)
	for head := 0; head < len(queue) && excess > 0; head++ {
		v := queue[head]
		b.side[v] = left
		excess -= g.weight[v]
		for _, u := range g.neighbours(v) {
			if b.side[u] == right {
				b.side[u], queue = separator, append(queue, u)
				excess -= g.weight[u]
			}
		}
	}
}

// adopt makes g the current graph, with the sides that b.side gives it.
func (b *bisector) adopt(g *graph) {
	b.g, b.cut = g, b.cut[:0]
	var all, onRight, onCut int32
	for v, s := range b.side[:g.len()] {
		w := g.weight[v]
		all += w
		onRight += w * int32(s&right)
		if s == separator {
			b.cut, onCut = append(b.cut, int32(v)), onCut+w
		}
	}
	b.total = [3]int32{all - onRight - onCut, onRight, onCut}
}

// cost is the separator's weight over the product of the sides' weights, which
// accepts an uneven split for a separator that is short enough.
func (b *bisector) cost() float64 {
	return float64(b.total[separator]) / (float64(b.total[left]) * float64(b.total[right]))
}
