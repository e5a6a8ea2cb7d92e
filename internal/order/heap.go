package order

// heap yields vertices by falling gain, and the latest first among equals, so
// that a sweep follows up its last move.
type heap struct {
	keys   []int64 // gain above, index into pushed below
	pushed []int32
}

func (h *heap) reset() { h.keys, h.pushed = h.keys[:0], h.pushed[:0] }

func (h *heap) push(v, gain int32) {
	key := int64(gain)<<32 | int64(len(h.pushed))
	h.pushed, h.keys = append(h.pushed, v), append(h.keys, key)
	i := len(h.keys) - 1
	for i > 0 && h.keys[(i-1)/2] < key {
		h.keys[i] = h.keys[(i-1)/2]
		i = (i - 1) / 2
	}
	h.keys[i] = key
}

func (h *heap) pop() (v int32, ok bool) {
	n := len(h.keys) - 1
	if n < 0 {
		return 0, false
	}
	keys := h.keys
	v, key := h.pushed[uint32(keys[0])], keys[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if keys[child+1] > keys[child] {
			child++
		}
		if keys[child] <= key {
			break
		}
		keys[i], i = keys[child], child
	}
	keys[i], h.keys = key, keys[:n]
	return v, true
}
