package figure

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// A graticule is the meridians and parallels of a view, on the page.
type graticule struct {
	lines        [][]mesh.Point
	bottom, left []plot.Tick // Where meridians and parallels meet those sides, on the plane.
	inside       []note      // The labels, if the lines circle a pole and meet no one side.
}

type note struct {
	at   mesh.Point
	text string
}

func (v *View) newGraticule() graticule {
	frame, projection := v.axes.frame, v.ground.Projection
	bounds := v.degreeBounds()
	pole := v.page(projection.Forward(xy(0, math.Copysign(90, projection.Lat))))
	polar := width(bounds) > 120 && (width(bounds) == 360 || math.Abs(projection.Lat) > 55)
	lonStep := degreeStep(width(bounds) * 46 / width(frame))
	latStep := degreeStep(height(bounds) * 36 / height(frame))
	if polar {
		lonStep, latStep = 45, degreeStep(height(bounds)/7)
	}
	var g graticule
	for _, lon := range multiples(bounds.Min.X, bounds.Max.X-1e-9*width(bounds), lonStep) {
		pieces := v.trace(xy(lon, bounds.Min.Y), xy(lon, bounds.Max.Y))
		g.lines = append(g.lines, pieces...)
		label := degrees(math.Remainder(lon, 360), lonStep, "W", "E")
		for _, end := range ends(pieces) {
			switch side := min(end.X-frame.Min.X, frame.Max.X-end.X, end.Y-frame.Min.Y, frame.Max.Y-end.Y); {
			case polar && (side > unseen || plane.Dist(end, pole) < 45): // Too near the others.
			case polar:
				dx := tickStyle.width(label)/2 + 2
				g.inside = append(g.inside, note{xy(min(max(end.X, frame.Min.X+dx), frame.Max.X-dx), min(max(end.Y, frame.Min.Y+6), frame.Max.Y-6)), label})
			case end.Y-frame.Min.Y < unseen:
				g.bottom = append(g.bottom, plot.Tick{Value: v.plane(end).X, Label: label})
			}
		}
	}
	for _, lat := range multiples(max(bounds.Min.Y, -90+latStep/2), min(bounds.Max.Y, 90-latStep/2), latStep) {
		pieces := v.trace(xy(bounds.Min.X, lat), xy(bounds.Max.X, lat))
		g.lines = append(g.lines, pieces...)
		label := degrees(lat, latStep, "S", "N")
		if polar {
			at := v.page(projection.Forward(xy(lonStep*(math.Floor(projection.Lon/lonStep)+0.5), lat)))
			if contains(box(frame.Min.X+14, frame.Min.Y+14, width(frame)-28, height(frame)-28), at) {
				g.inside = append(g.inside, note{at, label})
			}
			continue
		}
		for _, end := range ends(pieces) {
			if end.X-frame.Min.X < unseen {
				g.left = append(g.left, plot.Tick{Value: v.plane(end).Y, Label: label})
			}
		}
	}
	g.bottom, g.left = spaced(g.bottom, (widest(g.bottom)+4)/v.zoom), spaced(g.left, 10/v.zoom)
	return g
}

// degreeBounds returns the longitudes and latitudes that the frame spans.
func (v *View) degreeBounds() mesh.Box {
	var rim []mesh.Point
	corners := border(v.axes.frame)
	for side := range 4 {
		for k := range 32 {
			rim = append(rim, v.user(plane.Lerp(corners[side], corners[side+1], float64(k)/32)))
		}
	}
	bounds := mesh.Bounds(rim)
	for _, lat := range [...]float64{-90, 90} {
		if contains(v.axes.frame, v.page(v.ground.Projection.Forward(xy(0, lat)))) {
			bounds = mesh.Box{Min: xy(-180, min(bounds.Min.Y, lat)), Max: xy(180, max(bounds.Max.Y, lat))}
		}
	}
	return bounds
}

// trace returns the pieces inside the frame of a line that is straight in degrees.
func (v *View) trace(from, to mesh.Point) [][]mesh.Point {
	const steps = 180
	// A little extra carries the line across the frame's side.
	at := func(k float64) mesh.Point {
		q := plane.Lerp(from, to, k/steps)
		return v.page(v.ground.Projection.Forward(xy(q.X, min(max(q.Y, -90), 90))))
	}
	var pieces [][]mesh.Point
	inside := false
	for k := -2.0; k <= steps+2; k++ {
		p := at(k)
		if contains(v.axes.frame, p) != inside {
			if inside = !inside; inside {
				pieces = append(pieces, nil)
			}
			if k > -2 {
				before, after := k-1, k
				for range 20 {
					if middle := (before + after) / 2; contains(v.axes.frame, at(middle)) == inside {
						after = middle
					} else {
						before = middle
					}
				}
				pieces[len(pieces)-1] = append(pieces[len(pieces)-1], at(after))
			}
		}
		if inside {
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], p)
		}
	}
	for i, piece := range pieces {
		pieces[i] = simplify(piece, unseen)
	}
	return pieces
}

func ends(lines [][]mesh.Point) []mesh.Point {
	var out []mesh.Point
	for _, line := range lines {
		out = append(out, line[0], line[len(line)-1])
	}
	return out
}

// spaced sorts ticks, and drops those that are nearer than gap to the last kept.
func spaced(ticks []plot.Tick, gap float64) []plot.Tick {
	slices.SortStableFunc(ticks, func(a, b plot.Tick) int { return cmp.Compare(a.Value, b.Value) })
	var out []plot.Tick
	for _, t := range ticks {
		if len(out) == 0 || t.Value-out[len(out)-1].Value >= gap {
			out = append(out, t)
		}
	}
	return out
}

// degreeStep is roundStep for angles, whose large steps must divide 90° or 180°.
func degreeStep(least float64) float64 {
	if least <= 10 {
		return roundStep(least)
	}
	for _, step := range [...]float64{15, 20, 30} {
		if step >= least {
			return step
		}
	}
	return 60
}

func degrees(angle, step float64, negative, positive string) string {
	text := Number(math.Abs(angle), min(step, 1)) + "°"
	switch {
	case math.Abs(angle) < step/2 || math.Abs(angle) > 180-step/2:
		return text
	case angle < 0:
		return text + negative
	}
	return text + positive
}

// label draws the labels that stand inside the frame.
func (g graticule) label(p pen) {
	for _, n := range g.inside {
		p.tag(n.at, centred, n.text)
	}
}
