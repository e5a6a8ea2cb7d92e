package ssr

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/geometry/survey"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/expr"
	"github.com/spatialspline/ssrfit/mesh"
)

// The rule for a fit whose λ and criterion are both left open: test the model's
// assumptions, and where one clearly fails, add the piece that is missing, and warn.

// followsRule reports whether the fit is a default one, and has not yet been mended.
func (s *setting) followsRule() bool {
	return s.options.Lambda == 0 && s.options.Criterion == inference.Auto && !s.mended
}

// turnOff says how to fit the model as it was written.
func (s *setting) turnOff() string {
	o := &s.options
	if o.Matern || o.Tension || o.Anisotropy || o.Serial || len(s.formula.Specials()) > 0 {
		return "--lambda reml"
	}
	return "--lambda gcv"
}

// remedies are the pieces that the rule can add.
type remedies struct{ serial, revisits, overdispersed bool }

// with returns a copy of the setting that fits exactly its model with some remedies.
func (s *setting) with(r remedies, radius float64) *setting {
	mended := *s
	mended.mended, mended.revisits, mended.radius = true, r.revisits, radius
	mended.options.Serial = s.options.Serial || r.serial
	if r.overdispersed {
		mended.options.Overdispersed, mended.spec.Overdispersed, mended.spec.Criterion = true, true, inference.REML
	}
	return &mended
}

// trial applies the rule to one job.
type trial struct {
	*setting
	job      job
	radius   float64
	plainEDF float64 // The surface's, before the residuals called for any remedy.
}

// fitByRule tries the remedies that the survey's design calls for, since a surface can
// hide the need for them, and keeps those that the data bear out. It then tries those
// that the residuals call for.
func (s *setting) fitByRule(ctx context.Context, j job) (*attempt, error) {
	t := &trial{setting: s, job: j}
	from, to := survey.Window(len(j.y))
	window := s.placesAmong(j.basis, from, to, 1)
	order, across := survey.OrderOf(window)
	normal := s.options.Family == Gaussian && s.options.Quantile == 0

	var chosen remedies
	chosen.serial = order == survey.Tracked && normal && !s.options.Serial
	if s.options.Quantile == 0 {
		// A sample of this size shows any places that are revisited often enough to matter.
		const enough = 50_000
		t.radius, chosen.revisits = survey.Revisits(s.placesAmong(j.basis, 0, len(j.y), 1+len(j.y)/enough), s.layout.Region.Area())
	}
	best, chosen, err := t.prune(ctx, chosen)
	if err != nil {
		return nil, err
	}

	drift := 0.0
	if order != survey.Scattered && !best.setting.options.Serial {
		drift = best.drift(j.y, from, survey.Tracks(window), across)
	}
	t.plainEDF = best.result.Terms[0].EDF
	more := chosen
	more.serial = chosen.serial || drift > 0 && normal && order == survey.Successive
	more.overdispersed = !s.options.Overdispersed && best.mayHideDispersion(j.y)
	if more != chosen {
		if best, chosen, err = t.extend(ctx, best, chosen, more); err != nil {
			return nil, err
		}
	}
	if normal && !best.setting.options.Serial && (order == survey.Lined || order == survey.Successive && best.mayHideDrift(j.y[from:to], window, across)) {
		t.suggestSerial(ctx, best, chosen)
	}
	if drift > 0 && !normal {
		best.warnf("successive residuals are correlated (%.2f), so the surface may be too rough and the intervals too narrow; --serial is only for normal errors, but a random effect for each stretch of track can stand in for it", drift)
	}
	t.announce(best, chosen)
	return best, ctx.Err()
}

// extend returns the fit with more remedies if any of the new ones is needed, and
// otherwise the best so far.
func (t *trial) extend(ctx context.Context, best *attempt, chosen, more remedies) (*attempt, remedies, error) {
	other, err := t.with(more, t.radius).attempt(ctx, t.job)
	if err != nil {
		return best, chosen, ctx.Err()
	}
	switch needed := t.borneOut(other, more); {
	case needed == more:
		return other, more, nil
	case needed.serial && !chosen.serial || needed.overdispersed:
		return t.prune(ctx, needed)
	}
	return best, chosen, nil
}

// suggestSerial warns if serial errors would fit clearly better, where it is for the
// user to say whether the errors can drift.
func (t *trial) suggestSerial(ctx context.Context, best *attempt, r remedies) {
	r.serial = true
	if other, err := t.with(r, t.radius).attempt(ctx, t.job); err == nil && t.borneOut(other, r).serial {
		best.warnf("successive rows agree more than the surface explains (a correlation of %.2f), but their lines lie so close that this may be fine detail, so nothing was added; if the errors can drift along a track, add --serial, and if not, give %s",
			other.result.Correlation.Value, t.turnOff())
	}
}

// prune fits with some remedies, and drops them one at a time until the rest are needed.
// Two of them may each make the other look needless.
func (t *trial) prune(ctx context.Context, r remedies) (*attempt, remedies, error) {
	for {
		a, err := t.with(r, t.radius).attempt(ctx, t.job)
		if r == (remedies{}) || ctx.Err() != nil {
			return a, r, err
		}
		var needed remedies // A remedy that cannot be fitted repeats a part of the model.
		if err == nil {
			needed = t.borneOut(a, r)
		}
		switch {
		case needed == r:
			return a, r, nil
		case needed != remedies{}:
			r = needed
		case r.revisits:
			r.revisits = false
		default:
			r = remedies{}
		}
	}
}

const (
	// placeLevel is the level of the test that places differ, and so its rate of false
	// alarms among surveys that revisit them. A needless effect costs little.
	placeLevel = 0.01
	// A correlation must be clearlyAbove standard errors over zero, and at least
	// leastCorrelation, below which it widens no interval by more than a fifth.
	clearlyAbove, leastCorrelation = 3.5, 0.2
	// leastDispersion likewise widens an interval by a fifth, and slightDispersion by a tenth.
	leastDispersion, slightDispersion = 1.5, 1.2
	// A surface with this share of the rows as its degrees of freedom can take up about as
	// much of a flaw, which the residuals then lack.
	absorbing = 0.1
)

// borneOut returns those of a fit's remedies that its estimates show to be needed.
func (t *trial) borneOut(a *attempt, r remedies) remedies {
	if r.serial {
		rho := a.result.Correlation.Value
		r.serial = rho > leastCorrelation && rho > clearlyAbove*a.result.Correlation.SE
	}
	if r.revisits {
		r.revisits = a.result.Terms[len(a.result.Terms)-1].P < placeLevel
	}
	r.overdispersed = r.overdispersed && needsDispersion(a.result, t.plainEDF)
	return r
}

// excessDispersion returns by how many standard deviations Pearson's estimate exceeds 1.
func excessDispersion(r *estimate.Result) float64 {
	return (r.Pearson - 1) / math.Sqrt(2/(float64(len(r.Eta))-r.EDF))
}

// overdispersed reports whether counts vary far more than their family allows.
func overdispersed(r *estimate.Result) bool {
	return r.Pearson > leastDispersion && excessDispersion(r) > 3
}

// needsDispersion reports whether a fit that estimated the dispersion is to replace one that
// took it as 1, and whose surface had some degrees of freedom.
//
// An excess too slight to matter to an interval, or even to be proved, can still draw UBRE
// after the noise. It then shows as a surface with twice the freedom that it needs.
func needsDispersion(r *estimate.Result, plainEDF float64) bool {
	// The fit draws the estimate down by most of a standard deviation, so that true
	// Poisson counts pass two of them in well under 1% of surveys.
	proved := r.Pearson > slightDispersion && excessDispersion(r) > 2
	return proved || r.Pearson > 1 && plainEDF > max(2*r.Terms[0].EDF, absorbing*float64(len(r.Eta)))
}

// mayHideDispersion reports whether a fit of counts shows too much variation, or has a
// surface of so many degrees of freedom that it could have taken that up.
func (a *attempt) mayHideDispersion(y []float64) bool {
	family, informative := a.setting.spec.Family, 0.0
	for _, v := range y {
		if !math.IsInf(family.Link(v), 0) {
			informative++
		}
	}
	// Outcomes of 0 and 1 alone have no variance but their mean's.
	return family.KnownScale && informative > 0 && (overdispersed(a.result) || a.result.Terms[0].EDF > absorbing*informative)
}

// mayHideDrift reports whether the surface of a grid has so many degrees of freedom that it
// could have taken up errors that drift, and the responses show their mark: they differ less
// along the rows' order than across it. A surface that is merely rough is so in all directions.
func (a *attempt) mayHideDrift(y []float64, places []mesh.Point, across []int32) bool {
	roughness := func(partner []int32) float64 {
		var squares, length float64
		for i, k := range partner {
			if k >= 0 {
				squares += (y[i] - y[k]) * (y[i] - y[k])
				length += math.Hypot(places[i].X-places[k].X, places[i].Y-places[k].Y)
			}
		}
		return squares / length
	}
	// A correlation of ρ takes that share off the squared difference of two errors.
	return a.result.Terms[0].EDF > absorbing*float64(len(a.result.Eta)) && roughness(survey.Tracks(places)) < (1-leastCorrelation)*roughness(across)
}

// drift returns the correlation of successive residuals in a window of rows, if it is
// clearly above that of rows which are as near but not successive. Otherwise it is zero.
func (a *attempt) drift(y []float64, from int, previous, across []int32) float64 {
	residuals, rising := make([]float64, len(previous)), 0.0
	for i := range residuals {
		v, eta := y[from+i], a.result.Eta[from+i]
		residuals[i] = math.Copysign(1, v-a.setting.spec.Family.Mean(eta))
		if a.setting.options.Quantile == 0 {
			residuals[i] *= math.Sqrt(a.setting.spec.Family.Deviance(v, eta))
		}
	}
	correlation := func(partner []int32) (r, pairs float64) {
		var own, others []float64
		for i, k := range partner {
			if k >= 0 {
				own, others = append(own, residuals[i]), append(others, residuals[k])
			}
		}
		return stat.Correlation(own, others, nil), float64(len(own))
	}
	var changes float64
	for i, k := range previous {
		if k >= 0 && y[from+i] != y[from+int(k)] {
			rising, changes = rising+math.Copysign(1, y[from+i]-y[from+int(k)]), changes+1
		}
	}
	along, pairs := correlation(previous)
	beside, _ := correlation(across)
	// Rows that were sorted by the response are in no order of measurement.
	if excess := along - max(beside, 0); excess > leastCorrelation && excess*math.Sqrt(pairs) > clearlyAbove && math.Abs(rising) < 0.9*changes {
		return along
	}
	return 0
}

// warnf puts a warning before those that the fit drew, which may follow from it.
func (a *attempt) warnf(format string, args ...any) {
	warning := fmt.Sprintf(format, args...)
	a.rows.Warnings = append([]string{warning}, a.rows.Warnings...)
	a.rows.findings = append(slices.Clip(a.rows.findings), warning)
	a.model.summary.Warnings = append([]string{warning}, a.model.summary.Warnings...)
}

// announce says what was found and done, and how to ask for it or turn it off.
func (t *trial) announce(a *attempt, r remedies) {
	summary := &a.model.summary
	if r.overdispersed {
		a.warnf("the counts vary %.3g times as much as --family %v allows, so λ was chosen, and the intervals were widened, as for overdispersed counts; ask for that with --overdispersed --lambda reml, or turn it off with %s",
			a.result.Pearson, t.options.Family, t.turnOff())
	}
	if r.revisits {
		effect := summary.Terms[len(summary.Terms)-1]
		within, spelling := "", "(1 | "+t.options.RegionID+")"
		switch {
		case t.radius > 0:
			within, spelling = fmt.Sprintf(" (within %.2g%s)", t.radius, t.layout.Units()), "(1 | COLUMN), where the column names the places,"
		case t.areas == nil:
			spelling = fmt.Sprintf("(1 | %s:%s)", &expr.Node{Kind: expr.Name, Text: t.xName, Quoted: true}, &expr.Node{Kind: expr.Name, Text: t.yName, Quoted: true})
		}
		a.warnf("rows at one place%s agree more than the surface explains, so each of the %d places was given a random effect, of sd %.3g, which predictions leave out; ask for that with %s in the formula, or turn it off with %s",
			within, a.model.terms.Effects[len(a.model.terms.Effects)-1].Size, effect.SD, spelling, t.turnOff())
	}
	if r.serial {
		a.warnf("successive rows have errors that drift together, so they were fitted as serial errors, with a correlation of %.3f; ask for that with --serial, or turn it off with %s",
			summary.SerialCorrelation, t.turnOff())
	}
}
