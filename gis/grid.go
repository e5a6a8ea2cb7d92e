package gis

import (
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/mesh"
)

// maxCells keeps a raster of two bands within 1.6 GB, and within the 4 GB
// that the offsets of a TIFF file can address.
const maxCells = 100_000_000

// A Grid is an array of square cells.
type Grid struct {
	Min        mesh.Point // the lower left corner of the lower left cell
	Step       float64    // the side of a cell
	Cols, Rows int
}

// NewGrid returns the smallest grid that covers b with its corners on
// multiples of step, so that all grids of one step line up. More than a
// hundred million cells give ErrTooLarge.
func NewGrid(b mesh.Box, step float64) (Grid, error) {
	if !(step > 0) || math.IsInf(step, 0) {
		return Grid{}, fmt.Errorf("the grid's step is %g; --grid takes a positive number", step)
	}
	width, height := b.Max.X-b.Min.X, b.Max.Y-b.Min.Y
	if !(width >= 0 && height >= 0) || math.IsInf(width+height, 0) {
		return Grid{}, fmt.Errorf("cannot lay a grid over %v", b)
	}
	left, cols := cellRange(b.Min.X, b.Max.X, step)
	bottom, rows := cellRange(b.Min.Y, b.Max.Y, step)
	if !(cols*rows <= maxCells) {
		return Grid{}, fmt.Errorf("%w: a step of %g over %v gives %.4g × %.4g = %.3g cells, and the most is %d; --grid %.2g would give about 1,000 cells a side",
			ErrTooLarge, step, b, cols, rows, cols*rows, maxCells, max(width, height)/1000)
	}
	return Grid{Min: mesh.Point{X: left * step, Y: bottom * step}, Step: step, Cols: int(cols), Rows: int(rows)}, nil
}

// cellRange returns the number of the first cell that meets an interval, and
// how many do. An end that is a multiple of step but for rounding adds no cell.
func cellRange(low, high, step float64) (first, count float64) {
	low, high = low/step, high/step
	rounding := 1e-15 * max(math.Abs(low), math.Abs(high))
	first = math.Floor(low + rounding)
	return first, max(1, math.Ceil(high-rounding)-first)
}

// Centre returns the centre of a cell. Column 0 is at the left and row 0 at the top.
func (g Grid) Centre(col, row int) mesh.Point {
	return g.at(float64(col), float64(row))
}

// at is Centre between cells. The conversions forbid fused multiply-adds,
// which would move the points from one processor to another.
func (g Grid) at(col, row float64) mesh.Point {
	return mesh.Point{
		X: g.Min.X + float64((col+0.5)*g.Step),
		Y: g.Min.Y + float64((float64(g.Rows)-row-0.5)*g.Step),
	}
}
