package boundary

import "github.com/spatialspline/ssrfit/mesh"

// lineSelector matches the edges that some lines trace.
//
// Nearness alone cannot decide. The reach must be wide, since files are often
// rounded, and it then takes in short edges round a corner and the far bank of
// a creek. So the lines also show how closely they fit, and finer distinctions
// are drawn at that scale.
type lineSelector struct {
	*outline
	lines *segmentIndex
	slack float64 // bounds the lines' actual departure from what they trace
}

func newLineSelector(lines [][]mesh.Point, o *outline) lineSelector {
	var segments []segment
	var misfit float64
	for _, line := range lines {
		planar := o.projection.Line(line)
		segments = appendPath(segments, planar, false)
		for _, q := range planar {
			if p, ok := o.index().nearest(q, o.reach); ok {
				misfit = max(misfit, distance(p, q))
			}
		}
	}
	return lineSelector{o, newSegmentIndex(segments), 1.5*misfit + o.exact}
}

func (l lineSelector) matches(s segment) (bool, error) {
	a, nearA := l.lines.nearest(s.a, l.reach)
	b, nearB := l.lines.nearest(s.b, l.reach)
	if !nearA || !nearB {
		return false, nil
	}
	// An edge that leaves the lines, or overshoots them, covers little of them.
	if distance(a, b)+l.slack < s.length()/2 {
		return false, nil
	}
	// The lines may bow away between the ends, as a curve does from its chord,
	// but not far, and not in order to follow another part of the boundary.
	middle, ok := l.lines.nearest(s.at(0.5), max(l.reach, s.length()/4))
	if !ok {
		return false, nil
	}
	_, claimed := l.index().nearest(middle, max(0, s.distanceTo(middle)-l.slack))
	return !claimed, nil
}

// appendCuts cuts at the lines' vertices, since only there can a line that has
// been following a straight edge stop or turn away.
func (l lineSelector) appendCuts(cuts []float64, s segment) []float64 {
	l.lines.near(s, l.reach, func(_ int, line segment) {
		for _, q := range [...]mesh.Point{line.a, line.b} {
			if t := s.foot(q); 0 < t && t < 1 && distance(q, s.at(t)) <= l.reach {
				cuts = append(cuts, t)
			}
		}
	})
	return cuts
}
