package figure

import (
	"image"
	"image/color"
	"math"

	"github.com/spatialspline/ssrfit/mesh"
)

const (
	hatchSpacing = 5 // Points between the lines, along a row.
	keyRoom      = 13
)

// Hatch marks the cells, in the order of X and Y, whose values are not to be trusted.
// The fields that are made afterwards hatch them, and take their colours and contours
// from the others. The label goes in the key. Marking none or all changes nothing.
func (c *Cells) Hatch(marked []bool, label string) {
	values := make([]float64, len(marked))
	for i, is := range marked {
		if is {
			values[i] = 1
		}
	}
	c.hatched = nil
	// As a field, the marks reach as far beyond the outline as the colours do.
	if f := c.Field(values, 0); f.Low < f.High {
		c.hatched, c.hatchLabel = make([]bool, len(f.Values)), label
		for cell, v := range f.Values {
			c.hatched[cell] = v > 0.5
		}
	}
}

// trusted returns the field without its hatched cells.
func (f *Field) trusted() *Field {
	if f.cells.hatched == nil {
		return f
	}
	out := &Field{cells: f.cells, Values: make([]float64, len(f.Values))}
	for cell, v := range f.Values {
		if out.Values[cell] = v; f.cells.hatched[cell] {
			out.Values[cell] = math.NaN()
		}
	}
	if out.Low, out.High = span(out.Values); !(out.Low < out.High) {
		return f // One colour would hide all that there is to see.
	}
	return out
}

var (
	veil     = translucent(rgb(0xffffff), 0.5)
	hatchInk = translucent(ink, 0.55)
)

// drawHatching fades the hatched cells, and rules diagonals through them.
func (c *Cells) drawHatching(p pen) {
	if c.hatched == nil {
		return
	}
	g := c.grid
	img := image.NewPaletted(image.Rect(0, 0, g.Cols, g.Rows), color.Palette{color.Transparent, veil})
	for cell, is := range c.hatched {
		if is {
			img.Pix[cell] = 1
		}
	}
	p.DrawImage(rectangle(c.box()), img)

	var lines [][]mesh.Point
	for sum := 0; sum < g.Cols+g.Rows; sum += max(1, int(hatchSpacing/g.Step)) {
		open := false
		for col := max(0, sum-g.Rows+1); col <= min(sum, g.Cols-1); col++ {
			at, is := g.Centre(col, sum-col), c.hatched[(sum-col)*g.Cols+col]
			if is && open {
				lines[len(lines)-1][1] = at
			} else if is {
				lines = append(lines, []mesh.Point{at, at})
			}
			open = is
		}
	}
	p.stroke(hatchInk, 0.4, lines...)
}

// withKey returns a map with the key to its hatching below it. That gives the field's
// values there if they run off the scale, where they all have the colour of its end.
func (f *Field) withKey(picture *Figure, s scale) *Figure {
	if f.cells.hatched == nil {
		return picture
	}
	text, step := f.cells.hatchLabel, roundStep((s.high-s.low)/200)
	// What is within a shade of the scale is on it.
	shade := (s.high - s.low) / shades
	switch below, above := f.Low < s.low-shade && !s.log, f.High > s.high+shade; {
	case below && above:
		text += "; values run from " + Number(f.Low, step) + " to " + Number(f.High, step)
	case below:
		text += "; values fall to " + Number(f.Low, step)
	case above:
		text += "; values rise to " + Number(f.High, step)
	}
	const swatch, gap, tall = 16, 4, 8
	text = tickStyle.fit(text, picture.Width-swatch-3*gap)
	return Above(picture, newFigure(picture.Width, keyRoom, func(p pen) {
		length := swatch + gap + tickStyle.width(text)
		b := box(min(centre(f.cells.view.axes.frame).X-length/2, picture.Width-length-gap), (keyRoom-tall)/2.0, swatch, tall)
		p.fill(faint, border(b))
		for x := b.Min.X; x+tall <= b.Max.X; x += tall / 2 {
			p.stroke(hatchInk, 0.4, segment(x, b.Min.Y, x+tall, b.Max.Y))
		}
		p.stroke(muted, 0.4, border(b))
		p.text(tickStyle, xy(b.Max.X+gap+tickStyle.width(text)/2, centre(b).Y), centred, text)
	}))
}
