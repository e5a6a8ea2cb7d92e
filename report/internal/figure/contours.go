package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// contours are a field's level lines on the page, broken for their labels.
type contours struct {
	levels  []plot.Tick
	lines   [][][]mesh.Point // For each level.
	labels  []contourLabel
	crowded bool // Some levels would have hidden the colours, and are left out.
}

type contourLabel struct {
	note
	level, angle, radius float64
}

const (
	contourTextSize = 6.5
	labelsPerLevel  = 3
	leastVertices   = 8 // A shorter line is a speck.
)

// contours traces about ten round levels, or fewer if the field is rough.
func (f *Field) contours(s scale) contours {
	var c contours
	if f.Low == f.High || f.cells.Narrow {
		return c
	}
	if s.log {
		c.levels = logTicks(1.02*s.low, 0.98*s.high, 200, 20)
	} else {
		// By the coarea formula, lines a step apart in value are on average
		// step/|∇f| apart on the page.
		const leastSpacing = 3.5
		spread := f.High - f.Low
		step := roundStep(max(spread/14, leastSpacing*f.meanSlope()))
		if step > spread/2 {
			return contours{crowded: true}
		}
		// A level at the very end of the range would only trace the boundary.
		c.levels = ticksEvery(f.Low+spread/100, f.High-spread/100, step)
	}
	raster := &gis.Raster{Grid: f.cells.grid, Bands: []gis.Band{{Name: "field", Values: f.Values}}}
	for _, level := range c.levels {
		lines := gis.Contours(raster, []float64{level.Value})[0].Lines
		slices.SortStableFunc(lines, func(a, b []mesh.Point) int { return len(b) - len(a) })
		vertices := 0
		for _, line := range lines {
			vertices += len(line)
		}
		// A level that the field hovers about traces its ripples, and not its shape.
		if len(lines) > 30 && float64(vertices) > float64(len(f.cells.index))*f.cells.grid.Step/5 {
			lines, c.crowded = nil, true
		}
		var kept [][]mesh.Point
		enough := len(c.labels) + labelsPerLevel
		for _, line := range lines {
			if len(c.labels) < enough && len(line) > leastVertices {
				kept = append(kept, c.label(f.cells, line, level.Value, level.Label)...)
			} else if len(line) > leastVertices {
				kept = append(kept, line)
			}
		}
		c.lines = append(c.lines, kept)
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
	radius := style{size: contourTextSize}.width(text)/2 + 1.5
	reach := int(1.25 * radius / cells.grid.Step) // Vertices are about 0.8 cells apart.
	if len(line) < 6*reach {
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
		p.stroke(translucent(s.contrast(c.levels[i].Value), 0.5), 0.4, lines...)
	}
	for _, l := range c.labels {
		p.Push()
		p.Translate(point(l.at))
		p.Rotate(l.angle)
		p.text(style{size: contourTextSize, colour: s.contrast(l.level)}, xy(0, 0), centred, l.text)
		p.Pop()
	}
}
