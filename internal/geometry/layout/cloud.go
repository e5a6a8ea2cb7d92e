package layout

import (
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// A cloud is a set of weighted points that can quickly be summed over a disc.
type cloud struct {
	points []mesh.Point // Those near in number are near in the plane.
	before []float64    // The weight of the points before each, and then of all.
	boxes  []mesh.Box   // Box k covers a run of points, and 2k and 2k+1 its halves.
}

// leafSize is the longest run of points that is quicker to scan than to halve.
const leafSize = 16

// newCloud keeps the points, which are in the order of some curve that fills the
// plane. Each has a weight of 1.
func newCloud(points []mesh.Point) *cloud {
	c := &cloud{points: points, boxes: make([]mesh.Box, 4*len(points)/leafSize+2)}
	c.cover(1, 0, len(points))
	return c.weighted(func(int) float64 { return 1 })
}

func (c *cloud) cover(k, from, to int) {
	if to-from <= leafSize {
		c.boxes[k] = mesh.Bounds(c.points[from:to])
		return
	}
	c.cover(2*k, from, (from+to)/2)
	c.cover(2*k+1, (from+to)/2, to)
	a, b := c.boxes[2*k], c.boxes[2*k+1]
	c.boxes[k] = mesh.Bounds([]mesh.Point{a.Min, a.Max, b.Min, b.Max})
}

// weighted returns the same points with other weights.
func (c *cloud) weighted(weight func(i int) float64) *cloud {
	before := make([]float64, len(c.points)+1)
	for i := range c.points {
		before[i+1] = before[i] + weight(i)
	}
	return &cloud{c.points, before, c.boxes}
}

func (c *cloud) total() float64 { return c.before[len(c.points)] }

// within returns the weight within a radius of p.
func (c *cloud) within(p mesh.Point, radius float64) float64 {
	return c.sum(1, 0, len(c.points), p, radius*radius)
}

func (c *cloud) sum(k, from, to int, p mesh.Point, radius2 float64) (weight float64) {
	b := &c.boxes[k]
	nearX, farX := span(b.Min.X-p.X, b.Max.X-p.X)
	nearY, farY := span(b.Min.Y-p.Y, b.Max.Y-p.Y)
	switch {
	case nearX+nearY > radius2:
		return 0
	case farX+farY <= radius2:
		return c.before[to] - c.before[from]
	case to-from > leafSize:
		return c.sum(2*k, from, (from+to)/2, p, radius2) + c.sum(2*k+1, (from+to)/2, to, p, radius2)
	}
	for i := from; i < to; i++ {
		if plane.Dist2(c.points[i], p) <= radius2 {
			weight += c.before[i+1] - c.before[i]
		}
	}
	return weight
}

// span returns the least and the greatest square of a number from low to high.
func span(low, high float64) (least, greatest float64) {
	least, greatest = low*low, high*high
	if least > greatest {
		least, greatest = greatest, least
	}
	if low < 0 && high > 0 {
		least = 0
	}
	return least, greatest
}

// A grid names the points of a square by keys, which sort along a Z-shaped curve.
// So their order, and any sum over them, owes nothing to the order of the rows.
type grid struct {
	origin mesh.Point
	step   float64
}

// gridBits, for each axis, tells apart points a billionth of the square apart,
// as a mesh does.
const gridBits = 31

func newGrid(box mesh.Box) grid {
	side := max(box.Max.X-box.Min.X, box.Max.Y-box.Min.Y)
	return grid{box.Min, side / (1<<gridBits - 1)}
}

// distinct returns the sorted keys of the points in the square, without repeats,
// and the number of distinct points beyond it.
func (g grid) distinct(points []mesh.Point) (keys []uint64, beyond int) {
	keys = make([]uint64, 0, len(points))
	others := map[mesh.Point]bool{}
	for _, p := range points {
		x, y := (p.X-g.origin.X)/g.step+0.5, (p.Y-g.origin.Y)/g.step+0.5
		if x >= 0 && y >= 0 && x < 1<<gridBits && y < 1<<gridBits {
			keys = append(keys, spreadBits(uint64(x))|spreadBits(uint64(y))<<1)
		} else {
			others[p] = true
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys), len(others)
}

func (g grid) point(key uint64) mesh.Point {
	return mesh.Point{X: g.origin.X + g.step*float64(gatherBits(key)), Y: g.origin.Y + g.step*float64(gatherBits(key>>1))}
}

func (g grid) cloud(keys []uint64) *cloud {
	points := make([]mesh.Point, len(keys))
	for i, key := range keys {
		points[i] = g.point(key)
	}
	return newCloud(points)
}

// bitMasks[k] keeps every other run of 2ᵏ bits.
var bitMasks = [...]uint64{0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f, 0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0xffffffff}

// spreadBits moves bit k to bit 2k.
func spreadBits(v uint64) uint64 {
	for k := 4; k >= 0; k-- {
		v = (v | v<<(1<<k)) & bitMasks[k]
	}
	return v
}

// gatherBits moves bit 2k to bit k.
func gatherBits(v uint64) uint64 {
	for k := range 5 {
		v &= bitMasks[k]
		v |= v >> (1 << k)
	}
	return v & bitMasks[5]
}
