package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// zeroFlux is the summary's name for the default boundary condition.
const zeroFlux = "neumann=0"

func (f *fit) matern() bool { return f.summary.Range != 0 }

func (f *fit) hasIntercept() bool {
	return len(f.summary.Coefficients) > 0 && f.summary.Coefficients[0].Name == "(Intercept)"
}

func (f *fit) hasCovariates() bool {
	return len(f.summary.Coefficients) > 1 || len(f.summary.Coefficients) == 1 && !f.hasIntercept()
}

func (f *fit) hasOffset() bool { return strings.Contains(f.summary.Formula, "offset(") }

// link returns the name of the link, or nothing for the identity.
func (f *fit) link() string {
	switch f.summary.Family {
	case ssr.Poisson, ssr.Gamma:
		return "log"
	case ssr.Binomial:
		return "logit"
	}
	return ""
}

func (f *fit) bandsName() string {
	if f.options.Bands == inference.Frequentist {
		return "Frequentist"
	}
	return "Bayesian"
}

// km returns a unit if lengths are known to be in km.
func (f *fit) km(unit string) string {
	if f.summary.LonLat {
		return unit
	}
	return ""
}

// target names what the model is a model of.
func (f *fit) target() string {
	s := &f.summary
	switch {
	case s.Quantile == 0.5:
		return "the median of " + s.Response
	case s.Quantile != 0:
		return fmt.Sprintf("the %g quantile of %s", s.Quantile, s.Response)
	case s.Family == ssr.Binomial:
		return "the log-odds of " + s.Response
	case f.link() != "":
		return "the logarithm of the mean of " + s.Response
	}
	return "the mean of " + s.Response
}

func (f *fit) fieldLabel() string {
	label := f.summary.Response
	if len(f.summary.Coefficients) > 0 || f.hasOffset() {
		label = "Spatial term of " + label
	}
	if f.summary.Quantile != 0 {
		label += fmt.Sprintf(", %g quantile", f.summary.Quantile)
	}
	if f.link() != "" {
		label += ", on the " + f.link() + " scale"
	}
	return label
}

// description returns the model in words, as paragraphs.
func (f *fit) description() []string {
	s := &f.summary
	var parts []string
	if f.hasIntercept() {
		parts = append(parts, "an intercept")
	}
	if f.hasOffset() {
		parts = append(parts, "an offset")
	}
	if f.hasCovariates() {
		parts = append(parts, "a linear function of the covariates")
	}
	parts = append(parts, "a smooth surface over the domain")
	model := fmt.Sprintf("The model takes %s to be %s.", f.target(), strings.Join(parts, ", plus "))
	if f.link() != "" {
		model += fmt.Sprintf(" The response is %s, with a %s link.", strings.Replace(s.Family.String(), "poisson", "Poisson", 1), f.link())
	}
	model += " It was fitted to " + plural(s.N, "observation")
	if s.Areal {
		model += ", each the mean over a region"
	}
	if s.Weights != "" {
		model += ", weighted by " + s.Weights
	}
	if s.Dropped > 0 {
		model += ", after leaving out " + plural(s.Dropped, "row")
	}

	smooth := "The surface is penalised for its curvature (the integral of its squared Laplacian), and is not smoothed across gaps in the domain."
	switch {
	case f.matern():
		smooth = fmt.Sprintf("The surface is a Matérn random field of smoothness 1, with a range of %s%s and a standard deviation of %s.",
			figure.Significant(s.Range, 3), f.km(" km"), figure.Significant(s.FieldSD, 3))
	case s.PDE:
		smooth = "The surface is penalised for departing from a given differential equation, and is not smoothed across gaps in the domain."
	}
	choice := "was given, not estimated"
	if s.Selection != nil {
		choice = "was chosen by " + criterionInWords(s.Selection.Name)
	}
	smooth += fmt.Sprintf(" The smoothing parameter λ %s, and leaves the fit %s effective degrees of freedom.", choice, figure.Number(s.EDF, 0.1))
	if s.LonLat {
		smooth += " Positions are longitude and latitude; the fit and the maps use a local conformal projection, with lengths in km."
	}
	return []string{model + ".", smooth}
}

func criterionInWords(name string) string {
	switch name {
	case "GCV":
		return "generalised cross-validation (GCV)"
	case "UBRE":
		return "the unbiased risk estimate (UBRE, a form of Mallows’s Cp)"
	case "REML":
		return "restricted maximum likelihood (REML)"
	}
	return name
}

// whyNoErrors explains a fit that has no standard errors.
func (f *fit) whyNoErrors() string {
	if f.summary.Quantile != 0 {
		return "a quantile fit has no standard errors"
	}
	return "the fit leaves no degrees of freedom to estimate standard errors"
}

func (f *fit) surfaceInWords(s *surface) string {
	text := "The surface is " + f.target() + " at each place"
	var zero []string
	if f.hasCovariates() {
		zero = append(zero, "every covariate at zero or at its baseline level")
	}
	if f.hasOffset() {
		zero = append(zero, "no offset")
	}
	if f.hasIntercept() {
		text += ", less the intercept"
	}
	if zero != nil {
		text += ", with " + strings.Join(zero, " and ")
	}
	switch {
	case s.se == nil:
		return text + ". There is no map of its uncertainty, because " + f.whyNoErrors() + "."
	case f.options.Bands == inference.Frequentist:
		text += ". Its standard errors are frequentist: they measure the variance of the estimate, and leave out the bias of smoothing."
	default:
		text += ". Its standard errors are Bayesian: they allow for the bias of smoothing, on average over the domain."
	}
	if len(f.summary.Coefficients) > 0 {
		text += " They include the doubt over how the level divides between the surface and the other terms, so predictions can be more precise."
	}
	return text
}

func (f *fit) meshInWords() string {
	s := &f.summary
	elements := "linear"
	if s.Order == 2 {
		elements = "quadratic"
	}
	text := fmt.Sprintf("The surface is built from %s finite elements, with %s.", elements, plural(s.Nodes, "node"))
	if s.Areal {
		text += " Dots mark the centroids of the regions."
	} else {
		text += " Dots mark the observations."
	}
	if f.matern() {
		return text + " The dark line is the boundary of the domain."
	}
	if !slices.ContainsFunc(s.Boundary, func(b ssr.Stretch) bool { return b.Condition != zeroFlux }) {
		text += " The whole boundary has zero flux, which leaves the surface’s level there free."
	}
	return text
}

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
	if f.matern() {
		add("Range", s.Range, f.km(" km"))
		add("Field s.d.", s.FieldSD, "")
	}
	add("Smoothing, λ", s.Lambda, f.km(" km²"))
	if s.Selection != nil {
		add(s.Selection.Name, s.Score, "")
	}
	return out
}

func percent(share float64) string { return figure.Number(100*share, 0.1) + "%" }

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return figure.Count(n) + " " + noun
}

// sentences gives remarks a capital and a full stop. A first word that is a
// symbol or a name keeps its case.
func sentences(remarks []string) []string {
	out := make([]string, len(remarks))
	for i, text := range remarks {
		word, _, _ := strings.Cut(text, " ")
		if !strings.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf || !unicode.IsLower(r) }) && word != "" {
			text = strings.ToUpper(text[:1]) + text[1:]
		}
		out[i] = strings.TrimSuffix(text, ".") + "."
	}
	return out
}
