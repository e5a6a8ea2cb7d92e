package figure

import (
	"math"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// unseen is a distance on the page that no printer shows.
const unseen = 0.04

// maxVertices bounds one set of lines, at some six bytes a vertex.
const maxVertices = 30_000

// thin returns groups of lines with about maxVertices in all, moved as little
// as that allows.
func thin(groups ...[][]mesh.Point) [][][]mesh.Point {
	for tolerance := unseen; ; tolerance *= 1.6 {
		out, total := make([][][]mesh.Point, len(groups)), 0
		for g, lines := range groups {
			// Of the lines that are mere specks, one in each neighbourhood is enough.
			speckled := map[[2]int]bool{}
			for _, line := range lines {
				if b := mesh.Bounds(line); max(width(b), height(b)) < 2*tolerance {
					cell := cellOf(line[0], 4*tolerance)
					if speckled[cell] {
						continue
					}
					speckled[cell] = true
				}
				line = simplify(line, tolerance)
				out[g], total = append(out[g], line), total+len(line)
			}
		}
		if total <= maxVertices || tolerance > 100 {
			return out
		}
	}
}

func cellOf(p mesh.Point, side float64) [2]int {
	return [2]int{int(math.Floor(p.X / side)), int(math.Floor(p.Y / side))}
}

// simplify drops the vertices that a line can lose without moving by more than
// the tolerance (Douglas and Peucker, 1973).
func simplify(line []mesh.Point, tolerance float64) []mesh.Point {
	out := []mesh.Point{line[0]}
	var split func(first, last int)
	split = func(first, last int) {
		far, worst := 0, tolerance*tolerance
		for i := first + 1; i < last; i++ {
			if _, d := plane.Project(line[i], line[first], line[last]); d > worst {
				far, worst = i, d
			}
		}
		if far == 0 {
			out = append(out, line[last])
			return
		}
		split(first, far)
		split(far, last)
	}
	// Short pieces bound the method's quadratic worst case, and two or more give
	// a ring's first chord a length.
	piece := min(128, (len(line)+1)/2)
	for first := 0; first < len(line)-1; first += piece {
		split(first, min(first+piece, len(line)-1))
	}
	return out
}

// A cluster is the points that share a square of the page.
type cluster struct {
	cell  [2]int
	at    mesh.Point // Their mean.
	value float64    // The mean of their values.
	count int
}

// gather merges points by squares, in order of first appearance. The values may
// be nil. It gives up, returning false, beyond limit squares.
func gather(points []mesh.Point, values []float64, side float64, limit int) ([]cluster, bool) {
	var clusters []cluster
	index := map[[2]int]int{}
	for i, p := range points {
		if !finite(p.X+p.Y) || values != nil && !finite(values[i]) {
			continue
		}
		cell := cellOf(p, side)
		k, found := index[cell]
		if !found {
			if k = len(clusters); k == limit {
				return nil, false
			}
			index[cell], clusters = k, append(clusters, cluster{cell: cell})
		}
		c := &clusters[k]
		c.count++
		c.at = plane.Lerp(c.at, p, 1/float64(c.count))
		if values != nil {
			c.value += (values[i] - c.value) / float64(c.count)
		}
	}
	return clusters, true
}

func (c cluster) square(side float64) []mesh.Point {
	return border(box(float64(c.cell[0])*side, float64(c.cell[1])*side, side, side))
}
