package report_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func rectangle(x0, y0, x1, y1 float64) []mesh.Point {
	return []mesh.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}
}

func domainOf(outer []mesh.Point, holes ...[]mesh.Point) *mesh.Domain {
	return &mesh.Domain{Polygons: []mesh.Polygon{{Outer: outer, Holes: holes}}}
}

// ring is a square with a square hole.
func ring() *mesh.Domain { return domainOf(rectangle(0, 0, 3, 3), rectangle(1, 1, 2, 2)) }

// A survey is a model of simulated data. Its columns are x and y; z, a smooth
// surface plus w and noise; w; count and hit, for other families; and any more.
type survey struct {
	formula string
	rows    int // Zero means 200.
	options ssr.Options
	more    func(x, y []float64, random *rand.Rand) []frame.Column
}

func (s survey) fit(t testing.TB) *ssr.Model {
	t.Helper()
	o, random := s.options, rand.New(rand.NewPCG(1, 2))
	if o.Domain == nil {
		o.Domain = ring()
	}
	if o.Nodes == 0 {
		o.Nodes = 250
	}
	coarse, err := mesh.Triangulate(t.Context(), o.Domain, mesh.Options{Unrefined: true})
	check(t, err)
	b := coarse.Bounds()
	var x, y, z, w, count, hit []float64
	for len(x) < max(s.rows, 200) {
		u, v := random.Float64(), random.Float64()
		p := mesh.Point{X: b.Min.X + u*(b.Max.X-b.Min.X), Y: b.Min.Y + v*(b.Max.Y-b.Min.Y)}
		if _, inside := coarse.Locate(p); !inside {
			continue
		}
		covariate := random.NormFloat64()
		mean := math.Sin(2*math.Pi*u) + 2*v*v + covariate/2
		x, y, w, z = append(x, p.X), append(y, p.Y), append(w, covariate), append(z, mean+random.NormFloat64()/4)
		count = append(count, math.Floor(math.Exp(mean)+random.Float64()))
		hit = append(hit, math.Floor(random.Float64()+1/(1+math.Exp(-mean))))
	}
	columns := []frame.Column{
		frame.Numbers("x", x), frame.Numbers("y", y), frame.Numbers("z", z), frame.Numbers("w", w),
		frame.Numbers("count", count), frame.Numbers("hit", hit),
	}
	if s.more != nil {
		columns = append(columns, s.more(x, y, random)...)
	}
	data, err := frame.New(columns...)
	check(t, err)
	m, err := ssr.Fit(t.Context(), data, s.formula, o)
	check(t, err)
	return m
}

func fill[T any](n int, value func(i int) T) []T {
	out := make([]T, n)
	for i := range out {
		out[i] = value(i)
	}
	return out
}

// column returns a survey's more for one column, v, that is a function of place.
func column(value func(x, y float64, random *rand.Rand) float64) func(x, y []float64, random *rand.Rand) []frame.Column {
	return func(x, y []float64, random *rand.Rand) []frame.Column {
		return []frame.Column{frame.Numbers("v", fill(len(x), func(i int) float64 { return value(x[i], y[i], random) }))}
	}
}

func inDegrees(west, south, east, north float64) survey {
	return survey{formula: "z ~ w", options: ssr.Options{Domain: domainOf(rectangle(west, south, east, north)), CRS: mesh.CRS{Kind: mesh.LonLat}}}
}

func manyCovariates() survey {
	names := fill(50, func(k int) string { return fmt.Sprint("c", k) })
	return survey{formula: "z ~ w + soil + " + strings.Join(names, " + "), more: func(x, _ []float64, random *rand.Rand) []frame.Column {
		columns := fill(len(names), func(k int) frame.Column {
			return frame.Numbers(names[k], fill(len(x), func(int) float64 { return random.NormFloat64() * math.Pow10(k/2-12) }))
		})
		return append(columns, frame.Text("soil", fill(len(x), func(i int) string { return []string{"clay", "peat", "sand"}[i%3] })))
	}}
}

func areal() survey {
	regions := &gis.Regions{ByID: map[string][]mesh.Polygon{}}
	id := func(x, y float64) string { return fmt.Sprintf("r%d-%d", int(x), int(y)) }
	for k := range 36 {
		x, y := float64(k%6), float64(k/6)
		regions.ByID[id(x, y)] = domainOf(rectangle(x, y, x+1, y+1)).Polygons
	}
	return survey{formula: "z ~ w", options: ssr.Options{Domain: domainOf(rectangle(0, 0, 6, 6)), Regions: regions, RegionID: "id"},
		more: func(x, y []float64, _ *rand.Rand) []frame.Column {
			return []frame.Column{frame.Text("id", fill(len(x), func(i int) string { return id(x[i], y[i]) }))}
		}}
}

// grouped has a response v, to which depth adds a curve that differs by soil, and
// site, year and plot add effects. A plot's effect is its number over 100.
func grouped(formula string, o ssr.Options) survey {
	return survey{formula: formula, rows: 1200, options: o, more: func(x, _ []float64, random *rand.Rand) []frame.Column {
		n := len(x)
		depth := fill(n, func(int) float64 { return 10 * random.Float64() })
		return []frame.Column{
			frame.Numbers("depth", depth),
			frame.Text("soil", fill(n, func(i int) string { return []string{"clay", "peat"}[i%2] })),
			frame.Text("site", fill(n, func(i int) string { return string(rune('a' + i%7)) })),
			frame.Numbers("year", fill(n, func(i int) float64 { return float64(2001 + i%11) })),
			frame.Text("plot", fill(n, func(i int) string { return fmt.Sprint("p", i%300) })),
			frame.Numbers("v", fill(n, func(i int) float64 {
				curve := []float64{3, 0.3}[i%2] * math.Sin(depth[i]/2)
				return x[i] + curve + 2*math.Sin(float64(i%7)) + math.Cos(float64(i%11)) + float64(i%300)/100 + random.NormFloat64()/10
			})),
		}
	}}
}

// A kind is a kind of model, with what its report must and must not hold.
type kind struct {
	name        string
	survey      survey
	has, hasNot []string
}

func kinds() []kind {
	with := func(formula string, o ssr.Options) survey { return survey{formula: formula, options: o} }
	islands := domainOf(rectangle(614000, 5070000, 615000, 5072000))
	islands.Polygons = append(islands.Polygons, mesh.Polygon{Outer: rectangle(615200, 5070500, 616000, 5071500)})
	conditions := []boundary.Condition{
		boundary.Dirichlet(nil).Where(func(p mesh.Point) bool { return p.X < 0.01 }).Named("west wall"),
		boundary.Robin(2, nil).Where(func(p mesh.Point) bool { return p.Y > 2.99 }).Named("north wall"),
	}
	return []kind{
		{"plain", with("z ~ 1", ssr.Options{}), []string{`id="field-se"`, `id="mesh"`, `id="residual-map"`, `id="residual-qq"`, "GCV against λ", "Chosen: λ =", ">AIC<", ">Log-likelihood<"}, []string{"Coefficients", ">Terms<", "as known", "Tension"}},
		{"many", manyCovariates(), []string{"Wald tests", "scales that differ", ">c49</text>", ">soilpeat</th>"}, nil},
		{"fixed", with("z ~ w", ssr.Options{Lambda: 0.5}), []string{"λ = 0.5 was given"}, []string{`id="curve"`, "scales that differ"}},
		{"reml", with("z ~ w", ssr.Options{Criterion: inference.REML, Order: 2}), []string{"REML against λ", "quadratic"}, nil},
		{"poisson", with("count ~ w + offset(w/4)", ssr.Options{Family: ssr.Poisson}), []string{"on the log scale", "no offset", ">z</th>", "deviance residuals"}, []string{"R²"}},
		{"binomial", with("hit ~ w", ssr.Options{Family: ssr.Binomial}), []string{"on the logit scale", "log-odds"}, nil},
		{"gamma", with("exp(z) ~ w", ssr.Options{Family: ssr.Gamma}), []string{"on the log scale", "Dispersion<"}, nil},
		{"quantile", with("z ~ w", ssr.Options{Quantile: 0.9, Lambda: 0.1}), []string{"a quantile fit has no standard errors", "90% of them", `id="residual-fit"`}, []string{`id="field-se"`, `id="residual-qq"`, "Std. error", ">AIC<"}},
		{"matern", with("z ~ w", ssr.Options{Matern: true, Extend: 1}), []string{"Matérn", "Field s.d.", "less the intercept", "The search took"}, []string{"zero flux", `id="curve"`}},
		{"matern scan", with("z ~ w", ssr.Options{Matern: true, Range: 2}), []string{`id="curve"`, "every other parameter held"}, []string{"The search took"}},
		{"tension", with("z ~ w", ssr.Options{Tension: true, Anisotropy: true}), []string{"Tension length<", "Anisotropy<", "under tension", "anticlockwise from the x axis", "Bayesian covariance", "The search took"}, []string{`id="curve"`, ">Terms<"}},
		{"tension scan", with("z ~ w", ssr.Options{Tension: true, TensionLength: 0.5}), []string{"about 0.5 from the data", `id="curve"`}, []string{"nisotrop", "The search took"}},
		{"serial", survey{formula: "v ~ w", options: ssr.Options{Serial: true, Track: "boat"}, more: func(x, _ []float64, r *rand.Rand) []frame.Column {
			drift := 0.0
			return []frame.Column{
				frame.Text("boat", fill(len(x), func(int) string { return "one" })),
				frame.Numbers("v", fill(len(x), func(i int) float64 { drift = 0.8*drift + r.NormFloat64()/4; return x[i] + drift })),
			}
		}}, []string{"Serial correlation, ρ<", "The errors are serial", "runs of one sign", "Bayesian covariance", "The search took"}, []string{`id="curve"`}},
		{"terms", grouped("v ~ w + (1 | site) + vary(depth)", ssr.Options{}), []string{">Terms<", ">Std. dev.<", "Surface’s λ", "the random effect (1 | site)", "as known", "Bayesian covariance", "The search took", `id="levels-qq1"`, `id="varying1-se"`}, []string{`id="curve"`}},
		{"terms by GCV", grouped("v ~ vary(w)", ssr.Options{Criterion: inference.GCV}), []string{"GCV against λ", "every other parameter held", "Spatial term of v"}, []string{">Std. dev.<", "The search took"}},
		{"terms of counts", grouped("count ~ (1 | year) + vary(w)", ssr.Options{Family: ssr.Poisson, Overdispersed: true}), []string{"one unit of w, on the log scale"}, []string{"AIC", "Log-likelihood"}},
		{"areal", areal(), []string{"mean over a region", "centroid"}, nil},
		{"conditions", with("z ~ w", ssr.Options{Conditions: conditions}), []string{"west wall", "north wall", "length 3, 18.", "neumann=0 (zero flux)", `stroke="#d55e00" stroke-width="32"`}, nil},
		{"islands", with("z ~ w", ssr.Options{Domain: islands}), []string{">5,071,000<", ">615,000<"}, nil},
		{"canal", with("z ~ w", ssr.Options{Domain: domainOf(rectangle(0, 0, 2000, 1))}), []string{"drawn wider"}, nil},
		{"shaft", with("z ~ w", ssr.Options{Domain: domainOf(rectangle(0, 0, 1e-8, 4e-7))}), []string{"e−7<"}, []string{"drawn wider"}},
		{"date line", inDegrees(172, -45, 188, -35), []string{">180°<", ">175°W<", ">175°E<", ">40°S<", " km<"}, nil},
		{"pole", inDegrees(-180, 70, 180, 90), []string{">90°W<", ">180°<", ">80°N<"}, nil},
		{"sector", inDegrees(-100, -85, 40, -65), []string{">90°W<", ">75°S<"}, nil},
		{"constant", with("I(7.5 + 2*w) ~ w", ssr.Options{}), []string{"7.5 everywhere", "no residuals to plot"}, nil},
		{"huge", survey{formula: "v ~ w", more: column(func(x, _ float64, r *rand.Rand) float64 { return 1e15 * (x + r.NormFloat64()) })}, []string{"e15<"}, nil},
		{"crowd", survey{formula: "z ~ w", rows: 20_000}, []string{"A sample of 2,000 of the 20,000", "mean of those in it", "counted in small squares"}, nil},
	}
}
