package figure

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/mesh"
)

// The plots here show the levels of one effect, which always share an axis. A limit
// that is NaN leaves its level as a bare dot.

// reachOf returns an axis that holds the intervals and zero.
func reachOf(rows []Interval, label string) axis {
	values := []float64{0}
	for _, r := range rows {
		values = append(values, r.Lower, r.Estimate, r.Upper)
	}
	low, high := span(values)
	return padded(low, high, false, label)
}

// Levels draws a named row for each interval, from the top down, with a break
// between groups. It is taller than the chart if the rows need that.
func (c Chart) Levels(groups ...[]Interval) *Figure {
	const leastRow, inset = 10, 3
	all, nameWidth := slices.Concat(groups...), 0.0
	name := func(r Interval) string { return labelStyle.fit(r.Name, c.Width/3) }
	for _, r := range all {
		nameWidth = max(nameWidth, labelStyle.width(name(r)))
	}
	rows, left := float64(len(all)+len(groups)-1), max(nameWidth+8, axisRoom)
	h := max(c.Height-axisRoom-titleRoom, leastRow*rows+2*inset)
	a := axes{frame: box(left, axisRoom, c.Width-left-rightRoom, h), x: reachOf(all, c.XLabel), y: axis{high: 1}}
	a.x.ticks = wideTicks(a.x.low, a.x.high, width(a.frame))
	c.Height = a.frame.Max.Y + titleRoom
	return c.figure(a, func(p pen) {
		p.dashed(2.5, func() { p.stroke(muted, 0.7, []mesh.Point{a.at(0, 0), a.at(0, 1)}) })
		step := (h - 2*inset) / rows
		y := a.frame.Max.Y - inset - step/2
		for k, group := range groups {
			if k > 0 {
				p.text(labelStyle, xy(left-5, y+2), flushRight, "…")
				p.stroke(muted, 0.3, segment(left, y, a.frame.Max.X, y))
				y -= step
			}
			for _, r := range group {
				p.text(labelStyle, xy(left-5, y), flushRight, name(r))
				p.interval(r, 2.2, func(v float64) mesh.Point { return xy(a.at(v, 0).X, y) })
				y -= step
			}
		}
	})
}

// Series draws each interval upright at its x. There must be two or more, and x
// must ascend strictly.
func (c Chart) Series(x []float64, rows []Interval) *Figure {
	first, last, gap := x[0], x[len(x)-1], LeastGap(x)
	spare := max(gap/2, 0.03*(last-first))
	a := c.layout(axis{low: first - spare, high: last + spare, label: c.XLabel}, reachOf(rows, c.YLabel))
	// The numbers are names, such as years: none lies between two neighbours, or has a comma.
	if t := a.x.ticks; len(t) > 1 && t[1].Value-t[0].Value < gap {
		a.x.ticks = ticksEvery(a.x.low, a.x.high, math.Pow(10, math.Floor(math.Log10(gap)+1e-9)))
		if len(a.x.ticks) > len(t) {
			a.x.ticks = t
		}
	}
	for i, t := range a.x.ticks {
		a.x.ticks[i].Label = strings.ReplaceAll(t.Label, ",", "")
	}
	radius := min(2.2, max(1.2, 0.4*gap*width(a.frame)/(a.x.high-a.x.low)))
	return c.figure(a, func(p pen) {
		a.zeroLine(p)
		for i, r := range rows {
			p.interval(r, radius, func(v float64) mesh.Point { return a.at(x[i], v) })
		}
	})
}

// LeastGap returns the least step between ascending values.
func LeastGap(x []float64) float64 {
	gap := math.Inf(1)
	for i := 1; i < len(x); i++ {
		gap = min(gap, x[i]-x[i-1])
	}
	return gap
}

// Quantiles plots estimates, which must ascend, against the quantiles of the standard
// normal distribution, with the line of their own mean and standard deviation.
func (c Chart) Quantiles(rows []Interval) *Figure {
	n, estimates := len(rows), make([]float64, len(rows))
	for i, r := range rows {
		estimates[i] = r.Estimate
	}
	mean, sd := stat.MeanStdDev(estimates, nil)
	reach := max(1, -normalScore(0, n))
	y := padded(min(estimates[0], mean-reach*sd), max(estimates[n-1], mean+reach*sd), false, c.YLabel)
	a := c.layout(padded(-reach, reach, false, c.XLabel), y)
	return c.quantiles(a, estimates, a.at(-reach, mean-reach*sd), a.at(reach, mean+reach*sd))
}
