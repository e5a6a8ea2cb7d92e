package mesh

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
)

// ErrInvalidMesh marks vertices and triangles that do not form a mesh.
var ErrInvalidMesh = errors.New("invalid mesh")

// New returns the mesh with the given vertices and triangles, whose corners are
// indices from 0. It copies both and keeps their order, turns each triangle
// anticlockwise, and drops vertices that no triangle uses. Distinct vertices may
// coincide, as they do along a slit.
//
// An index out of range, a vertex that is not finite, and flat, repeated or
// overlapping triangles give [ErrInvalidMesh]. Messages count triangles from 1.
func New(vertices []Point, triangles [][3]int32) (*Mesh, error) {
	if len(triangles) == 0 {
		return nil, fmt.Errorf("%w: it has no triangles", ErrInvalidMesh)
	}
	if len(triangles) > 2*MaxNodes {
		return nil, fmt.Errorf("%w: the mesh has %d triangles, and the limit is %d", ErrTooLarge, len(triangles), 2*MaxNodes)
	}
	triangles = slices.Clone(triangles)
	for t := range triangles {
		if err := orientTriangle(vertices, &triangles[t]); err != nil {
			return nil, fmt.Errorf("%w: triangle %d %w", ErrInvalidMesh, t+1, err)
		}
	}
	m := newMesh(dropUnused(vertices, triangles), triangles, CRS{})
	s, t, found := m.findFold()
	if !found {
		s, t, found = m.findOverlap()
	}
	if !found {
		return m, nil
	}
	problem := "overlap"
	if a, b := triangles[s], triangles[t]; slices.Contains(a[:], b[0]) && slices.Contains(a[:], b[1]) && slices.Contains(a[:], b[2]) {
		problem = "are the same triangle,"
	}
	return nil, fmt.Errorf("%w: triangles %d and %d %s near %s; check the numbering of the vertices, or mesh the boundary anew with --boundary",
		ErrInvalidMesh, min(s, t)+1, max(s, t)+1, problem, place(m.centroid(t)))
}

// orientTriangle checks one triangle and turns it anticlockwise.
func orientTriangle(vertices []Point, t *[3]int32) error {
	for _, v := range t {
		if v < 0 || int(v) >= len(vertices) {
			return fmt.Errorf("has a corner with index %d (counting from 0), but there are %d vertices", v, len(vertices))
		}
		if !usable(vertices[v]) {
			return fmt.Errorf("has a corner at %s; coordinates must be finite and under %g", place(vertices[v]), maxCoordinate)
		}
	}
	a, b, c := vertices[t[0]], vertices[t[1]], vertices[t[2]]
	box := Bounds([]Point{a, b, c})
	// Rounding moves collinear points off their line by up to an ulp.
	area2, noise := plane.Area2(a, b, c), 2*box.ulp()*max(box.Max.X-box.Min.X, box.Max.Y-box.Min.Y)
	switch {
	case area2 < -noise:
		t[1], t[2] = t[2], t[1]
	case area2 <= noise:
		return fmt.Errorf("is flat: its corners %s, %s and %s lie on one line; remove it or move a corner", place(a), place(b), place(c))
	}
	return nil
}

// findFold returns two triangles that lie on the same side of a shared edge.
func (m *Mesh) findFold() (s, t int32, found bool) {
	h := int32(slices.Index(m.twins(), repeated))
	if h < 0 {
		return 0, 0, false
	}
	from, to := m.ends(h)
	for g := int32(0); ; g++ {
		if a, b := m.ends(g); a == from && b == to {
			return g / 3, h / 3, true
		}
	}
}

// findOverlap returns two triangles whose interiors meet. In a mesh without
// folds, the number of triangles over a point changes only across the boundary.
// So any overlap involves a boundary edge and a triangle that reaches it, and
// testing those pairs alone takes O(triangles · log boundary) time.
func (m *Mesh) findOverlap() (s, t int32, found bool) {
	edges, tree, slack := m.boundary(), m.boundaryTree(), m.bounds.resolution()
	for t := range int32(len(m.triangles)) {
		a, b, c := m.corners(t)
		tree.Search(m.triangleBox(t), func(box plane.Box) bool {
			box = box.Grow(slack)
			return !box.RightOf(a, b) && !box.RightOf(b, c) && !box.RightOf(c, a)
		}, func(e int32) bool {
			s = edges[e].Triangle
			found = s != t && !m.separates(s, t, slack) && !m.separates(t, s, slack)
			return !found
		})
		if found {
			return s, t, true
		}
	}
	return 0, 0, false
}

// separates reports whether triangle t lies beyond one side of triangle s, or
// reaches over it by no more than slack.
func (m *Mesh) separates(s, t int32, slack float64) bool {
	a, b, c := m.corners(s)
	p, q, r := m.corners(t)
	for range 3 {
		reach := max(plane.Area2(a, b, p), plane.Area2(a, b, q), plane.Area2(a, b, r))
		if reach <= slack*plane.Dist(a, b) {
			return true
		}
		a, b, c = b, c, a
	}
	return false
}
