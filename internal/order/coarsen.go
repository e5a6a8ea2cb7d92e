package order

// coarsen merges the vertices of g in pairs along heavy edges, keeping weights
// within limit. It returns the smaller graph and each vertex's image in it.
func coarsen(g *graph, limit int32, scratch *arena) (coarse graph, image []int32) {
	n := g.len()
	image = scratch.filled(n, -1)
	pairs := scratch.take(2 * n)[:0]
	for v := range int32(n) {
		if image[v] >= 0 {
			continue
		}
		mate, heaviest, room := v, int32(0), limit-g.weight[v]
		weights := g.edgeWeight[g.start[v]:g.start[v+1]]
		for i, u := range g.neighbours(v) {
			if image[u] < 0 && weights[i] > heaviest && g.weight[u] <= room {
				mate, heaviest = u, weights[i]
			}
		}
		image[v] = int32(len(pairs) / 2)
		image[mate] = image[v]
		pairs = append(pairs, v, mate)
	}

	m := len(pairs) / 2
	start, weight := scratch.take(m+1), scratch.take(m)
	adj, edgeWeight := scratch.take(g.edges()+1), scratch.take(g.edges()+1)
	slot := scratch.filled(m, -1) // where a neighbour was last written in adj
	end := int32(0)
	for c := range int32(m) {
		first := end
		start[c], weight[c] = first, 0
		members := pairs[2*c : 2*c+2]
		if members[0] == members[1] {
			members = members[:1]
		}
		for _, v := range members {
			weight[c] += g.weight[v]
			weights := g.edgeWeight[g.start[v]:g.start[v+1]]
			for i, u := range g.neighbours(v) {
				to := image[u]
				if to == c {
					continue
				}
				if at := slot[to]; at >= first {
					edgeWeight[at] += weights[i]
				} else {
					slot[to], adj[end], edgeWeight[end] = end, to, weights[i]
					end++
				}
			}
		}
	}
	start[m] = end
	return graph{start, adj, weight, edgeWeight}, image
}
