package order

// coarsen merges the vertices of g into clusters, and returns the graph of the
// clusters and each vertex's image in it.
//
// A cluster is a vertex with those of its neighbours that are still free, up to
// a limit on weight. That shrinks a mesh about fourfold. Matching in pairs
// takes three times as long, and finds separators that are no better.
func coarsen(g *graph, limit int32, scratch *arena) (coarse graph, image []int32) {
	n := g.len()
	image = scratch.filled(n, -1)
	// Each cluster is a list that starts at head and runs through next.
	head, next, weight := scratch.take(n)[:0], scratch.take(n), scratch.take(n)[:0]
	for v := range int32(n) {
		if image[v] >= 0 {
			continue
		}
		c, first, total := int32(len(head)), v, g.weight[v]
		image[v], next[v] = c, -1
		for _, u := range g.neighbours(v) {
			if image[u] < 0 && total+g.weight[u] <= limit {
				image[u], next[u], first = c, first, u
				total += g.weight[u]
			}
		}
		if first == v {
			if c := lightestCluster(g.neighbours(v), image, weight, limit-total); c >= 0 {
				image[v], next[v], head[c] = c, head[c], v
				weight[c] += total
				continue
			}
		}
		head, weight = append(head, first), append(weight, total)
	}

	start, adj := scratch.take(len(head)+1), scratch.take(g.edges()+1)
	seenBy := scratch.filled(len(head), -1)
	end := 0
	for c, v := range head {
		start[c], seenBy[c] = int32(end), int32(c)
		for ; v >= 0; v = next[v] {
			for _, u := range g.neighbours(v) {
				// Writing first and counting after avoids an unpredictable branch.
				to := image[u]
				adj[end] = to
				end += oneIf(seenBy[to] != int32(c))
				seenBy[to] = int32(c)
			}
		}
	}
	start[len(head)] = int32(end)
	return graph{start, adj, weight}, image
}

// lightestCluster returns the lightest cluster among those of the vertices, or
// -1 if none weighs at most limit.
func lightestCluster(vertices, image, weight []int32, limit int32) int32 {
	best := int32(-1)
	for _, u := range vertices {
		if c := image[u]; c >= 0 && weight[c] <= limit {
			best, limit = c, weight[c]
		}
	}
	return best
}

// oneIf returns 1 for true and 0 for false. It compiles without a branch.
func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
