package order

import "math/bits"

// queue yields vertices by falling gain, and the latest first among equals, so
// that a sweep follows up its last move. Gains are rounded into 64 buckets,
// which makes each operation O(1).
type queue struct {
	shift    int    // a bucket spans 2^shift gains
	occupied uint64 // a bit for each bucket
	top      [64]int32
	entries  []entry
}

// entry is a vertex in a bucket's stack. below is 1 + the index of the next.
type entry struct{ vertex, below int32 }

// reset empties q, for vertices of about the given weight.
func (q *queue) reset(weight int) {
	*q = queue{shift: max(bits.Len(uint(weight))-3, 0), entries: q.entries[:0]}
}

func (q *queue) push(v, gain int32) {
	// A gain is at most one weight, but a loss may be many.
	const zero = 48
	bucket := min(max(gain>>(q.shift&31)+zero, 0), 63)
	q.entries = append(q.entries, entry{v, q.top[bucket]})
	q.top[bucket] = int32(len(q.entries))
	q.occupied |= 1 << bucket
}

func (q *queue) pop() (v int32, ok bool) {
	if q.occupied == 0 {
		return 0, false
	}
	bucket := bits.Len64(q.occupied) - 1
	e := q.entries[q.top[bucket]-1]
	q.top[bucket] = e.below
	q.occupied &^= uint64(oneIf(e.below == 0)) << bucket
	return e.vertex, true
}
