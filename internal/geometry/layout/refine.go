package layout

import (
	"context"
	"math"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

const (
	// mostFreedom is the degrees of freedom for each node at which a mesh limits a
	// fit. It is twice what refinement aims for, so that one round usually suffices.
	mostFreedom = 2.0 / nodesPerFreedom

	// maxRefinedNodes bounds the time and the memory of a refined fit, to a few times
	// those of the largest even mesh.
	maxRefinedNodes = 2 * maxDefaultNodes
)

// Refinable reports whether the mesh is a default one for observations at points.
func (l *Layout) Refinable() bool { return l.plan != nil }

// Strain is where a fit's degrees of freedom lie on its mesh.
type Strain struct {
	Limiting bool       // Whether they are anywhere too many for the nodes.
	Worst    mesh.Point // Where they are most so, in the user's coordinates.

	freedom *cloud // At the vertices.
}

// Strain takes the degrees of freedom that a fit spends at each of some points.
// Only where edges are shorter than smoothWithin can they be too many.
func (l *Layout) Strain(x, y, freedom []float64, smoothWithin float64) Strain {
	m := l.Space.Mesh()
	vertices := m.Vertices()
	atVertex := make([]float64, len(vertices))
	for i, h := range freedom {
		if !(h > 0) {
			continue
		}
		p := mesh.Point{X: x[i], Y: y[i]}
		at, inside := l.Locate(p)
		if !inside {
			at, _ = l.Nearest(p)
		}
		for _, v := range m.Triangles()[at.Triangle] {
			atVertex[v] += h / 3
		}
	}
	longest2 := make([]float64, len(vertices))
	for _, t := range m.Triangles() {
		for k, v := range t {
			longest2[v] = max(longest2[v], plane.Dist2(vertices[v], vertices[t[(k+1)%3]]))
		}
	}

	nodes := newCloud(vertices)
	s := Strain{freedom: nodes.weighted(func(v int) float64 { return atVertex[v] })}
	worst := mostFreedom
	for v, p := range vertices {
		// A disc cannot be over the limit unless some vertex in it is.
		if atVertex[v] <= mostFreedom*l.nodesPerVertex() || longest2[v] > smoothWithin*smoothWithin {
			continue
		}
		// A lattice has half the nodes for its longest edge that a graded mesh has, so it
		// takes twice the area to hold nodesInDisc. A disc that the boundary cuts short
		// is taken as whole, since refinement does so.
		radius := discRadius * math.Sqrt(2*longest2[v])
		if share := s.freedom.within(p, radius) / (l.nodesPerVertex() * max(nodes.within(p, radius), nodesInDisc)); share > worst {
			worst, s.Limiting, s.Worst = share, true, l.Projection.Inverse(p)
		}
	}
	return s
}

func (l *Layout) nodesPerVertex() float64 {
	return float64(l.Space.Len()) / float64(len(l.Space.Mesh().Vertices()))
}

// Refine returns a layout with nodesPerFreedom nodes for each degree of freedom,
// wherever this one has fewer. It returns nil if no nodes can be added.
func (l *Layout) Refine(ctx context.Context, s Strain, element fem.Element) (*Layout, error) {
	present := len(l.Space.Mesh().Vertices())
	room := maxRefinedNodes/l.nodesPerVertex() - float64(present)
	// Less than a quarter more nodes would shorten the edges by only a tenth.
	if room < float64(present)/4 {
		return nil, nil
	}
	p := *l.plan
	m, err := p.add(ctx, s.freedom, min(nodesPerFreedom*s.freedom.total(), maxRefinedNodes)/l.nodesPerVertex(), present, room)
	if err != nil || len(m.Vertices()) <= present {
		return nil, err
	}
	finer := *l
	finer.plan, finer.Space = &p, fem.NewSpace(m, element)
	if !l.Extended() {
		finer.Region = m
	}
	return &finer, nil
}
