package study

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/pde"
	"github.com/spatialspline/ssrfit/ssr"
)

// matern adds the recovery of a field's parameters to the tables of MaternAccuracy.
func matern(ctx context.Context, o Options) ([]Table, error) {
	tables, err := MaternAccuracy(ctx)
	if err != nil {
		return nil, err
	}
	var settings []*setting
	for _, c := range []recovery{
		{fieldRange: 0.2, sigma: 0.3, extend: 0.2},
		{fieldRange: 0.2, sigma: 1, extend: 0.2},
		{fieldRange: 0.4, sigma: 0.3, extend: 0.4},
		{fieldRange: 0.4, sigma: 0.3},
	} {
		settings = append(settings, c.setting(400))
	}
	if err := run(ctx, o, 10, settings); err != nil {
		return nil, err
	}
	labels := []string{"Range", "Noise", "Extend"}
	table := tabulate("Matérn parameters fitted by REML, as multiples of the truth", labels, settings,
		meanColumn("Fitted range", rangeRatio, 3), meanColumn("Fitted deviation", fieldSDRatio, 3), meanColumn("Fitted noise", sigmaRatio, 3),
		meanColumn("RMSE", surfaceRMSE, 3), percentColumn("β2, %", beta2Covered), percentColumn("Band, %", bayesianCovered))
	table.Notes = []string{surveyNote,
		"n = 400. The field has ν = 1 and a deviation of 1, and is drawn from its dense covariance on the plane, with no mesh. The\n" +
			"RMSE and the 95% band are those of the mean response at 200 further sites. β2 is the coverage of its 95% interval."}
	return append(tables, table, troubleTable(labels, settings)), nil
}

// recovery is a Matérn field of unit deviation seen through noise, and how far
// beyond the unit square the fit meshes it.
type recovery struct{ fieldRange, sigma, extend float64 }

func (c recovery) setting(n int) *setting {
	const heldOut = 200
	labels := []string{fmt.Sprint(c.fieldRange), fmt.Sprint(c.sigma), fmt.Sprint(c.extend)}
	rows := make([]int, n+heldOut)
	for i := range rows {
		rows[i] = i
	}
	return &setting{labels: labels, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		s := newSurvey(n+heldOut, seed)
		means, err := s.drawField(pde.Matern{Range: c.fieldRange, SD: 1})
		if err != nil {
			return outcome{}, err
		}
		floats.Add(means, s.effects())
		z := make([]float64, len(means))
		for i, mean := range means {
			z[i] = mean + c.sigma*s.rng.NormFloat64()
		}
		p := s.problem(z, c.sigma)
		fresh := p.Data.Subset(rows[n:])
		p.Data = p.Data.Subset(rows[:n])

		model, out, err := fit(ctx, p, formula, ssr.Options{Matern: true, Extend: c.extend})
		if err != nil {
			return out, err
		}
		predictions, err := model.Predict(ctx, fresh, ssr.PredictOptions{})
		if err != nil {
			return out, err
		}
		summary := model.Summary()
		out.values[rangeRatio] = summary.Range / c.fieldRange
		out.values[fieldSDRatio] = summary.FieldSD
		out.values[sigmaRatio] = summary.Sigma / c.sigma
		out.values[surfaceRMSE] = rmse(predictions.Fit, means[n:])
		out.values[bayesianCovered] = shareBetween(predictions.Lower, means[n:], predictions.Upper)
		return out, nil
	}}
}

// drawField draws a field at the sites from the Cholesky factor of Matérn's
// covariance, so that it owes nothing to the finite elements under test.
func (s *survey) drawField(m pde.Matern) ([]float64, error) {
	n := len(s.x)
	covariance, white := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		white.SetVec(i, s.rng.NormFloat64())
		for j := i; j < n; j++ {
			covariance.SetSym(i, j, m.Covariance(math.Hypot(s.x[i]-s.x[j], s.y[i]-s.y[j])))
		}
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(covariance) {
		return nil, errors.New("two sites are too close to draw the field")
	}
	field := make([]float64, n)
	mat.NewVecDense(n, field).MulVec(cholesky.RawU().T(), white)
	return field, nil
}
