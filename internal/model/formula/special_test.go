package formula

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/expr"
)

// recognise knows s(x, k, by), vary(x), (1 | g) and (0 + w | g).
func recognise(n *expr.Node) ([]Input, error) {
	switch {
	case n.Is(expr.Call, "s"), n.Is(expr.Call, "vary"):
		args, err := expr.Arguments(n, 1, "x", "k", "by")
		if err != nil {
			return nil, errors.New("bad arguments")
		}
		if args[2] != nil {
			return []Input{{args[0], Number}, {args[2], Either}}, nil
		}
		return []Input{{args[0], Number}}, nil
	case n.Is(expr.Binary, "|") && n.Args[0].Is(expr.Binary, "+"):
		return []Input{{n.Args[0].Args[1], Number}, {n.Args[1], Group}}, nil
	case n.Is(expr.Binary, "|") && !n.Args[0].IsLogical():
		return []Input{{n.Args[1], Group}}, nil
	}
	return nil, nil
}

func TestSpecials(t *testing.T) {
	for text, want := range map[string]string{ // specials; all columns; covariates' columns
		"z ~ (1|g) + a*b + s(d, k=5, by=f) + ((1 | g))": "[{1 | g [g]} {s(d, k = 5, by = f) [d f]}] [z a b g d f] [a b]",
		"z ~ s(a) + vary(b) + offset(t) - s(a)":         "[{vary(b) [b]}] [z t b] [t]",
		"z ~ 0 + w | g:h":                               "[{0 + w | g:h [w g h]}] [z w g h] []",
		"z ~ (a > 1 | b > 2) + I(c | d)":                "[] [z a b c d] [a b c d]",
		"log(z) ~ s(z0) + s":                            "[{s(z0) [z0]}] [z s z0] [s]",
	} {
		f := must(Parse(text, recognise))
		if got := fmt.Sprint(f.Specials(), f.Columns(), f.CovariateColumns()); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestMisplacedSpecials(t *testing.T) {
	for text, phrase := range map[string]string{
		"z ~ s(a):b": "interaction", "z ~ b*s(a)": "interaction", "z ~ (b + (1 | g))^2": "interaction",
		"z ~ log(s(a))": "not inside log(s(a))", "z ~ I(1 + s(a))": "not inside", "z ~ s(vary(a))": "not inside",
		"z ~ (s(a) > 1)": "not inside", "log(s(a)) ~ b": "not inside", "z ~ s(poly(a, 2))": "not inside",
		"s(a) ~ b": "cannot be the response", "(1 | g) ~ b": "cannot be the response",
		"z ~ s(z)": "uses the response", "log(z) ~ s(2*log(z))": "uses the response", "z ~ (1 | g:factor(z))": "uses the response",
		"z ~ s(factor(a))": "needs a number", "z ~ s(a:b)": "needs a number", "z ~ s(2)": "no column", "z ~ s()": "bad arguments",
	} {
		_, err := Parse(text, recognise)
		wantError(t, err, ErrSyntax, phrase)
	}
}

func TestInputs(t *testing.T) {
	for _, c := range [][4]string{ // terms, fitted data, new data, the inputs of each term
		{"s(scale(a))", "a|1|2|3", "a,x|4,1|NA,1", "[{scale(a) [2 NaN] [] []}]"},
		{"vary(a > 1)", "a|1", "a|2|0", "[{a > 1 [1 0] [] []}]"},
		{"(1 | g)", "g|10|02|2.0", "g,x|010,1|2,1|3,1|NA,1", "[{g [] [2 10] [1 0 -2 -1]}]"},
		{"(0 + w | g)", "w,g|1,k", "w,g|5,k|6,j", "[{w [5 6] [] []} {g [] [k] [0 -2]}]"},
		{"(1 | g)", "g|true|false", "g|1|0", "[{g [] [FALSE TRUE] [1 0]}]"},
		{"(1 | floor(a - mean(a)))", "a|1|3", "a|3.5|9", "[{floor(a - mean(a)) [] [-1 1] [1 -2]}]"},
		{"(1 | relevel(g, 'v'))", "g|u|v", "g|u", `[{relevel(g, "v") [] [v u] [1]}]`},
		// The fitted data decide what Either means.
		{"s(a, by = g)", "a,g|1,ab|2,cd|3,07", "a,g|1,7", "[{a [1] [] []} {g [] [07 ab cd] [0]}]"},
		{"s(a, by = g) + (1 | g)", "a,g|1,5", "a,g|1,6", "[{a [1] [] []} {g [6] [] []}][{g [] [5] [-2]}]"},
		{"s(a, by = factor(a))", "a|1", "a|1", "[{a [1] [] []} {factor(a) [] [1] [0]}]"},
		{"s(a, by = a > 1)", "a|1|2", "a|3", "[{a [3] [] []} {a > 1 [] [FALSE TRUE] [1]}]"},
		{"s(a, by = 2*a)", "a|1", "a|3", "[{a [3] [] []} {2 * a [6] [] []}]"},
		// Combinations.
		{"(1 | g:h)", "g,h|v,2|u,10|u,2|u,2", "g,h|u,010|v,2.0|v,10|w,2|w,NA", "[{g:h [] [u:2 u:10 v:2] [1 2 -2 -2 -1]}]"},
		{"(1 | g:h)", "g,h|a:b,c|a,b:c", "g,h|a:b,c|a,b:c|a,c", `[{g:h [] [a:"b:c" "a:b":c] [1 0 -2]}]`},
		{"(1 | g:(h:i))", "g,h,i|u,1,p|u,1,q", "g,h,i|u,1,q", "[{g:(h:i) [] [u:1:p u:1:q] [1]}]"},
	} {
		f := must(Parse("z ~ "+c[0], recognise))
		e, got := saved(must(f.Learn(table(c[1]), 0))), ""
		for j := range f.Specials() {
			values := must(e.Inputs(table(c[2]), j))
			got += fmt.Sprint(values)
			for k, d := range e.Described(j) {
				if d.Label != values[k].Label || !slices.Equal(d.Levels, values[k].Levels) || d.Numbers != nil || d.Index != nil {
					t.Errorf("%s is described as %v", c[0], d)
				}
			}
		}
		if got != c[3] || len(e.Terms()) != 0 {
			t.Errorf("%s on %s: %s, want %s", c[0], c[2], got, c[3])
		}
	}
}

func TestBadInputs(t *testing.T) {
	data := table("a,f,typo|2,u,1.5|0,v,3.1O|1,u,2")
	for text, sentinel := range map[string]error{
		"s(f)": frame.ErrNotNumber, "s(a, by = typo)": frame.ErrNotNumber, "(1 | f:g)": frame.ErrNoColumn, "s(log(a))": ErrNotFinite,
	} {
		e, err := must(Parse("z ~ "+text, recognise)).Learn(data, 0)
		if err == nil {
			_, err = e.Inputs(data, 0)
		}
		wantError(t, err, sentinel, "t.csv")
	}
}

// cycle returns a column that runs through the given number of levels.
func cycle(name string, rows, levels int) frame.Column {
	values := make([]float64, rows)
	for i := range values {
		values[i] = float64(i % levels)
	}
	return frame.Numbers(name, values)
}

func TestManyGroups(t *testing.T) {
	const n = maxGroups + 1
	data := must(frame.New(cycle("g", n, maxGroups), cycle("a", n, 1000), cycle("b", n, 1001)))
	e := must(must(Parse("z ~ (1 | g)", recognise)).Learn(data, 0))
	chunk := table("g|999999|1000000")
	if got := must(e.Inputs(chunk, 0))[0].Index; !slices.Equal(got, []int32{999999, Unseen}) {
		t.Errorf("index = %v", got)
	}
	if allocs := testing.AllocsPerRun(3, func() { must(e.Inputs(chunk, 0)) }); allocs > 100 {
		t.Errorf("two rows take %v allocations", allocs)
	}
	_, err := must(Parse("z ~ (1 | a:b)", recognise)).Learn(data, 0)
	wantError(t, err, frame.ErrTooLarge, "1000001 levels")
}

func TestStateIsCopied(t *testing.T) {
	e := must(must(Parse("z ~ (1 | g:h)", recognise)).Learn(table("g,h|u,v"), 0))
	s := e.State()
	s.Groups["g"][0], s.Combinations["g:h"][0] = "x", 7
	if got := strings.Join(saved(e).Described(0)[0].Levels, " "); got != "u:v" {
		t.Errorf("levels = %s", got)
	}
}
