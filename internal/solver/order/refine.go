package order

// move records that a vertex left the separator, and how many vertices had been
// pulled into the separator before it did.
type move struct{ vertex, pulled int32 }

// refine pushes the separator towards each side in turn while that helps.
func (b *bisector) refine() {
	to := left
	if b.total[right] < b.total[left] {
		to = right
	}

	const mostSweeps = 4
	for sweep := range mostSweeps {
		if !b.sweep(to) && sweep > 0 {
			return
		}
		to ^= 1
	}
}

// sweep moves vertices from the separator to one side, best gain first, pulling
// their neighbours on the other side into the separator. It goes on through
// losses for a while, then returns to the best state that it met (Fiduccia and
// Mattheyses 1982). It reports whether that is better than the first.
func (b *bisector) sweep(to uint8) bool {
	g, side, from := b.g, b.side, to^1
	b.queue.reset(int(b.total[left]+b.total[right]+b.total[separator]) / g.len())
	b.moves, b.pulled = b.moves[:0], b.pulled[:0]
	for _, v := range b.cut {
		gain := g.weight[v]
		for _, u := range g.neighbours(v) {
			if side[u] == from {
				gain -= g.weight[u]
			}
		}
		b.gain[v] = gain
		b.queue.push(v, gain)
	}
	best, bestTotal, kept := b.cost(), b.total, 0
	// Straightening a separator can take a few layers of moves that gain nothing.
	patience := 8 + 3*len(b.cut)
	for len(b.moves)-kept < patience {
		v, ok := b.queue.pop()
		if !ok {
			break
		}
		// Gains only rise, so a vertex's older entries come after it has moved.
		if side[v] != separator {
			continue
		}
		b.moves = append(b.moves, move{v, int32(len(b.pulled))})
		side[v] = to
		b.total[to] += g.weight[v]
		b.total[separator] -= g.weight[v]
		for _, u := range g.neighbours(v) {
			if side[u] == from {
				b.pull(u, from)
			}
		}
		// Peeling off slivers would make the recursion deep, and its time quadratic.
		if b.total[from] <= b.total[to]/8 {
			break
		}
		if cost := b.cost(); cost < best {
			best, bestTotal, kept = cost, b.total, len(b.moves)
		}
	}
	b.total = bestTotal
	b.undo(kept, from)
	return kept > 0
}

// pull moves u from its side into the separator, and updates the gains.
func (b *bisector) pull(u int32, from uint8) {
	g, side, w := b.g, b.side, b.g.weight[u]
	side[u] = separator
	b.pulled = append(b.pulled, u)
	b.total[from] -= w
	b.total[separator] += w
	gain := w
	for _, x := range g.neighbours(u) {
		switch side[x] {
		case from:
			gain -= g.weight[x]
		case separator:
			b.gain[x] += w
			b.queue.push(x, b.gain[x])
		}
	}
	b.gain[u] = gain
	b.queue.push(u, gain)
}

// undo takes back all but the first kept moves, and brings b.cut up to date.
func (b *bisector) undo(kept int, from uint8) {
	if kept < len(b.moves) {
		for _, m := range b.moves[kept:] {
			b.side[m.vertex] = separator
		}
		first := b.moves[kept].pulled
		for _, u := range b.pulled[first:] {
			b.side[u] = from
		}
		b.pulled = b.pulled[:first]
	}
	all := append(b.cut, b.pulled...)
	b.cut = all[:0]
	for _, v := range all {
		if b.side[v] == separator {
			b.cut = append(b.cut, v)
		}
	}
}
