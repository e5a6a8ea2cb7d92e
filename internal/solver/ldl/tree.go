package ldl

// tree is an elimination tree, indexed by position. Parents follow children.
type tree struct {
	node   []int32
	parent []int32 // -1 at a root
	count  []int32 // blocks in the column of L, the diagonal included
}

// newTree returns the tree of g under the given order, in almost linear time.
func newTree(g Graph, nodes []int32) tree {
	n := len(nodes)
	t := tree{nodes, make([]int32, n), make([]int32, n)}
	position := inverse(nodes)

	// Liu's (1986) algorithm, with paths compressed in ancestor. The later
	// neighbours are kept for the counts, which then read memory in order.
	ancestor := make([]int32, n)
	start, later := make([]int32, n+1), make([]int32, 0, (len(g.Index)-n)/2)
	for j := range int32(n) {
		t.parent[j], ancestor[j] = -1, j
		for _, u := range g.Index[g.Start[nodes[j]]:g.Start[nodes[j]+1]] {
			i := position[u]
			if i > j {
				later = append(later, i)
			} else if root := find(ancestor, i); root != j {
				t.parent[root], ancestor[root] = j, j
			}
		}
		start[j+1] = int32(len(later))
	}

	// Row i of L is the union of the paths from i's earlier neighbours up to i.
	// Put +1 at each neighbour, -1 where its path meets that of the one before
	// it in postorder, and -1 above i: the sum over a subtree is then 1 if the
	// row has its root and 0 if not (Gilbert, Ng and Peyton 1994).
	previous := position
	for j := range int32(n) {
		previous[j], ancestor[j] = -1, j
	}
	for _, j := range inverse(postorder(t.parent)) {
		if previous[j] < 0 {
			t.count[j]++
		}
		for _, i := range later[start[j]:start[j+1]] {
			t.count[j]++
			if previous[i] >= 0 {
				t.count[find(ancestor, previous[i])]--
			}
			previous[i] = j
		}
		if up := t.parent[j]; up >= 0 {
			t.count[up] += t.count[j] - 1
			ancestor[j] = up
		}
	}
	return t
}

// find returns the root of i in a forest whose roots point to themselves, and
// halves the path to it.
func find(ancestor []int32, i int32) int32 {
	for ancestor[i] != i {
		ancestor[i] = ancestor[ancestor[i]]
		i = ancestor[i]
	}
	return i
}

// postorder returns the rank of each vertex in a postorder of a forest whose
// parents follow their children. Siblings keep their order.
func postorder(parent []int32) []int32 {
	size := make([]int32, len(parent))
	for j, up := range parent {
		size[j]++
		if up >= 0 {
			size[up] += size[j]
		}
	}
	// Going down, size[j] turns into the end of the ranks left for j's children.
	rank, end := make([]int32, len(parent)), int32(len(parent))
	for j := len(parent) - 1; j >= 0; j-- {
		room := &end
		if parent[j] >= 0 {
			room = &size[parent[j]]
		}
		rank[j] = *room - 1
		*room -= size[j]
		size[j] = rank[j]
	}
	return rank
}
