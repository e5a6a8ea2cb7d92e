package ldl

import (
	"math/rand/v2"
	"slices"
)

// design is a model's graph in the making: a mesh, observations in its
// triangles, and factors whose levels are loose nodes.
type design struct {
	rng       *rand.Rand
	side      int
	triangles [][3]int
	edges     edges
	loose     []int32
}

func newDesign(side int) *design {
	d := &design{rng: rand.New(rand.NewPCG(1, 2)), side: side}
	d.triangles = lattice(d.rng, side)
	d.edges = meshEdges(side*side, d.triangles)
	return d
}

// levels adds loose nodes, and returns the first.
func (d *design) levels(count int) int {
	first := len(d.edges)
	for i := range count {
		d.edges, d.loose = append(d.edges, nil), append(d.loose, int32(first+i))
	}
	return first
}

// observe adds a row with the given levels, in a triangle of cell (x, y).
func (d *design) observe(x, y, half int, levels ...int) {
	for i, level := range levels {
		for _, v := range slices.Concat(d.triangles[2*(y*(d.side-1)+x)+half][:], levels[:i]) {
			d.edges.join(level, v)
		}
	}
}

// factor adds levels whose rows lie in a square of span×span cells each, or in
// one triangle if span is 0. Each row also has the levels that others gives it.
func (d *design) factor(count, rows, span int, others ...func(x, y int) int) *design {
	first, cells := d.levels(count), d.side-1
	span = min(span, cells)
	for level := first; level < first+count; level++ {
		room := cells - max(span, 1) + 1
		x0, y0, half := d.rng.IntN(room), d.rng.IntN(room), d.rng.IntN(2)
		for range rows {
			x, y := x0, y0
			if span > 0 {
				x, y, half = x0+d.rng.IntN(span), y0+d.rng.IntN(span), d.rng.IntN(2)
			}
			levels := []int{level}
			for _, other := range others {
				levels = append(levels, other(x, y))
			}
			d.observe(x, y, half, levels...)
		}
	}
	return d
}

// years adds a factor whose levels fall on rows at random.
func (d *design) years(count int) func(x, y int) int {
	first := d.levels(count)
	return func(int, int) int { return first + d.rng.IntN(count) }
}

// regions adds a factor whose across×across levels tile the map.
func (d *design) regions(across int) func(x, y int) int {
	first := d.levels(across * across)
	return func(x, y int) int { return first + y*across/(d.side-1)*across + x*across/(d.side-1) }
}

// tiled adds levels whose rows lie in one each of the first few of 3×3 regions.
func (d *design) tiled(count, rows, regions int) *design {
	first, span := d.levels(count), (d.side-1)/3
	for i := range count {
		for range rows {
			r := i % regions * 2 % 9
			d.observe(r%3*span+d.rng.IntN(span), r/3*span+d.rng.IntN(span), d.rng.IntN(2), first+i)
		}
	}
	return d
}
