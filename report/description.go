package report

import (
	"fmt"
	"strings"

	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// description returns the model in words, as paragraphs.
func (f *fit) description() []string {
	penalty := f.penaltyInWords()
	if f.summary.LonLat {
		penalty += " Positions are longitude and latitude; the fit and the maps use a local conformal projection, with lengths in km."
	}
	return []string{f.modelInWords(), penalty, f.choiceInWords()}
}

func (f *fit) modelInWords() string {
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
	parts = append(parts, f.termsInWords()...)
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
	if s.SerialCorrelation != 0 {
		model += ". The errors are serial: each has a correlation of " + figure.Significant(s.SerialCorrelation, 4) + " with the one before it on its track, and the standard errors allow for that"
	}
	return model + "."
}

// termsInWords returns a phrase for each kind of term that the model has.
func (f *fit) termsInWords() (phrases []string) {
	const mostNames = 4
	for _, k := range []struct {
		kind ssr.TermKind
		noun string
	}{{ssr.CurveTerm, "smooth curve"}, {ssr.RandomTerm, "random effect"}, {ssr.VaryingTerm, "spatially varying effect"}} {
		var names []string
		for _, t := range f.terms(k.kind) {
			names = append(names, t.Name)
		}
		switch n := len(names); {
		case n == 1:
			phrases = append(phrases, "the "+k.noun+" "+names[0])
		case n > mostNames:
			phrases = append(phrases, plural(n, k.noun))
		case n > 1:
			phrases = append(phrases, "the "+k.noun+"s "+strings.Join(names[:n-1], ", ")+" and "+names[n-1])
		}
	}
	return phrases
}

func (f *fit) penaltyInWords() string {
	s := &f.summary
	text := "The surface is penalised for its curvature (the integral of its squared Laplacian), and is not smoothed across gaps in the domain."
	switch {
	case f.matern():
		text = fmt.Sprintf("The surface is a Matérn random field of smoothness 1, with a range of %s%s and a standard deviation of %s.",
			figure.Significant(s.Range, 3), f.km(" km"), figure.Significant(s.FieldSD, 3))
	case s.PDE:
		text = "The surface is penalised for departing from a given differential equation, and is not smoothed across gaps in the domain."
	}
	if s.TensionLength != 0 {
		text += fmt.Sprintf(" It is under tension: its slope is penalised too, so that it levels off within a distance of about %s%s from the data.",
			figure.Significant(s.TensionLength, 3), f.km(" km"))
	}
	if s.AnisotropyRatio == 0 {
		return text
	}
	axis := "the x axis"
	if s.LonLat {
		axis = "east"
	}
	text += fmt.Sprintf(" It is anisotropic: the penalty measures distance so that features reach %s times as far along the direction %s° anticlockwise from %s as across it.",
		figure.Significant(s.AnisotropyRatio, 3), figure.Number(s.AnisotropyAngle, 1), axis)
	if f.matern() || s.TensionLength != 0 {
		text += " The length above is the geometric mean of those in the two directions."
	}
	return text
}

// choiceInWords says how the parameters of the penalties were found.
func (f *fit) choiceInWords() string {
	s := &f.summary
	choice, edf := "was given, not estimated", figure.Number(s.EDF, 0.1)
	if s.Selection != nil {
		choice = "was chosen by " + criterionInWords(s.Selection.Name)
	}
	text := fmt.Sprintf("The smoothing parameter λ %s, and leaves the fit %s effective degrees of freedom.", choice, edf)
	if len(s.Terms) > 0 {
		text = fmt.Sprintf("The surface’s smoothing parameter λ %s, and leaves it %s of the fit’s %s effective degrees of freedom.", choice, figure.Number(s.SurfaceEDF, 0.1), edf)
		text += " Each other penalised term has a λ of its own."
	}
	if f.severalParameters() && f.hasErrors() {
		text += " REML chose every other parameter that was not given. Standard errors and bands treat all these parameters as known."
	}
	return text
}

func criterionInWords(name string) string {
	switch name {
	case "GCV":
		return "generalised cross-validation (GCV)"
	case "UBRE":
		return "the unbiased risk estimate (UBRE, a form of Mallows’s Cp)"
	case "LOOCV":
		return "approximate leave-one-out cross-validation (LOOCV)"
	case "REML":
		return "restricted maximum likelihood (REML)"
	}
	return name
}
