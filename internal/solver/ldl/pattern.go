package ldl

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/order"
)

// Graph is the pattern of a symmetric matrix in compressed rows: row i has the
// columns Index[Start[i]:Start[i+1]], which ascend and include i. It may be
// disconnected, and may have nodes of very high degree.
type Graph struct {
	Start []int
	Index []int32
}

func (g Graph) row(i int32) []int32 { return g.Index[g.Start[i]:g.Start[i+1]] }

// ErrGraph reports a Graph that breaks the rules of its type.
var ErrGraph = errors.New("invalid graph")

// Pattern is the elimination order and the structure of the factor for one
// graph. It is immutable, and serves both kinds of factor.
//
// A position is a node's rank in the order.
type Pattern struct {
	node       []int32 // at each position
	supernodes []supernode
	links      []link // the graph's upper triangle, by position
	linkStart  []int32

	values   int   // length of the graph's Index
	below    int   // blocks of L below the diagonal
	slabs    []int // blocks in each array of panels
	workload float64

	// paired, unless nil, is the pattern that a SaddleFactor uses. Only that one
	// has mate, which gives the node that each is paired with, or else itself.
	paired *pairing
	mate   []int32
}

// supernode is a run of positions that are eliminated in one front. Supernodes
// are listed children first. Sizes count nodes, and -1 stands for no supernode.
type supernode struct {
	first, width int32
	size         int32 // of the front

	parent, child, sibling int32

	// inParent gives the place in the parent's front of each node after the
	// supernode's own. It ascends, and the first early of them are the parent's own.
	inParent []int32
	early    int32

	slab, panel int32 // where its width×size blocks of U begin

	// A guest is visited in the course of the visit to its parent, the host. So
	// the guests of a host take turns in the same memory.
	guest, host bool
}

// link ties entry (i, j) of the graph, and its mirror (j, i), to a column of the
// front in which i is eliminated.
type link struct{ entry, mirror, column int32 }

// Hints tell Analyze what the graph alone does not.
type Hints struct {
	// Last lists nodes to eliminate after every node of their connected
	// component that is not in Last.
	Last []int32
	// Loose lists the nodes that belong to no mesh, such as the levels of a
	// factor. In a Saddle, the g of such a node must be a dummy: Neg is positive
	// on its diagonal and zero in the rest of its row, and Cross is zero in its
	// row. Its diagonal in Pos must be positive. The zeros are not checked.
	Loose []int32
}

// Analyze orders g and finds the structure of its factor. The result does not
// refer to g or to the hints.
func Analyze(ctx context.Context, g Graph, hints Hints) (*Pattern, error) {
	mirror, err := g.mirrors()
	if err != nil {
		return nil, err
	}
	n := max(len(g.Start)-1, 0)
	for _, v := range slices.Concat(hints.Last, hints.Loose) {
		if v < 0 || int(v) >= n {
			return nil, fmt.Errorf("%w: a hint names node %d, but there are %d nodes", ErrGraph, v, n)
		}
	}
	if n == 0 {
		return &Pattern{}, nil
	}
	orders, err := order.Candidates(ctx, g.Start, g.Index, hints.Last, hints.Loose)
	if err != nil {
		return nil, err
	}
	loose := make([]bool, n)
	for _, v := range hints.Loose {
		loose[v] = true
	}
	for _, v := range hints.Last {
		loose[v] = false
	}
	var p *Pattern
	least := math.Inf(1)
	for _, nodes := range orders {
		other := outline(g, nodes, loose)
		cost := other.workload
		if other.paired = other.pair(g, loose); other.paired != nil {
			cost = other.paired.cost(g)
		}
		if cost < least {
			p, least = other, cost
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	p.connect(g, mirror)
	if p.paired != nil {
		if err := p.paired.connect(g); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// outline returns the pattern of g under an order, with its supernodes and their
// cost but not yet connected.
func outline(g Graph, nodes []int32, loose []bool) *Pattern {
	t := newTree(g, nodes)
	p := &Pattern{values: len(g.Index)}
	for _, count := range t.count {
		p.below += int(count) - 1
	}
	t.batch(g, loose)
	p.group(t)
	p.lodge(loose)
	return p
}

// Entries returns the number of entries on and below the diagonal of L, with
// block (1 or 2) unknowns a node. It leaves out the zeros that pad supernodes.
func (p *Pattern) Entries(block int) int {
	if block == 2 {
		p = p.forSaddle()
	}
	return block*block*p.below + len(p.node)*block*(block+1)/2
}

// mirrors checks g, and returns for each entry (i, j) the index of (j, i).
func (g Graph) mirrors() ([]int32, error) {
	if len(g.Index) > math.MaxInt32 {
		return nil, fmt.Errorf("%w: %d entries are too many to number", ErrGraph, len(g.Index))
	}
	if len(g.Start) == 0 && len(g.Index) == 0 {
		return nil, nil
	}
	n := len(g.Start) - 1
	if n < 0 || g.Start[0] != 0 || g.Start[n] != len(g.Index) {
		return nil, fmt.Errorf("%w: the rows do not cover the %d entries", ErrGraph, len(g.Index))
	}
	next := make([]int32, n) // each row's first entry not yet matched
	for i := range next {
		if g.Start[i] >= g.Start[i+1] {
			return nil, fmt.Errorf("%w: row %d is empty", ErrGraph, i)
		}
		next[i] = int32(g.Start[i])
	}
	mirror := make([]int32, len(g.Index))
	for i := range int32(n) {
		// Earlier rows have matched all that lies left of the diagonal.
		first, end := int(next[i]), g.Start[i+1]
		if first == end || g.Index[first] != i {
			return nil, fmt.Errorf("%w: row %d lacks its diagonal, or is not symmetric", ErrGraph, i)
		}
		mirror[first] = int32(first)
		for e := first + 1; e < end; e++ {
			j := g.Index[e]
			if j <= g.Index[e-1] || int(j) >= n {
				return nil, fmt.Errorf("%w: column %d of row %d is out of order or range", ErrGraph, j, i)
			}
			m := next[j]
			if int(m) == g.Start[j+1] || g.Index[m] != i {
				return nil, fmt.Errorf("%w: rows %d and %d are not symmetric", ErrGraph, i, j)
			}
			mirror[e], mirror[m] = m, int32(e)
			next[j]++
		}
	}
	return mirror, nil
}

// connect fills in inParent and the links.
//
// Position j lies in the fronts on the paths up the tree from its earlier
// neighbours to itself. Taking j in ascending order appends it to each of those
// fronts, so they come out sorted and their node lists need never be stored.
func (p *Pattern) connect(g Graph, mirror []int32) {
	n := len(p.node)
	position := inverse(p.node)
	owner := make([]int32, n)
	type progress struct{ latest, filled, parent int32 }
	fronts := make([]progress, len(p.supernodes))
	total := 0
	for _, s := range p.supernodes {
		total += int(s.size - s.width)
	}
	places := make([]int32, total)
	for k := range p.supernodes {
		s := &p.supernodes[k]
		s.inParent, places = places[:0:s.size-s.width], places[s.size-s.width:]
		fronts[k] = progress{latest: -1, filled: s.width, parent: s.parent}
		for i := range s.width {
			owner[s.first+i] = int32(k)
		}
	}

	// A position's links fill the room that its later neighbours leave it.
	p.linkStart, p.links = make([]int32, n+1), make([]link, (len(g.Index)+n)/2)
	next := make([]int32, n)
	for j := range int32(n) {
		v, home := p.node[j], owner[j]
		own := j - p.supernodes[home].first
		next[j] = p.linkStart[j]
		later := int32(0)
		for e := g.Start[v]; e < g.Start[v+1]; e++ {
			i := position[g.Index[e]]
			if i >= j {
				later++
			}
			if i > j {
				continue
			}
			column := own
			if k := owner[i]; k != home {
				for at := k; at != home && fronts[at].latest != j; at = fronts[at].parent {
					f, s := &fronts[at], &p.supernodes[at]
					f.latest = j
					f.filled++
					place := fronts[f.parent].filled
					if f.parent == home {
						place = own
						s.early++
					} else if fronts[f.parent].latest == j {
						place--
					}
					s.inParent = append(s.inParent, place)
				}
				column = fronts[k].filled - 1
			}
			p.links[next[i]] = link{mirror[e], int32(e), column}
			next[i]++
		}
		p.linkStart[j+1] = p.linkStart[j] + later
	}
}

// linksOf returns the links of a position. The first is its diagonal.
func (p *Pattern) linksOf(position int32) []link {
	return p.links[p.linkStart[position]:p.linkStart[position+1]]
}

// inverse returns the inverse of a permutation.
func inverse(perm []int32) []int32 {
	inv := make([]int32, len(perm))
	for i, v := range perm {
		inv[v] = int32(i)
	}
	return inv
}
