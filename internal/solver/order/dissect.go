package order

import (
	"context"
	"runtime"
	"sync"
)

// forkSize is the size from which a piece is worth a goroutine.
const forkSize = 2000

// leafSize returns the size up to which a piece of a graph of n vertices is
// ordered greedily. That is quicker than dissecting it, and just as good while
// much of its rim is the graph's own.
func leafSize(n int) int {
	if n < 3000 {
		return 500
	}
	return 160
}

// Dissect returns the vertices of a graph in the order in which to eliminate
// them. The neighbours of v are index[start[v]:start[v+1]]; the graph must be
// symmetric, and may have loops. The vertices in last come at the end.
//
// The only error is that of ctx.
func Dissect(ctx context.Context, start []int, index []int32, last []int32) ([]int32, error) {
	g := newGraph(start, index)
	aside := make([]uint8, g.len())
	tail := setAside(aside, last)
	order, err := dissect(ctx, g, aside, findHubs(&g, aside), leafSize(g.len()))
	if err != nil {
		return nil, err
	}
	return append(order, tail...), nil
}

// setAside marks the vertices, and returns those that were not marked before.
func setAside(aside []uint8, vertices []int32) (marked []int32) {
	for _, v := range vertices {
		if aside[v] != separator {
			aside[v], marked = separator, append(marked, v)
		}
	}
	return marked
}

// dissect orders the vertices that are not set aside, and the hubs, which are.
// Pieces of up to leaf vertices are ordered greedily.
func dissect(ctx context.Context, g graph, aside []uint8, hubs []int32, leaf int) ([]int32, error) {
	n, rest := g.len(), 0
	whole := piece{g, make([]int32, n)}
	for v := range n {
		whole.label[v] = int32(v)
		rest += oneIf(aside[v] != separator)
	}
	d := &dissection{
		ctx: ctx, input: &whole.graph, aside: aside, leaf: leaf,
		order: make([]int32, rest, n), reach: make([]int32, rest),
		idle: make(chan *worker, runtime.GOMAXPROCS(0)),
	}
	for range cap(d.idle) - 1 {
		d.idle <- &worker{dissection: d}
	}
	w := &worker{dissection: d}
	w.orderAll(whole.pieces(aside, &w.scratch), 0)
	d.idle <- w
	d.running.Wait()
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return d.withHubs(hubs), nil
}

// dissection is the state that the workers share.
type dissection struct {
	ctx   context.Context
	input *graph
	aside []uint8 // separator for the vertices that are placed by other means
	leaf  int     // the size up to which a piece is ordered greedily

	order []int32
	reach []int32 // for the last position of a piece, its first; else the position itself

	idle    chan *worker
	running sync.WaitGroup
}

// worker holds the scratch space of one goroutine.
type worker struct {
	*dissection
	scratch  arena
	bisector bisector
	greedy   greedy
}

// orderAll orders the parts one after another, from position at.
func (w *worker) orderAll(parts []piece, at int) {
	for i := range parts {
		p, first := &parts[i], at
		at += p.len()
		if p.len() < forkSize || i == len(parts)-1 {
			w.orderPiece(p, first)
			continue
		}
		// The goroutine waits for a worker, so whichever is free first finds
		// something to do.
		d := w.dissection
		d.running.Go(func() {
			other := <-d.idle
			other.orderPiece(p, first)
			d.idle <- other
		})
	}
}

// orderPiece gives p the positions from at onwards.
func (w *worker) orderPiece(p *piece, at int) {
	if w.ctx.Err() != nil {
		return
	}
	n := p.len()
	order := w.order[at : at+n]
	for i := at; i < at+n; i++ {
		w.reach[i] = int32(i)
	}
	w.reach[at+n-1] = int32(at)
	if n <= w.leaf {
		w.greedy.order(order, p.label, w.input, w.aside)
		return
	}
	w.scratch.reset()
	side, ok := w.bisector.bisect(p.graph, &w.scratch)
	if !ok {
		// The piece is nearly a clique, for which any order will do.
		copy(order, p.label)
		return
	}
	for v := n - 1; v >= 0; v-- {
		if side[v] == separator {
			order[len(order)-1] = p.label[v]
			order = order[:len(order)-1]
		}
	}
	w.scratch.reset()
	parts := p.pieces(side, &w.scratch)
	*p = piece{} // lets its arrays be collected
	w.orderAll(parts, at)
}
