package ssr

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/term"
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
	Terms        []Term           // The curves, random effects and varying coefficients, in the formula's order.

	N, Dropped int // The rows used, and those left out for any reason.
	Nodes      int // The basis functions, fixed ones included.
	Order      int

	Lambda    float64              // The surface's.
	Selection *inference.Selection // How λ was chosen. Nil if it was given.
	Score     float64              // The value of the selection's criterion at λ.

	EDF        float64 // Of the whole model.
	SurfaceEDF float64 // The surface's share.
	ResidualDF float64 // Of t and F: n − edf, or +Inf if the dispersion is known.
	Sigma      float64 // The square root of the dispersion.
	GCV        float64 // n·Deviance/(n − edf)².
	R2         float64 // 1 − RSS/TSS, weighted, on the response's scale.

	Deviance          float64 // For a Gaussian response, RSS; for a quantile, the pinball loss.
	DevianceExplained float64 // As a share of the deviance about the best constant.

	// LogLikelihood is that of the fitted values, with any dispersion at its likeliest.
	// AIC charges it for edf, and for that dispersion. Quantiles and overdispersed
	// counts have neither.
	LogLikelihood, AIC float64

	Range, FieldSD float64 // Of a Matérn field. Otherwise both are zero.
	TensionLength  float64 // Zero without tension.
	// AnisotropyRatio is the longest range over the shortest, or zero if it was not
	// estimated. AnisotropyAngle is the direction of the longest, in degrees
	// anticlockwise from x, from 0 to 180.
	AnisotropyRatio, AnisotropyAngle float64
	// SerialCorrelation is that of successive errors, or zero if they are taken as
	// independent. Deviance, GCV and Sigma allow for it.
	SerialCorrelation float64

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
	s.Terms, s.Warnings, s.Notes = slices.Clone(s.Terms), slices.Clone(s.Warnings), slices.Clone(s.Notes)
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

// frequentist reports whether the coefficients' covariance is the paper's. Any other
// model has random parts, whose spread counts in it, so that it is the Bayesian one.
func (s *Summary) frequentist() bool {
	return len(s.Terms) == 0 && s.Range == 0 && s.TensionLength == 0 && s.AnisotropyRatio == 0 && s.SerialCorrelation == 0
}

// summarise gives a model its summary.
func (s *setting) summarise(ctx context.Context, m *Model, rows *sample, basis *engine.Rows, data *estimate.Data, r *estimate.Result) error {
	o, n := &s.options, float64(len(data.Y))
	out := &m.summary
	*out = Summary{
		Formula: s.formula.String(), Response: s.formula.Response(), Family: o.Family, Quantile: o.Quantile,
		Weights: o.Weights, Areal: s.areas != nil, PDE: o.hasOperator(), LonLat: s.layout.Projection != nil,
		N: len(data.Y), Dropped: rows.dropped, Order: cmp.Or(o.Order, 1), Boundary: s.stretches,
		Selection: r.Selection, Score: r.Score,
		EDF: r.EDF, SurfaceEDF: r.Terms[0].EDF, LogLikelihood: finite(r.LogLikelihood), ResidualDF: n - r.EDF, Sigma: math.Sqrt(r.Dispersion),
		GCV:      finite(n * r.Deviance / ((n - r.EDF) * (n - r.EDF))),
		Deviance: r.Deviance, DevianceExplained: finite(1 - r.Deviance/r.NullDeviance),
	}
	out.Level, _ = checkLevel(o.Level)
	for _, unknown := range m.unknownNodes() {
		if !unknown {
			out.Nodes++
		}
	}
	out.AIC = 2 * (r.EDF + 1 - out.LogLikelihood)
	if r.KnownScale {
		out.ResidualDF, out.AIC = math.Inf(1), out.AIC-2
	}
	switch {
	case o.Quantile != 0:
		out.R2, out.GCV = math.NaN(), math.NaN()
	case r.Correlation != nil:
		out.SerialCorrelation, out.AIC = r.Correlation.Value, out.AIC+2
		var rss float64
		for i, y := range data.Y {
			rss += data.Weight(i) * (y - r.Eta[i]) * (y - r.Eta[i])
		}
		out.R2 = finite(1 - rss/r.NullDeviance)
		out.DevianceExplained = out.R2
	case o.Family == Gaussian:
		out.R2 = out.DevianceExplained
	default:
		fitted := make([]float64, len(r.Eta))
		for i, eta := range r.Eta {
			fitted[i] = s.spec.Family.Mean(eta)
		}
		out.R2 = finite(stat.RSquaredFrom(fitted, data.Y, data.Weights))
	}
	out.describeSurface(r.Terms[0])
	out.describeTerms(m.terms.Effects, r.Terms[1:])
	if err := m.inferCoefficients(ctx); err != nil {
		return err
	}

	s.diagnose(m, rows, basis, data, r)
	s.diagnoseTerms(m, rows, r)
	out.Notes, out.Warnings = slices.Concat(s.Notes, rows.Notes), slices.Concat(s.Warnings, rows.Warnings)
	if why := out.whyNoErrors(); why != "" {
		out.Warnings = append(out.Warnings, "standard errors are left empty, because "+why)
	}
	return nil
}

func (s *Summary) describeSurface(surface estimate.Term) {
	for k, p := range surface.Parameters {
		switch p.Name {
		case term.Lambda:
			s.Lambda = p.Value
		case term.Range: // It is √8/κ, and the variance σ²/(4πκ²λ).
			s.Range, s.FieldSD = p.Value, s.Sigma*p.Value/math.Sqrt(32*math.Pi*s.Lambda)
		case term.Tension:
			s.TensionLength = p.Value
		case term.AnisotropyA:
			s.AnisotropyRatio, s.AnisotropyAngle = term.Ellipse(p.Value, surface.Parameters[k+1].Value)
		}
	}
}
