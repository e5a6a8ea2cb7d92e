package figure

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg/draw"

	"github.com/spatialspline/ssrfit/mesh"
)

// The room that a frame needs round it.
const (
	titleRoom = 20 // Above.
	axisRoom  = 28 // Below, and on the left besides the ticks' labels.
	rightRoom = 16 // For half of the last tick's label.
)

// An axis is a range of values, with its marks.
type axis struct {
	low, high float64
	log       bool
	label     string
	ticks     []plot.Tick
}

// share returns how far along the axis a value lies, from 0 to 1.
func (a axis) share(v float64) float64 {
	if a.log {
		return math.Log(v/a.low) / math.Log(a.high/a.low)
	}
	return (v - a.low) / (a.high - a.low)
}

// axes are a frame on the page, and the values along its sides.
type axes struct {
	frame mesh.Box
	x, y  axis
}

func (a axes) at(x, y float64) mesh.Point {
	return xy(a.frame.Min.X+a.x.share(x)*width(a.frame), a.frame.Min.Y+a.y.share(y)*height(a.frame))
}

// draw draws the frame, its ticks and its labels on a page of the given width.
func (a axes) draw(p pen, pageWidth float64) {
	plt := plot.New()
	plt.BackgroundColor = nil
	// A label that would run off the page leaves its tick bare.
	a.x.ticks = append([]plot.Tick(nil), a.x.ticks...)
	for i, t := range a.x.ticks {
		if x := a.at(t.Value, a.y.low).X; min(x, pageWidth-x) < tickStyle.width(t.Label)/2 {
			a.x.ticks[i].Label = ""
		}
	}
	a.x.configure(&plt.X, width(a.frame))
	a.y.configure(&plt.Y, max(height(a.frame), 60))
	plt.X.Tick.Label.YAlign -= 0.2 // Clear of the ticks.

	// A plot takes its frame from its outer size. Maps need the reverse.
	want := rectangle(a.frame)
	outer := draw.Canvas{Canvas: p.device, Rectangle: want}
	outer.Min = outer.Min.Sub(point(xy(a.frame.Min.X, axisRoom)))
	for range 5 {
		got := plt.DataCanvas(outer)
		outer.Min, outer.Max = outer.Min.Add(want.Min.Sub(got.Min)), outer.Max.Add(want.Max.Sub(got.Max))
	}
	plt.Draw(outer)
	p.stroke(muted, 0.5, border(a.frame))
}

func (a axis) configure(out *plot.Axis, room float64) {
	out.Min, out.Max, out.Padding = a.low, a.high, 0
	if a.log {
		out.Scale = plot.LogScale{}
	}
	restyle := func(s *text.Style, as style) { s.Font, s.Color = as.font(), as.colour }
	restyle(&out.Label.TextStyle, labelStyle)
	restyle(&out.Tick.Label, tickStyle)
	out.Label.Text, out.Label.Padding = labelStyle.fit(a.label, room), 3
	out.Tick.Marker, out.Tick.Length = plot.ConstantTicks(a.ticks), 3
	out.Color, out.Tick.Color = muted, muted
}

// grid draws faint lines across the frame at the ticks.
func (a axes) grid(p pen) {
	var lines [][]mesh.Point
	for _, t := range a.x.ticks {
		lines = append(lines, []mesh.Point{a.at(t.Value, a.y.low), a.at(t.Value, a.y.high)})
	}
	for _, t := range a.y.ticks {
		lines = append(lines, []mesh.Point{a.at(a.x.low, t.Value), a.at(a.x.high, t.Value)})
	}
	p.stroke(faint, 0.3, lines...)
}

func (a axes) zeroLine(p pen) {
	p.dashed(2.5, func() { p.stroke(muted, 0.7, []mesh.Point{a.at(a.x.low, 0), a.at(a.x.high, 0)}) })
}

func (a axes) title(p pen, title string, room float64) {
	p.text(titleStyle, xy(a.frame.Min.X, a.frame.Max.Y+titleRoom/2), flushLeft, titleStyle.fit(title, room))
}

// span returns the least and the greatest of the finite values, or 0 and 0.
func span(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if finite(v) {
			low, high = min(low, v), max(high, v)
		}
	}
	if low > high {
		return 0, 0
	}
	return low, high
}

func finite(v float64) bool { return !math.IsNaN(v - v) }

// padded returns an axis that holds low and high with a little to spare.
func padded(low, high float64, log bool, label string) axis {
	if log {
		spare := math.Pow(max(high/low, 2), 0.04)
		return axis{low: low / spare, high: high * spare, log: true, label: label}
	}
	spare, size := 0.05*(high-low), max(-low, high)
	if size == 0 {
		spare = 1
	} else if spare < 1e-11*size {
		spare = 0.01 * size
	}
	return axis{low: low - spare, high: high + spare, label: label}
}
