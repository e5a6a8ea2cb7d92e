package order

import (
	"cmp"
	"context"
	"slices"
)

// role says when a vertex is eliminated.
type role uint8

const (
	dissected role = iota // where the dissection puts it
	early                 // before the dissected vertices
	hub                   // after the smallest piece that holds its neighbours
	final                 // at the end
)

// policy gives each loose vertex a role by its share of the mesh. Up to early, it
// goes early if it can. Above hub, it is a hub unless it is local.
type policy struct{ early, hub float32 }

// policies lie on either side of the share at which loose vertices and the mesh
// cost the same. The first two set aside all that reach far, which keeps the
// mesh's shape clear. The others let the dissection see all but the largest, and
// so find the borders between regions that few of them cross.
var policies = []policy{{0.5, 0}, {2, 0}, {0.5, 32}, {2, 32}}

// localReach is the reach, about four elements, up to which a loose vertex is no
// short cut.
const localReach = 2

// Candidates returns a few orders, of which the caller should keep the cheapest.
// The arguments are those of Dissect, and the loose vertices: those that are no
// part of the mesh, and may join parts of it that lie far apart. With none, the
// only candidate is the order of Dissect.
func Candidates(ctx context.Context, start []int, index []int32, last, loose []int32) ([][]int32, error) {
	if len(loose) == 0 {
		order, err := Dissect(ctx, start, index, last)
		return [][]int32{order}, err
	}
	s := newSurvey(newGraph(start, index), last, loose)
	var orders [][]int32
	var tried [][]role
	for _, p := range policies {
		roles, wanted := s.apply(p)
		key := slices.Clone(roles)
		for _, v := range wanted {
			key[v] = early
		}
		if slices.ContainsFunc(tried, func(r []role) bool { return slices.Equal(r, key) }) {
			continue
		}
		order, err := s.order(ctx, roles, wanted)
		if err != nil {
			return nil, err
		}
		orders, tried = append(orders, order), append(tried, key)
	}
	return orders, nil
}

// apply returns the vertices that p wants early, by rising degree, and the role
// that each vertex has otherwise.
func (s *survey) apply(p policy) (roles []role, wanted []int32) {
	roles = make([]role, s.len())
	for _, v := range s.hubs {
		roles[v] = hub
	}
	for _, v := range s.tail {
		roles[v] = final
	}
	for _, v := range s.loose {
		if s.reach[v] > localReach && s.share[v] > p.hub {
			roles[v] = hub
		}
		if s.share[v] <= p.early {
			wanted = append(wanted, v)
		}
	}
	slices.SortStableFunc(wanted, func(a, b int32) int { return cmp.Compare(len(s.neighbours(a)), len(s.neighbours(b))) })
	return roles, wanted
}

// order eliminates what it can of the wanted vertices, and dissects the rest.
//
// Each round takes vertices of which no two are neighbours, so that none passes
// its fill to another. Nested factors thus go one a round. The rounds end when
// the vertices still wanted have become too entangled for that.
func (s *survey) order(ctx context.Context, roles []role, wanted []int32) ([]int32, error) {
	g, order := s.graph, make([]int32, 0, s.len())
	for len(wanted) > 0 && ctx.Err() == nil {
		var round []int32
		round, wanted = g.independent(wanted)
		for _, v := range round {
			roles[v] = early
		}
		g, order = g.eliminate(roles, wanted), append(order, round...)
		if 4*len(round) < len(wanted) {
			break
		}
	}
	aside, hubs := make([]uint8, s.len()), []int32(nil)
	for v, r := range roles {
		if r != dissected {
			aside[v] = separator
		}
		if r == hub {
			hubs = append(hubs, int32(v))
		}
	}
	rest, err := dissect(ctx, g, aside, hubs, leafSize(s.len()-len(s.loose)))
	return slices.Concat(order, rest, s.tail), err
}

// independent takes each of the vertices in turn, unless it has taken one of its
// neighbours. It returns those taken and the others.
func (g *graph) independent(vertices []int32) (taken, others []int32) {
	blocked := make([]bool, g.len())
	for _, v := range vertices {
		if blocked[v] {
			others = append(others, v)
			continue
		}
		taken = append(taken, v)
		for _, u := range g.neighbours(v) {
			blocked[u] = true
		}
	}
	return taken, others
}

// eliminate returns g without its early vertices, of which no two may be
// neighbours, and with the fill that they leave among the vertices that are
// dissected or still wanted.
//
// A large clique would take quadratic time, so its members are set in a ring and
// each is joined to a few others, at strides that differ from clique to clique.
// Large cliques go early only where many overlap, and there the rings leave no
// small separator either.
func (g *graph) eliminate(roles []role, wanted []int32) graph {
	const wholeClique, strides = 32, 3
	n := g.len()
	joins := make([]bool, n)
	for v, r := range roles {
		joins[v] = r == dissected
	}
	for _, v := range wanted {
		joins[v] = true
	}
	cliques := g.filter(func(v, u int32) bool { return roles[v] == early && joins[u] })
	out := graph{start: make([]int32, n+1)}
	seenBy := slices.Repeat([]int32{-1}, n)
	add := func(v, u int32) {
		if seenBy[u] != v {
			seenBy[u], out.adj = v, append(out.adj, u)
		}
	}
	// Rows ascend, and so do the members of a ring: each is next in all of its own.
	next := make([]int, n)
	for v := range int32(n) {
		seenBy[v] = v
		for _, u := range g.neighbours(v) {
			switch ring := cliques.neighbours(u); {
			case roles[v] == early:
			case roles[u] != early:
				add(v, u)
			case !joins[v]:
			case len(ring) <= wholeClique:
				for _, x := range ring {
					add(v, x)
				}
			default:
				if next[u] == 0 {
					slices.Sort(ring)
				}
				for k := range uint64(strides) {
					stride := int((uint64(u)*strides + k) * golden >> 33 % uint64(len(ring)))
					add(v, ring[(next[u]+stride)%len(ring)])
					add(v, ring[(next[u]+len(ring)-stride)%len(ring)])
				}
				next[u]++
			}
		}
		out.start[v+1] = int32(len(out.adj))
	}
	return out
}

// golden is 2⁶⁴ over the golden ratio. Its multiples scatter evenly.
const golden = 0x9e3779b97f4a7c15
