package report

import (
	"math"

	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// A statistic is one figure of a fit.
type statistic struct{ Name, Value string }

func (f *fit) statistics() []statistic {
	s := &f.summary
	out := []statistic{{"Observations", figure.Count(s.N)}, {"Effective d.f.", figure.Number(s.EDF, 0.1)}}
	add := func(name string, v float64, unit string) {
		if finite(v) {
			out = append(out, statistic{name, figure.Significant(v, 4) + unit})
		}
	}
	share := func(name string, v float64) {
		if finite(v) {
			out = append(out, statistic{name, percent(v)})
		}
	}
	switch {
	case s.Quantile != 0:
		add("Pinball loss", s.Deviance, "")
		share("Loss explained", s.DevianceExplained)
	case s.Family != ssr.Gaussian:
		if math.IsInf(s.ResidualDF, 1) {
			add("Dispersion (fixed)", s.Sigma*s.Sigma, "")
		} else {
			add("Dispersion", s.Sigma*s.Sigma, "")
		}
		add("Deviance", s.Deviance, "")
		share("Deviance explained", s.DevianceExplained)
	default:
		add("Error s.d., σ", s.Sigma, "")
		if finite(s.R2) {
			out = append(out, statistic{"R²", figure.Number(s.R2, 0.001)})
		}
	}
	if s.SerialCorrelation != 0 {
		add("Serial correlation, ρ", s.SerialCorrelation, "")
	}
	if f.matern() {
		add("Range", s.Range, f.km(" km"))
		add("Field s.d.", s.FieldSD, "")
	}
	if s.TensionLength != 0 {
		add("Tension length", s.TensionLength, f.km(" km"))
	}
	if s.AnisotropyRatio != 0 {
		out = append(out, statistic{"Anisotropy", figure.Significant(s.AnisotropyRatio, 3) + " at " + figure.Number(s.AnisotropyAngle, 1) + "°"})
	}
	if len(s.Terms) > 0 {
		add("Surface’s λ", s.Lambda, f.km(" km²"))
	} else {
		add("Smoothing, λ", s.Lambda, f.km(" km²"))
	}
	if s.Selection != nil {
		add(s.Selection.Name, s.Score, "")
	}
	if finite(s.LogLikelihood) { // Only differences matter, so the decimal place is fixed.
		out = append(out, statistic{"Log-likelihood", figure.Number(s.LogLikelihood, 0.1)}, statistic{"AIC", figure.Number(s.AIC, 0.1)})
	}
	return out
}
