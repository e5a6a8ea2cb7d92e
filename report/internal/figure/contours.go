package figure

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// contours are a field's level lines on the page, broken for their labels.
type contours struct {
	levels  []float64
	lines   [][][]mesh.Point // For each level.
	labels  []contourLabel
	crowded bool // Even a few levels would have hidden the colours.
}

type contourLabel struct {
	note
	level, angle, radius float64
}

const contourTextSize = 6.5

// contours traces about ten round levels, or fewer if the field is rough.
func (f *Field) contours() contours {
	if f.Low == f.High || f.cells.Narrow {
		return contours{}
	}
	const leastSpacing = 3.5 // The mean distance between lines, in points.
	grid, spread := f.cells.grid, f.High-f.Low
	// By the coarea formula, lines a step apart have a length of about ∫|∇f|/step.
	step := roundStep(max(spread/14, leastSpacing*f.meanSlope()))
	if step > spread/2 {
		return contours{crowded: true}
	}
	// A level at the very end of the range would only trace the boundary.
	c := contours{levels: multiples(f.Low+spread/100, f.High-spread/100, step)}
	if len(c.levels) == 0 {
		return c
	}
	for _, contour := range gis.Contours(&gis.Raster{Grid: grid, Bands: []gis.Band{{Name: "field", Values: f.Values}}}, c.levels) {
		var lines [][]mesh.Point
		for _, line := range contour.Lines {
			if len(line) > 8 {
				lines = append(lines, c.label(f.cells, line, contour.Level, Number(contour.Level, step))...)
			}
		}
		c.lines = append(c.lines, lines)
	}
	c.lines = thin(c.lines...)
	return c
}

// meanSlope returns the mean of |∇f| over the domain, per point of the page.
func (f *Field) meanSlope() float64 {
	sum, count, cols := 0.0, 1.0, f.cells.grid.Cols
	for cell, v := range f.Values[:len(f.Values)-cols] {
		if f.cells.inside[cell] {
			if rise := math.Hypot(f.Values[cell+1]-v, f.Values[cell+cols]-v); finite(rise) {
				sum, count = sum+rise, count+1
			}
		}
	}
	return sum / count / f.cells.grid.Step
}

// label writes the level on a straight stretch of a line, near its middle, if
// one is well inside the domain and clear of other labels. It returns what is
// left of the line.
func (c *contours) label(cells *Cells, line []mesh.Point, level float64, text string) [][]mesh.Point {
	const maxLabels = 40
	radius := style{size: contourTextSize}.width(text)/2 + 1.5
	reach := int(1.25 * radius / cells.grid.Step) // Vertices are about 0.8 cells apart.
	if len(c.labels) == maxLabels || len(line) < 6*reach {
		return [][]mesh.Point{line}
	}
	for try := range 15 {
		offset := (try + 1) / 2 * (1 - 2*(try%2))
		i := reach + (len(line)-1-2*reach)*(8+offset)/16
		a, b := line[i-reach], line[i+reach]
		at := plane.Lerp(a, b, 0.5)
		if plane.Dist(at, line[i]) > 1 || plane.Dist(a, b) < 1.7*radius || !cells.holds(a, b, contourTextSize/2+1) ||
			slices.ContainsFunc(c.labels, func(l contourLabel) bool { return plane.Dist(l.at, at) < l.radius+radius+9 }) {
			continue
		}
		c.labels = append(c.labels, contourLabel{note{at, text}, level, math.Atan((b.Y - a.Y) / (b.X - a.X)), radius})
		return [][]mesh.Point{line[:i-reach+1], line[i+reach:]}
	}
	return [][]mesh.Point{line}
}

// holds reports whether the domain holds the band within some distance of ab.
func (c *Cells) holds(a, b mesh.Point, distance float64) bool {
	k := distance / plane.Dist(a, b)
	for along := -0.125; along < 1.2; along += 0.125 {
		p := plane.Lerp(a, b, along)
		for _, across := range [...]float64{-k, 0, k} {
			if cell, ok := c.cell(xy(p.X-across*(b.Y-a.Y), p.Y+across*(b.X-a.X))); !ok || !c.inside[cell] {
				return false
			}
		}
	}
	return true
}

func (c contours) draw(p pen, s scale) {
	for i, lines := range c.lines {
		p.stroke(translucent(s.contrast(c.levels[i]), 0.5), 0.4, lines...)
	}
	for _, l := range c.labels {
		p.Push()
		p.Translate(point(l.at))
		p.Rotate(l.angle)
		p.text(style{size: contourTextSize, colour: s.contrast(l.level)}, xy(0, 0), centred, l.text)
		p.Pop()
	}
}
