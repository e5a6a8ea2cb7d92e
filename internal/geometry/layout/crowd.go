package layout

import "math"

const (
	// evenWithin is how many times their mean density places may reach and still be
	// even. Grading would shorten no edge by more than its root, so gains little.
	evenWithin = 2

	// falseAlarms bounds the chance that uniformly random places are found crowded.
	falseAlarms = 0.001

	// fewestInCrowd is the fewest places that fill a disc of a graded mesh, and a
	// large survey needs more. Fewer would get no smaller triangles, however close.
	fewestInCrowd = nodesInDisc / nodesPerFreedom
)

// crowded tests whether some disc about a place, of any size, holds more places
// than chance allows at evenWithin times their mean density over an area.
//
// The others in the disc of one place number at most a binomial count of mean μ,
// which reaches k > μ with a chance of at most exp(k − μ − k·log(k/μ)) (Chernoff).
// Each place and each size of disc has an equal share of falseAlarms.
func (c *cloud) crowded(area float64) bool {
	if len(c.points) < fewestInCrowd {
		return false
	}
	n := float64(len(c.points))
	fewest := nodesInDisc * n / float64(min(nodesFor(len(c.points)), maxDefaultNodes))
	// At a sixteenth of it the fewest are already beyond chance, so no smaller disc is needed.
	least := fewest / 16
	limit := math.Log(falseAlarms / (n * math.Ceil(math.Log2(n/least))))
	for mean := least; mean < n; mean *= 2 {
		radius := math.Sqrt(mean * area / (evenWithin * n * math.Pi))
		// A crowd lies in about four runs of the cloud's order, so this stride meets it.
		for i := 0; i < len(c.points); i += int(max(fewest, mean) / 4) {
			if k := c.within(c.points[i], radius) - 1; k+1 >= fewest && k > mean && k-mean-k*math.Log(k/mean) < limit {
				return true
			}
		}
	}
	return false
}
