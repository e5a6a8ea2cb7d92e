package report_test

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

// textsIn returns the texts of the figure with some id, in the order drawn.
func textsIn(t *testing.T, page, id string) []string {
	t.Helper()
	for _, svg := range between(page, "<svg xmlns", "</svg>") {
		if strings.Contains(svg, ` id="`+id+`"`) {
			return slices.DeleteFunc(textsOf(t, svg), func(text string) bool { return text == "\n" })
		}
	}
	t.Fatalf("the page has no figure %s", id)
	return nil
}

// submatches returns the groups of a pattern's first match in a page.
func submatches(t *testing.T, page, pattern string) []string {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(html.UnescapeString(page))
	if found == nil {
		t.Fatalf("the page has nothing like %s", pattern)
	}
	return found[1:]
}

func wantFigures(t *testing.T, what string, texts []string, want ...float64) {
	t.Helper()
	for i, text := range texts {
		if got := numberIn(t, ": "+text); !(math.Abs(got-want[i]) <= 0.006*math.Abs(want[i])) {
			t.Errorf("%s: figure %d is %s, want %g", what, i, text, want[i])
		}
	}
}

func TestTermsAndRandomEffects(t *testing.T) {
	t.Parallel()
	m := grouped("v ~ soil*poly(depth, 4) + (1 | site) + (1 | year) + (1 | plot)", ssr.Options{}).fit(t)
	page, s := pageOf(t, m, report.Options{}), m.Summary()
	const cell = `<td>([^<]+)</td>`
	wantFigures(t, "the surface", submatches(t, page, `>Surface</th>`+cell+cell), s.SurfaceEDF, s.Lambda)
	for _, term := range s.Terms {
		wantFigures(t, term.Name, submatches(t, page, regexp.QuoteMeta(term.Name)+`</th>`+cell+cell+cell), term.EDF, term.Lambda, term.SD)
	}
	wantFigures(t, "likelihood", submatches(t, page, `Log-likelihood</dt><dd>(.*?)<(?s:.*?)AIC</dt><dd>(.*?)<`), s.LogLikelihood, s.AIC)
	wantFigures(t, "fits", submatches(t, page, `The search took (\d+) fits`), float64(len(s.Selection.Curve)))

	descending := func(term string) (names []string) {
		effects, err := m.RandomEffects(t.Context(), term, ssr.PredictOptions{})
		check(t, err)
		slices.SortFunc(effects, func(a, b inference.Coefficient) int { return cmp.Compare(b.Estimate, a.Estimate) })
		return fill(len(effects), func(i int) string { return effects[i].Name })
	}
	plots := descending("(1 | plot)")
	for id, want := range map[string][]string{
		"levels1": descending("(1 | site)"),
		"levels2": {"year", "2002", "2004", "2006", "2008", "2010"},
		"levels3": slices.Concat(plots[:10], []string{"…"}, plots[290:]),
	} {
		if got := textsIn(t, page, id); !slices.Equal(got[:len(want)], want) {
			t.Errorf("%s shows %q, want it to start with %q", id, got, want)
		}
	}
}

func TestVaryingCoefficient(t *testing.T) {
	t.Parallel()
	m := survey{formula: "I(z + 10*x*w) ~ vary(w)", options: ssr.Options{Level: 0.8}}.fit(t)
	page := pageOf(t, m, report.Options{})
	integral, err := m.Integrate(t.Context(), nil, ssr.PredictOptions{Layer: "vary(w)", Level: 0.8})
	check(t, err)
	caption := submatches(t, page, `mean effect of w over the domain is (\S+) \(80% interval (\S+) to (\S+)\)`)
	for i, want := range []float64{integral.Mean.Estimate, integral.Mean.Lower, integral.Mean.Upper} {
		if got := numberIn(t, ": "+caption[i]); !(math.Abs(got-want) < integral.Mean.SE/100) {
			t.Errorf("the caption has %q, want %g", caption[i], want)
		}
	}

	path := picturePath(t, "layer.svg")
	check(t, report.WriteMap(t.Context(), path, m, nil, report.Options{Layer: "vary( w )"}))
	// The coefficient runs from 0 to 30, and the surface stays below 4.
	for _, texts := range [][]string{textsIn(t, page, "varying1"), textsOf(t, readText(t, path))} {
		if !slices.Contains(texts, "Coefficient of w") || !slices.Contains(texts, "20") || strings.Contains(strings.ToLower(fmt.Sprint(texts)), "surface") {
			t.Errorf("the map shows %q", texts)
		}
	}
	if err := report.WriteMap(t.Context(), path, m, nil, report.Options{Layer: "vary(u)"}); err == nil {
		t.Error("a layer that the model lacks was drawn")
	}
}

func TestLargeFactorHidesNoCovariate(t *testing.T) {
	t.Parallel()
	s := grouped("v ~ plot + w + site + soil:depth", ssr.Options{Lambda: 1})
	m := s.fit(t)
	page := pageOf(t, m, report.Options{})
	plots := slices.Clone(m.Summary().Coefficients[:299])
	slices.SortFunc(plots, func(a, b inference.Coefficient) int { return cmp.Compare(a.Estimate, b.Estimate) })
	for name, want := range map[string]bool{
		plots[0].Name: true, plots[9].Name: true, plots[10].Name: false, plots[288].Name: false, plots[289].Name: true, plots[298].Name: true,
		"w": true, "siteg": true, "soilpeat:depth": true,
	} {
		if strings.Contains(page, ">"+name+"</th>") != want || strings.Contains(page, ">"+name+"</text>") != want {
			t.Errorf("%s should be in the table and the plot: %v", name, want)
		}
	}
	submatches(t, page, `Of the 299 coefficients of plot, only the 10 highest and the 10 lowest are shown. The option --table of ssrfit fit writes all 308`)
}

// awkwardTerms fits a formula in which %[1]s and %[2]s are numbers, and g is a factor, all with awkward names.
func awkwardTerms(t *testing.T, formula string) string {
	page := pageOf(t, survey{formula: fmt.Sprintf(formula, "`"+awkward[1]+"`", "`"+awkward[0]+"`"), more: func(x, _ []float64, random *rand.Rand) []frame.Column {
		noise := func(int) float64 { return random.NormFloat64() }
		return []frame.Column{
			frame.Numbers(awkward[0], fill(len(x), noise)), frame.Numbers(awkward[1], fill(len(x), noise)),
			frame.Text("g", fill(len(x), func(i int) string { return awkward[i%len(awkward)] })),
			frame.Numbers("v", fill(len(x), func(i int) float64 { return float64(i%len(awkward)) + noise(i) })),
		}
	}}.fit(t), report.Options{})
	if strings.Count(page, "<script") != 2 || strings.Count(page, "</script") != 2 || strings.Contains(page, "<img") || strings.Contains(page, "<!--") {
		t.Error("a name became markup")
	}
	return page
}

func TestNamesOfTermsStayPlainText(t *testing.T) {
	t.Parallel()
	page := awkwardTerms(t, "v ~ (1 | g) + (0 + %s | g) + vary(%s)")
	if texts := textsIn(t, page, "levels1"); !slices.Contains(texts, awkward[4]) {
		t.Errorf("the levels are drawn as %q", texts)
	}
	if texts := fmt.Sprint(textsIn(t, page, "field")); !strings.Contains(texts, "everywhere") {
		t.Errorf("a surface with nothing to fit is drawn as %q", texts)
	}
	if texts := fmt.Sprint(textsIn(t, page, "varying1")); !strings.Contains(texts, "</script>") {
		t.Errorf("the varying coefficient is drawn as %q", texts)
	}
}
