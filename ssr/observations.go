package ssr

import (
	"math"
	"slices"
	"sync"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
)

// Observations describe the rows that a fit used, in their order.
type Observations struct {
	Row      []int     // The row's number in the data, from 1.
	X, Y     []float64 // For areal data, the region's centroid.
	Observed []float64 // The response, after any transform in the formula.
	Fitted   []float64 // On the scale of Observed.
	Residual []float64 // Observed − Fitted.
	// Standardised is the weighted deviance residual over σ√(1 − leverage):
	// about standard normal, if the model is right. A quantile fit has none.
	Standardised []float64
	// Leverage is the derivative of the fitted value in the observed one. The
	// leverages sum to edf.
	Leverage []float64
}

// Observations returns the fitted values, residuals and leverages. They are
// computed at the first call, and shared: do not modify them.
func (m *Model) Observations() *Observations { return m.observations() }

// observe returns the function that computes the observations when they are wanted.
func (s *setting) observe(t *frame.Table, basis *engine.Rows, data *estimate.Data, r *estimate.Result) func() *Observations {
	family, l, areal, xName, yName := s.spec.Family, s.layout, s.areas != nil, s.xName, s.yName
	return sync.OnceValue(func() *Observations {
		n := t.Len()
		o := &Observations{
			Row: make([]int, n), Observed: slices.Clone(data.Y), Leverage: r.Leverage(),
			Fitted: make([]float64, n), Standardised: make([]float64, n),
		}
		if !areal {
			o.X, o.Y, _ = coordinates(t, xName, yName) // The fit has read them before.
		}
		for i, eta := range r.Eta {
			o.Row[i], o.Fitted[i] = t.RowNumber(i), family.Mean(eta)
			if areal {
				centre := l.Projection.Inverse(centroid(l.Space.Nodes(), basis, i))
				o.X, o.Y = append(o.X, centre.X), append(o.Y, centre.Y)
			}
			deviance := data.Weight(i) * family.Deviance(data.Y[i], eta)
			o.Standardised[i] = finite(math.Copysign(math.Sqrt(deviance/(r.Dispersion*(1-o.Leverage[i]))), data.Y[i]-o.Fitted[i]))
		}
		o.setResiduals()
		return o
	})
}

func (o *Observations) setResiduals() {
	o.Residual = make([]float64, len(o.Observed))
	for i, y := range o.Observed {
		o.Residual[i] = y - o.Fitted[i]
	}
}

// finite returns x, or NaN if x is infinite.
func finite(x float64) float64 {
	if math.IsInf(x, 0) {
		return math.NaN()
	}
	return x
}
