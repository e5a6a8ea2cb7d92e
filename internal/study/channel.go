package study

import (
	"context"
	"math"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// channel is a solute that a current carries in x across the unit square,
// between banks at y = 0 and 1 that it cannot cross:
//
//	−along·fxx − across·fyy + speed·fx + decay·f = cos πy.
type channel struct{ along, across, speed, decay float64 }

func trueChannel() channel { return channel{along: 0.03, across: 0.01, speed: 1, decay: 0.5} }

func (c channel) options() ssr.Options {
	return ssr.Options{
		Operator: fem.Operator{
			Diffusion: func(mesh.Point) fem.Tensor { return fem.Tensor{XX: c.along, YY: c.across} },
			Advection: func(mesh.Point) (bx, by float64) { return c.speed, 0 },
			Reaction:  fem.Constant(c.decay),
		},
		Forcing: func(p mesh.Point) float64 { return math.Cos(math.Pi * p.Y) },
	}
}

// solution is the response to the forcing, plus two modes e^(−kx) cos(ωy) that
// enter at x = 0. A mode solves along·k² + speed·k = across·ω² + decay.
func (c channel) solution(p mesh.Point) float64 {
	loss := func(omega float64) float64 { return c.across*omega*omega + c.decay }
	f := math.Cos(math.Pi*p.Y) / loss(math.Pi)
	for _, omega := range []float64{2 * math.Pi, 5 * math.Pi} {
		k := (math.Sqrt(c.speed*c.speed+4*c.along*loss(omega)) - c.speed) / (2 * c.along)
		f += math.Exp(-k*p.X) * math.Cos(omega*p.Y)
	}
	return f
}

// pdePenalty compares penalties where the true surface solves a PDE.
func pdePenalty(ctx context.Context, o Options) ([]Table, error) {
	settings := channelSettings()
	if err := run(ctx, o, 50, settings); err != nil {
		return nil, err
	}
	labels := []string{"Inflow", "Penalty"}
	table := tabulate("Penalties for a surface that solves a PDE", labels, settings,
		meanColumn("Surface RMSE", surfaceRMSE, 4), winsColumn("Wins, %"), meanColumn("edf", edf, 1),
		percentColumn("β2, %", beta2Covered), percentColumn("Band, %", bayesianCovered))
	table.Notes = []string{surveyNote,
		"n = 200 and σ = 0.5. The surface solves −0.03 fxx − 0.01 fyy + fx + 0.5 f = cos πy. The wrong PDE has twice the diffusion\n" +
			"and half the decay. A known inflow fixes the values at x = 0; all other sides are given zero flux, which is true only at\n" +
			"y = 0 and 1. Wins are the replicates with a lower error than the Laplacian's. The last two columns are 95% coverages."}
	return []Table{table, troubleTable(labels, settings)}, nil
}

func channelSettings() (settings []*setting) {
	const n, sigma = 200, 0.5
	truth := trueChannel()
	wrong := channel{along: 2 * truth.along, across: 2 * truth.across, speed: truth.speed, decay: truth.decay / 2}
	g := newGrid(square().Domain, 0.02, truth.solution)
	simulate := func(seed uint64) *datasets.Problem {
		s := newSurvey(n, seed)
		z := s.effects()
		for i := range z {
			z[i] += truth.solution(s.site(i)) + sigma*s.rng.NormFloat64()
		}
		return s.problem(z, sigma)
	}
	inflow := boundary.Dirichlet(truth.solution).Along([]mesh.Point{{X: 0, Y: 0}, {X: 0, Y: 1}})
	for _, side := range []struct {
		name       string
		conditions []boundary.Condition
	}{{"unknown", nil}, {"known", []boundary.Condition{inflow}}} {
		var laplacian *setting
		add := func(penalty string, o ssr.Options) *setting {
			o.Conditions = side.conditions
			s := g.setting(simulate, o, side.name, penalty)
			s.rival, settings = laplacian, append(settings, s)
			return s
		}
		laplacian = add("Laplacian", ssr.Options{})
		add("true PDE", truth.options())
		add("wrong PDE", wrong.options())
	}
	return settings
}
