// Package figure draws maps and charts with gonum/plot, as SVG or PNG. It knows
// nothing of models.
//
// The page is measured in points, with y upwards. However many vertices or
// points a figure is given, it keeps only what can be seen, so its size is
// bounded. Text is never interpreted.
package figure

import (
	"image/color"

	"gonum.org/v1/plot/vg"

	"github.com/spatialspline/ssrfit/mesh"
)

// Figure is a drawing of a fixed size.
type Figure struct {
	Width, Height float64
	// Remark says what was left out or merged to keep the figure legible.
	Remark string
	panels []panel
}

// A panel draws inside its box, whose lower left corner it takes as the origin.
type panel struct {
	box  mesh.Box
	draw func(pen)
}

func newFigure(width, height float64, draw func(pen)) *Figure {
	return &Figure{Width: width, Height: height, panels: []panel{{box(0, 0, width, height), draw}}}
}

// Beside returns a figure with a on the left of b, and their tops level.
func Beside(a, b *Figure) *Figure {
	f := &Figure{Width: a.Width + b.Width, Height: max(a.Height, b.Height)}
	f.place(a, 0, f.Height-a.Height)
	f.place(b, a.Width, f.Height-b.Height)
	return f
}

// Above returns a figure with a above b, both centred.
func Above(a, b *Figure) *Figure {
	f := &Figure{Width: max(a.Width, b.Width), Height: a.Height + b.Height}
	f.place(a, (f.Width-a.Width)/2, b.Height)
	f.place(b, (f.Width-b.Width)/2, 0)
	return f
}

// Captioned returns the figure with a title above it, a footnote below unless
// that is empty, and a margin.
func (f *Figure) Captioned(title, footnote string) *Figure {
	const margin = 8
	line := func(s style, text string) *Figure {
		return newFigure(f.Width, 2*s.size, func(p pen) { p.text(s, xy(f.Width/2, s.size), centred, s.fit(text, f.Width)) })
	}
	inner := Above(line(style{12, true, ink}, title), f)
	if footnote != "" {
		inner = Above(inner, line(tickStyle, footnote))
	}
	out := &Figure{Width: inner.Width + 2*margin, Height: inner.Height + 2*margin}
	out.place(inner, margin, margin)
	return out
}

func (f *Figure) place(part *Figure, x, y float64) {
	for _, p := range part.panels {
		p.box = box(p.box.Min.X+x, p.box.Min.Y+y, width(p.box), height(p.box))
		f.panels = append(f.panels, p)
	}
}

// A device is a canvas with the two operations that gonum/plot's lack.
type device interface {
	vg.Canvas
	// clip shows only the part of what draw draws that the path winds round.
	clip(path vg.Path, draw func())
	// discs draws each disc by itself, so that translucent ones build up. A nil
	// rim is not drawn.
	discs(centres []mesh.Point, radius float64, fill, rim color.Color)
}

const rimWidth = 0.3

// A pen draws the package's shapes on a device.
type pen struct{ device }

var (
	ink    = color.NRGBA{0x22, 0x26, 0x2b, 0xff}
	muted  = color.NRGBA{0x66, 0x6d, 0x75, 0xff}
	faint  = color.NRGBA{0xdf, 0xe2, 0xe6, 0xff}
	paper  = color.NRGBA{0xf5, 0xf6, 0xf8, 0xff}
	blue   = color.NRGBA{0x1f, 0x5a, 0x96, 0xff}
	accent = color.NRGBA{0xc2, 0x41, 0x0c, 0xff}
)

func translucent(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

func (p pen) stroke(c color.Color, width float64, lines ...[]mesh.Point) {
	if len(lines) > 0 {
		p.SetColor(c)
		p.SetLineWidth(vg.Length(width))
		p.Stroke(path(lines...))
	}
}

// dashed makes the strokes of draw dashed, unless length is zero.
func (p pen) dashed(length float64, draw func()) {
	if length > 0 {
		p.SetLineDash([]vg.Length{vg.Length(length), vg.Length(length * 0.7)}, 0)
		defer p.SetLineDash(nil, 0)
	}
	draw()
}

func (p pen) fill(c color.Color, rings ...[]mesh.Point) {
	if len(rings) > 0 {
		p.SetColor(c)
		p.Fill(path(rings...))
	}
}

func path(lines ...[]mesh.Point) vg.Path {
	var out vg.Path
	for _, line := range lines {
		closed := len(line) > 2 && line[0] == line[len(line)-1]
		for i, q := range line {
			switch {
			case i == 0:
				out.Move(point(q))
			case closed && i == len(line)-1:
				out.Close()
			default:
				out.Line(point(q))
			}
		}
	}
	return out
}

func xy(x, y float64) mesh.Point        { return mesh.Point{X: x, Y: y} }
func point(p mesh.Point) vg.Point       { return vg.Point{X: vg.Length(p.X), Y: vg.Length(p.Y)} }
func rectangle(b mesh.Box) vg.Rectangle { return vg.Rectangle{Min: point(b.Min), Max: point(b.Max)} }
func box(x, y, w, h float64) mesh.Box   { return mesh.Box{Min: xy(x, y), Max: xy(x+w, y+h)} }
func width(b mesh.Box) float64          { return b.Max.X - b.Min.X }
func height(b mesh.Box) float64         { return b.Max.Y - b.Min.Y }
func centre(b mesh.Box) mesh.Point      { return xy(b.Min.X+width(b)/2, b.Min.Y+height(b)/2) }

func segment(x0, y0, x1, y1 float64) []mesh.Point { return []mesh.Point{xy(x0, y0), xy(x1, y1)} }

func border(b mesh.Box) []mesh.Point {
	return []mesh.Point{b.Min, xy(b.Max.X, b.Min.Y), b.Max, xy(b.Min.X, b.Max.Y), b.Min}
}

func contains(b mesh.Box, p mesh.Point) bool {
	return p.X >= b.Min.X && p.X <= b.Max.X && p.Y >= b.Min.Y && p.Y <= b.Max.Y
}
