package figure

import (
	"image/color"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// Interval is an estimate between two limits.
type Interval struct {
	Name                   string
	Lower, Estimate, Upper float64
}

// HoldsZero reports whether zero lies between the limits.
func (i Interval) HoldsZero() bool { return i.Lower <= 0 && i.Upper >= 0 }

func (i Interval) reach() float64 { return max(-i.Lower, i.Upper) }

// Intervals draws a row for each finite interval, across a line at zero. If their sizes
// differ too much to share an axis, those of like size share a scale, and the
// limits are written beside them.
func Intervals(pageWidth float64, label string, rows []Interval) *Figure {
	const rowHeight = 14
	low, high, least, nameWidth := 0.0, 0.0, math.Inf(1), 0.0
	names := make([]string, len(rows))
	for i, r := range rows {
		low, high, least = min(low, r.Lower), max(high, r.Upper), min(least, r.reach())
		names[i] = labelStyle.fit(r.Name, pageWidth/3)
		nameWidth = max(nameWidth, labelStyle.width(names[i]))
	}
	a := axes{frame: box(nameWidth+8, axisRoom, pageWidth-nameWidth-8-rightRoom, rowHeight*float64(len(rows))+8), y: axis{high: 1}}
	shared := high-low <= 40*least
	if shared {
		a.x = padded(low, high, false, label)
		a.x.ticks = wideTicks(a.x.low, a.x.high, width(a.frame)/2)
	} else {
		a.x = axis{low: -1.3, high: 1.3, label: label + ", on scales that differ", ticks: ticksEvery(0, 0, 1)}
	}

	units := unitsOf(rows)
	f := newFigure(pageWidth, a.frame.Max.Y+4, func(p pen) {
		a.grid(p)
		p.stroke(muted, 0.7, []mesh.Point{a.at(0, 0), a.at(0, 1)})
		for i, r := range rows {
			y, unit := a.frame.Max.Y-4-rowHeight*(float64(i)+0.5), 1.0
			if !shared && r.reach() > 0 {
				unit = units[i]
			}
			at := func(v float64) mesh.Point { return xy(a.at(v/unit, 0).X, y) }
			p.text(labelStyle, xy(a.frame.Min.X-5, y), flushRight, names[i])
			p.interval(r, 2.4, at)
			if !shared {
				p.tag(xy(at(r.Lower).X-5, y), flushRight, limit(r.Lower, r))
				p.tag(xy(at(r.Upper).X+5, y), flushLeft, limit(r.Upper, r))
			}
		}
		a.draw(p, pageWidth)
	})
	if !shared {
		f.Remark = "The coefficients differ too much in size to share an axis, so they are scaled in groups of like size, and only zero is common."
	}
	return f
}

// interval draws a bar with a dot at the estimate, which is hollow if the bar holds
// zero. at gives the place of a value on the page.
func (p pen) interval(r Interval, radius float64, at func(float64) mesh.Point) {
	if finite(r.Lower) && finite(r.Upper) {
		p.stroke(blue, 0.54*radius, []mesh.Point{at(r.Lower), at(r.Upper)})
	}
	p.discs([]mesh.Point{at(r.Estimate)}, radius, blue, nil)
	if r.HoldsZero() {
		p.discs([]mesh.Point{at(r.Estimate)}, 0.625*radius, color.White, nil)
	}
}

// unitsOf groups intervals by their reach, from the largest down, and returns the
// largest reach in the group of each. A factor's levels then tend to share one.
func unitsOf(rows []Interval) []float64 {
	const ratio = 10
	reaches := make([]float64, len(rows))
	for i, r := range rows {
		reaches[i] = r.reach()
	}
	unitOf, unit := map[float64]float64{}, math.Inf(1)
	for _, reach := range slices.Backward(slices.Sorted(slices.Values(reaches))) {
		if reach < unit/ratio {
			unit = reach
		}
		unitOf[reach] = unit
	}
	for i, reach := range reaches {
		reaches[i] = unitOf[reach]
	}
	return reaches
}

// limit writes a limit with enough digits to tell it from the other, up to six.
func limit(v float64, of Interval) string {
	digits := 3.0
	if of.Upper > of.Lower {
		digits = min(6, max(3, math.Ceil(math.Log10(of.reach()/(of.Upper-of.Lower)))+1))
	}
	return Significant(v, int(digits))
}
