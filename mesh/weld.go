package mesh

import (
	"math"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// A welder numbers points, and gives one that is within radius of an earlier
// point that point's number.
type welder struct {
	points []Point

	origin Point
	radius float64
	latest map[uint64]int32 // The last point added to each cell of a grid, from 1.
	prior  []int32          // The one before each in its cell, likewise.
}

// newWelder returns a welder for about n points in or near box. The radius must
// be at least a hundredth of the box's resolution, so that cells fit in 32 bits.
func newWelder(box Box, radius float64, n int) *welder {
	return &welder{
		origin: box.Min, radius: radius,
		points: make([]Point, 0, n), prior: make([]int32, 0, n), latest: make(map[uint64]int32, n),
	}
}

// widened returns a welder with a larger radius, in which the points so far
// stay apart and keep their numbers.
func (w *welder) widened(box Box, radius float64) *welder {
	wide := newWelder(box, radius, len(w.points))
	for _, p := range w.points {
		wide.insert(p)
	}
	return wide
}

// cell returns the column or row at an offset from the origin, shifted by so
// many radii. Cells are so much wider than the radius that most searches need
// only one.
func (w *welder) cell(offset, shift float64) int64 {
	const width = 64
	return int64(math.Floor((offset/w.radius + shift) / width))
}

func cellKey(col, row int64) uint64 { return uint64(col)<<32 ^ uint64(uint32(row)) }

func (w *welder) add(p Point) int32 {
	q := plane.Sub(p, w.origin)
	for col := w.cell(q.X, -1); col <= w.cell(q.X, 1); col++ {
		for row := w.cell(q.Y, -1); row <= w.cell(q.Y, 1); row++ {
			for i := w.latest[cellKey(col, row)]; i > 0; i = w.prior[i-1] {
				if plane.Dist2(p, w.points[i-1]) <= w.radius*w.radius {
					return i - 1
				}
			}
		}
	}
	return w.insert(p)
}

// insert gives p a new number, however near it is to others.
func (w *welder) insert(p Point) int32 {
	q := plane.Sub(p, w.origin)
	home := cellKey(w.cell(q.X, 0), w.cell(q.Y, 0))
	w.points, w.prior = append(w.points, p), append(w.prior, w.latest[home])
	w.latest[home] = int32(len(w.points))
	return int32(len(w.points) - 1)
}
