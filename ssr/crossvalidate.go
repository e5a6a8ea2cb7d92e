package ssr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/survey"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/family"
)

// CrossValidate fits the model without each fold in turn, choosing λ afresh
// each time, and predicts that fold. The folds share one mesh, and run in parallel.
func CrossValidate(ctx context.Context, data *frame.Table, formula string, folds FoldOptions, o Options) (*Validation, error) {
	s, err := newSetting(data, formula, o)
	if err = errors.Join(err, folds.Check()); err != nil {
		return nil, err
	}
	rows, err := s.sample(data)
	if err == nil && folds.Column != "" {
		err = rows.dropMissing([]string{folds.Column})
	}
	if err == nil {
		err = s.build(ctx, rows.table, rows.table.Len())
	}
	if err != nil {
		return nil, err
	}
	v := &validator{setting: s}
	if err := v.learn(ctx, rows); err != nil {
		return nil, err
	}
	s, v.table = v.setting, rows.table
	if v.data.Y, err = s.response(rows); err != nil {
		return nil, err
	}
	if o.Weights != "" {
		if v.data.Weights, err = v.table.Floats(o.Weights); err != nil {
			return nil, err
		}
	}
	parts, err := folds.split(v.table, s.places(v.basis), v.units)
	if err != nil {
		return nil, err
	}

	out := &Validation{Notes: slices.Concat(s.Notes, rows.Notes), Warnings: slices.Concat(s.Warnings, rows.Warnings)}
	out.Level, _ = checkLevel(o.Level)
	var total errorSums
	var warned []string
	err = inOrder(ctx, s, "fitting folds", parts, v.holdOut, func(f foldResult) error {
		if f.err != nil {
			return fmt.Errorf("without fold %s: %w", f.name, f.err)
		}
		if f.warning != "" {
			warned = append(warned, fmt.Sprintf("fold %s: %s", f.name, f.warning))
		}
		out.Folds = append(out.Folds, Fold{f.name, f.sums.means()})
		total.add(f.sums)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if total.n == 0 {
		return nil, tableErrorf(v.table, ErrTooFewRows, "no row can be predicted: each fold has factor levels or parts of the domain that the others lack")
	}
	out.Accuracy, out.Unpredicted = total.means(), v.table.Len()-total.n
	if len(warned) > 0 {
		out.Warnings = append(out.Warnings, fmt.Sprintf("the fits of %d of the %d folds gave warnings, such as that without %s", len(warned), len(parts), warned[0]))
	}
	if out.Unpredicted > 0 {
		out.Warnings = append(out.Warnings, fmt.Sprintf("%s could not be predicted, because the other folds lack their factor level or their part of the domain", countRows(out.Unpredicted)))
	}
	return out, nil
}

// validator holds all the rows of a cross-validation.
type validator struct {
	*setting
	table *frame.Table
	basis *engine.Rows
	data  estimate.Data
	// units returns groups of rows that depend on one another, as a number for each row,
	// given the number of folds. It is nil if the rows are independent.
	units func(folds int) []int32
}

// learn places the rows. For a default fit, or one with serial errors, it first fits them
// all to learn what they need. The folds then have the same mesh and remedies, and keep
// rows that depend on one another together, since those would give each other away.
func (v *validator) learn(ctx context.Context, rows *sample) (err error) {
	whole := &sample{table: rows.table}
	var model *Model
	if v.followsRule() || v.options.Serial {
		// If this fit fails, the folds say what is amiss.
		var refined *setting
		if refined, model, err = v.fitRefining(ctx, whole, v.spec); err == nil {
			v.setting = whole.setting
			v.Remarks, rows.Warnings = refined.Remarks, append(rows.Warnings, whole.findings...)
		}
	}
	if v.basis, err = v.place(rows); err != nil || model == nil {
		return cmp.Or(ctx.Err(), err)
	}
	if whole.repeated {
		rows.table = whole.table
		if v.basis, err = v.place(&sample{table: rows.table}); err != nil {
			return err
		}
	}
	places := v.places(v.basis)
	if v.revisits {
		v.units = func(int) []int32 { group, _ := survey.Places(places, v.radius); return group }
	} else if v.options.Serial {
		previous, err := v.tracks(rows.table, places)
		v.units = func(folds int) []int32 { return stretches(previous, model.summary.SerialCorrelation, folds) }
		return err
	}
	return nil
}

type foldResult struct {
	name, warning string
	sums          errorSums
	err           error
}

func (v *validator) holdOut(ctx context.Context, fold part, spec estimate.Spec) foldResult {
	out := foldResult{name: fold.name}
	training := &sample{table: v.table}
	training.drop(fold.rows)
	basis, err := v.place(training)
	if err != nil {
		return foldResult{name: fold.name, err: err}
	}
	training.Warnings = nil // Any snapping has been reported for all the rows.
	model, err := v.fitPlaced(ctx, training, basis, spec)
	if err != nil {
		return foldResult{name: fold.name, err: err}
	}
	if len(training.Warnings) > 0 {
		out.warning = training.Warnings[0]
	}
	out.err = v.score(ctx, model, fold.rows, &out.sums)
	return out
}

// score adds the errors at some rows, and passes over those with an unseen level.
func (v *validator) score(ctx context.Context, model *Model, rows []int, sums *errorSums) error {
	var psi rowStack
	for _, i := range rows {
		index, value := v.basis.Row(i)
		psi.push(index, value, 1)
	}
	p, err := model.predict(ctx, psi.matrix(v.layout.Space.Len()), nil, v.table.Subset(rows), PredictOptions{Level: v.options.Level})
	switch unseen := errors.Is(err, ErrUnseenLevel); {
	case unseen && len(rows) == 1:
		return nil
	case unseen:
		return errors.Join(v.score(ctx, model, rows[:len(rows)/2], sums), v.score(ctx, model, rows[len(rows)/2:], sums))
	case err != nil:
		return err
	}
	for k, i := range rows {
		if math.IsNaN(p.Fit[k]) {
			continue
		}
		y, d, fit := v.data.Y[i], v.data.Weight(i), p.Fit[k]
		deviance := v.spec.Family.Deviance(y, max(-700, min(v.spec.Family.Link(fit), 700)))
		// The interval was made for a weight of 1.
		sigma := model.summary.Sigma
		half := (p.PredUpper[k] - fit) * math.Hypot(p.FitSE[k], sigma/math.Sqrt(d)) / math.Hypot(p.FitSE[k], sigma)
		margin := half - math.Abs(y-fit)
		if v.options.Family == Gaussian {
			deviance = (y - fit) * (y - fit)
		}
		if tau := v.options.Quantile; tau != 0 {
			deviance, margin = family.Pinball(tau, y-fit), fit-y
		}
		covered := math.Copysign(0.5, margin) + 0.5
		if math.IsNaN(margin) {
			covered = margin
		}
		sums.add(errorSums{1, d, d * (y - fit) * (y - fit), d * math.Abs(y-fit), d * deviance, covered})
	}
	return nil
}
