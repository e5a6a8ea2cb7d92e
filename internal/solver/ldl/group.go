package ldl

// frontCost models the time, in units of about a processor cycle, that a front
// takes to factorise and invert: a fixed overhead, the moves to and from its
// parent, the storing of its panel, and the arithmetic. The weights were tuned
// on plane meshes; halving or doubling one hardly changes the time.
func frontCost(width, size int32) float64 {
	w, n := float64(width), float64(size)
	r := n - w
	const overhead, perMove, perStore = 500, 1.5, 16
	return overhead + perMove*r*r + perStore*w*n + w*(r*n+w*w/3)
}

// group forms the supernodes, and with them the final order.
//
// A child is merged into its parent whenever one front would cost less than
// two. That pads U with zeros, but spares the many tiny fronts near the leaves.
func (p *Pattern) group(t tree) {
	n := len(t.node)
	width, size := make([]int32, n), t.count
	// The child with the largest update is tried first: it needs least padding.
	child, sibling := make([]int32, n), make([]int32, n)
	for j := range child {
		width[j], child[j] = 1, -1
	}
	merged := make([]bool, n)
	count := n
	for j := range int32(n) {
		for c := child[j]; c >= 0; c = sibling[c] {
			exact := size[c]-width[c] == size[j]
			if exact || frontCost(width[c]+width[j], width[c]+size[j]) < frontCost(width[c], size[c])+frontCost(width[j], size[j]) {
				width[j] += width[c]
				size[j] += width[c]
				merged[c] = true
				count--
			}
		}
		if up := t.parent[j]; up >= 0 {
			at := &child[up]
			if c := *at; c >= 0 && size[c]-width[c] > size[j]-width[j] {
				at = &sibling[c]
			}
			sibling[j], *at = *at, j
		}
	}

	// Number the groups by their top positions, then put them in postorder.
	group, parent := child, make([]int32, count)
	for j := n - 1; j >= 0; j-- {
		if merged[j] {
			group[j] = group[t.parent[j]]
			continue
		}
		count--
		group[j], parent[count] = int32(count), -1
		if up := t.parent[j]; up >= 0 {
			parent[count] = group[up]
		}
	}
	rank := postorder(parent)
	p.supernodes = make([]supernode, len(rank))
	for j, k := range group {
		if !merged[j] {
			s := supernode{width: width[j], size: size[j], parent: -1, child: -1, sibling: -1}
			if parent[k] >= 0 {
				s.parent = rank[parent[k]]
			}
			p.supernodes[rank[k]] = s
		}
	}
	next := p.place()
	p.node = make([]int32, n)
	for j, k := range group {
		p.node[next[rank[k]]] = t.node[j]
		next[rank[k]]++
	}
}

// slabBlocks is the size from which an array of panels takes no more. One array
// for all would fit no gap in the heap, and if it overlapped freed memory the
// runtime would clear the whole of it, on one thread.
const slabBlocks = 1 << 19

// place gives the supernodes their positions, panels and children. It returns
// a copy of their first positions.
func (p *Pattern) place() []int32 {
	firsts := make([]int32, len(p.supernodes))
	first := int32(0)
	for k := range p.supernodes {
		s := &p.supernodes[k]
		if k == 0 || p.slabs[len(p.slabs)-1] >= slabBlocks {
			p.slabs = append(p.slabs, 0)
		}
		last := len(p.slabs) - 1
		s.slab, s.panel = int32(last), int32(p.slabs[last])
		s.first, firsts[k] = first, first
		first += s.width
		p.slabs[last] += int(s.width) * int(s.size)
		p.workload += frontCost(s.width, s.size)
		if s.parent >= 0 {
			up := &p.supernodes[s.parent]
			s.sibling, up.child = up.child, int32(k)
		}
	}
	return firsts
}
