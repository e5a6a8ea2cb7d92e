package report

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report/internal/figure"
)

// A gap that only just passes the data's reach, as the corner of a random survey often
// does, is not worth a mark. Maps are hatched if one is half as deep again, or if the
// values beyond reach would take a tenth more of the colour scale.
const (
	deepGap      = 1.5
	widenedScale = 1.1
)

// hatch marks the cells that are far from the data, given the mapped values in them.
// It returns a sentence on the hatching, or nothing if there is none.
func (f *fit) hatch(cells *figure.Cells, values []float64, noise float64) string {
	distance, reach := f.support()
	far := make([]bool, len(values))
	var near, all []float64
	var deepest float64
	for i, v := range values {
		if !finite(v) {
			continue
		}
		d := distance(mesh.Point{X: cells.X[i], Y: cells.Y[i]})
		if far[i] = d > reach; far[i] {
			deepest = math.Max(deepest, d)
		} else {
			near = append(near, v)
		}
		all = append(all, v)
	}
	spread := func(v []float64) float64 { return slices.Max(v) - slices.Min(v) }
	if len(near) == 0 || deepest <= deepGap*reach && spread(all) <= widenedScale*spread(near)+noise {
		return ""
	}
	length := figure.Significant(reach, 2) + f.km(" km")
	cells.Hatch(far, "Farther than "+length+" from any data")
	return "The hatched area is farther than " + length + " from any data, measured within the domain. It is extrapolated, and does not count in the colour scales."
}
