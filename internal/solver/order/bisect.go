package order

import "math"

const (
	// coarseEnough is the number of vertices at which coarsening stops.
	coarseEnough = 100
	// judgeRatio is how much smaller than the input a graph must be for every
	// trial bisection to be refined on it.
	judgeRatio = 12
)

// bisector finds separators. Its slices are reused from one graph to the next.
type bisector struct {
	g     *graph
	side  []uint8
	cut   []int32  // the separator's vertices
	total [3]int32 // weight on each side

	gain   []int32
	queue  queue
	pulled []int32
	moves  []move
	spare  []uint8
	best   []uint8
}

// level is one graph of the hierarchy.
type level struct {
	graph
	image []int32 // of each vertex in the next coarser graph
}

// bisect returns the side of each vertex of the connected graph g, valid until
// the next call, and whether neither side is empty.
//
// It grows several bisections on the coarsest graph, and refines each until the
// graph is fine enough to tell them apart. Only the best goes the rest of the way.
func (b *bisector) bisect(g graph, scratch *arena) ([]uint8, bool) {
	n := g.len()
	g.weight = scratch.filled(n, 1)
	b.side, b.spare, b.gain = resize(b.side, n), resize(b.spare, n), resize(b.gain, n)
	levels := hierarchy(g, scratch)
	top := len(levels) - 1
	judge := top
	for judge > 0 && levels[judge-1].len()*judgeRatio <= n {
		judge--
	}
	coarsest := &levels[top].graph
	queue := scratch.take(coarsest.len())[:0]
	least := math.Inf(1)
	trials := min(2+n/4000, 6)
	for trial := range trials {
		b.grow(coarsest, int32(trial*(coarsest.len()-1)/(trials-1)), queue)
		b.adopt(coarsest)
		b.refine()
		b.project(levels[judge:top])
		if cost := b.cost(); cost < least || trial == 0 {
			least, b.best = cost, append(b.best[:0], b.side[:b.g.len()]...)
		}
	}
	copy(b.side, b.best)
	b.adopt(b.g)
	b.project(levels[:judge])
	return b.side, b.total[left] > 0 && b.total[right] > 0
}

// hierarchy returns g and ever coarser versions of it.
func hierarchy(g graph, scratch *arena) []level {
	levels := append(make([]level, 0, 8), level{graph: g})
	limit := int32(4*g.len()/coarseEnough + 1)
	for g.len() > coarseEnough {
		coarse, image := coarsen(&g, limit, scratch)
		if 4*coarse.len() > 3*g.len() {
			break
		}
		levels[len(levels)-1].image = image
		g, levels = coarse, append(levels, level{graph: coarse})
	}
	return levels
}

// project carries the bisection down through finer levels, last first, and
// refines it on each.
func (b *bisector) project(levels []level) {
	for i := len(levels) - 1; i >= 0; i-- {
		b.side, b.spare = b.spare, b.side
		for v, c := range levels[i].image {
			b.side[v] = b.spare[c]
		}
		b.adopt(&levels[i].graph)
		b.refine()
	}
}

// grow spreads the left side breadth first from root until it balances the
// right. Its frontier is the separator. A frontier that swallows the right side,
// as round the centre of a star, must not stop it short of a third of the graph.
func (b *bisector) grow(g *graph, root int32, queue []int32) {
	var all, onLeft int32
	for v := range g.len() {
		b.side[v] = right
		all += g.weight[v]
	}
	onRight := all - g.weight[root]
	b.side[root], queue = separator, append(queue, root)
	for head := 0; onLeft < max(onRight, all/3); head++ {
		v := queue[head]
		b.side[v] = left
		onLeft += g.weight[v]
		for _, u := range g.neighbours(v) {
			if b.side[u] == right {
				b.side[u], queue = separator, append(queue, u)
				onRight -= g.weight[u]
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
