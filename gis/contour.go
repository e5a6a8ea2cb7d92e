package gis

import (
	"math"
	"slices"
	"strconv"

	"github.com/spatialspline/ssrfit/mesh"
)

// A Contour is the lines along which a raster has one value. Each has higher
// values on its left, and a closed one repeats its first point.
type Contour struct {
	Level float64
	Lines [][]mesh.Point
}

// Contours traces the first band at each level, by marching squares between
// the cells' centres. Lines stop at cells with no data. Nil levels mean about
// a dozen round ones. The result is nil if r has no band that fits its grid.
func Contours(r *Raster, levels []float64) []Contour {
	if r.check() != nil {
		return nil
	}
	if levels == nil {
		levels = roundLevels(r.Bands[0].Values)
	}
	contours := make([]Contour, len(levels))
	for i, level := range levels {
		t := tracer{Grid: r.Grid, values: r.Bands[0].Values, level: level, next: map[int]int{}}
		for row := range r.Rows - 1 {
			for col := range r.Cols - 1 {
				t.march(row*r.Cols + col)
			}
		}
		contours[i] = Contour{Level: level, Lines: t.lines()}
	}
	return contours
}

// roundLevels returns the multiples of 1, 2 or 5 times a power of ten that cut
// the range of the values into 8 to 20 parts.
func roundLevels(values []float64) []float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			low, high = min(low, v), max(high, v)
		}
	}
	least := (high - low) / 20
	if !(least > 1e-14*max(-low, high)) || least < 1e-300 || least > 1e300 {
		return nil
	}
	exponent := int(math.Floor(math.Log10(least)))
	digit := 10.0
	for _, d := range [3]float64{5, 2, 1} {
		if d*math.Pow10(exponent) >= least {
			digit = d
		}
	}
	var levels []float64
	for k := math.Floor(low / (digit * math.Pow10(exponent))); ; k++ {
		// Going through text gives 0.3 where multiplying gives 0.30000000000000004.
		level, _ := strconv.ParseFloat(strconv.Itoa(int(k*digit))+"e"+strconv.Itoa(exponent), 64)
		if level >= high {
			return levels
		}
		if level > low {
			levels = append(levels, level)
		}
	}
}

// A tracer follows one level across the edges that join adjacent centres.
// Edge 2i runs right from centre i, and edge 2i+1 down from it.
type tracer struct {
	Grid
	values []float64
	level  float64
	next   map[int]int // from the edge where a segment starts to the edge where it ends
	starts []int       // the keys of next, in order
}

// march adds the segments in the square whose top left corner is centre i.
func (t *tracer) march(i int) {
	// Corners run anticlockwise, and edge k leads from corner k to the next.
	v := [4]float64{t.values[i], t.values[i+t.Cols], t.values[i+t.Cols+1], t.values[i+1]}
	high := [4]bool{v[0] >= t.level, v[1] >= t.level, v[2] >= t.level, v[3] >= t.level}
	mean := (v[0] + v[1] + v[2] + v[3]) / 4
	if high == [4]bool{} || math.IsNaN(mean) || math.IsInf(mean, 0) {
		return
	}
	edges := [4]int{2*i + 1, 2 * (i + t.Cols), 2*(i+1) + 1, 2 * i}
	// At a saddle, the mean decides which pair of corners is cut off.
	turn := 1
	if mean < t.level {
		turn = 3
	}
	for from := range 4 {
		if !high[from] || high[(from+1)%4] {
			continue
		}
		to := (from + turn) % 4
		for high[to] || !high[(to+1)%4] {
			to = (to + turn) % 4
		}
		t.next[edges[from]], t.starts = edges[to], append(t.starts, edges[from])
	}
}

// lines follows open lines from their first segments, and then closed ones.
func (t *tracer) lines() [][]mesh.Point {
	continues := make(map[int]bool, len(t.next))
	for _, to := range t.next {
		continues[to] = true
	}
	var lines [][]mesh.Point
	for _, closed := range [2]bool{false, true} {
		for _, edge := range t.starts {
			if _, left := t.next[edge]; !left || continues[edge] != closed {
				continue
			}
			var line []mesh.Point
			for more := true; more; {
				line = append(line, t.crossing(edge))
				from := edge
				edge, more = t.next[from]
				delete(t.next, from)
			}
			// A level that equals a value meets several edges at one centre.
			if line = slices.Compact(line); len(line) > 1 {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func (t *tracer) crossing(edge int) mesh.Point {
	i := edge / 2
	col, row := float64(i%t.Cols), float64(i/t.Cols)
	if edge%2 == 0 {
		return t.at(col+(t.level-t.values[i])/(t.values[i+1]-t.values[i]), row)
	}
	return t.at(col, row+(t.level-t.values[i])/(t.values[i+t.Cols]-t.values[i]))
}
