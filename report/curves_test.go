package report_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

func TestCurvesOfOneFactorShareAxes(t *testing.T) {
	t.Parallel()
	page := pageOf(t, grouped("v ~ soil + s(depth, by = soil) + s(depth, by = w) + s(z)", ssr.Options{}).fit(t), report.Options{})
	// A plot's last two texts are its edf and its title.
	axes := map[string][]string{}
	for k := range 4 {
		texts := textsIn(t, page, fmt.Sprint("smooth", k+1))
		axes[texts[len(texts)-1]] = texts[:len(texts)-2]
	}
	// Peat's curve is a tenth of clay's, which reaches −3.
	if clay, peat := axes["s(depth):soilclay"], axes["s(depth):soilpeat"]; !slices.Equal(clay, peat) || !slices.Contains(peat, "−3") || !slices.Contains(peat, "depth") {
		t.Errorf("clay has the axes %q, and peat %q", clay, peat)
	}
	if by := axes["s(depth):w"]; slices.Contains(by, "−3") || !slices.Contains(by, "Coefficient of w") {
		t.Errorf("the curve that multiplies w has the axes %q", by)
	}
	if !slices.Contains(axes["s(z)"], "Effect on v") {
		t.Errorf("s(z) has the axes %q", axes["s(z)"])
	}
}

func TestCurvesAreOnTheScaleOfTheLink(t *testing.T) {
	t.Parallel()
	page := pageOf(t, survey{formula: "hit ~ s(w)", options: ssr.Options{Family: ssr.Binomial}}.fit(t), report.Options{})
	if texts := textsIn(t, page, "smooth1"); !slices.Contains(texts, "Effect, on the logit scale") {
		t.Errorf("the curve shows %q", texts)
	}
}

func TestManyCurvesAreBounded(t *testing.T) {
	t.Parallel()
	page := pageOf(t, grouped("v ~ s(depth, k = 3, lambda = 1, by = factor(floor(x*36)))", ssr.Options{Lambda: 1}).fit(t), report.Options{})
	if n := strings.Count(page, `class="quarter"`); n != 100 || !strings.Contains(page, "108 curves") || len(page) > 2e6 {
		t.Errorf("the page draws %d of 108 curves, in %d bytes", n, len(page))
	}
}

func TestNamesOfCurvesStayPlainText(t *testing.T) {
	t.Parallel()
	page := awkwardTerms(t, "v ~ g + s(%s, k = 4, by = g) + s(%s)")
	if texts := textsIn(t, page, "smooth1"); !strings.Contains(fmt.Sprint(texts), awkward[0]) {
		t.Errorf("the curve shows %q", texts)
	}
	if texts := textsIn(t, page, "smooth2"); !slices.Contains(texts, awkward[2]) {
		t.Errorf("the first level's curve shows %q", texts)
	}
}
