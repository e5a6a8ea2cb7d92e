package vector

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
)

// Chain joins lines end to end, in either direction, and returns the rings
// that they close and the lines that stay open. Ends meet if they are within
// about a millionth of the lines' extent.
func Chain(lines [][]mesh.Point) (rings, open [][]mesh.Point) {
	box := mesh.Bounds(slices.Concat(lines...))
	j := junctions{origin: box.Min, cell: 1e-6 * max(box.Max.X-box.Min.X, box.Max.Y-box.Min.Y), at: map[[2]int]int{}}
	if !(j.cell > 0 && j.cell <= math.MaxFloat64) {
		return nil, lines
	}

	// End 2i is the start of line i, and end 2i+1 its finish.
	junction := make([]int, 2*len(lines))
	ends := map[int][]int{}
	used := make([]bool, len(lines))
	for i, line := range lines {
		from, to := j.find(line[0]), j.find(line[len(line)-1])
		junction[2*i], junction[2*i+1] = from, to
		if from != to {
			ends[from], ends[to] = append(ends[from], 2*i), append(ends[to], 2*i+1)
			continue
		}
		if used[i] = true; len(line) > 3 {
			rings = append(rings, line)
		}
	}
	// extend follows unused lines from the junction at the end of path until it reaches goal.
	extend := func(path []mesh.Point, at, goal int) ([]mesh.Point, int) {
		for at != goal && len(ends[at]) > 0 {
			end := ends[at][0]
			if ends[at] = ends[at][1:]; used[end/2] {
				continue
			}
			used[end/2] = true
			next := slices.Clone(lines[end/2])
			if end%2 == 1 {
				slices.Reverse(next)
			}
			path, at = append(path, next[1:]...), junction[end^1]
		}
		return path, at
	}
	for i, line := range lines {
		if used[i] {
			continue
		}
		used[i] = true
		path, finish := extend(slices.Clone(line), junction[2*i+1], junction[2*i])
		if finish == junction[2*i] {
			rings = append(rings, path)
			continue
		}
		slices.Reverse(path)
		path, _ = extend(path, junction[2*i], -1)
		slices.Reverse(path)
		open = append(open, path)
	}
	return rings, open
}

// junctions gives one number to points in the same or adjacent cells of a grid.
type junctions struct {
	origin mesh.Point
	cell   float64
	at     map[[2]int]int
}

func (j *junctions) find(p mesh.Point) int {
	col, row := int((p.X-j.origin.X)/j.cell), int((p.Y-j.origin.Y)/j.cell)
	for _, dc := range [3]int{0, -1, 1} {
		for _, dr := range [3]int{0, -1, 1} {
			if id, ok := j.at[[2]int{col + dc, row + dr}]; ok {
				return id
			}
		}
	}
	id := len(j.at)
	j.at[[2]int{col, row}] = id
	return id
}
