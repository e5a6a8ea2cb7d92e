package mesh

import (
	"math"

	"github.com/spatialspline/ssrfit/internal/plane"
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

func (w *welder) add(p Point) int32 {
	// Cells are so much wider than the radius that most searches need only one.
	const width = 64
	cell := func(offset, shift float64) int64 { return int64(math.Floor((offset/w.radius + shift) / width)) }
	key := func(col, row int64) uint64 { return uint64(col)<<32 ^ uint64(uint32(row)) }
	q := plane.Sub(p, w.origin)
	for col := cell(q.X, -1); col <= cell(q.X, 1); col++ {
		for row := cell(q.Y, -1); row <= cell(q.Y, 1); row++ {
			for i := w.latest[key(col, row)]; i > 0; i = w.prior[i-1] {
				if plane.Dist2(p, w.points[i-1]) <= w.radius*w.radius {
					return i - 1
				}
			}
		}
	}
	home := key(cell(q.X, 0), cell(q.Y, 0))
	w.points, w.prior = append(w.points, p), append(w.prior, w.latest[home])
	w.latest[home] = int32(len(w.points))
	return int32(len(w.points) - 1)
}
