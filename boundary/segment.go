package boundary

import (
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

type segment struct{ a, b mesh.Point }

// appendPath appends the segments of a line, or of a ring if closed is true.
func appendPath(dst []segment, points []mesh.Point, closed bool) []segment {
	for k, p := range points {
		if next := points[(k+1)%len(points)]; next != p && (closed || k+1 < len(points)) {
			dst = append(dst, segment{p, next})
		}
	}
	return dst
}

func appendRings(dst []segment, p mesh.Polygon) []segment {
	dst = appendPath(dst, p.Outer, true)
	for _, hole := range p.Holes {
		dst = appendPath(dst, hole, true)
	}
	return dst
}

func distance(p, q mesh.Point) float64 { return plane.Dist(p, q) }

func (s segment) length() float64 { return distance(s.a, s.b) }

// at returns the point a share t of the way from a to b. A coordinate that is
// the same at both ends is kept exactly, so that a test such as y == 1 holds.
func (s segment) at(t float64) mesh.Point { return plane.Lerp(s.a, s.b, t) }

// foot returns the t for which at(t) is the point of s nearest to q.
func (s segment) foot(q mesh.Point) float64 {
	t, _ := plane.Project(q, s.a, s.b)
	return t
}

func (s segment) distanceTo(q mesh.Point) float64 { return distance(q, s.at(s.foot(q))) }

// side is positive if q is on the left of s, in proportion to its distance.
func (s segment) side(q mesh.Point) float64 { return plane.Area2(s.a, s.b, q) }

// segmentIndex searches segments in about logarithmic time.
type segmentIndex struct {
	segments []segment
	tree     *plane.Tree
}

func newSegmentIndex(segments []segment) *segmentIndex {
	box := func(k int32) plane.Box { return plane.BoxOf(segments[k].a, segments[k].b) }
	return &segmentIndex{segments, plane.NewTree(len(segments), box)}
}

// near visits the segments that come within margin of s, and some others.
func (x *segmentIndex) near(s segment, margin float64, visit func(k int, other segment)) {
	x.tree.Search(plane.BoxOf(s.a, s.b).Grow(margin), nil, func(k int32) bool {
		visit(int(k), x.segments[k])
		return true
	})
}

// nearest returns the point of the segments that is nearest to q, if there is
// one nearer than limit.
func (x *segmentIndex) nearest(q mesh.Point, limit float64) (p mesh.Point, ok bool) {
	k, _ := x.tree.Nearest(q, limit*limit, func(k int32) float64 {
		_, squared := plane.Project(q, x.segments[k].a, x.segments[k].b)
		return squared
	})
	if k < 0 {
		return p, false
	}
	return x.segments[k].at(x.segments[k].foot(q)), true
}
