package ldl

import (
	"cmp"
	"math"
	"runtime"
	"slices"
)

// parallelWorkload is the cost, in the units of frontCost, below which waking a
// second goroutine gains too little. It is about two milliseconds.
const parallelWorkload = 8e6

// plan divides the tree among workers, and places the fronts in memory.
//
// Subtrees go to one worker each. The supernodes above them, the top, are taken
// one at a time, with all workers sharing each large operation.
type plan struct {
	workers  int
	subtrees []span  // costliest first
	top      []int32 // ascending
	// shared marks the fronts that outlive a worker's visit to a subtree: those
	// of the top and of its children, other than guests.
	shared []bool
	// Matrix fronts are measured in blocks, and vector fronts in nodes.
	matrices, vectors layout
}

// span is the run of supernodes that makes up a subtree.
type span struct {
	first, root int32
	cost        float64
}

// layout places each front in the shared arena or in its worker's own.
type layout struct {
	offset      []int
	shared, own int // sizes of the arenas
}

// usefulWorkers resolves a requested number of workers, where 0 means all.
func (p *Pattern) usefulWorkers(requested int) int {
	if requested <= 0 {
		requested = runtime.GOMAXPROCS(0)
	}
	return min(requested, 1+int(p.workload/parallelWorkload))
}

func (p *Pattern) newPlan(workers int) *plan {
	all := make([]span, len(p.supernodes))
	for k := range all {
		all[k] = span{first: int32(k), root: int32(k)}
	}
	for k, s := range p.supernodes {
		all[k].cost += frontCost(s.width, s.size)
		if s.parent >= 0 {
			up := &all[s.parent]
			up.first, up.cost = min(up.first, all[k].first), up.cost+all[k].cost
		}
	}
	best, least := p.cut(all, workers, math.Inf(1))
	for share := 1.05; share > 0.2 && workers > 1; share *= 0.8 {
		if pl, time := p.cut(all, workers, share*p.workload/float64(workers)); time < least {
			best, least = pl, time
		}
	}
	best.shared = make([]bool, len(all))
	for _, k := range best.top {
		best.shared[k] = true
		for c := p.supernodes[k].child; c >= 0; c = p.supernodes[c].sibling {
			best.shared[c] = !p.supernodes[c].guest
		}
	}
	best.matrices = p.arrange(best, func(s *supernode) int { return int(s.size)*s.stride() + lineNodes })
	best.vectors = p.arrange(best, func(s *supernode) int { return int(s.size) })
	return best
}

// cut returns the division into subtrees that cost at most limit, and an
// estimate of the time that it takes.
func (p *Pattern) cut(all []span, workers int, limit float64) (*plan, float64) {
	const topEfficiency = 0.7
	pl := &plan{workers: workers}
	top := 0.0
	for k, s := range p.supernodes {
		if s.guest {
			if up := s.parent; !p.supernodes[up].guest && all[up].cost > limit {
				top += all[k].cost
			}
		} else if all[k].cost > limit {
			pl.top = append(pl.top, int32(k))
			top += frontCost(s.width, s.size)
		} else if s.parent < 0 || all[s.parent].cost > limit {
			pl.subtrees = append(pl.subtrees, all[k])
		}
	}
	slices.SortStableFunc(pl.subtrees, func(a, b span) int { return cmp.Compare(b.cost, a.cost) })
	loads := make([]float64, workers)
	for _, t := range pl.subtrees {
		loads[slices.Index(loads, slices.Min(loads))] += t.cost
	}
	return pl, slices.Max(loads) + top/(topEfficiency*float64(workers))
}

// arrange lays out fronts of the given sizes.
//
// Going up the tree, a front lives from its own visit to its parent's; going
// down, the reverse. So the fronts at even depths form one stack and those at
// odd depths another, and nothing is ever moved. The two grow towards each other
// from the ends of an arena.
func (p *Pattern) arrange(pl *plan, size func(*supernode) int) layout {
	l := layout{offset: make([]int, len(p.supernodes))}
	parity := make([]uint8, len(p.supernodes))
	for k := len(parity) - 1; k >= 0; k-- {
		if up := p.supernodes[k].parent; up >= 0 {
			parity[k] = parity[up] ^ 1
		}
	}
	// The roots of subtrees finish in any order, so they keep fixed places.
	stacked := make([]bool, len(p.supernodes))
	var height [2]int
	visit := func(k int32, push bool, peak *int) {
		s := &p.supernodes[k]
		if stacked[k] = push; push {
			l.offset[k] = height[parity[k]]
			height[parity[k]] += size(s)
			*peak = max(*peak, height[0]+height[1])
			if s.parent < 0 {
				height[parity[k]] -= size(s)
			}
		}
		for c := s.child; c >= 0; c = p.supernodes[c].sibling {
			if stacked[c] {
				height[parity[c]] -= size(&p.supernodes[c])
			}
		}
	}
	for _, t := range pl.subtrees {
		for k := t.first; k <= t.root; k++ {
			visit(k, !pl.shared[k] && !p.supernodes[k].guest, &l.own)
		}
	}
	for _, k := range pl.top {
		visit(k, true, &l.shared)
	}
	end := l.shared
	for k := range p.supernodes {
		need := size(&p.supernodes[k])
		switch {
		case p.supernodes[k].guest:
		case !stacked[k]:
			l.offset[k] = l.shared
			l.shared += need
		case parity[k] == 1 && pl.shared[k]:
			l.offset[k] = end - l.offset[k] - need
		case parity[k] == 1:
			l.offset[k] = l.own - l.offset[k] - need
		}
	}
	// Guests lie beyond a worker's stacks, and a guest's own guests beyond it.
	stacks := l.own
	for k := len(p.supernodes) - 1; k >= 0; k-- {
		if s := &p.supernodes[k]; s.guest {
			l.offset[k] = stacks
			if up := &p.supernodes[s.parent]; up.guest {
				l.offset[k] = l.offset[s.parent] + size(up)
			}
			l.own = max(l.own, l.offset[k]+size(s))
		}
	}
	return l
}

// lineNodes is how many nodes of two unknowns fill a cache line.
const lineNodes = 4

// stride returns the distance, in nodes, between the rows of s's matrix front.
// It avoids multiples of large powers of two, whose rows compete for cache sets.
func (s *supernode) stride() int {
	stride := (int(s.size) + lineNodes - 1) &^ (lineNodes - 1)
	if stride%32 == 0 {
		stride += lineNodes
	}
	return stride
}
