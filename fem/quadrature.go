package fem

import (
	"math"
	"slices"
)

// rule gives the mean of a function over a triangle or a side, as a weighted
// sum. All rules here are symmetric, so that no result depends on which corner
// of a triangle comes first.
type rule []abscissa

type abscissa struct {
	at     barycentric
	weight float64
}

// degree5 returns Radon's rule of 7 points.
func degree5() rule {
	r := math.Sqrt(15)
	return slices.Concat(
		centroid(9./40),
		orbit3((155-r)/1200, (6-r)/21),
		orbit3((155+r)/1200, (6+r)/21),
	)
}

// degree8 returns Dunavant's rule of 16 points.
func degree8() rule {
	return slices.Concat(
		centroid(0.14431560767778716825),
		orbit3(0.09509163426728462479, 0.45929258829272315603),
		orbit3(0.10321737053471825028, 0.17056930775176020662),
		orbit3(0.03245849762319808031, 0.05054722831703097546),
		orbit6(0.02723031417443499426, 0.00839477740995760534, 0.26311282963463811342),
	)
}

func centroid(w float64) rule { return rule{{barycentric{1. / 3, 1. / 3, 1. / 3}, w}} }

// orbit3 and orbit6 return the distinct permutations of a point.
func orbit3(w, a float64) rule { return rotations(w, a, a, 1-2*a) }

func orbit6(w, a, b float64) rule {
	return append(rotations(w, a, b, 1-a-b), rotations(w, b, a, 1-a-b)...)
}

func rotations(w, a, b, c float64) rule {
	return rule{{barycentric{a, b, c}, w}, {barycentric{b, c, a}, w}, {barycentric{c, a, b}, w}}
}

// sideRule returns Gauss's rule of 5 points and degree 9 on one side.
func sideRule(side int) rule {
	dx, dw := 2*math.Sqrt(10./7), 13*math.Sqrt(70)
	inner, outer := math.Sqrt(5-dx)/3, math.Sqrt(5+dx)/3
	weights := [...]float64{322 - dw, 322 + dw, 512, 322 + dw, 322 - dw}
	r := make(rule, len(weights))
	for k, x := range [...]float64{-outer, -inner, 0, inner, outer} {
		r[k].at[side], r[k].at[(side+1)%3] = (1-x)/2, (1+x)/2
		r[k].weight = weights[k] / 1800
	}
	return r
}

// sample is the basis at one point of a rule.
type sample struct {
	abscissa
	psi      localVector
	partials partials
}

func (e *element) tabulate(r rule) []sample {
	samples := make([]sample, len(r))
	for k, q := range r {
		samples[k] = sample{q, e.values(q.at), e.partials(q.at)}
	}
	return samples
}
