package figure

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// Cells are the small squares of a view's frame that the domain touches.
type Cells struct {
	view   *View
	grid   gis.Grid // On the page.
	inside []bool   // Whether each cell of the grid has its centre in the domain.
	index  []int    // The cell of each point.
	// X and Y are a point of the domain in each cell, in the user's coordinates:
	// its centre if possible, and otherwise a point by the boundary, so that
	// channels narrower than a cell get their own values.
	X, Y []float64
	// Narrow says that most of the domain is narrower than a cell. Clipping would
	// then leave nothing to see, so maps show whole cells.
	Narrow bool

	hatched    []bool // For each cell of the grid. Nil if none is.
	hatchLabel string
}

// Cells divides the frame into squares with the given side, in points.
func (v *View) Cells(side float64) *Cells {
	frame := v.axes.frame
	g := gis.Grid{Min: frame.Min, Step: side, Cols: int(width(frame) / side), Rows: int(height(frame) / side)}
	rings := v.rings()
	c := &Cells{view: v, grid: g, inside: scan(rings, g)}
	add := func(cell int, p mesh.Point) {
		p = v.user(p)
		c.index, c.X, c.Y = append(c.index, cell), append(c.X, p.X), append(c.Y, p.Y)
	}
	for cell, inside := range c.inside {
		if inside {
			add(cell, g.Centre(cell%g.Cols, cell/g.Cols))
		}
	}
	centres, taken := len(c.index), slices.Clone(c.inside)
	for _, ring := range rings {
		for i, b := range ring[1:] {
			a := ring[i]
			length := plane.Dist(a, b)
			steps, inward := math.Ceil(2*length/side), 1e-5/length
			for k := 0.5; k < steps; k++ {
				p := plane.Lerp(a, b, k/steps)
				p = xy(p.X-inward*(b.Y-a.Y), p.Y+inward*(b.X-a.X))
				if cell, ok := c.cell(p); ok && !taken[cell] {
					taken[cell] = true
					add(cell, p)
				}
			}
		}
	}
	c.Narrow = 2*centres < len(c.index)
	return c
}

func (c *Cells) cell(p mesh.Point) (int, bool) {
	at := cellOf(plane.Sub(p, c.grid.Min), c.grid.Step)
	return (c.grid.Rows-1-at[1])*c.grid.Cols + at[0], at[0] >= 0 && at[0] < c.grid.Cols && at[1] >= 0 && at[1] < c.grid.Rows
}

// scan finds the cells whose centres lie inside closed rings, by the parity of
// the crossings to their left.
func scan(rings [][]mesh.Point, g gis.Grid) []bool {
	inside := make([]bool, g.Cols*g.Rows)
	for _, ring := range rings {
		for i, b := range ring[1:] {
			a := ring[i]
			ya, yb := (a.Y-g.Min.Y)/g.Step-0.5, (b.Y-g.Min.Y)/g.Step-0.5
			for y := max(0, math.Ceil(min(ya, yb))); y < min(max(ya, yb), float64(g.Rows)); y++ {
				x := a.X + (y-ya)/(yb-ya)*(b.X-a.X)
				if col := max(0, int(math.Ceil((x-g.Min.X)/g.Step-0.5))); col < g.Cols {
					cell := (g.Rows-1-int(y))*g.Cols + col
					inside[cell] = !inside[cell]
				}
			}
		}
	}
	for cell := range inside {
		if cell%g.Cols > 0 {
			inside[cell] = inside[cell] != inside[cell-1]
		}
	}
	return inside
}

// Size returns the numbers of columns and rows that the frame is divided into.
func (c *Cells) Size() (cols, rows int) { return c.grid.Cols, c.grid.Rows }

// Position returns the user's coordinates of a place among the cells, given as
// shares of their width from the left and of their height from the top.
func (c *Cells) Position(across, down float64) mesh.Point {
	b := c.box()
	return c.view.user(xy(b.Min.X+across*width(b), b.Max.Y-down*height(b)))
}

func (c *Cells) box() mesh.Box {
	g := c.grid
	return box(g.Min.X, g.Min.Y, float64(g.Cols)*g.Step, float64(g.Rows)*g.Step)
}

// Field is a function's values in a view's cells.
type Field struct {
	cells *Cells
	// Values run by rows from the top. They reach a little beyond the domain, so
	// that interpolating and then clipping leaves no gap, and are NaN after that.
	Values    []float64
	Low, High float64 // They are equal if the function is constant.
}

// Field takes a function's values at X and Y. If they differ by no more than
// noise, it is constant.
func (c *Cells) Field(values []float64, noise float64) *Field {
	f := &Field{cells: c, Values: slices.Repeat([]float64{math.NaN()}, len(c.inside))}
	f.Low, f.High = span(values)
	constant := f.High-f.Low <= max(noise, 1e-11*max(-f.Low, f.High))
	if constant {
		if f.Low += (f.High - f.Low) / 2; math.Abs(f.Low) <= noise {
			f.Low = 0
		}
		f.High = f.Low
	}
	for i, cell := range c.index {
		if finite(values[i]) {
			f.Values[cell] = min(max(values[i], f.Low), f.High)
		}
	}
	for range 3 {
		f.spread()
	}
	return f
}

// spread gives each empty cell the mean of its four neighbours that are not.
func (f *Field) spread() {
	old, cols := slices.Clone(f.Values), f.cells.grid.Cols
	for cell := cols; cell < len(old)-cols; cell++ {
		if finite(old[cell]) {
			continue
		}
		sum, count := 0.0, 0.0
		for _, v := range [...]float64{old[cell-cols], old[cell-1], old[cell+1], old[cell+cols]} {
			if finite(v) {
				sum, count = sum+v, count+1
			}
		}
		f.Values[cell] = sum / count
	}
}

// Map draws the field with its contours, clipped to the domain, over a colour
// bar with the given label.
func (f *Field) Map(title, label string) *Figure {
	t := f.trusted()
	return f.draw(title, label, scale{axis{low: t.Low, high: t.High}, viridis(), shades / 2}, t)
}

// ErrorMap is Map for a standard error. Its colours are logarithmic if large
// values far from the data would otherwise leave one colour for all the rest.
func (f *Field) ErrorMap(title, label string) *Figure {
	t := f.trusted()
	s := scale{axis{low: t.Low, high: t.High}, magma(), 0}
	var some []float64
	for i := 0; i < len(f.cells.index); i += 1 + len(f.cells.index)/2000 {
		if v := t.Values[f.cells.index[i]]; v > 0 {
			some = append(some, v)
		}
	}
	if slices.Sort(some); len(some) > 0 && t.High > 12*some[len(some)/3] {
		s.low, s.log = max(t.Low, some[len(some)/3]/20), true
	}
	return f.draw(title, label, s, t)
}

// draw paints the field, with the contours of its trusted part.
func (f *Field) draw(title, label string, s scale, trusted *Field) *Figure {
	v, contours := f.cells.view, trusted.contours(s)
	paint := func(p pen) {
		p.DrawImage(rectangle(f.cells.box()), s.image(f.Values, f.cells.grid.Cols))
		f.cells.drawHatching(p)
	}
	out := v.figure(title, func(p pen) {
		if f.cells.Narrow {
			paint(p)
			return
		}
		// The outline lies underneath, so that it hides nothing of the domain.
		p.stroke(ink, 1, v.outline...)
		p.clip(path(v.outline...), func() {
			paint(p)
			contours.draw(p, s)
		})
	}, func(p pen) { s.bar(p, centre(v.axes.frame).X, v.pageWidth, label, contours.levels) })
	out = f.withKey(out, s)
	if f.cells.Narrow {
		out.Remark = "The domain is too narrow to see at this scale, and is drawn wider than it is."
	} else if contours.crowded {
		out.Remark = "Contours that would crowd the map are left out."
	}
	return out
}
