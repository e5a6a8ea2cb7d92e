package order

import (
	"cmp"
	"slices"
)

// findHubs returns the vertices, not yet set aside, whose degree is far above
// the median, and sets them aside. Left in, they would be short cuts that hide
// the shape of the graph from coarsening, and be scanned at every move.
func findHubs(g *graph, aside []uint8) []int32 {
	const least, factor = 48, 4
	var count [1024]int
	for v := range int32(g.len()) {
		count[min(len(g.neighbours(v)), len(count)-1)]++
	}
	median := 0 // of the rows that are not empty
	for seen := 0; 2*seen < g.len()-count[0]; seen += count[median] {
		median++
	}
	var hubs []int32
	for v := range int32(g.len()) {
		if aside[v] != separator && len(g.neighbours(v)) > max(least, factor*median) {
			aside[v], hubs = separator, append(hubs, v)
		}
	}
	return hubs
}

// withHubs returns the order with each hub put directly after the smallest
// piece that holds all its neighbours. It thus joins the first separator that
// divides them, and adds one row to the fronts that touch them.
func (d *dissection) withHubs(hubs []int32) []int32 {
	if len(hubs) == 0 {
		return d.order
	}
	n := int32(len(d.order))
	position := make([]int32, d.input.len())
	outer := make([]int32, n) // the end of the next larger piece around a position
	var open []int32
	for p, v := range d.order {
		position[v], outer[p] = int32(p), n
		for len(open) > 0 && open[len(open)-1] >= d.reach[p] {
			outer[open[len(open)-1]] = int32(p)
			open = open[:len(open)-1]
		}
		open = append(open, int32(p))
	}
	for _, h := range hubs {
		lo, hi := n, int32(0)
		for _, v := range d.input.neighbours(h) {
			if d.aside[v] != separator {
				lo, hi = min(lo, position[v]), max(hi, position[v])
			}
		}
		if lo == n {
			hi = n
		}
		for hi < n && d.reach[hi] > lo {
			hi = outer[hi]
		}
		position[h] = hi
	}
	slices.SortStableFunc(hubs, func(a, b int32) int { return cmp.Compare(position[a], position[b]) })
	merged := make([]int32, 0, d.input.len())
	for p, v := range d.order {
		merged = append(merged, v)
		for len(hubs) > 0 && position[hubs[0]] == int32(p) {
			merged, hubs = append(merged, hubs[0]), hubs[1:]
		}
	}
	return append(merged, hubs...)
}
