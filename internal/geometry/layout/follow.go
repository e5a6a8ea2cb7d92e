package layout

import (
	"context"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

const (
	// A triangle is judged by the nodes wanted in a disc of discRadius times its
	// longest edge. So edges grow as a third of the distance from a crowd, and the
	// disc holds enough places for their count to be steady.
	discRadius = 3

	// nodesInDisc is how many nodes that disc holds: π·discRadius² times the 2.3 that
	// Delaunay refinement leaves in the square of its longest edge.
	nodesInDisc = 65

	// mostGraded bounds the vertices that grading adds, against those that the places
	// want. The slopes beside tracks and small crowds could otherwise double them.
	mostGraded = 1.25

	// shortestEdge is a share of the domain's diameter. As with --data-nodes, shorter
	// edges would have a stiffness that swamps the others' in rounding.
	shortestEdge = 1e-6
)

// A plan says how to make a default mesh: an even one, which is then graded until
// it has the vertices that each of some clouds wants round its points.
type plan struct {
	domain  *mesh.Domain
	options mesh.Options
	wanted  []*cloud
}

// defaultMesh makes the mesh whose size the user leaves open.
func (l *Layout) defaultMesh(ctx context.Context, spec *Spec, p plan) (*mesh.Mesh, error) {
	d, area := spec.Default, p.domain.Area()
	if !d.Follow {
		p.options.MaxEdge = d.evenEdge(area, d.Places)
		return p.triangulate(ctx)
	}
	l.plan = &p
	surveyed := area
	if l.Region != nil {
		surveyed = l.Region.Area()
	}
	g := newGrid(p.domain.Bounds())
	points := l.planarPoints(spec)
	keys, beyond := g.distinct(points)
	p.options.MaxEdge = d.evenEdge(area, Places(len(points), len(keys)+beyond))

	// A site is no wider than an edge of the coarsest mesh, and the even mesh would
	// not tell apart points that are closer than its own edge.
	var places *cloud
	var v visits
	even := func() bool {
		places = g.cloud(keys)
		v = places.visits(edgeFor(surveyed, minDefaultNodes)/2, edgeFor(surveyed, max(minDefaultNodes, nodesFor(len(keys))))/2)
		return v.usual == 1 && !places.crowded(surveyed)
	}
	if even() {
		return p.triangulate(ctx)
	}

	// Only now is it worth finding the places that lie outside.
	coarse := p
	coarse.options.MaxEdge = d.evenEdge(area, 0)
	base, err := coarse.triangulate(ctx)
	if err != nil {
		return nil, err
	}
	all := len(keys)
	keys = slices.DeleteFunc(keys, func(key uint64) bool {
		_, inside := base.Locate(g.point(key))
		return !inside
	})
	if len(keys) < all && even() {
		return p.triangulate(ctx)
	}
	places = places.sites(v)
	count := min(int(math.Round(places.total())), d.Places)
	if p = coarse; d.Everywhere {
		p.options.MaxEdge = d.evenEdge(area, count)
		if base, err = p.triangulate(ctx); err != nil {
			return nil, err
		}
	}
	nodes := float64(d.scaled(nodesFor(count)))
	return p.add(ctx, places, nodes, len(base.Vertices()), mostGraded*nodes)
}

// add makes the plan want so many vertices, shared out as a cloud's weight is, and
// returns the mesh. It wants fewer if more than most would be added to the present ones.
func (p *plan) add(ctx context.Context, c *cloud, vertices float64, present int, most float64) (*mesh.Mesh, error) {
	p.wanted = append(slices.Clip(p.wanted), nil)
	for {
		each := vertices / c.total()
		p.wanted[len(p.wanted)-1] = c.weighted(func(i int) float64 { return each * (c.before[i+1] - c.before[i]) })
		m, err := p.triangulate(ctx)
		if err != nil {
			return nil, err
		}
		added := float64(len(m.Vertices()) - present)
		if added <= most || vertices < nodesInDisc {
			return m, nil
		}
		vertices *= 0.9 * most / added // Slopes shrink more slowly than crowds, so aim short.
	}
}

func (p *plan) triangulate(ctx context.Context) (*mesh.Mesh, error) {
	options, shortest := p.options, shortestEdge*p.domain.Bounds().Diagonal()
	if len(p.wanted) > 0 {
		options.TooLarge = func(centre mesh.Point, edge float64) bool {
			return edge > shortest && slices.ContainsFunc(p.wanted, func(c *cloud) bool { return c.within(centre, discRadius*edge) > nodesInDisc })
		}
	}
	return mesh.Triangulate(ctx, p.domain, options)
}
