package ssr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/mesh"
)

// overshoot is the share of its range by which a sound surface may pass its extremes
// at the data: a slope at the edge of a survey takes some way to level off.
const overshoot = 0.1

// An interval is a range of the surface's values.
type interval struct{ low, high float64 }

func (v *interval) include(x float64) { v.low, v.high = min(v.low, x), max(v.high, x) }

// excess returns how far outside x is, which is negative if it is inside.
func (v *interval) excess(x float64) float64 { return max(v.low-x, x-v.high) }

// warnOfExtrapolation warns if, beyond the reach of the data, the surface leaves the
// range that it has at the data by more than noise and a levelling slope would explain.
func (s *setting) warnOfExtrapolation(m *Model, rows *sample, basis *engine.Rows, data *estimate.Data, r *estimate.Result) {
	seen := m.rangeAtData(basis)
	allowed := s.withSetValues(seen, m.f)
	// The last term keeps the rounding of a constant surface from counting.
	margin := overshoot*(allowed.high-allowed.low) + s.noise(data, r) + 1e-9*math.Abs(allowed.high)
	nodes, vertices := s.layout.Space.Nodes(), len(s.layout.Space.Mesh().Vertices())
	var outside []int
	for v, f := range m.f[:vertices] {
		if !m.unknown[v] && allowed.excess(f) > margin {
			outside = append(outside, v)
		}
	}
	if outside == nil {
		return // Most fits end here, and measure no distance.
	}

	gaps := m.gaps(func(yield func(mesh.Point, []int32) bool) {
		for i := range basis.Len() {
			if index, _ := basis.Row(i); !yield(centroid(nodes, basis, i), index) {
				return
			}
		}
	})
	outside = slices.DeleteFunc(outside, func(v int) bool { return gaps.Distance[v] <= gaps.Reach || gaps.Area[v] == 0 })
	if len(outside) == 0 {
		return
	}
	var area float64
	for _, v := range outside {
		area += gaps.Area[v]
	}
	worst := slices.MaxFunc(outside, func(a, b int) int { return cmp.Compare(allowed.excess(m.f[a]), allowed.excess(m.f[b])) })
	at, scale := s.layout.Projection.Inverse(nodes[worst]), ""
	if s.options.Family != Gaussian {
		scale = " on the " + s.spec.Family.LinkName + " scale"
	}
	// Three digits, and as many more as a large level takes up.
	digits := 3 + int(max(0, math.Log10(math.Abs(seen.high)/max(seen.high-seen.low, margin))))
	rows.Warnf("the surface leaves the data's range far from any data, over %.3g%% of the domain: it runs from %s to %s%s where there are data, but reaches %s at (%.7g, %.7g), a distance of %s%s from them; %s",
		rounded(100*area/floats.Sum(gaps.Area), 2), figures(seen.low, digits), figures(seen.high, digits), scale, figures(m.f[worst], digits),
		at.X, at.Y, figures(gaps.Distance[worst], 2), s.layout.Units(), s.howToLevel(&m.summary))
}

// rounded returns x to some significant digits.
func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// figures writes x to some significant digits, with no exponent at ordinary sizes.
func figures(x float64, digits int) string { return fmt.Sprintf("%.10g", rounded(x, digits)) }

// howToLevel returns the advice that suits the model's penalty.
func (s *setting) howToLevel(summary *Summary) string {
	switch o := &s.options; {
	case o.Matern:
		return fmt.Sprintf("to level it off sooner, give a --range shorter than %s, or use --tension in place of --matern", figures(summary.Range, 3))
	case o.Tension:
		return fmt.Sprintf("--tension levels it off too slowly here, so give a --tension-length shorter than %s", figures(summary.TensionLength, 3))
	}
	return "add --tension to level it off, or leave that area out of the boundary"
}

// rangeAtData returns the range of the surface at the observations, or within their regions.
func (m *Model) rangeAtData(basis *engine.Rows) interval {
	seen := interval{math.Inf(1), math.Inf(-1)}
	if m.summary.Areal {
		for _, node := range m.coveredNodes() {
			seen.include(m.f[node])
		}
		return seen
	}
	for i := range basis.Len() {
		seen.include(basis.Times(i, nil, m.f))
	}
	return seen
}

// withSetValues widens a range to the values that the conditions and the operator ask
// for. The penalty wants Bf = u, so at a node where B does not send constants to zero it
// draws f towards u/B1: a Robin condition's value/γ, or the forcing over the reaction.
// Any other u is a flux or a source, which answers for the value at its node.
func (s *setting) withSetValues(v interval, f []float64) interval {
	field := &s.surface.Field
	if field.Diffusive && field.U == nil && field.Fixed == nil {
		return v
	}
	for _, node := range field.Fixed {
		v.include(f[node])
	}
	for node := range s.layout.Space.Len() {
		var u float64
		if field.U != nil {
			u = field.U[node]
		}
		_, row := field.Operator.Isotropic.Row(node)
		if pull := floats.Sum(row); math.Abs(pull) > 1e-9*floats.Norm(row, 1) { // It is more than rounding.
			v.include(u / pull)
		} else if u != 0 {
			v.include(f[node])
		}
	}
	return v
}

// noise returns the standard deviation of a typical observation, on the link's scale.
// Smoothing draws the surface in from the data's extremes by about that much.
func (s *setting) noise(data *estimate.Data, r *estimate.Result) float64 {
	var sum float64
	n := float64(len(r.Eta))
	if s.options.Quantile != 0 {
		for i, eta := range r.Eta {
			sum += math.Abs(data.Y[i] - eta)
		}
		return sum / n // A quantile fit has no dispersion.
	}
	if math.IsNaN(r.Dispersion) {
		return 0
	}
	for i, eta := range r.Eta {
		sum += data.Weight(i) * s.spec.Family.Information(eta)
	}
	return math.Sqrt(r.Dispersion * n / sum)
}
