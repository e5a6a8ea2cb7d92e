package mesh

import (
	"context"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/delaunay"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// An overlay is an arrangement with its faces, the areas between its edges.
type overlay struct {
	*arrangement
	cdt    *delaunay.Triangulation
	faceOf []int32 // For each triangle.
	faces  []face  // Face 0 is unbounded.
}

type face struct {
	area, perimeter float64
	sides           []int32 // The half-edges on edges that have it on their left.

	covered bool // In some polygon.
	inHole  bool // In some hole.
	looped  bool // Some ring winds round it backwards, or more than once.
}

func newOverlay(ctx context.Context, a *arrangement) (*overlay, error) {
	cdt, err := delaunay.New(ctx, planePoints(a.points, 0))
	if err != nil {
		return nil, err
	}
	for i, e := range a.edges {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !cdt.Constrain(e.a, e.b, int32(i+1)) {
			return nil, tangled(a.points[e.a])
		}
	}
	faceOf, n := cdt.Faces()
	o := &overlay{arrangement: a, cdt: cdt, faceOf: faceOf, faces: make([]face, n)}
	for t, f := range faceOf {
		o.faces[f].area += plane.Area2(cdt.Corners(int32(t))) / 2
	}
	for h, label := range cdt.Label {
		if label != 0 {
			f := &o.faces[faceOf[h/3]]
			f.sides = append(f.sides, int32(h))
			f.perimeter += plane.Dist(cdt.Ends(int32(h)))
		}
	}
	o.classify()
	return o, nil
}

// planePoints copies points, leaving room for extra more and for a frame.
func planePoints(points []Point, extra int) []plane.Point {
	out := make([]plane.Point, len(points), len(points)+extra+3)
	for i, p := range points {
		out[i] = p
	}
	return out
}

// A passage is one use of an edge by a ring.
type passage struct {
	ring  int32
	turns int32 // The ring's winding number on the edge's left, less that on its right.
	prior int32 // The edge's previous passage, from 1.
}

// windings tracks which rings and polygons hold a moving point.
type windings struct {
	rings          []ringPath
	ofRing         []int32
	outside        []int32 // For each polygon, how many of its rings exclude the point.
	covered, holes int     // How many polygons and holes hold it.
	loops          int     // How many rings wind round it other than 0 or 1 times.
}

func (w *windings) turn(ring, by int32) {
	r := &w.rings[ring]
	before := w.ofRing[ring]
	w.ofRing[ring] += by
	after := w.ofRing[ring]
	w.loops += indicator(after < 0 || after > 1) - indicator(before < 0 || before > 1)
	entered := indicator(after > 0) - indicator(before > 0)
	w.covered -= indicator(w.outside[r.polygon] == 0)
	if r.hole {
		w.holes += entered
		w.outside[r.polygon] += int32(entered)
	} else {
		w.outside[r.polygon] -= int32(entered)
	}
	w.covered += indicator(w.outside[r.polygon] == 0)
}

func indicator(b bool) int {
	if b {
		return 1
	}
	return 0
}

// classify tours the faces depth first from the outside, and updates winding
// numbers as it crosses edges, so that it needs no geometry and linear time.
func (o *overlay) classify() {
	latest := make([]int32, len(o.edges))
	passages := make([]passage, 0, len(o.edges))
	w := windings{rings: o.rings, ofRing: make([]int32, len(o.rings)), outside: make([]int32, len(o.gaps))}
	for i, r := range o.rings {
		w.outside[r.polygon] = 1
		for k, e := range r.edges {
			turns := r.sense
			if r.vertices[k] != o.edges[e].a {
				turns = -turns
			}
			passages = append(passages, passage{int32(i), turns, latest[e]})
			latest[e] = int32(len(passages))
		}
	}
	enter := func(h int32) { // Cross h from its right to its left.
		label := o.cdt.Label[h]
		sign := int32(2*indicator(label > 0) - 1)
		for p := latest[sign*label-1]; p > 0; p = passages[p-1].prior {
			w.turn(passages[p-1].ring, sign*passages[p-1].turns)
		}
	}
	seen := make([]bool, len(o.faces))
	var tour func(i int32)
	tour = func(i int32) {
		f := &o.faces[i]
		seen[i], f.covered, f.inHole, f.looped = true, w.covered > 0, w.holes > 0, w.loops > 0
		for _, h := range f.sides {
			if twin := o.cdt.Twin[h]; !seen[o.faceOf[twin/3]] {
				enter(twin)
				tour(o.faceOf[twin/3])
				enter(h)
			}
		}
	}
	tour(0)
}

// fillSlivers covers the hairline gaps that are left between polygons whose
// common border was drawn twice. Holes stay, however thin.
func (o *overlay) fillSlivers(diameter float64) {
	const ofDomain, ofLength = 1e-4, 1e-3 // The greatest mean width of a sliver.
	polygonOf := func(h int32) int32 {
		label := o.cdt.Label[h]
		return o.rings[o.edges[max(label, -label)-1].ring].polygon
	}
	for i := 1; i < len(o.faces); i++ {
		f := &o.faces[i]
		length := f.perimeter / 2
		if f.covered || f.inHole || f.area/length > min(ofDomain*diameter, ofLength*length) {
			continue
		}
		for _, h := range f.sides {
			if polygonOf(h) != polygonOf(f.sides[0]) {
				f.covered, o.changed = true, true
			}
		}
	}
}

// union returns the covered area.
func (o *overlay) union() *Domain {
	triangles := make([][3]int32, 0, len(o.points))
	for t, f := range o.faceOf {
		if o.faces[f].covered {
			triangles = append(triangles, [3]int32(o.cdt.Origin[3*t:]))
		}
	}
	return newMesh(o.points, triangles, CRS{}).Outline()
}

// selfCrossings returns the places where rings cross themselves, the one beside
// the largest loop, and the loops' share of the area.
func (o *overlay) selfCrossings() (places []Point, worst Point, share float64) {
	var looped, total float64
	for _, f := range o.faces {
		if f.looped {
			looped += f.area
		}
		if f.looped || f.covered {
			total += f.area
		}
	}
	slices.Sort(o.grazes)
	o.grazes = slices.Compact(o.grazes)
	for _, v := range o.grazes {
		places = append(places, o.points[v])
	}
	if looped == 0 {
		return places, Point{}, 0
	}
	loopArea := make([]float64, len(o.points)) // Of the largest loop at each vertex.
	for _, f := range o.faces {
		for _, h := range f.sides {
			if v := o.cdt.Origin[h]; f.looped {
				loopArea[v] = max(loopArea[v], f.area)
			}
		}
	}
	visitor := make([]int, len(o.points)) // The last ring through each vertex, from 1.
	largest := 0.0
	for i, r := range o.rings {
		for _, v := range r.vertices {
			if visitor[v] == i+1 && loopArea[v] > 0 {
				if _, listed := slices.BinarySearch(o.grazes, v); !listed {
					places = append(places, o.points[v])
				}
				if loopArea[v] > largest {
					worst, largest = o.points[v], loopArea[v]
				}
				loopArea[v] = 0
			}
			visitor[v] = i + 1
		}
	}
	return places, worst, looped / total
}
