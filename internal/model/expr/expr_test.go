package expr

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestValues(t *testing.T) {
	nan := math.NaN()
	// At x = 3, y = −2.
	for text, want := range map[string]float64{
		"1 + 2*x - y/4": 7.5, "x - 1 - 1": 1, "12/x/2": 2, "-x^2": -9, "2^x^2": 512, "2^-1": 0.5, "2^-1*4": 2,
		"x**2": 9, "x*-y": 6, "--x": 3, "(1 + x)*2": 8, ".5e1 + 2L + 1.": 8, "X − Y": 5, "lon*lat": -6,
		"y %% x": 1, "y %/% x": -1, "2*x %% 2": 2, "cos(pi)": -1,
		"x > 2": 1, "x <= 2": 0, "x = 3": 1, "x != 3": 0, "y<-1": 1, "x ≥ 3": 1,
		"x > 0 & y > 0": 0, "x > 0 || y > 0": 1, "x > 0 or y > 0 AND x < 0": 1, "!x > 5": 1, "!(x > 0) | FALSE": 0,
		"sqrt(y) > 0": nan, "sqrt(y) > 0 & x < 0": 0, "sqrt(y) > 0 | x > 0": 1, "!sqrt(y)": nan,
		"ifelse(y > 0, log(y), 7)": 7, "ifelse(sqrt(y), 1, 2)": nan, "pmax(x, y, 5)": 5, "min(x, y)": -2,
		"log(8, 2)": 3, "log(base = 3, 9)": 2, "floor(log10(1000))": 3, "log2(8) + log1p(0) + expm1(0)": 3,
		"round(2.5)": 2, "round(1.26, 1)": 1.3, "round(1260, -2)": 1300, "sign(y) + sign(0)": -1,
		"ceiling(0.2) + trunc(-1.7) + abs(y)": 2, "atan2(1, 0)": math.Pi / 2, "hypot(x, 4)": 5,
		"plogis(qlogis(0.2))": 0.2, "asin(sin(1)) + acos(cos(1)) + atan(tan(1))": 3, "log(exp(x))": 3,
		"asinh(sinh(1)) + acosh(cosh(1)) + atanh(tanh(1))": 3,
	} {
		f, err := ParseXY(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := f(3, -2); !(math.Abs(got-want) < 1e-14) && (!math.IsNaN(got) || !math.IsNaN(want)) {
			t.Errorf("%s = %v, want %v", text, got, want)
		}
	}
}

func TestListedFunctionsExist(t *testing.T) {
	for name := range strings.SplitSeq(strings.Replace(functionNames, " and", ",", 1), ", ") {
		if _, err := ParseXY(name + "(x)"); err != nil && strings.Contains(err.Error(), "unknown") {
			t.Error(err)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, phrase := range map[string]string{
		"": "missing", "x +": "the end", "(x": "closing parenthesis", "x)": "character 2", "x y": "operator is missing",
		"2x": "write *", "2(x)": "operator is missing", "z": `unknown name "z"`, "foo(x)": `unknown function "foo"`,
		"sin(x, y)": "too many", "sin()": "too few", "log(x, b = 2)": `"b"`, "max(x)": "two or more", "0 < x < 1": "chained",
		"x:y": "no meaning", "'x'": "not a number", "`x": "never closed", "x # y": "'#'", "1e999": "too large",
		"1,5": `","`, "\xff": "UTF-8",
		strings.Repeat("(", 5000) + "x": "nested", strings.Repeat("-", 5000) + "x": "nested",
		strings.Repeat("x^", 5000) + "x": "nested", strings.Repeat("x+", maxLength) + "x": "limit",
	} {
		if _, err := ParseXY(text); !errors.Is(err, ErrSyntax) || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%.20q: error %v, want %q", text, err, phrase)
		}
	}
}

func TestSplitList(t *testing.T) {
	if got := SplitList("1, pmax(x, (y)) ,,y"); !slices.Equal(got, []string{"1", "pmax(x, (y))", "", "y"}) {
		t.Errorf("pieces = %q", got)
	}
}

// FuzzParse checks that printing an expression keeps its meaning.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"-x^2 + 1e-3*y", "x > 0 and !(y = 2)", "log(x, base = 2) %% pi", "`a b` ~ f('c\\'', .5):d"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		n, err := Parse(text)
		if err != nil || len(n.String()) > maxLength {
			return
		}
		again, err := Parse(n.String())
		if err != nil || again.String() != n.String() {
			t.Fatalf("%q prints as %q, which parses as %v, %v", text, n, again, err)
		}
		if f, err := ParseXY(text); err == nil {
			g, err := ParseXY(n.String())
			if err != nil || math.Float64bits(f(0.3, -2)) != math.Float64bits(g(0.3, -2)) {
				t.Fatalf("%q and %q differ (%v)", text, n, err)
			}
		}
	})
}
