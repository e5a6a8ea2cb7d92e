package survey

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

// visit returns some visits to each of some random sites in a square of the given side.
func visit(seed uint64, sites, each int, side, jitter float64) (points []mesh.Point) {
	rng := rand.New(rand.NewPCG(seed, 0))
	for range sites {
		x, y := side*rng.Float64(), side*rng.Float64()
		for range each {
			points = append(points, mesh.Point{X: x + jitter*rng.NormFloat64(), Y: y + jitter*rng.NormFloat64()})
		}
	}
	return points
}

// lines returns lines of unit steps, a gap apart.
func lines(count, steps int, gap float64) (points []mesh.Point) {
	for k := range count {
		for i := range steps {
			points = append(points, mesh.Point{X: float64(i), Y: gap * float64(k)})
		}
	}
	return points
}

func TestPlacesAgreeWithADirectSearch(t *testing.T) {
	points := visit(1, 80, 4, 1, 0.01)
	points = append(points, points[:20]...)
	for _, radius := range []float64{0, 0.01, 0.07} {
		group, first := Places(points, radius)
		var heads []int32
		for i, p := range points {
			want, least := len(heads), radius
			for k, head := range heads {
				if d := distance(p, points[head]); d <= least {
					want, least = k, d
				}
			}
			if want == len(heads) {
				heads = append(heads, int32(i))
			}
			if int(group[i]) != want {
				t.Fatalf("within %g, point %d is in group %d, want %d", radius, i, group[i], want)
			}
		}
		if !slices.Equal(first, heads) {
			t.Errorf("within %g, the groups start at %v, want %v", radius, first, heads)
		}
	}
}

func TestRevisits(t *testing.T) {
	for seed := range uint64(10) {
		singles := func(n int) []mesh.Point { return visit(seed+100, n, 1, 1, 0) }
		for _, c := range []struct {
			name      string
			points    []mesh.Point
			area      float64
			found     bool
			low, high float64 // Of the radius.
		}{
			{"scattered points", singles(300), 1, false, 0, 0},
			{"exact returns", visit(seed, 40, 3, 1, 0), 1, true, 0, 0},
			{"five revisited places", append(visit(seed, 5, 3, 1, 0), singles(100)...), 1, true, 0, 0},
			{"four revisited places", append(visit(seed, 4, 3, 1, 0), singles(100)...), 1, false, 0, 0},
			// The distance between two visits has a median of 1.67 times the jitter.
			{"jitter", visit(seed, 60, 5, 1, 0.001), 1, true, 0.004, 0.007},
			{"two visits", visit(seed, 100, 2, 1, 0.001), 1, true, 0.004, 0.007},
			{"wide jitter", visit(seed, 100, 5, 1, 0.005), 1, true, 0.015, 0.021},
			{"sites in a corner", visit(seed, 60, 5, 0.4, 0.001), 1, true, 0.004, 0.02},
			{"a few clusters among single points", append(visit(seed, 8, 20, 1, 0.001), singles(100)...), 1, false, 0, 0},
			{"a hotspot among sites", append(visit(seed, 1, 100, 1, 0.001), visit(seed+50, 40, 2, 1, 0.001)...), 1, false, 0, 0},
			{"transects", lines(4, 1000, 250), 1e6, false, 0, 0},
			{"a grid", lines(20, 20, 1), 400, false, 0, 0},
		} {
			if radius, found := Revisits(c.points, c.area); found != c.found || !(c.low <= radius && radius <= c.high) {
				t.Errorf("%s, seed %d: found %v within %g, want %v within %g to %g", c.name, seed, found, radius, c.found, c.low, c.high)
			}
		}
	}
}

func TestSplitPartsOnlyByValuesOfThePlace(t *testing.T) {
	const sites, each = 40, 4
	points := visit(1, sites, each, 1, 0)
	copy(points[each:], points[:each]) // The first two sites coincide.
	group, first := Places(points, 0)
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		name  string
		value func(i int) int
		want  int
	}{
		{"a number of the site", func(i int) int { return i / each }, sites},
		{"a class of the site", func(i int) int { return i / each % 2 }, sites},
		{"a number of the visit", func(i int) int { return i }, sites - 1},
		{"a rare class of the visit", func(int) int { return rng.IntN(10) / 9 }, sites - 1},
		{"a constant", func(int) int { return 1 }, sites - 1},
	} {
		values := make([]uint64, len(points))
		for i := range values {
			values[i] = uint64(c.value(i))
		}
		if split, heads := Split(group, first, values); len(heads) != c.want || int(slices.Max(split)) != c.want-1 {
			t.Errorf("%s gives %d places, want %d", c.name, len(heads), c.want)
		}
	}
}

func TestTracksStartAfterLongJumps(t *testing.T) {
	stations := visit(1, 3, 10, 1, 0)
	for _, c := range []struct {
		name   string
		places []mesh.Point
		starts []int
	}{
		{"lines", lines(3, 20, 2), []int{0, 20, 40}},
		{"five lost readings", slices.Delete(lines(1, 30, 0), 10, 15), []int{0}},
		{"stations", stations, []int{0, 10, 20}},
		{"one place", stations[:10], []int{0}},
	} {
		var starts []int
		for i, k := range Tracks(c.places) {
			if k < 0 {
				starts = append(starts, i)
			} else if int(k) != i-1 {
				t.Errorf("%s: row %d follows row %d", c.name, i, k)
			}
		}
		if !slices.Equal(starts, c.starts) {
			t.Errorf("%s: tracks start at %v, want %v", c.name, starts, c.starts)
		}
	}
}

func TestOrderOf(t *testing.T) {
	for _, c := range []struct {
		name   string
		places []mesh.Point
		want   Order
	}{
		{"random places", visit(1, 200, 1, 1, 0), Scattered},
		{"too few rows", lines(1, 29, 0), Scattered},
		{"one line", lines(1, 30, 0), Tracked},
		{"a grid", lines(20, 20, 1), Successive},
		{"a grid in degrees at 59° north", lines(20, 20, 1/math.Cos(59*math.Pi/180)), Successive},
		{"visits in turn", visit(1, 20, 10, 1, 0), Successive},
		{"close lines", lines(10, 40, 3), Lined},
		{"distant lines", lines(10, 60, 4.5), Tracked},
	} {
		if got, _ := OrderOf(c.places); got != c.want {
			t.Errorf("%s: the order is %d, want %d", c.name, got, c.want)
		}
	}
	if _, across := OrderOf(lines(2, 40, 3)); across[20] != 60 {
		t.Errorf("row 20 lies across from row %d, want 60", across[20])
	}
}

func TestWindowIsTheMiddleOfALongSurvey(t *testing.T) {
	for n, want := range map[int][2]int{100: {0, 100}, 100_000: {40_000, 60_000}} {
		if from, to := Window(n); [2]int{from, to} != want {
			t.Errorf("the window of %d rows is %d to %d, want %v", n, from, to, want)
		}
	}
}
