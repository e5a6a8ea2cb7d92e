package plane

import (
	"math/bits"
	"slices"
)

// HilbertOrder returns the indices of n points in their order along a Hilbert
// curve, so that points near in the order are near in the plane. Coincident
// points keep their order.
func HilbertOrder(n int, at func(i int32) Point) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	sortAlongCurve(order, at, make([]uint64, n), make([]uint64, n))
	return order
}

// sortAlongCurve sorts by the cells of a grid, and then each crowded cell in
// the same way, so that clusters of any density are resolved.
func sortAlongCurve(order []int32, at func(int32) Point, keys, spare []uint64) {
	const crowd = 16
	if len(order) < 2 {
		return
	}
	box := BoxOf(at(order[0]))
	for _, i := range order {
		p := at(i)
		box = box.Union(Box{p, p})
	}
	side := max(box.Max.X-box.Min.X, box.Max.Y-box.Min.Y)
	if !(side > 0) {
		return
	}
	levels := min(16, (bits.Len(uint(len(order)))/2+5)&^3) // A multiple of 4: one byte of key.
	scale := (float64(int(1)<<levels) - 0.5) / side
	for k, i := range order {
		p := Sub(at(i), box.Min)
		keys[k] = hilbertKey(uint32(p.X*scale), uint32(p.Y*scale), levels)<<32 | uint64(i)
	}
	sortKeys(keys, spare, levels/4)
	for k, key := range keys {
		order[k] = int32(uint32(key))
	}
	for lo, hi := 0, 0; lo < len(order); lo = hi {
		for hi < len(order) && keys[hi]>>32 == keys[lo]>>32 {
			hi++
		}
		if hi-lo > crowd && hi-lo < len(order) {
			sortAlongCurve(order[lo:hi], at, keys[lo:hi], spare[lo:hi])
		}
	}
}

// hilbertKey returns the place of cell (x, y) on the curve through a grid of
// side 2^levels. It has no branches, since they could not be predicted.
func hilbertKey(x, y uint32, levels int) uint64 {
	var key, swap, flip uint32
	for level := levels - 1; level >= 0; level-- {
		bx, by := x>>(level&31)&1, y>>(level&31)&1
		differ := bx ^ by
		right := bx ^ differ&swap ^ flip
		low := right ^ differ ^ 1
		key = key<<2 | right<<1 | differ
		swap ^= low
		flip ^= low & right
	}
	return uint64(key)
}

// sortKeys sorts by the given number of bytes above the low 32 bits.
func sortKeys(keys, spare []uint64, bytes int) {
	if len(keys) < 64 {
		slices.Sort(keys)
		return
	}
	from, to := keys, spare
	for shift := 32; shift < 32+8*bytes; shift += 8 {
		var start [256]int
		for _, key := range from {
			start[uint8(key>>shift)]++
		}
		sum := 0
		for digit, count := range &start {
			start[digit] = sum
			sum += count
		}
		for _, key := range from {
			digit := uint8(key >> shift)
			to[start[digit]] = key
			start[digit]++
		}
		from, to = to, from
	}
	copy(keys, from)
}
