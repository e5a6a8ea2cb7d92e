package report

import (
	"context"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// terms returns the model's terms of one kind.
func (f *fit) terms(kind ssr.TermKind) (out []ssr.Term) {
	for _, t := range f.summary.Terms {
		if t.Kind == kind {
			out = append(out, t)
		}
	}
	return out
}

// vanished reports whether the penalty has left nothing of a term.
func vanished(t ssr.Term) bool { return t.EDF < 0.01 }

func (f *fit) addTerms(_ context.Context, p *page) error {
	s := &f.summary
	if len(s.Terms) == 0 {
		return nil
	}
	text := "A term’s effective degrees of freedom (edf) are the number of free coefficients that it is worth. Each λ is in its own term’s units, so they cannot be compared."
	if f.hasErrors() {
		text += " The p-values are approximate, and test that the whole term is zero."
	}
	t := table{Head: []string{"Term", "edf", "λ", "Std. dev.", "p"}}
	t.Rows = [][]string{{"Surface", figure.Number(s.SurfaceEDF, 0.01), figure.Significant(s.Lambda, 3), "", ""}}
	for _, term := range s.Terms {
		sd := ""
		if term.Kind == ssr.RandomTerm {
			sd = figure.Significant(term.SD, 3)
		}
		t.Rows = append(t.Rows, []string{term.Name, figure.Number(term.EDF, 0.01), figure.Significant(term.Lambda, 3), sd, pValue(term.P)})
	}
	if f.terms(ssr.RandomTerm) == nil {
		t.Head = slices.Delete(t.Head, 3, 4)
		for i, row := range t.Rows {
			t.Rows[i] = slices.Delete(row, 3, 4)
		}
	} else {
		text += " A standard deviation is that of a random effect’s levels" + f.onScale() + "."
	}
	section := p.section("Terms", text)
	section.Tables, section.Long = []table{t}, true
	return nil
}

// effectLabel names the axis of what a term adds to the linear predictor.
func (f *fit) effectLabel() string {
	if f.link() != "" {
		return "Effect" + f.onScale()
	}
	return "Effect on " + f.summary.Response
}

// intervalsInWords returns a sentence, after a space, that says what kind the
// intervals of the terms are.
func (f *fit) intervalsInWords(subject string) string {
	switch {
	case !f.hasErrors():
		return " There are no intervals, because " + f.whyNoErrors() + "."
	case f.options.Bands == inference.Frequentist:
		return " " + subject + " " + f.level() + " frequentist intervals, which leave out the bias of the penalty."
	}
	return " " + subject + " " + f.level() + " Bayesian intervals."
}
