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

// Window returns the rows on which to judge the order of a long survey: a run from its
// middle, long enough to hold several lines of any grid that can be fitted.
func Window(n int) (from, to int) {
	const most = 20_000
	from = max(0, (n-most)/2)
	return from, min(n, from+most)
}

// Order is how the order of some rows relates to their places.
type Order int

// The orders.
const (
	// Scattered rows are far from the ones before them. Errors that drift in time are
	// then as good as independent.
	Scattered Order = iota
	// Successive rows are neighbours, as on a grid, but so are others.
	Successive
	// Lined rows lie on lines that are only a few steps apart. Fine detail in a surface
	// then looks much like errors that drift.
	Lined
	// Tracked rows lie much closer along their order than across it. A surface can then
	// follow errors that drift, and leave no trace of them in the residuals.
	Tracked
)

// OrderOf returns the order of some rows. Unless it is Scattered, it also returns for
// each row the nearest one that is not within a few of it in that order, or −1.
func OrderOf(places []mesh.Point) (order Order, across []int32) {
	// Among fewer rows, chance alone makes successive ones neighbours. The nearest few
	// rows in the order are on a row's own line, and tell nothing of the next line.
	const fewest, few = 30, 5
	if len(places) < fewest {
		return Scattered, nil
	}
	steps := make([]float64, len(places)-1)
	for i := range steps {
		steps[i] = distance(places[i], places[i+1])
	}
	// The step is about the diagonal over √n on a grid, and a third of it at random.
	step := median(steps)
	if step > mesh.Bounds(places).Diagonal()/math.Sqrt(float64(len(places))) {
		return Scattered, nil
	}

	across, gaps := nearestBeyond(places, few)
	// A grid in degrees is up to twice as dense along its lines, as far as 60° north.
	// On a line by itself, the gap is one step more than a few.
	switch gap := median(gaps); {
	case step > 0 && gap > (few-1)*step:
		return Tracked, across
	case step > 0 && gap > 2*step:
		return Lined, across
	}
	return Successive, across
}

// nearestBeyond returns for each place the nearest one that is more than a few from it in
// their order, and the distance to that.
func nearestBeyond(places []mesh.Point, few int32) (nearest []int32, gaps []float64) {
	at := func(i int32) plane.Point { return plane.Point(places[i]) }
	tree := plane.NewTree(len(places), func(i int32) plane.Box { return plane.Box{Min: at(i), Max: at(i)} })
	nearest, gaps = make([]int32, len(places)), make([]float64, len(places))
	for i := range int32(len(places)) {
		k, squared := tree.Nearest(at(i), math.MaxFloat64, func(j int32) float64 {
			if max(i-j, j-i) <= few {
				return math.Inf(1)
			}
			dx, dy := places[i].X-places[j].X, places[i].Y-places[j].Y
			return dx*dx + dy*dy
		})
		nearest[i], gaps[i] = k, math.Sqrt(squared)
	}
	return nearest, gaps
}
