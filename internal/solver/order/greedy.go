package order

import (
	"math"
	"math/bits"
)

// greedy orders a small piece by eliminating, each time, the vertex that
// promises the least fill. The elimination graph is kept whole, as a bit set for
// each vertex. The sets also cover the halo, the separator vertices next to the
// piece, without which its rim would look cheap.
//
// Vertices with the same neighbours are merged, and eliminated together.
type greedy struct {
	local []int32 // for each vertex of the input, its number here plus one, or zero
	halo  []int32

	words int
	sets  []uint64 // closed neighbourhoods
	heads []uint64 // the vertices of the piece that are neither merged nor eliminated

	size, next []int32 // of a head's group; the next member, or -1
	degree     []int32
	place      []int32  // of a head in keys
	keys       []uint64 // score above, vertex below
	touched    []int32
	hashes     []uint64
}

func (g *greedy) set(v int32) []uint64 { return g.sets[int(v)*g.words:][:g.words] }

// order writes the vertices of a piece to dst, in the order of elimination.
func (g *greedy) order(dst, vertices []int32, input *graph, aside []uint8) {
	if len(vertices) <= 2 {
		copy(dst, vertices)
		return
	}
	g.load(vertices, input, aside)
	for done := 0; done < len(vertices); {
		least := g.keys[0]
		for _, key := range g.keys {
			least = min(least, key)
		}
		pivot := int32(uint32(least))
		g.eliminate(pivot)
		for v := pivot; v >= 0; v = g.next[v] {
			dst[done] = vertices[v]
			done++
		}
	}
}

// load builds the sets and first scores of a piece.
func (g *greedy) load(vertices []int32, input *graph, aside []uint8) {
	n := len(vertices)
	if g.local == nil {
		g.local = make([]int32, input.len())
	}
	for i, v := range vertices {
		g.local[v] = int32(i + 1)
	}
	g.halo = g.halo[:0]
	for _, v := range vertices {
		for _, u := range input.neighbours(v) {
			if g.local[u] == 0 && aside[u] != separator {
				g.halo = append(g.halo, u)
				g.local[u] = int32(n + len(g.halo))
			}
		}
	}
	g.words = (n + len(g.halo) + 63) / 64
	g.sets, g.heads = resize(g.sets, n*g.words), resize(g.heads, (n+63)/64)
	clear(g.sets)
	clear(g.heads)
	g.size, g.next, g.place, g.keys = resize(g.size, n), resize(g.next, n), resize(g.place, n), resize(g.keys, n)
	for i := range int32(n) {
		set := g.set(i)
		set[i>>6] |= 1 << (i & 63)
		g.heads[i>>6] |= 1 << (i & 63)
		for _, u := range input.neighbours(vertices[i]) {
			if j := g.local[u] - 1; j >= 0 {
				set[j>>6] |= 1 << (j & 63)
			}
		}
		g.size[i], g.next[i], g.place[i] = 1, -1, i
		g.score(i, count(set), 1)
	}
	for _, list := range [][]int32{vertices, g.halo} {
		for _, v := range list {
			g.local[v] = 0
		}
	}
}

func count(set []uint64) int32 {
	n := 0
	for _, word := range set {
		n += bits.OnesCount64(word)
	}
	return int32(n)
}

// score estimates the fill from eliminating v's group, for each member: the
// pairs among its neighbours, less those within a clique that is known. Both
// counts include the group.
func (g *greedy) score(v, degree, clique int32) {
	d, c := int64(degree-g.size[v]), int64(clique-g.size[v])
	fill := float32(d*(d-1)-c*(c-1)) / float32(g.size[v])
	g.keys[g.place[v]] = uint64(math.Float32bits(fill))<<32 | uint64(v)
}

// retire removes v from the heads.
func (g *greedy) retire(v int32) {
	g.heads[v>>6] &^= 1 << (v & 63)
	last := g.keys[len(g.keys)-1]
	g.keys[g.place[v]], g.place[uint32(last)] = last, g.place[v]
	g.keys = g.keys[:len(g.keys)-1]
}

// eliminate removes the pivot's group, and makes a clique of its neighbours.
func (g *greedy) eliminate(pivot int32) {
	g.retire(pivot)
	clique := g.set(pivot)
	g.touched, g.degree, g.hashes = g.touched[:0], g.degree[:0], g.hashes[:0]
	for i, heads := range g.heads {
		for word := heads & clique[i]; word != 0; word &= word - 1 {
			g.touched = append(g.touched, int32(i<<6+bits.TrailingZeros64(word)))
		}
	}
	// Every neighbour's set holds the whole group, so one mask clears it.
	gone := resize(g.hashes, g.words+len(g.touched))
	g.hashes = gone
	gone, hashes := gone[:g.words], gone[g.words:g.words]
	clear(gone)
	for v := pivot; v >= 0; v = g.next[v] {
		gone[v>>6] |= 1 << (v & 63)
	}
	kept := g.touched[:0]
neighbours:
	for _, u := range g.touched {
		set, degree, hash := g.set(u), 0, uint64(0)
		for i, word := range clique {
			word = (word | set[i]) &^ gone[i]
			set[i] = word
			degree += bits.OnesCount64(word)
			hash = bits.RotateLeft64(hash, 23) + word
		}
		for i, other := range hashes {
			// A false match costs a little fill, and nothing else.
			if other == hash && g.degree[i] == int32(degree) {
				g.merge(kept[i], u)
				continue neighbours
			}
		}
		kept, hashes, g.degree = append(kept, u), append(hashes, hash), append(g.degree, int32(degree))
	}
	size := count(clique) - g.size[pivot]
	for i, u := range kept {
		g.score(u, g.degree[i], size)
	}
}

// merge adds u's group to v's.
func (g *greedy) merge(v, u int32) {
	g.retire(u)
	g.size[v] += g.size[u]
	end := u
	for g.next[end] >= 0 {
		end = g.next[end]
	}
	g.next[end], g.next[v] = g.next[v], u
}
