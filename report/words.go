package report

import (
	"fmt"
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

func (f *fit) hasOtherTerms() bool { return len(f.summary.Coefficients)+len(f.summary.Terms) > 0 }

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

// onScale returns a phrase to follow what is on the scale of a link, if there is one.
func (f *fit) onScale() string {
	if f.link() == "" {
		return ""
	}
	return ", on the " + f.link() + " scale"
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
	if f.hasOtherTerms() || f.hasOffset() {
		label = "Spatial term of " + label
	}
	if f.summary.Quantile != 0 {
		label += fmt.Sprintf(", %g quantile", f.summary.Quantile)
	}
	return label + f.onScale()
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
	switch terms := len(f.summary.Terms) > 0; {
	case terms && f.hasCovariates():
		zero = append(zero, "the ordinary covariates at zero or at their baseline levels, and every other term at zero")
	case terms:
		zero = append(zero, "every other term at zero")
	case f.hasCovariates():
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
	if f.hasOtherTerms() {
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
