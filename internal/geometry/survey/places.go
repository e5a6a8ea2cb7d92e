package survey

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// Places groups points, each with the nearest earlier one within the radius that
// started a group. It returns each point's group, and each group's first point.
func Places(points []mesh.Point, radius float64) (group, first []int32) {
	group = make([]int32, len(points))
	if radius == 0 {
		seen := map[mesh.Point]int32{}
		for i, p := range points {
			k, found := seen[p]
			if !found {
				k = int32(len(first))
				seen[p], first = k, append(first, int32(i))
			}
			group[i] = k
		}
		return group, first
	}
	// A cell is twice the radius wide, so the four round the nearest corner are enough.
	latest := map[[2]int64]int32{} // One more than the last group in each cell.
	var before []int32             // Likewise, the group before each in its cell.
	for i, p := range points {
		x, y := (p.X-points[0].X)/(2*radius), (p.Y-points[0].Y)/(2*radius)
		best, least := int32(-1), radius*radius
		for corner := range int64(4) {
			for k := latest[[2]int64{int64(math.Round(x)) - corner%2, int64(math.Round(y)) - corner/2}]; k > 0; k = before[k-1] {
				q := points[first[k-1]]
				if d := (p.X-q.X)*(p.X-q.X) + (p.Y-q.Y)*(p.Y-q.Y); d <= least {
					best, least = k-1, d
				}
			}
		}
		if best < 0 {
			cell := [2]int64{int64(math.Floor(x)), int64(math.Floor(y))}
			best, first, before = int32(len(first)), append(first, int32(i)), append(before, latest[cell])
			latest[cell] = best + 1
		}
		group[i] = best
	}
	return group, first
}

// fewestRevisited is the number of places below which their spread cannot be estimated.
const fewestRevisited = 5

// Revisits reports whether a survey of an area returns to its places, and within what
// radius: zero, unless the positions are jittered.
func Revisits(points []mesh.Point, area float64) (radius float64, found bool) {
	group, exact := Places(points, 0)
	revisited, _ := sizes(group, len(exact))
	found = revisited >= fewestRevisited

	// A place is small beside the spacing of the places, which depends in turn on their
	// number. From a few, the count rises to the least that agrees with its own radius.
	// At a fifth of the spacing, chance joins about one in sixteen of scattered points.
	// If it leaves over seven tenths of the points apart, few of them are returns.
	const share, jittered = 0.2, 0.7
	count := fewestRevisited
	var first []int32
	for {
		radius = share * math.Sqrt(area/float64(count))
		if group, first = Places(points, radius); float64(len(first)) > jittered*float64(len(exact)) {
			return 0, found
		}
		before := count
		if count = len(first); count <= before+before/20 { // More rounds would take time, and hardly move the radius.
			break
		}
	}
	// A few dense clusters among single points are the survey of something small. They
	// are to be resolved, not taken as noise.
	if revisited, largest := sizes(group, count); revisited < max(fewestRevisited, count/3) || largest > len(points)/fewestRevisited {
		return 0, found
	}
	if tight := reach(points, group, first); tight < radius {
		return tight, true
	}
	// Groups that fill their radius and abut are pieces of a transect or of a dense patch.
	// By chance, about one site in three has another within twice the radius.
	if abutting(points, group, first, 2*radius) > 2.0/3 {
		return 0, found
	}
	return radius, true
}

// abutting returns the share of the groups of several points that start within some distance of another.
func abutting(points []mesh.Point, group, first []int32, within float64) float64 {
	var heads []mesh.Point
	several := make([]bool, len(first))
	for i, k := range group {
		if first[k] != int32(i) && !several[k] {
			several[k], heads = true, append(heads, points[first[k]])
		}
	}
	var near float64
	_, gaps := nearestBeyond(heads, 0)
	for _, gap := range gaps {
		if gap <= within {
			near++
		}
	}
	return near / float64(len(heads))
}

// reach returns a radius that holds nearly every return to a place. A wider one would
// only join more places that are near by chance.
func reach(points []mesh.Point, group, first []int32) float64 {
	var distances []float64
	for i, k := range group {
		if d := distance(points[i], points[first[k]]); d > 0 {
			distances = append(distances, d)
		}
	}
	// Of normal errors in a plane, one in 2⁹ is over three times the median.
	return 3 * median(distances)
}

// Split divides groups by a value, if it belongs to their places, and otherwise leaves them.
//
// Two sites that lie close by chance are taken for one. A covariate of the sites would
// then seem to vary within a place, and their whole difference would be put down to it.
func Split(group, first []int32, values []uint64) (newGroup, newFirst []int32) {
	var differing, chance float64
	n, counts := float64(len(values)), map[uint64]float64{}
	for _, v := range values {
		counts[v]++
	}
	for i, k := range group {
		if head := int(first[k]); head != i {
			chance += 1 - counts[values[head]]/n
			if values[i] != values[head] {
				differing++
			}
		}
	}
	// A value of the visit differs as often as chance would have it, and one of the place
	// only in the few groups that chance has joined.
	if differing == 0 || differing > chance/4 {
		return group, first
	}
	newGroup = make([]int32, len(group))
	seen := map[[2]uint64]int32{}
	for i, k := range group {
		key := [2]uint64{uint64(k), values[i]}
		if _, found := seen[key]; !found {
			seen[key], newFirst = int32(len(newFirst)), append(newFirst, int32(i))
		}
		newGroup[i] = seen[key]
	}
	return newGroup, newFirst
}

// sizes returns how many groups have several members, and the size of the largest.
func sizes(group []int32, count int) (several, largest int) {
	size := make([]int, count)
	for _, k := range group {
		if size[k]++; size[k] == 2 {
			several++
		}
	}
	return several, slices.Max(size)
}
