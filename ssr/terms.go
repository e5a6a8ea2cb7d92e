package ssr

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/term"
)

// Term is a curve, a random effect or a varying coefficient of a fitted model.
type Term struct {
	// Name is as in "s(depth)", "(1 | vessel)" or "vary(w)". A curve by a factor is
	// a term for each level, as in "s(depth):soilpeat".
	Name   string
	Kind   TermKind
	EDF    float64
	Lambda float64
	// P is the approximate p-value of the hypothesis that the whole term is zero.
	P  float64
	SD float64 // Of a random effect, on the scale of the link. Otherwise zero.
}

// TermKind says which method of a [Model] shows a term.
type TermKind string

// The kinds of term.
const (
	CurveTerm   TermKind = "curve"   // [Model.Curve].
	RandomTerm  TermKind = "random"  // [Model.RandomEffects].
	VaryingTerm TermKind = "varying" // [Model.Surface] and its kin, with PredictOptions.Layer.
)

var termKinds = []TermKind{term.Line: CurveTerm, term.Levels: RandomTerm, term.Map: VaryingTerm}

func (s *Summary) describeTerms(effects []*term.Effect, fitted []estimate.Term) {
	for k, e := range effects {
		if e.View == term.Coefficients {
			continue
		}
		t := Term{Name: e.Name, Kind: termKinds[e.View], EDF: fitted[k].EDF, Lambda: fitted[k].Parameters[0].Value, P: fitted[k].P}
		if t.Kind == RandomTerm {
			t.SD = s.Sigma / math.Sqrt(t.Lambda)
		}
		s.Terms = append(s.Terms, t)
	}
}

// termNamed returns the summary of a term that the model has.
func (s *Summary) termNamed(name string) Term {
	return s.Terms[slices.IndexFunc(s.Terms, func(t Term) bool { return t.Name == name })]
}

// effect returns the effect of a given name and view. Spaces do not count.
func (m *Model) effect(name string, view term.View) (*term.Effect, error) {
	bare := func(name string) string { return strings.Join(strings.Fields(name), "") }
	var found *term.Effect
	names := []string{}
	for _, e := range m.terms.Effects {
		if e.View != view {
			continue
		}
		if names = append(names, e.Name); e.Name == name || found == nil && bare(e.Name) == bare(name) {
			found = e
		}
	}
	switch {
	case found != nil:
		return found, nil
	case len(names) == 0:
		return nil, errorf(ErrOptions, "the model has no %s term, so none called %q", termKinds[view], name)
	}
	return nil, errorf(ErrOptions, "the model has no %s term called %q, but only %s", termKinds[view], name, strings.Join(names, ", "))
}

// Curve is a term s(x) at even steps over its variable's range, on the scale of the link.
type Curve struct {
	Variable     string // The term's argument, such as "log(depth)".
	X            []float64
	Estimate, SE []float64
	Lower, Upper []float64 // A pointwise band.
	Rug          []float64 // Up to 300 of the variable's fitted values, ascending.
}

// Curve returns the named term of kind [CurveTerm]. Of the options it reads Bands and Level.
func (m *Model) Curve(ctx context.Context, name string, o PredictOptions) (*Curve, error) {
	const steps = 200
	e, err := m.effect(name, term.Line)
	if err = errors.Join(err, o.Check()); err != nil {
		return nil, err
	}
	c := &Curve{Variable: e.Curve.Variable, X: floats.Span(make([]float64, steps+1), e.Curve.From, e.Curve.To), Rug: slices.Clone(e.Curve.Rug)}
	if c.Estimate, c.SE, err = m.contribution(ctx, e, engine.Rows{Dense: e.Curve.Columns(c.X)}, nil, o); err != nil {
		return nil, err
	}
	level, _ := checkLevel(o.Level)
	critical := inference.Critical(level, m.summary.ResidualDF)
	c.Lower, c.Upper = floats.AddScaledTo(nans(steps+1), c.Estimate, -critical, c.SE), floats.AddScaledTo(nans(steps+1), c.Estimate, critical, c.SE)
	return c, nil
}

// RandomEffects returns the effect of each level of the named term of kind
// [RandomTerm], on the scale of the link. Of the options it reads Bands and Level.
func (m *Model) RandomEffects(ctx context.Context, name string, o PredictOptions) ([]inference.Coefficient, error) {
	e, err := m.effect(name, term.Levels)
	if err = errors.Join(err, o.Check()); err != nil {
		return nil, err
	}
	level, _ := checkLevel(o.Level)
	return m.estimates(ctx, e, o.Bands == inference.Frequentist, level)
}

// Contribution is one term's share of the linear predictor, in each row of a prediction.
type Contribution struct {
	Name       string
	Values, SE []float64
}

// contribution returns an effect's values at some of its rows, and their standard errors.
func (m *Model) contribution(ctx context.Context, e *term.Effect, rows engine.Rows, unseen []float64, o PredictOptions) (values, se []float64, err error) {
	b := e.Of(m.beta, m.f)
	values = make([]float64, rows.Len())
	for i := range values {
		values[i] = rows.Times(i, b, b)
	}
	rows = e.Alone(rows)
	m.blankUnknown(values, rows)
	se, err = m.standardErrors(ctx, values, rows, m.addUnseen(nil, e, unseen), o)
	return values, se, err
}

// addUnseen adds the variances that an effect's unseen levels bring, in units of σ².
func (m *Model) addUnseen(variances []float64, e *term.Effect, unseen []float64) []float64 {
	if unseen == nil {
		return variances
	}
	if variances == nil {
		variances = make([]float64, len(unseen))
	}
	floats.AddScaled(variances, 1/m.summary.termNamed(e.Name).Lambda, unseen)
	return variances
}

// contributions returns each effect's, at rows whose surface is given.
func (m *Model) contributions(ctx context.Context, encoded *term.Encoded, field []float64, o PredictOptions) (out []Contribution, err error) {
	for k, e := range m.terms.Effects {
		if encoded.LeftOut[k] {
			continue
		}
		c := Contribution{Name: e.Name}
		if e.View == term.Coefficients && e.Name != term.Intercept {
			c.Name = "effect(" + e.Name + ")" // The covariate's own name is a column of the input.
		}
		if c.Values, c.SE, err = m.contribution(ctx, e, encoded.Rows[k], encoded.Unseen[k], o); err != nil {
			return nil, err
		}
		for i, v := range field {
			if math.IsNaN(v) {
				c.Values[i], c.SE[i] = v, v
			}
		}
		out = append(out, c)
	}
	return out, nil
}
