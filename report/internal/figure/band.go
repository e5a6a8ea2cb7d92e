package figure

import (
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// Band is a function at ascending X, between two limits that may be NaN.
type Band struct {
	X, Y, Lower, Upper []float64
	Rug                []float64 // Values of X to mark along the foot.
}

// Extent returns the least box that holds the bands and y = 0.
func Extent(bands ...Band) mesh.Box {
	x, y := []float64{}, []float64{0}
	for _, b := range bands {
		x, y = append(x, b.X...), append(y, slices.Concat(b.Y, b.Lower, b.Upper)...)
	}
	left, right := span(x)
	low, high := span(y)
	return mesh.Box{Min: xy(left, low), Max: xy(right, high)}
}

// Band plots a function with its band, its rug and a line at y = 0. Plots with the
// same extent and size have the same axes. The note stands beside the title.
func (c Chart) Band(b Band, extent mesh.Box, note string) *Figure {
	const rugHeight = 4
	y := padded(extent.Min.Y, extent.Max.Y, false, c.YLabel)
	y.low -= (y.high - y.low) * rugHeight / (c.Height - axisRoom - titleRoom)
	a := c.layout(padded(extent.Min.X, extent.Max.X, false, c.XLabel), y)
	line := func(values []float64) []mesh.Point {
		var points []mesh.Point
		for i, v := range values {
			if finite(v) {
				points = append(points, a.at(b.X[i], v))
			}
		}
		if len(points) == 0 {
			return nil
		}
		return simplify(points, unseen)
	}
	upper := line(b.Upper)
	slices.Reverse(upper)
	var rug [][]mesh.Point
	for _, x := range b.Rug {
		if at := a.at(x, 0).X; len(rug) == 0 || at-rug[len(rug)-1][0].X >= samePlace {
			rug = append(rug, segment(at, a.frame.Min.Y, at, a.frame.Min.Y+rugHeight))
		}
	}
	return newFigure(c.Width, c.Height, func(p pen) {
		a.grid(p)
		if len(upper) > 0 {
			p.fill(translucent(blue, 0.2), append(line(b.Lower), upper...))
		}
		a.zeroLine(p)
		p.stroke(blue, 1.3, line(b.Y))
		p.stroke(translucent(ink, 0.6), 0.35, rug...)
		a.draw(p, c.Width)
		p.text(tickStyle, xy(a.frame.Max.X, a.frame.Max.Y+titleRoom/2), flushRight, note)
		// Titles of small plots differ only at the end, so they are set smaller, to be cut less.
		title, room := titleStyle, width(a.frame)-tickStyle.width(note)-4
		if c.Width < 250 {
			title.size = labelStyle.size
		}
		p.text(title, xy(a.frame.Min.X, a.frame.Max.Y+titleRoom/2), flushLeft, title.fit(c.Title, room))
	})
}
