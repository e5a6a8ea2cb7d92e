package report_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

// westOf fits a lattice on the unit square, in a domain that runs on to some x. There v
// rises from 0 to 1, and so does the effect of w on u; steep rises mostly at the east end.
func westOf(t *testing.T, east float64, formula string, o ssr.Options) *ssr.Model {
	const side = 20
	random := rand.New(rand.NewPCG(5, 6))
	x := fill(side*side, func(i int) float64 { return float64(i%side) / (side - 1) })
	w := fill(len(x), func(int) float64 { return random.NormFloat64() })
	of := func(name string, f func(i int) float64) frame.Column {
		return frame.Numbers(name, fill(len(x), func(i int) float64 { return f(i) + random.NormFloat64()/200 }))
	}
	data, err := frame.New(frame.Numbers("x", x), frame.Numbers("y", fill(len(x), func(i int) float64 { return float64(i/side) / (side - 1) })),
		frame.Numbers("w", w), of("v", func(i int) float64 { return x[i] }), of("u", func(i int) float64 { return x[i] + x[i]*w[i] }),
		of("steep", func(i int) float64 { return max(0, 10*x[i]-9) }))
	check(t, err)
	o.Domain, o.Nodes = domainOf(rectangle(0, 0, east, 1)), 1000
	m, err := ssr.Fit(t.Context(), data, formula, o)
	check(t, err)
	return m
}

func mapTexts(t *testing.T, m *ssr.Model, name string, o report.Options) []string {
	path := picturePath(t, name+".svg")
	check(t, report.WriteMap(t.Context(), path, m, nil, o))
	return textsOf(t, readText(t, path))
}

func hatchKeys(texts []string) []string {
	return slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return !strings.HasPrefix(text, "Farther than") })
}

func TestAnEmptyAreaIsHatchedAndLeftOutOfTheScale(t *testing.T) {
	t.Parallel()
	m := westOf(t, 3, "I(100*u) ~ vary(w)", ssr.Options{})
	for _, layer := range []string{"", "vary(w)"} {
		texts := mapTexts(t, m, "layer"+layer, report.Options{Layer: layer})
		if keys := hatchKeys(texts); len(keys) != 2 || !strings.Contains(keys[0], "values rise to") || !strings.Contains(keys[1], "values rise to") {
			t.Errorf("the keys of %q are %q", layer, keys)
		}
		for _, text := range texts {
			if v, err := strconv.ParseFloat(text, 64); err == nil && v > 130 {
				t.Errorf("the scale of %q runs to %g, but the data only to 100", layer, v)
			}
		}
	}

	var file, fitted, reloaded bytes.Buffer
	check(t, m.Encode(&file))
	again, err := ssr.Decode(&file, "model")
	check(t, err)
	check(t, report.HTML(t.Context(), &fitted, m, report.Options{}))
	check(t, report.HTML(t.Context(), &reloaded, again, report.Options{}))
	if page := fitted.String(); page != reloaded.String() || strings.Count(page, "The hatched area") != 2 {
		t.Error("the report lacks its captions, or changes when the model is reloaded")
	}
}

func TestASlightGapIsHatchedOnlyIfItWouldWidenTheScale(t *testing.T) {
	t.Parallel()
	for k, c := range []struct {
		east    float64
		formula string
		hatched bool
	}{{1, "v ~ 1", false}, {1.14, "v ~ 1", false}, {1.15, "steep ~ 1", true}, {1.2, "v ~ 1", true}} {
		keys := hatchKeys(mapTexts(t, westOf(t, c.east, c.formula, ssr.Options{}), strconv.Itoa(k), report.Options{}))
		if (len(keys) > 0) != c.hatched {
			t.Errorf("%s as far as %g has the keys %q", c.formula, c.east, keys)
		}
	}
}
