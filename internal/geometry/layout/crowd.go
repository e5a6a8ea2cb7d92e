package layout

import (
	"math"
	"slices"
)

const (
	// evenWithin is how many times their mean density places may reach and still be
	// even. Grading would shorten no edge by more than its root, so gains little.
	evenWithin = 2

	// falseAlarms bounds the chance that uniformly random places are found crowded.
	falseAlarms = 0.001

	// fewestInCrowd is the fewest places that fill a disc of a graded mesh. Fewer
	// would get no smaller triangles, however close they were.
	fewestInCrowd = nodesInDisc / nodesPerFreedom
)

// crowded tests whether some square of the grid, of any size, holds more places
// than chance allows at evenWithin times their mean density over an area.
//
// The others in the square of one place number at most a binomial count of mean μ,
// which reaches k > μ with a chance of at most exp(k − μ − k·log(k/μ)) (Chernoff).
// Each place and each size of square has an equal share of falseAlarms.
func (g grid) crowded(keys []uint64, area float64) bool {
	n := float64(len(keys))
	limit := math.Log(falseAlarms / (n * gridBits))
	var search func(keys []uint64, bits int) bool
	search = func(keys []uint64, bits int) bool {
		if len(keys) < fewestInCrowd {
			return false
		}
		side := math.Ldexp(g.step, bits)
		if k, mean := float64(len(keys)-1), evenWithin*n*side*side/area; k > mean && k-mean-k*math.Log(k/mean) < limit {
			return true
		}
		for shift := 2 * (bits - 1); len(keys) > 0; {
			end, _ := slices.BinarySearch(keys, (keys[0]>>shift+1)<<shift)
			if search(keys[:end], bits-1) {
				return true
			}
			keys = keys[end:]
		}
		return false
	}
	return search(keys, gridBits)
}
