package ldl

import (
	"cmp"
	"slices"
)

// Thousands of loose nodes may be children of one front. The two steps here save
// the time and the memory that an update from each of them would take.

// batchWidth is how many loose leaves may share a front. It is enough terms for
// the matrix product to run at full speed.
const batchWidth = 128

// batch turns runs of loose leaves with one parent into chains, padded to make
// one supernode each, where that is cheaper than a front for each leaf. It is so
// when each leaf reaches much of what the others do.
func (t tree) batch(g Graph, loose []bool) {
	inner := make([]bool, len(t.node))
	var leaves []int32
	for j, up := range t.parent {
		if up < 0 {
			continue
		}
		if inner[up] = true; !inner[j] && loose[t.node[j]] {
			leaves = append(leaves, int32(j))
		}
	}
	slices.SortStableFunc(leaves, func(a, b int32) int { return cmp.Compare(t.parent[a], t.parent[b]) })
	seenBy := slices.Repeat([]int32{-1}, len(t.node))
	for len(leaves) > 0 {
		first := leaves[0]
		var width, size int32
		apart := 0.0
		for _, j := range leaves {
			// A batch also ends when its leaves outnumber the nodes that they reach.
			if t.parent[j] != t.parent[first] || width == batchWidth || 2*width > size {
				break
			}
			for _, u := range g.row(t.node[j]) {
				if seenBy[u] != first {
					seenBy[u] = first
					size++
				}
			}
			width++
			apart += frontCost(1, t.count[j])
		}
		if frontCost(width, size) < apart {
			for i, j := range leaves[:width] {
				t.count[j] = size - int32(i)
				if i > 0 {
					t.parent[leaves[i-1]] = j
				}
			}
		}
		leaves = leaves[width:]
	}
}

// lodge marks as guests the supernodes that have only loose nodes in and below
// them, unless they are roots.
func (p *Pattern) lodge(loose []bool) {
	for k := range p.supernodes {
		s := &p.supernodes[k]
		s.guest = s.parent >= 0 && !slices.ContainsFunc(p.node[s.first:][:s.width], func(v int32) bool { return !loose[v] })
		for c := s.child; c >= 0; c = p.supernodes[c].sibling {
			s.guest = s.guest && p.supernodes[c].guest
			s.host = s.host || p.supernodes[c].guest
		}
	}
}
