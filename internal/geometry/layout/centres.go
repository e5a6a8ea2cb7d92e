package layout

import (
	"iter"

	"github.com/spatialspline/ssrfit/gis"
)

// Centres yields the x and y of a grid's centres, row by row from the top, at
// most size of them at a time. The slices are the caller's to keep.
func Centres(g gis.Grid, size int) iter.Seq2[[]float64, []float64] {
	size = max(size, 1)
	return func(yield func(x, y []float64) bool) {
		for first, cells := 0, g.Cols*g.Rows; first < cells; first += size {
			n := min(size, cells-first)
			x, y := make([]float64, n), make([]float64, n)
			for i := range n {
				p := g.Centre((first+i)%g.Cols, (first+i)/g.Cols)
				x[i], y[i] = p.X, p.Y
			}
			if !yield(x, y) {
				return
			}
		}
	}
}
