package ssr

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/internal/lazy"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/mesh"
)

// simulations fixes a 95% band's level to about ±0.5%.
const simulations = 2000

func (m *Model) addSimultaneousBand(ctx context.Context, p *Predictions, level float64, seed uint64) error {
	if err := m.needStandardErrors("a simultaneous band"); err != nil {
		return err
	}
	entry, _ := m.maxima.LoadOrStore(seed, new(lazy.Value[[]float64]))
	maxima, err := entry.(*lazy.Value[[]float64]).Get(func() ([]float64, error) { return m.simulateMaxima(ctx, seed) })
	if err != nil {
		return err
	}
	critical := simultaneousCritical(level, slices.Clone(maxima))
	p.FieldLower, p.FieldUpper = make([]float64, len(p.Field)), make([]float64, len(p.Field))
	for i, field := range p.Field {
		p.FieldLower[i], p.FieldUpper[i] = field-critical*p.FieldSE[i], field+critical*p.FieldSE[i]
	}
	return nil
}

// simultaneousCritical returns the number of standard errors of a band that
// holds the whole surface with the given probability. Each of the maxima is
// the largest |error|/SE over the surface in one simulation. It sorts them.
func simultaneousCritical(level float64, maxima []float64) float64 {
	// One more draw falls below the kth of n with probability k/(n + 1).
	k := int(math.Ceil(level * float64(len(maxima)+1)))
	if !(level > 0) || k > len(maxima) {
		return math.NaN()
	}
	slices.Sort(maxima)
	return maxima[k-1]
}

// simulateMaxima returns, for each draw from the posterior, the largest
// |error|/SE over the domain's nodes and its triangles' centroids.
func (m *Model) simulateMaxima(ctx context.Context, seed uint64) ([]float64, error) {
	l := m.layout
	nodePlaces := [][2]float64{{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}} // Corners, then midpoints.
	var places []mesh.Location
	taken := make([]bool, l.Space.Len())
	for t := range l.Space.Mesh().Triangles() {
		centroid := mesh.Location{Triangle: int32(t), U: 1.0 / 3, V: 1.0 / 3}
		if _, inside := l.Region.Locate(l.Space.Mesh().At(centroid)); !inside || !m.known(t) {
			continue
		}
		places = append(places, centroid)
		for k, node := range l.Space.TriangleNodes(t) {
			if k < len(nodePlaces) && !taken[node] {
				taken[node] = true
				places = append(places, mesh.Location{Triangle: int32(t), U: nodePlaces[k][0], V: nodePlaces[k][1]})
			}
		}
	}
	psi := l.Space.Basis(len(places), func(i int) mesh.Location { return places[i] })
	variances, err := m.posterior.Variances(ctx, engine.Rows{Sparse: psi}, false)
	if err != nil {
		return nil, err
	}

	rng := rand.New(rand.NewPCG(seed, 0))
	deviations := make([]float64, len(variances))
	var maxima []float64
	err = m.posterior.Sample(ctx, simulations, rng, func(nodal []float64) {
		psi.MulVecTo(deviations, false, nodal[:l.Space.Len()])
		var worst float64
		for i, d := range deviations {
			if variances[i] > 0 && d*d > worst*variances[i] {
				worst = d * d / variances[i]
			}
		}
		if df := m.summary.ResidualDF; !math.IsInf(df, 1) {
			worst *= df / distuv.ChiSquared{K: df, Src: rng}.Rand() // σ is estimated too.
		}
		maxima = append(maxima, math.Sqrt(worst))
	})
	return maxima, err
}
