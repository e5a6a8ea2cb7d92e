package study

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// surveyNodes is the mesh of the surveys whose flaw has nothing to do with the mesh.
const surveyNodes = 300

// wavy returns the square study's surface on a level.
func wavy(level float64) func(mesh.Point) float64 {
	surface := square().Surface
	return func(p mesh.Point) float64 { return level + surface(p) }
}

// newDesign returns a design on the unit square, whose right model is the one written.
func newDesign(kind, name string, family ssr.Family, surface func(mesh.Point) float64, simulate fieldwork) design {
	o := ssr.Options{Domain: square().Domain, Nodes: surveyNodes, Family: family}
	d := design{kind: kind, name: name, simulate: simulate, truth: newGrid(o.Domain, 0.05, surface), given: o, right: o}
	d.right.Criterion = inference.GCV
	return d
}

func flawedDesigns() []design {
	return slices.Concat(repeatDesigns(), siteDesigns(), trackDesigns(), countDesigns(), shapeDesigns(), medianDesigns())
}

func repeatDesigns() (designs []design) {
	add := func(name string, family ssr.Family, level float64, v visits, observe observer, share float64, copies int) {
		d := newDesign("repeats", name, family, wavy(level), v.of(wavy(level), observe))
		d.spoil = func(rows []reading) []reading { return joined(rows, share, copies) }
		designs = append(designs, d)
	}
	add("150 rows, all tripled", ssr.Gaussian, 0, scattered(150), noisy(0.5), 1, 2)
	add("60 rows, half doubled", ssr.Gaussian, 0, scattered(60), noisy(0.5), 0.5, 1)
	add("300 rows, a tenth doubled", ssr.Gaussian, 0, scattered(300), noisy(0.5), 0.1, 1)
	add("150 counts, all doubled", ssr.Poisson, 1, scattered(150), counted(0), 1, 1)
	add("150 counts, a third tripled", ssr.Poisson, 0, scattered(150), counted(0), 1.0/3, 2)
	return designs
}

func siteDesigns() (designs []design) {
	add := func(more string, family ssr.Family, v visits, observe observer) {
		d := newDesign("sites", fmt.Sprintf("%d × %d, sd %g%s", v.sites, v.each, v.sd, more), family, wavy(1), v.of(wavy(1), observe))
		d.term, d.right.Criterion = " + (1 | unit)", inference.REML
		designs = append(designs, d)
	}
	add("", ssr.Gaussian, visits{sites: 60, each: 10, sd: 0.5}, noisy(0.3))
	add("", ssr.Gaussian, visits{sites: 30, each: 5, sd: 0.5}, noisy(0.3))
	add("", ssr.Gaussian, visits{sites: 60, each: 5, sd: 0.15}, noisy(0.3))
	add("", ssr.Gaussian, visits{sites: 100, each: 2, sd: 0.5}, noisy(0.3))
	add(", jitter", ssr.Gaussian, visits{sites: 60, each: 5, sd: 0.5, jitter: 0.003}, noisy(0.3))
	add(", jitter, shuffled", ssr.Gaussian, visits{sites: 60, each: 5, sd: 0.5, jitter: 0.003, shuffled: true}, noisy(0.3))
	add(", jitter, shuffled", ssr.Gaussian, visits{sites: 100, each: 2, sd: 0.5, jitter: 0.003, shuffled: true}, noisy(0.3))
	add(", wide jitter", ssr.Gaussian, visits{sites: 60, each: 5, sd: 0.5, jitter: 0.008}, noisy(0.3))
	add(", counts", ssr.Poisson, visits{sites: 40, each: 5, sd: 0.5}, counted(0))
	return designs
}

func trackDesigns() (designs []design) {
	for _, l := range []lines{{8, 100, 0.95}, {8, 100, 0.5}, {6, 40, 0.8}, {12, 40, 0.8}, {20, 20, 0.5}, {20, 20, 0.9}} {
		d := newDesign("tracks", fmt.Sprintf("%d × %d, ρ = %g", l.count, l.steps, l.rho), ssr.Gaussian, wavy(0), l.of(wavy(0), 0.4))
		if l.steps < 4*l.count { // Between close lines, a coarse mesh would keep the surface from following the errors.
			d.given.Nodes = 0
		}
		d.right.Serial, d.right.Track, d.right.Criterion = true, "unit", inference.REML
		designs = append(designs, d)
	}
	return designs
}

func countDesigns() (designs []design) {
	clumped := func(name string, family ssr.Family, n int, level float64, observe observer) {
		d := newDesign("clumped", name, family, wavy(level), scattered(n).of(wavy(level), observe))
		if family == ssr.Binomial {
			d.given.Weights, d.right.Weights = "trials", "trials"
		}
		d.right.Overdispersed, d.right.Criterion = true, inference.REML
		designs = append(designs, d)
	}
	clumped("250 counts near 10, size 0.5", ssr.Poisson, 250, 2, counted(0.5))
	clumped("100 counts near 4, size 3", ssr.Poisson, 100, 1, counted(3))
	clumped("200 counts near 0.5, size 0.5", ssr.Poisson, 200, -1, counted(0.5))
	clumped("150 proportions", ssr.Binomial, 150, 0, tried(binomialTrials, 1))
	for _, n := range []int{150, 400} {
		patch := bump(mesh.Point{X: 0.7, Y: 0.6}, 0.12, -3, 5)
		d := newDesign("patchy", fmt.Sprintf("%d counts", n), ssr.Poisson, patch, scattered(n).of(patch, counted(0)))
		d.given.Overdispersed, d.right.Criterion = true, inference.REML
		designs = append(designs, d)
	}
	return designs
}

// shapeDesigns are flawed in where their rows lie, and so have the default mesh.
func shapeDesigns() (designs []design) {
	centre := mesh.Point{X: 0.4, Y: 0.6}
	for _, radius := range []float64{0.015, 0.05} {
		spill := bump(centre, radius/3, 0, 3)
		d := newDesign("hotspot", fmt.Sprintf("100 of 140 rows within %g", radius), ssr.Gaussian, spill, func(rng *rand.Rand) []reading {
			rows := scattered(140).of(spill, noisy(0.2))(rng)
			for i := range rows[:100] {
				r, angle := radius*math.Sqrt(rng.Float64()), 2*math.Pi*rng.Float64()
				rows[i].Point = mesh.Point{X: centre.X + r*math.Cos(angle), Y: centre.Y + r*math.Sin(angle)}
				rows[i].z = noisy(0.2)(spill(rows[i].Point), rng)
			}
			return rows
		})
		d.truth = gridRound(centre, 0.6*radius, spill)
		d.given.Nodes, d.right.Nodes, d.right.DataNodes = 0, 600, true
		designs = append(designs, d)
	}

	lake := &mesh.Domain{CRS: square().Domain.CRS, Polygons: []mesh.Polygon{{Outer: []mesh.Point{
		{}, {X: 1}, {X: 1, Y: 0.47}, {X: 1.9, Y: 0.48}, {X: 1.9, Y: 0.54}, {X: 1, Y: 0.56}, {X: 1, Y: 1}, {Y: 1},
	}}}}
	depth := func(p mesh.Point) float64 { return 6 + 3*math.Sin(5*min(p.X, 1)+1)*math.Cos(3*p.Y-1) }
	d := newDesign("lake", "6 × 30, an empty inlet", ssr.Gaussian, depth, lines{6, 30, 0}.of(depth, 0.3))
	d.truth, d.given = newGrid(lake, 0.05, depth), ssr.Options{Domain: lake}
	d.right = ssr.Options{Domain: lake, Tension: true, Criterion: inference.REML}
	return append(designs, d)
}

// medianDesigns are fitted by their medians. The right model is then least squares on the same
// survey without its flaw: with normal noise alone, and no floor at zero.
func medianDesigns() (designs []design) {
	centre := mesh.Point{X: 0.5, Y: 0.5}
	for _, width := range []float64{0.05, 0.1} {
		plume := bump(centre, width, 0, 20)
		d := newDesign("plume", fmt.Sprintf("400 rows, width %g", width), ssr.Gaussian, plume, scattered(400).of(plume, noisy(0.5)))
		d.truth, d.given.Nodes, d.right.Nodes, d.given.Quantile = gridRound(centre, 2*width, plume), 0, 0, 0.5
		designs = append(designs, d)
	}
	for _, level := range []float64{0, -0.5} {
		latent := wavy(level)
		floor := func(p mesh.Point) float64 { return max(0, latent(p)) }
		d := newDesign("zeros", fmt.Sprintf("300 rows, level %g", level), ssr.Gaussian, floor, scattered(300).of(floor, noisy(0.3)))
		d.spoil = func(rows []reading) []reading {
			rows = slices.Clone(rows)
			for i, r := range rows {
				rows[i].z = max(0, r.z-floor(r.Point)+latent(r.Point))
			}
			return rows
		}
		d.given.Quantile = 0.5
		designs = append(designs, d)
	}
	return designs
}

// gridRound covers the square that reaches some way from a centre.
func gridRound(c mesh.Point, reach float64, surface func(mesh.Point) float64) *grid {
	ring := []mesh.Point{{X: c.X - reach, Y: c.Y - reach}, {X: c.X + reach, Y: c.Y - reach}, {X: c.X + reach, Y: c.Y + reach}, {X: c.X - reach, Y: c.Y + reach}}
	return newGrid(&mesh.Domain{Polygons: []mesh.Polygon{{Outer: ring}}}, reach/5, surface)
}

// soundDesigns have the look of a flaw, and none of its substance.
func soundDesigns() (designs []design) {
	add := func(name string, family ssr.Family, level float64, v visits, observe observer) {
		designs = append(designs, newDesign("sound", name, family, wavy(level), v.of(wavy(level), observe)))
	}
	for _, l := range []lines{{8, 100, 0}, {12, 40, 0}, {20, 20, 0}} {
		designs = append(designs, newDesign("sound", fmt.Sprintf("lines, %d × %d", l.count, l.steps), ssr.Gaussian, wavy(0), l.of(wavy(0), 0.4)))
	}
	add("sites, 60 × 5", ssr.Gaussian, 0, visits{sites: 60, each: 5}, noisy(0.3))
	add("sites, 100 × 2, jitter", ssr.Gaussian, 0, visits{sites: 100, each: 2, jitter: 0.003}, noisy(0.3))
	add("sites, 60 × 5, rounded to σ", ssr.Gaussian, 0, visits{sites: 60, each: 5}, noisy(0.5).roundedTo(0.5))
	add("sites, 100 × 2, rounded to 3σ", ssr.Gaussian, 0, visits{sites: 100, each: 2}, noisy(0.33).roundedTo(1))
	add("sites, 60 × 5, mostly zero", ssr.Gaussian, -0.5, visits{sites: 60, each: 5}, noisy(0.5).floored())
	add("sites, 60 × 4, Poisson", ssr.Poisson, 0, visits{sites: 60, each: 4}, counted(0))
	add("sites, 100 × 2, binary", ssr.Binomial, 0, visits{sites: 100, each: 2}, tried(1, 0))
	add("60 Poisson counts near 10", ssr.Poisson, 2, scattered(60), counted(0))
	add("200 Poisson counts near 4", ssr.Poisson, 1, scattered(200), counted(0))
	add("200 Poisson counts near 0.2", ssr.Poisson, -2, scattered(200), counted(0))
	add("150 binomial proportions", ssr.Binomial, 0, scattered(150), tried(binomialTrials, 0))
	last := &designs[len(designs)-1]
	last.given.Weights, last.right.Weights = "trials", "trials"
	return designs
}
