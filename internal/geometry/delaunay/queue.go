package delaunay

import "math"

// A task is a bad triangle, which may have been destroyed since it was queued.
type task struct {
	rank     int32
	vertices [3]int32 // The lowest first.
	edge     int32    // The half-edge from the first vertex.
}

// rank sorts squared lengths into four classes for each doubling. Mending the
// smallest triangles first gives the fewest points. Classes, whose limits avoid
// round numbers, keep rounding from deciding the order.
func rank(length2 float64) int32 { return int32(math.Float64bits(length2*math.Pi) >> 50) }

func (t *task) before(u *task) bool {
	if t.rank != u.rank {
		return t.rank < u.rank
	}
	if t.vertices[0] != u.vertices[0] {
		// Sweeping along a dense line would rebuild the same wide fan each time.
		return scramble(t.vertices[0]) < scramble(u.vertices[0])
	}
	return t.vertices[1] < u.vertices[1]
}

// scramble permutes the numbers, spreading consecutive ones evenly.
func scramble(v int32) uint32 { return uint32(v) * 0x9e3779b1 }

// A queue is a binary heap. Package container/heap would allocate for each task.
type queue []task

func (q *queue) push(t task) {
	heap := append(*q, t)
	i := len(heap) - 1
	for ; i > 0 && t.before(&heap[(i-1)/2]); i = (i - 1) / 2 {
		heap[i] = heap[(i-1)/2]
	}
	heap[i], *q = t, heap
}

func (q *queue) pop() task {
	heap := *q
	n := len(heap) - 1
	top, last, i := heap[0], heap[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&last) {
			break
		}
		heap[i] = heap[child]
	}
	heap[i], *q = last, heap[:n]
	return top
}
