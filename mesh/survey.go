package mesh

import (
	"context"
	"fmt"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

const (
	// Different polygons are taken to adjoin where they come within this share
	// of the smaller one's diameter, and of an edge's length.
	gapOfPolygon = 1e-5
	gapOfEdge    = 1e-2

	maxCrossings     = 2_000_000
	maxSelfCrossings = 20_000 // Beyond one for each edge.
)

// A survey is one search for edges that cross or nearly touch.
type survey struct {
	*arrangement
	closeGaps bool

	cuts                     []cut
	merges                   [][2]int32
	last                     int32 // A vertex of the latest finding.
	crossings, selfCrossings int
}

func (s *survey) run(ctx context.Context) error {
	boxes := make([]plane.Box, len(s.edges))
	for i, e := range s.edges {
		boxes[i] = plane.BoxOf(s.points[e.a], s.points[e.b]).Grow(s.reach(e, e))
	}
	tree := plane.NewTree(len(boxes), func(i int32) plane.Box { return boxes[i] })
	var err error
	tree.Pairs(func(i, j int32) bool {
		if boxes[i].Meets(boxes[j]) {
			s.compare(min(i, j), max(i, j))
			err = s.checkLimits(ctx)
		}
		return err == nil
	})
	return err
}

func (s *survey) checkLimits(ctx context.Context) error {
	switch {
	case s.selfCrossings > maxSelfCrossings+len(s.edges):
		return fmt.Errorf("%w: it crosses itself over %d times, as at %s; list its vertices in order along the boundary",
			ErrInvalidDomain, s.selfCrossings-1, place(s.points[s.last]))
	case s.crossings > maxCrossings:
		return fmt.Errorf("%w: the boundary's polygons cross each other over %d times; merge them first", ErrTooLarge, maxCrossings)
	}
	return ctx.Err()
}

// reach returns how near a vertex of f must be to e to count as on it, if they
// belong to different polygons.
func (s *survey) reach(e, f link) float64 {
	if !s.closeGaps {
		return s.radius
	}
	gap := min(s.gaps[s.rings[e.ring].polygon], s.gaps[s.rings[f.ring].polygon])
	return max(s.radius, min(gap, gapOfEdge*plane.Dist(s.points[e.a], s.points[e.b])))
}

func (s *survey) compare(i, j int32) {
	e, f := s.edges[i], s.edges[j]
	toE, toF := s.radius, s.radius
	if s.rings[e.ring].polygon != s.rings[f.ring].polygon {
		toE, toF = s.reach(e, f), s.reach(f, e)
	}
	before := len(s.cuts) + len(s.merges)
	s.snap(f.a, i, toE)
	s.snap(f.b, i, toE)
	s.snap(e.a, j, toF)
	s.snap(e.b, j, toF)
	if e.a == f.a || e.a == f.b || e.b == f.a || e.b == f.b {
		return
	}
	a, b, c, d := s.points[e.a], s.points[e.b], s.points[f.a], s.points[f.b]
	if !plane.Crosses(a, b, c, d) {
		return
	}
	if len(s.cuts)+len(s.merges) > before { // The snap undoes the crossing.
		if e.ring == f.ring && !s.changed {
			s.grazes = append(s.grazes, s.last)
		}
		return
	}
	fromA, fromB := plane.Orient(c, d, a), plane.Orient(c, d, b)
	s.last = s.add(plane.Lerp(a, b, fromA/(fromA-fromB)))
	for _, k := range [2]int32{i, j} {
		along, _ := plane.Project(s.points[s.last], s.points[s.edges[k].a], s.points[s.edges[k].b])
		s.cuts = append(s.cuts, cut{k, s.last, along})
	}
	s.crossings++
	if e.ring == f.ring {
		s.selfCrossings++
	}
}

// snap puts vertex v on edge i if it is within reach. Within twice that of an
// end it merges with the end, or each could be cut into the other's edge by turns.
func (s *survey) snap(v, i int32, reach float64) {
	e := s.edges[i]
	if v == e.a || v == e.b {
		return
	}
	p := s.points[v]
	along, dist2 := plane.Project(p, s.points[e.a], s.points[e.b])
	if dist2 > reach*reach {
		return
	}
	s.last = v
	end := e.a
	if along > 0.5 {
		end = e.b
	}
	if plane.Dist2(p, s.points[end]) <= 4*reach*reach {
		s.merges = append(s.merges, [2]int32{v, end})
	} else {
		s.cuts = append(s.cuts, cut{i, v, along})
	}
}
