package ssr

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
)

// Summary describes a fit. It prints as a table, and marshals to the JSON of
// the command line, in which NaN is null.
type Summary struct {
	Formula  string
	Response string // The formula's left side.
	Family   Family
	Quantile float64 // Zero for a fit of the mean.
	Weights  string  // Their column, if any.
	Areal    bool    // Whether the observations are means over regions.
	PDE      bool    // Whether the penalty has its own operator or forcing.
	LonLat   bool    // Whether positions are in degrees, and lengths in km.

	Coefficients []inference.Coefficient
	Level        float64          // Of their intervals.
	Tests        []inference.Test // For each term with a factor, that all its coefficients are zero.

	N, Dropped int // The rows used, and those left out for any reason.
	Nodes      int // The basis functions, fixed ones included.
	Order      int

	Lambda    float64
	Selection *inference.Selection // How λ was chosen. Nil if it was given.
	Score     float64              // The value of the selection's criterion at λ.

	EDF        float64
	ResidualDF float64 // Of t and F: n − edf, or +Inf if the dispersion is known.
	Sigma      float64 // The square root of the dispersion.
	GCV        float64 // n·Deviance/(n − edf)².
	R2         float64 // 1 − RSS/TSS, weighted, on the response's scale.

	Deviance          float64 // For a Gaussian response, RSS; for a quantile, the pinball loss.
	DevianceExplained float64 // As a share of the deviance about the best constant.

	Range, FieldSD float64 // Of a Matérn field. Otherwise both are zero.

	Boundary []Stretch // The conditions in their order, then the default if any is left to it.
	Warnings []string  // What may be wrong.
	Notes    []string  // What was decided for the user.
}

// Stretch is the part of the boundary that one condition got.
type Stretch struct {
	Condition     string
	Length, Share float64
}

func (s Summary) clone() Summary {
	s.Coefficients, s.Tests, s.Boundary = slices.Clone(s.Coefficients), slices.Clone(s.Tests), slices.Clone(s.Boundary)
	s.Warnings, s.Notes = slices.Clone(s.Warnings), slices.Clone(s.Notes)
	if s.Selection != nil {
		selection := *s.Selection
		selection.Curve = slices.Clone(selection.Curve)
		s.Selection = &selection
	}
	return s
}

// AtLevel returns the summary with intervals at another level.
func (s Summary) AtLevel(level float64) (Summary, error) {
	level, err := checkLevel(level)
	if err != nil {
		return Summary{}, err
	}
	s = s.clone()
	s.Level = level
	for i, c := range s.Coefficients {
		s.Coefficients[i] = inference.NewCoefficient(c.Name, c.Estimate, c.SE, s.ResidualDF, level)
	}
	return s, nil
}

// whyNoErrors returns the reason that standard errors are empty, if they are.
func (s *Summary) whyNoErrors() string {
	switch {
	case s.Quantile != 0:
		return "for a quantile they would rest on the errors' density at each place, which the data do not determine"
	case math.IsNaN(s.Sigma):
		return "the fit interpolates the data, which leaves no degrees of freedom to estimate σ"
	}
	return ""
}

func (s *setting) summarise(m *Model, rows *sample, data *estimate.Data, r *estimate.Result) Summary {
	o, n := &s.options, float64(len(data.Y))
	out := Summary{
		Formula: s.formula.String(), Response: s.formula.Response(), Family: o.Family, Quantile: o.Quantile,
		Weights: o.Weights, Areal: s.areas != nil, PDE: o.hasOperator(), LonLat: s.layout.Projection != nil,
		N: len(data.Y), Dropped: rows.dropped, Order: cmp.Or(o.Order, 1), Boundary: s.stretches,
		Lambda: r.Lambda, Selection: r.Selection, Score: r.Score,
		EDF: r.EDF, ResidualDF: n - r.EDF, Sigma: math.Sqrt(r.Dispersion),
		GCV:      finite(n * r.Deviance / ((n - r.EDF) * (n - r.EDF))),
		Deviance: r.Deviance, DevianceExplained: finite(1 - r.Deviance/r.NullDeviance),
	}
	out.Level, _ = checkLevel(o.Level)
	for _, unknown := range m.unknown {
		if !unknown {
			out.Nodes++
		}
	}
	if r.KnownScale {
		out.ResidualDF = math.Inf(1)
	}
	switch {
	case o.Quantile != 0:
		out.R2, out.GCV = math.NaN(), math.NaN()
	case o.Family == Gaussian:
		out.R2 = out.DevianceExplained
	default:
		fitted := make([]float64, len(r.Eta))
		for i, eta := range r.Eta {
			fitted[i] = s.spec.Family.Mean(eta)
		}
		out.R2 = finite(stat.RSquaredFrom(fitted, data.Y, data.Weights))
	}
	if o.Matern {
		out.Range, out.FieldSD = r.Range, math.Sqrt(r.Dispersion/(4*math.Pi*kappaSquared(r.Range)*r.Lambda))
	}
	m.inferCoefficients(&out)

	s.diagnose(m, rows, &out, data, r)
	out.Notes, out.Warnings = slices.Concat(s.Notes, rows.Notes), slices.Concat(s.Warnings, rows.Warnings)
	if why := out.whyNoErrors(); why != "" {
		out.Warnings = append(out.Warnings, "standard errors are left empty, because "+why)
	}
	return out
}

// inferCoefficients fills in the table of coefficients and the factors' tests.
func (m *Model) inferCoefficients(s *Summary) {
	covariance := m.covariance(s)
	for i, name := range m.names() {
		s.Coefficients = append(s.Coefficients, inference.NewCoefficient(name, m.beta[i], math.Sqrt(covariance.At(i, i)), s.ResidualDF, s.Level))
	}
	for _, term := range m.terms() {
		if !term.Factor || term.Count == 0 {
			continue
		}
		c := mat.NewDense(term.Count, len(m.beta), nil)
		for k := range term.Count {
			c.Set(k, term.First+k, 1)
		}
		// There is no test where there is no covariance, and the summary says why.
		if test, err := inference.Wald(inference.Hypothesis{Name: term.Label, C: c}, m.beta, covariance, s.ResidualDF); err == nil {
			s.Tests = append(s.Tests, test)
		}
	}
}
