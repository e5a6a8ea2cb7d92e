// Package survey reads the design of a survey from the places of its rows: which
// follow one another along a track, and which return to one place.
package survey

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

func distance(a, b mesh.Point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// Tracks returns the row that each row follows, or −1 after a long jump.
func Tracks(places []mesh.Point) []int32 {
	// A lost reading or a turn makes a step a few times the usual one, but not ten.
	const long = 10
	box := mesh.Bounds(places)
	var moves []float64
	for i := 1; i < len(places); i++ {
		if step := distance(places[i-1], places[i]); step > 1e-9*box.Diagonal() {
			moves = append(moves, step)
		}
	}
	limit := math.Inf(1)
	if len(moves) > 0 {
		limit = long * median(moves)
	}
	if 2*len(moves) < len(places) {
		// Most rows stay put, so the usual move may itself be to another station.
		limit = min(limit, box.Diagonal()/(long*long))
	}
	previous := make([]int32, len(places))
	for i := range previous {
		if previous[i] = int32(i - 1); i > 0 && distance(places[i-1], places[i]) > limit {
			previous[i] = -1
		}
	}
	return previous
}

// Window returns the rows on which to judge a long survey: a run from its middle.
func Window(n int) (from, to int) {
	const most = 20_000
	from = max(0, (n-most)/2)
	return from, min(n, from+most)
}

// Across returns, for each row, the nearest one that is not within a few of it in
// the order of the rows, or −1. On a grid that is in the next line.
func Across(places []mesh.Point) []int32 {
	const few = 5
	at := func(i int32) plane.Point { return plane.Point(places[i]) }
	tree := plane.NewTree(len(places), func(i int32) plane.Box { return plane.Box{Min: at(i), Max: at(i)} })
	across := make([]int32, len(places))
	for i := range int32(len(places)) {
		across[i], _ = tree.Nearest(at(i), math.MaxFloat64, func(j int32) float64 {
			if max(i-j, j-i) <= few {
				return math.Inf(1)
			}
			dx, dy := places[i].X-places[j].X, places[i].Y-places[j].Y
			return dx*dx + dy*dy
		})
	}
	return across
}

// AlongTracks reports whether the rows lie much closer along their order than across
// it. A surface can then follow errors that drift, and leave no trace in the residuals.
func AlongTracks(places []mesh.Point, across []int32) bool {
	var steps, gaps []float64
	for i, j := range across {
		if i > 0 && j >= 0 {
			steps, gaps = append(steps, distance(places[i-1], places[i])), append(gaps, distance(places[i], places[j]))
		}
	}
	// A grid in degrees is up to twice as dense along its lines, as far as 60° north.
	return len(steps) > 0 && median(gaps) > 2*median(steps)
}
