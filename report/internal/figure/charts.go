package figure

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// Chart is the size and the wording of a plot.
type Chart struct {
	Width, Height  float64
	Title          string
	XLabel, YLabel string
}

// layout marks two axes, and places their frame.
func (c Chart) layout(x, y axis) axes {
	h := c.Height - axisRoom - titleRoom
	if y.ticks = linearTicks(y.low, y.high, 1.5*h); y.log { // Stacked labels need less room.
		y.ticks = logTicks(y.low, y.high, h, 14)
	}
	left := axisRoom + max(widest(y.ticks)-4, 10)
	w := c.Width - left - rightRoom
	if x.ticks = wideTicks(x.low, x.high, w); x.log {
		x.ticks = logTicks(x.low, x.high, w, 32)
	}
	return axes{box(left, axisRoom, w, h), x, y}
}

func (c Chart) figure(a axes, content func(pen)) *Figure {
	return newFigure(c.Width, c.Height, func(p pen) {
		a.grid(p)
		content(p)
		a.draw(p, c.Width)
		a.title(p, c.Title, width(a.frame))
	})
}

func dotRadius(n int) float64 { return min(1.9, max(0.9, 40/math.Sqrt(float64(n)+1))) }

// Scatter plots y against x, with a line at y = 0. If logX is set, and x is
// positive and spans a wide range, its axis is logarithmic.
func (c Chart) Scatter(x, y []float64, logX bool) *Figure {
	left, right := span(x)
	low, high := span(y)
	a := c.layout(padded(left, right, logX && left > 0 && right > 30*left, c.XLabel), padded(min(low, 0), max(high, 0), false, c.YLabel))
	var points []mesh.Point
	for i := range x {
		if finite(x[i]) && finite(y[i]) {
			points = append(points, a.at(x[i], y[i]))
		}
	}
	f := c.figure(a, func(p pen) {
		if len(points) > maxDots {
			density(p, points)
		} else {
			p.discs(points, dotRadius(len(points)), translucent(blue, 0.55), nil)
		}
		p.stroke(accent, 0.8, []mesh.Point{a.at(a.x.low, 0), a.at(a.x.high, 0)})
	})
	if len(points) > maxDots {
		f.Remark = "The points are counted in small squares: darker is more, on a logarithmic scale."
	}
	return f
}

// density shades each small square that holds a point, so that no outlier is lost.
func density(p pen, points []mesh.Point) {
	const side, tones = 2, 10
	clusters, _ := gather(points, nil, side, math.MaxInt)
	most := 2
	for _, c := range clusters {
		most = max(most, c.count)
	}
	var squares [tones][][]mesh.Point
	for _, c := range clusters {
		k := int((tones - 1) * math.Log(float64(c.count)) / math.Log(float64(most)))
		squares[k] = append(squares[k], c.square(side))
	}
	for k, rings := range squares {
		p.fill(translucent(blue, 0.3+0.7*float64(k)/(tones-1)), rings...)
	}
}

// QQ plots the finite values, in order, against the quantiles of the standard
// normal distribution, with the line on which the two are equal.
func (c Chart) QQ(values []float64) *Figure {
	sorted := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !finite(v) })
	slices.Sort(sorted)
	low, high := span(sorted)
	reach := max(1, -normalScore(0, len(sorted)))
	a := c.layout(padded(-reach, reach, false, c.XLabel), padded(min(low, -reach), max(high, reach), false, c.YLabel))
	return c.quantiles(a, sorted, a.at(-reach, -reach), a.at(reach, reach))
}

// normalScore returns where the ith least of n standard normal values is expected.
func normalScore(i, n int) float64 {
	return distuv.UnitNormal.Quantile((float64(i) + 0.5) / float64(max(n, 1)))
}

// quantiles draws ascending values against their normal scores, and a line on the page.
func (c Chart) quantiles(a axes, sorted []float64, line ...mesh.Point) *Figure {
	var points []mesh.Point
	n := len(sorted)
	for i, v := range sorted {
		if q := a.at(normalScore(i, n), v); i == 0 || i == n-1 || plane.Dist(q, points[len(points)-1]) >= samePlace {
			points = append(points, q)
		}
	}
	f := c.figure(a, func(p pen) {
		p.discs(points, max(1.3, dotRadius(n)), translucent(blue, 0.55), nil)
		p.stroke(accent, 0.8, line)
	})
	if n > maxDots {
		f.Remark = "Points that would hide each other are drawn once."
	}
	return f
}

// Curve plots a score against a positive parameter that ascends, and marks the
// chosen point with a label. If ratio is set the score has a true zero, and may
// get a logarithmic axis. The result is nil if fewer than two scores are finite.
func (c Chart) Curve(curve []mesh.Point, chosen mesh.Point, label string, ratio bool) *Figure {
	curve = slices.DeleteFunc(slices.Clone(curve), func(p mesh.Point) bool { return !(p.X > 0) || !finite(p.X) || !finite(p.Y) })
	if len(curve) < 2 || !finite(chosen.Y) || !(chosen.X > 0) {
		return nil
	}
	b := mesh.Bounds(append(slices.Clone(curve), chosen))
	top := max(b.Min.Y+6*(typicalScore(curve)-b.Min.Y), 2*chosen.Y-b.Min.Y)
	log := ratio && b.Min.Y > 0 && min(top, b.Max.Y) > 10*b.Min.Y
	cut := !log && top > b.Min.Y && b.Max.Y-b.Min.Y > 2*(top-b.Min.Y)
	if cut {
		// Keep what can be seen, and the next point on each side.
		seen := func(q mesh.Point) bool { return q.Y <= top }
		for len(curve) > 2 && !seen(curve[0]) && !seen(curve[1]) {
			curve = curve[1:]
		}
		for n := len(curve); n > 2 && !seen(curve[n-1]) && !seen(curve[n-2]); n-- {
			curve = curve[:n-1]
		}
		b.Min.X, b.Max = min(chosen.X, curve[0].X), xy(max(chosen.X, curve[len(curve)-1].X), top)
	}
	a := c.layout(padded(b.Min.X, b.Max.X, true, c.XLabel), padded(b.Min.Y, b.Max.Y, log, c.YLabel))
	line := make([]mesh.Point, len(curve))
	for i, q := range curve {
		line[i] = a.at(q.X, q.Y)
		line[i].Y = min(line[i].Y, 1e4)
	}
	f := c.figure(a, func(p pen) {
		mark := a.at(chosen.X, chosen.Y)
		p.dashed(2.5, func() { p.stroke(accent, 0.6, segment(mark.X, a.frame.Min.Y, mark.X, a.frame.Max.Y)) })
		p.clip(path(border(a.frame)), func() {
			p.stroke(blue, 1, line)
			p.discs(line, 1.3, blue, nil)
		})
		p.discs([]mesh.Point{mark}, 2.6, accent, nil)
		// Above the frame, where no curve can cross it.
		p.text(style{size: labelStyle.size, colour: accent}, xy(a.frame.Max.X, a.frame.Max.Y+titleRoom/2), flushRight, label)
	})
	if cut {
		f.Remark = "Far higher scores run off the top, so that the minimum can be seen."
	}
	return f
}

// typicalScore returns the score that a third of the curve, by its extent in
// log x, lies below. Counting points would favour the minimum, where they crowd.
func typicalScore(curve []mesh.Point) float64 {
	const samples = 60
	scores := make([]float64, samples)
	first, last, i := curve[0].X, curve[len(curve)-1].X, 0
	for k := range scores {
		x := first * math.Pow(last/first, (float64(k)+0.5)/samples)
		for i < len(curve)-2 && curve[i+1].X < x {
			i++
		}
		scores[k] = max(curve[i].Y, curve[i+1].Y)
	}
	slices.Sort(scores)
	return scores[samples/3]
}
