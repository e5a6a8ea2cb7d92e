package plane

const fanout = 4

// Tree is a fixed hierarchy of boxes round numbered items, packed in Hilbert
// order. It is safe for concurrent use.
type Tree struct {
	items  []int32
	levels [][]Box // Box i of a level covers fanout entries of the level below, or of items, from fanout·i.
}

// NewTree indexes n items. It keeps one box for every few items, so searches
// offer the neighbours of what they seek as well.
func NewTree(n int, box func(item int32) Box) *Tree {
	t := &Tree{items: HilbertOrder(n, func(i int32) Point {
		b := box(i)
		return Lerp(b.Min, b.Max, 0.5)
	})}
	level := cover(n, func(k int) Box { return box(t.items[k]) })
	t.levels = append(t.levels, level)
	for len(level) > fanout {
		below := level
		level = cover(len(below), func(k int) Box { return below[k] })
		t.levels = append(t.levels, level)
	}
	return t
}

func cover(n int, box func(int) Box) []Box {
	level := make([]Box, (n+fanout-1)/fanout)
	for k := range n {
		if k%fanout == 0 {
			level[k/fanout] = box(k)
		} else {
			level[k/fanout] = level[k/fanout].Union(box(k))
		}
	}
	return level
}

func group[T any](level []T, first int) []T {
	return level[first:min(first+fanout, len(level))]
}

// Search visits, in a fixed order and until visit returns false, every item
// whose box meets b, and a few more. If narrow is not nil, Search skips what
// lies in any box for which it is false.
func (t *Tree) Search(b Box, narrow func(Box) bool, visit func(item int32) bool) {
	t.search(len(t.levels)-1, 0, &b, narrow, visit)
}

func (t *Tree) search(level, first int, b *Box, narrow func(Box) bool, visit func(int32) bool) bool {
	boxes := group(t.levels[level], first)
	for k := range boxes {
		c := &boxes[k]
		if !(b.Min.X <= c.Max.X && c.Min.X <= b.Max.X && b.Min.Y <= c.Max.Y && c.Min.Y <= b.Max.Y) {
			continue
		}
		if narrow != nil && !narrow(*c) {
			continue
		}
		if level > 0 {
			if !t.search(level-1, (first+k)*fanout, b, narrow, visit) {
				return false
			}
			continue
		}
		for _, item := range group(t.items, (first+k)*fanout) {
			if !visit(item) {
				return false
			}
		}
	}
	return true
}

// Nearest returns the item nearest to p and its squared distance, as dist2
// measures it, or −1 if none is under limit2.
func (t *Tree) Nearest(p Point, limit2 float64, dist2 func(item int32) float64) (int32, float64) {
	best := candidate{-1, limit2}
	t.nearest(len(t.levels)-1, 0, p, &best, dist2)
	return best.index, best.dist2
}

type candidate struct {
	index int32
	dist2 float64
}

func (t *Tree) nearest(level, first int, p Point, best *candidate, dist2 func(int32) float64) {
	if level < 0 {
		for _, item := range group(t.items, first) {
			if d := dist2(item); d < best.dist2 {
				*best = candidate{item, d}
			}
		}
		return
	}
	// Trying the nearest box first lets it rule out the others.
	var sorted [fanout]candidate
	boxes := group(t.levels[level], first)
	for k := range boxes {
		d, i := boxes[k].dist2(p), k
		for ; i > 0 && sorted[i-1].dist2 > d; i-- {
			sorted[i] = sorted[i-1]
		}
		sorted[i] = candidate{int32(first + k), d}
	}
	for _, c := range sorted[:len(boxes)] {
		if !(c.dist2 < best.dist2) {
			return
		}
		t.nearest(level-1, int(c.index)*fanout, p, best, dist2)
	}
}

// Pairs visits, once each and until visit returns false, every pair of distinct
// items whose boxes meet, and a few more.
func (t *Tree) Pairs(visit func(i, j int32) bool) { t.pairs(len(t.levels)-1, 0, 0, visit) }

// pairs compares the two groups of a level that start at first ≤ second.
func (t *Tree) pairs(level, first, second int, visit func(i, j int32) bool) bool {
	if level < 0 {
		for k, i := range group(t.items, first) {
			for l, j := range group(t.items, second) {
				if first+k < second+l && !visit(i, j) {
					return false
				}
			}
		}
		return true
	}
	for k, b := range group(t.levels[level], first) {
		for l, c := range group(t.levels[level], second) {
			if first+k <= second+l && b.Meets(c) && !t.pairs(level-1, (first+k)*fanout, (second+l)*fanout, visit) {
				return false
			}
		}
	}
	return true
}
