package ssr

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/term"
	"github.com/spatialspline/ssrfit/sparse"
)

// PredictOptions describe predictions. The zero value gives 95% Bayesian bands.
type PredictOptions struct {
	Bands inference.Bands
	Level float64 // Zero means 0.95.
	// X and Y name the coordinates' columns. The default is the model's names,
	// or else the first of the usual pairs.
	X, Y string
	// Simultaneous adds a band for the whole surface at once. It rests on 2,000
	// simulations from the Seed, which the model makes once and remembers. It
	// covers less than its level where smoothing has a large local bias.
	Simultaneous bool
	Seed         uint64
	// Terms adds each term's contribution to a prediction from a table.
	Terms bool
	// Layer names a term such as "vary(w)". Its coefficient then takes the surface's
	// place as the field, and there is no fit.
	Layer string
}

// Check returns the ErrOptions that a prediction would.
func (o PredictOptions) Check() error {
	switch {
	case o.Bands != inference.Bayesian && o.Bands != inference.Frequentist:
		return errorf(ErrOptions, "--bands must be bayes or frequentist")
	case o.Simultaneous && o.Bands == inference.Frequentist:
		return errorf(ErrOptions, "a simultaneous band is drawn from the Bayesian posterior, so it cannot go with --bands frequentist")
	case o.Simultaneous && o.Level > 0.999:
		return errorf(ErrOptions, "%d simulations cannot find a simultaneous band at a level above 0.999", simulations)
	case o.Layer != "" && (o.Simultaneous || o.Terms):
		return errorf(ErrOptions, "--layer shows one term by itself, so it cannot go with --simultaneous or --terms")
	case (o.X == "") != (o.Y == ""):
		return errorf(ErrOptions, "--coords needs two columns, as in --coords x,y")
	}
	_, err := checkLevel(o.Level)
	return err
}

// Predictions hold a value for each row that was asked for. It is NaN outside
// the domain, where an input is missing, and where it cannot be justified.
type Predictions struct {
	X, Y []float64
	// The surface, without the intercept, on the scale of the link.
	Field, FieldSE []float64
	// The simultaneous band for the surface, if it was asked for.
	FieldLower, FieldUpper []float64

	// The mean response, its standard error and its interval; then the interval
	// for a new observation of weight 1. All are nil if the table lacks the
	// covariates. Intervals are made on the link's scale and mapped to the
	// response's, and FitSE is mapped by the delta method.
	Fit, FitSE           []float64
	Lower, Upper         []float64
	PredLower, PredUpper []float64
	// Terms, if they were asked for, hold each term but the surface. With the field and
	// any offset they sum to the link of Fit. An ordinary covariate w is "effect(w)".
	Terms []Contribution

	Outside int      // How many points lie outside the domain.
	Notes   []string // Why some columns are absent or empty.
}

// Predict evaluates the model at a table's rows. Once the first call has
// prepared the variances, each row costs the same however large the model, so
// a long table can be predicted in pieces.
func (m *Model) Predict(ctx context.Context, data *frame.Table, o PredictOptions) (*Predictions, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	if data == nil {
		return nil, errorf(ErrTooFewRows, "there are no data")
	}
	xName, yName, err := findPair(data, m.xName, m.yName)
	if o.X != "" || m.xName == "" || err != nil {
		xName, yName, err = findCoordinates(data, o.X, o.Y)
	}
	if err != nil {
		return nil, err
	}
	if m.layout.Projection == nil && o.X == "" && isLongitude(xName) && !isLongitude(m.xName) {
		return nil, tableErrorf(data, ErrOutside, "%s and %s are degrees, but the model's coordinates are planar, and span %v; convert the points, or name their columns with --coords if they do match",
			xName, yName, m.layout.Bounds())
	}
	x, y, err := coordinates(data, xName, yName)
	if err != nil {
		return nil, err
	}
	absent := m.terms.Absent(data)
	switch {
	case o.Layer != "":
		return m.predictAt(ctx, x, y, nil, o)
	case len(absent) == 0:
		return m.predictAt(ctx, x, y, data, o)
	case o.Terms:
		return nil, tableErrorf(data, frame.ErrNoColumn, "the terms' contributions need the covariates' columns, and these are absent: %s", strings.Join(absent, ", "))
	}
	p, err := m.predictAt(ctx, x, y, nil, o)
	if err == nil {
		p.Notes = append(p.Notes, fmt.Sprintf("without the covariates' columns (%s) there is no fit, only the field", strings.Join(absent, ", ")))
	}
	return p, err
}

// Surface evaluates the surface alone, at points in the user's coordinates.
func (m *Model) Surface(ctx context.Context, x, y []float64, o PredictOptions) (*Predictions, error) {
	if len(x) != len(y) {
		return nil, errorf(ErrOptions, "there are %d values of x and %d of y", len(x), len(y))
	}
	if err := o.Check(); err != nil {
		return nil, err
	}
	return m.predictAt(ctx, x, y, nil, o)
}

func (m *Model) predictAt(ctx context.Context, x, y []float64, covariates *frame.Table, o PredictOptions) (*Predictions, error) {
	psi, outside := basisAt(m.layout, x, y, false)
	p, err := m.predict(ctx, psi, outside, covariates, o)
	if err != nil {
		return nil, err
	}
	p.X, p.Y = slices.Clone(x), slices.Clone(y)
	for _, i := range outside {
		if math.IsNaN(x[i] + y[i]) {
			p.Outside-- // It is nowhere.
		}
	}
	return p, nil
}

// predict evaluates the model at rows of Ψ, but for those listed as outside.
// Without a table of covariates it gives the field alone.
func (m *Model) predict(ctx context.Context, psi *sparse.Matrix, outside []int, covariates *frame.Table, o PredictOptions) (*Predictions, error) {
	basis := engine.Rows{Sparse: psi}
	rows, err := m.layer(basis, o.Layer)
	if err != nil {
		return nil, err
	}
	p := &Predictions{Field: m.evaluate(rows)}
	for _, i := range outside {
		p.Field[i] = math.NaN()
	}
	for _, v := range p.Field {
		if math.IsNaN(v) {
			p.Outside++
		}
	}
	if why := m.summary.whyNoErrors(); why != "" {
		p.Notes = append(p.Notes, "standard errors and intervals are empty, because "+why)
	}
	if p.FieldSE, err = m.standardErrors(ctx, p.Field, rows, nil, o); err != nil {
		return nil, err
	}
	level, _ := checkLevel(o.Level)
	if o.Simultaneous {
		err = m.addSimultaneousBand(ctx, p, level, o.Seed)
	}
	if err == nil && covariates != nil {
		err = m.addFit(ctx, p, basis, covariates, o)
	}
	if err != nil {
		return nil, err
	}
	overflowed := false
	for _, column := range p.Columns() {
		for i, v := range column.Values {
			column.Values[i], overflowed = finite(v), overflowed || math.IsInf(v, 0)
		}
	}
	if overflowed {
		p.Notes = append(p.Notes, "some values are empty because they overflow: those rows lie far from the data, in place or in their covariates")
	}
	return p, ctx.Err()
}

// layer returns the model's rows for the surface, or else for the named varying
// coefficient, given those of the mesh's basis.
func (m *Model) layer(basis engine.Rows, name string) (engine.Rows, error) {
	if name == "" {
		return basis, nil
	}
	e, err := m.effect(name, term.Map)
	if err != nil {
		return basis, err
	}
	return e.Alone(basis), nil
}

// evaluate returns some rows times the coefficients, or NaN where that is undetermined.
func (m *Model) evaluate(rows engine.Rows) []float64 {
	values := make([]float64, rows.Len())
	for i := range values {
		values[i] = rows.Times(i, m.beta, m.f)
	}
	m.blankUnknown(values, rows)
	return values
}

func (m *Model) blankUnknown(values []float64, rows engine.Rows) {
	for i := 0; i < len(values) && rows.Sparse != nil; i++ {
		index, value := rows.Row(i)
		for k, j := range index {
			if m.unknown[j] && value[k] != 0 {
				values[i] = math.NaN()
			}
		}
	}
}

// standardErrors returns those of the values of some rows, or NaN where they are. If
// more is not nil, it adds to the variances, in units of σ².
func (m *Model) standardErrors(ctx context.Context, values []float64, rows engine.Rows, more []float64, o PredictOptions) ([]float64, error) {
	if m.summary.whyNoErrors() != "" {
		return nans(len(values)), nil
	}
	se, err := m.posterior.Variances(ctx, rows, o.Bands == inference.Frequentist)
	if err != nil {
		return nil, err
	}
	if more != nil {
		floats.Add(se, more)
	}
	for i, v := range values {
		if se[i] = m.summary.Sigma * math.Sqrt(se[i]); math.IsNaN(v) {
			se[i] = v
		}
	}
	return se, nil
}

// addFit adds the covariates of a table to the field.
func (m *Model) addFit(ctx context.Context, p *Predictions, basis engine.Rows, covariates *frame.Table, o PredictOptions) error {
	encoded, err := m.terms.Encode(covariates, basis, nil)
	if err != nil {
		return err
	}
	rows := engine.Join(append([]engine.Rows{basis}, encoded.Rows...))
	eta, lacking := m.evaluate(rows), false
	if encoded.Offset != nil {
		floats.Add(eta, encoded.Offset)
	}
	for i, field := range p.Field {
		if lacking = lacking || math.IsNaN(eta[i]) && !math.IsNaN(field); math.IsNaN(field) {
			eta[i] = field
		}
	}
	var unseen []float64
	noise := m.summary.Sigma // Of a new observation about the fit.
	for k, e := range m.terms.Effects {
		if encoded.LeftOut[k] && e.Spread {
			noise = math.Hypot(noise, m.summary.termNamed(e.Name).SD)
		}
		unseen = m.addUnseen(unseen, e, encoded.Unseen[k])
	}
	se, err := m.standardErrors(ctx, eta, rows, unseen, o)
	if err != nil {
		return err
	}
	level, _ := checkLevel(o.Level)
	m.addResponse(p, eta, se, noise, level)
	if p.Notes = append(p.Notes, encoded.Notes...); lacking {
		p.Notes = append(p.Notes, "rows that lack a covariate's value have the field, but no fit")
	}
	if o.Terms {
		p.Terms, err = m.contributions(ctx, encoded, p.Field, o)
	}
	return err
}

// addResponse fills in the response's columns, from the linear predictor and its
// standard errors.
func (m *Model) addResponse(p *Predictions, eta, etaSE []float64, noise, level float64) {
	n, family := len(eta), families[m.summary.Family]
	critical := inference.Critical(level, m.summary.ResidualDF)
	p.Fit, p.FitSE, p.Lower, p.Upper, p.PredLower, p.PredUpper = nans(n), nans(n), nans(n), nans(n), nans(n), nans(n)
	for i, eta := range eta {
		if math.IsNaN(eta) {
			continue
		}
		se := etaSE[i]
		p.Fit[i], p.FitSE[i] = family.Mean(eta), family.Slope(eta)*se
		p.Lower[i], p.Upper[i] = family.Mean(eta-critical*se), family.Mean(eta+critical*se)
		if m.summary.Family == Gaussian {
			half := critical * math.Hypot(se, noise)
			p.PredLower[i], p.PredUpper[i] = eta-half, eta+half
		}
	}
	if m.summary.Family != Gaussian {
		p.Notes = append(p.Notes, fmt.Sprintf("pred_lower and pred_upper are empty, because a new %v observation is not the mean plus a normal error", m.summary.Family))
	}
}

// Columns returns the predictions under the command line's names: field,
// field_se, fit, fit_se, lower, upper, pred_lower, pred_upper, field_lower and
// field_upper, as far as they were made, and then NAME and NAME_se for each of the
// Terms. The values are shared.
func (p *Predictions) Columns() []gis.Band {
	columns := slices.DeleteFunc([]gis.Band{
		{Name: "field", Values: p.Field}, {Name: "field_se", Values: p.FieldSE},
		{Name: "fit", Values: p.Fit}, {Name: "fit_se", Values: p.FitSE},
		{Name: "lower", Values: p.Lower}, {Name: "upper", Values: p.Upper},
		{Name: "pred_lower", Values: p.PredLower}, {Name: "pred_upper", Values: p.PredUpper},
		{Name: "field_lower", Values: p.FieldLower}, {Name: "field_upper", Values: p.FieldUpper},
	}, func(column gis.Band) bool { return column.Values == nil })
	for _, c := range p.Terms {
		columns = append(columns, gis.Band{Name: c.Name, Values: c.Values}, gis.Band{Name: c.Name + "_se", Values: c.SE})
	}
	return columns
}

// Table returns the Columns as a table.
func (p *Predictions) Table() (*frame.Table, error) {
	return frame.New(convert(p.Columns(), func(c gis.Band) frame.Column { return frame.Numbers(c.Name, c.Values) })...)
}
