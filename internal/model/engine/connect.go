package engine

import (
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/sparse"
)

// maxClique is the most nodes of one field that a row may join pairwise in G. A
// wider row, such as the mean over a region, would fill G, so it gets a hub: one
// more node of the graph, joined to each of the row's. The hub is a row √d·ψᵀ of
// B with a unit entry in N, and eliminating it adds exactly d·ψψᵀ to G.
const maxClique = 16

// buildGraph joins the terms' patterns, with a clique or a hub for each row.
// Fields of one pattern are joined wherever that is, so that a prediction at any
// point finds its covariances in the selected inverse.
func (d *Design) buildGraph(rows *sparse.Matrix, unknowns int) {
	sites, _ := rows.Dims()
	hubNode := make([]int32, sites)
	for site := range sites {
		if members, _ := rows.Row(site); d.isWide(members) {
			hubNode[site] = int32(unknowns + len(d.hubs))
			d.hubs = append(d.hubs, int32(site))
		}
	}

	g := ldl.Graph{Start: make([]int, 1, unknowns+len(d.hubs)+1)}
	joinedTo := make([]int, unknowns+len(d.hubs)) // One more than the last row that held each node.
	join := func(first int, nodes ...int32) {
		for _, j := range nodes {
			if j += int32(first); joinedTo[j] != len(g.Start) {
				joinedTo[j], g.Index = len(g.Start), append(g.Index, j)
			}
		}
	}
	finishRow := func() {
		slices.Sort(g.Index[g.Start[len(g.Start)-1]:])
		g.Start = append(g.Start, len(g.Index))
	}
	byNode := rows.Transpose()
	var fixed []int32
	var hints ldl.Hints
	for _, t := range d.terms {
		if t.border {
			continue
		}
		twins := d.fieldsLike(t.Block)
		for i := range t.Size {
			join(t.first, int32(i))
			for _, first := range twins {
				neighbours, _ := t.Pattern.Row(i)
				join(first, neighbours...)
			}
			within, _ := byNode.Row(t.first + i)
			for _, site := range within {
				if members, _ := rows.Row(int(site)); hubNode[site] == 0 {
					join(0, members...)
				} else {
					join(0, hubNode[site])
				}
			}
			finishRow()
			if !t.isField() {
				hints.Loose = append(hints.Loose, int32(t.first+i))
			}
		}
		fixed = appendShifted(fixed, t.first, t.Fixed)
		if len(d.hubs) > 0 {
			// Until its hubs are eliminated, a level may have nothing in G, and
			// the pivot of its last node would vanish.
			hints.Last = appendShifted(hints.Last, t.first, t.Anchors)
		}
	}
	for _, site := range d.hubs {
		members, _ := rows.Row(int(site))
		join(0, members...)
		join(0, hubNode[site])
		finishRow()
	}
	d.graph = newGraph(g, unknowns, fixed, hints)
}

// isWide reports whether a row has too many nodes of one field for a clique.
func (d *Design) isWide(members []int32) bool {
	return len(members) > maxClique && slices.ContainsFunc(d.terms, func(t placed) bool {
		from, _ := slices.BinarySearch(members, int32(t.first))
		to, _ := slices.BinarySearch(members, int32(t.first+t.Size))
		return t.isField() && to-from > maxClique
	})
}

// fieldsLike returns the first node of each field that has the pattern of b.
func (d *Design) fieldsLike(b *Block) (firsts []int) {
	for _, t := range d.terms {
		if !b.isField() || !t.isField() {
			continue
		}
		start, index, _ := b.Pattern.Raw()
		otherStart, otherIndex, _ := t.Pattern.Raw()
		if slices.Equal(start, otherStart) && slices.Equal(index, otherIndex) {
			firsts = append(firsts, t.first)
		}
	}
	return firsts
}

func appendShifted(dst []int32, by int, nodes []int32) []int32 {
	for _, i := range nodes {
		dst = append(dst, int32(by)+i)
	}
	return dst
}
