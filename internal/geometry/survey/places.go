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
	const share, jittered = 0.2, 0.7
	count := fewestRevisited
	for {
		radius = share * math.Sqrt(area/float64(count))
		var first []int32
		if group, first = Places(points, radius); float64(len(first)) > jittered*float64(len(exact)) {
			return 0, found
		}
		before := count
		if count = len(first); count <= before+before/20 {
			break
		}
	}
	// A few dense clusters among single points are the survey of something small. They
	// are to be resolved, not taken as noise.
	if revisited, largest := sizes(group, count); revisited < max(fewestRevisited, count/3) || largest > len(points)/fewestRevisited {
		return 0, found
	}
	return radius, true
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
