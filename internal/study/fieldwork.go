package study

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/mesh"
)

// reading is one row of a simulated survey. The covariate w has no effect on z, and the
// unit is the site or the track.
type reading struct {
	mesh.Point
	w, z, unit float64
}

// fieldwork simulates a survey of the unit square.
type fieldwork func(*rand.Rand) []reading

// observer draws a response, given the surface at its place.
type observer func(eta float64, rng *rand.Rand) float64

func tableOf(rows []reading) *frame.Table {
	var x, y, w, z, unit, trials []float64
	for _, r := range rows {
		x, y, w, z = append(x, r.X), append(y, r.Y), append(w, r.w), append(z, r.z)
		unit, trials = append(unit, r.unit), append(trials, binomialTrials)
	}
	t, err := frame.New(frame.Numbers("x", x), frame.Numbers("y", y), frame.Numbers("w", w), frame.Numbers("z", z),
		frame.Numbers("unit", unit), frame.Numbers("trials", trials))
	if err != nil {
		panic(err) // The columns have distinct names and one length.
	}
	return t
}

func noisy(sigma float64) observer {
	return func(eta float64, rng *rand.Rand) float64 { return eta + sigma*rng.NormFloat64() }
}

// counted gives negative binomial counts of variance μ + μ²/size, or Poisson ones for a size of zero.
func counted(size float64) observer {
	return func(eta float64, rng *rand.Rand) float64 {
		mean := math.Exp(eta)
		if size > 0 {
			mean *= distuv.Gamma{Alpha: size, Beta: size, Src: rng}.Rand()
		}
		return distuv.Poisson{Lambda: mean, Src: rng}.Rand()
	}
}

// tried gives the share of successes in some trials, whose chance has some noise on the logit scale.
func tried(trials int, sigma float64) observer {
	return func(eta float64, rng *rand.Rand) (successes float64) {
		eta += sigma * rng.NormFloat64()
		for range trials {
			successes += indicator(rng.Float64() < 1/(1+math.Exp(-eta)))
		}
		return successes / float64(trials)
	}
}

// roundedTo rounds the response to a multiple of a step.
func (o observer) roundedTo(step float64) observer {
	return func(eta float64, rng *rand.Rand) float64 { return step * math.Round(o(eta, rng)/step) }
}

// floored makes every negative response zero.
func (o observer) floored() observer {
	return func(eta float64, rng *rand.Rand) float64 { return max(0, o(eta, rng)) }
}

// visits is a survey of random sites, in which w belongs to the site.
type visits struct {
	sites, each int
	sd          float64 // Of the sites' own effects.
	jitter      float64 // The standard deviation of each coordinate.
	shuffled    bool
}

func (v visits) of(surface func(mesh.Point) float64, observe observer) fieldwork {
	return func(rng *rand.Rand) (rows []reading) {
		inside := func(c float64) float64 { return max(0, min(1, c+v.jitter*rng.NormFloat64())) }
		for k := range v.sites {
			site, w, effect := mesh.Point{X: rng.Float64(), Y: rng.Float64()}, rng.NormFloat64(), v.sd*rng.NormFloat64()
			for range v.each {
				rows = append(rows, reading{mesh.Point{X: inside(site.X), Y: inside(site.Y)}, w, observe(surface(site)+effect, rng), float64(k)})
			}
		}
		if v.shuffled {
			rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		}
		return rows
	}
}

// scattered is a survey of n random places.
func scattered(n int) visits { return visits{sites: n, each: 1} }

// lines is a survey along parallel lines, whose errors have a correlation ρ from one
// step to the next. Its w drifts too, as a reading from the same boat would.
type lines struct {
	count, steps int
	rho          float64
}

func (l lines) of(surface func(mesh.Point) float64, sigma float64) fieldwork {
	return func(rng *rand.Rand) (rows []reading) {
		drift := func(v, rho float64) float64 { return rho*v + math.Sqrt(1-rho*rho)*rng.NormFloat64() }
		for k := range l.count {
			e, w := rng.NormFloat64(), rng.NormFloat64()
			for i := range l.steps {
				p := mesh.Point{X: (float64(i) + 0.5) / float64(l.steps), Y: (float64(k) + 0.5) / float64(l.count)}
				e, w = drift(e, l.rho), drift(w, 0.8)
				rows = append(rows, reading{p, w, surface(p) + sigma*e, float64(k)})
			}
		}
		return rows
	}
}

// joined returns the rows as a careless join leaves them, with some copies of a share of them.
func joined(rows []reading, share float64, copies int) []reading {
	some := rows[:int(share*float64(len(rows)))]
	for range copies {
		rows = append(rows, some...)
	}
	return rows
}

// bump is a Gaussian peak on a level.
func bump(centre mesh.Point, width, level, height float64) func(mesh.Point) float64 {
	return func(p mesh.Point) float64 {
		r := math.Hypot(p.X-centre.X, p.Y-centre.Y) / width
		return level + height*math.Exp(-r*r/2)
	}
}
