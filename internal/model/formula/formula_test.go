package formula

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// table reads rows that are separated by bars.
func table(text string) *frame.Table {
	return must(frame.Read(strings.NewReader(strings.ReplaceAll(text, "|", "\n")), "t.csv", frame.ReadOptions{}))
}

// saved returns the encoder after a trip through JSON.
func saved(e *Encoder) *Encoder {
	var s State
	must(0, json.Unmarshal(must(json.Marshal(e.State())), &s))
	return must(Restore(s, recognise))
}

// encode learns from one table, and prints the covariates of another.
func encode(text string, fitted, fresh *frame.Table) (string, error) {
	f, err := Parse(text, recognise)
	if err != nil {
		return "", err
	}
	if _, err := f.ResponseOf(fitted); err != nil {
		return "", err
	}
	e, err := f.Learn(fitted, 0)
	if err != nil {
		return "", err
	}
	terms, _, err := saved(e).Encode(fresh)
	return fmt.Sprint(e.Names(), flatten(terms)), err
}

// flatten returns the dense columns of all the terms.
func flatten(terms []Columns) (columns [][]float64) {
	for _, term := range terms {
		columns = append(columns, term.Dense...)
	}
	return columns
}

func wantError(t *testing.T, err, sentinel error, phrase string) {
	t.Helper()
	if err == nil || sentinel != nil && !errors.Is(err, sentinel) || !strings.Contains(err.Error(), phrase) {
		t.Errorf("error = %v, want %v with %q", err, sentinel, phrase)
	}
}

func TestAgainstR(t *testing.T) {
	data := must(frame.ReadCSVFile("testdata/data.csv"))
	fitted := data.Subset([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})
	reference := strings.ReplaceAll(string(must(os.ReadFile("testdata/reference.txt"))), "\r", "")
	for block := range strings.SplitSeq(strings.TrimSpace(reference), "\n\n") {
		lines := strings.Split(block, "\n")
		t.Run(lines[0], func(t *testing.T) {
			e := saved(must(must(Parse(lines[0], nil)).Learn(fitted, 0)))
			terms, offset, err := e.Encode(data)
			columns, names := flatten(terms), e.Names()
			if offset != nil {
				columns, names = append(columns, offset), append(names, "offset")
			}
			if err != nil || len(columns) != len(lines)-1 {
				t.Fatalf("columns %q, %v; want %d", names, err, len(lines)-1)
			}
			for j, line := range lines[1:] {
				name, values, _ := strings.Cut(line, "\t")
				if names[j] != name {
					t.Fatalf("column %d is %s, want %s", j, names[j], name)
				}
				for i, value := range strings.Fields(values) {
					if want := must(strconv.ParseFloat(value, 64)); !(math.Abs(columns[j][i]-want) <= 1e-10*(1+math.Abs(want))) {
						t.Fatalf("%s in row %d = %v, want %v", name, i+1, columns[j][i], want)
					}
				}
			}
		})
	}
}

func TestParts(t *testing.T) {
	f := must(Parse("log( z )~a*f+offset(log(t))+b-b+I(a*pi)", nil))
	got := fmt.Sprint(f, "; ", f.Response(), f.Columns(), f.CovariateColumns())
	if want := "log(z) ~ a * f + offset(log(t)) + b - b + I(a * pi); log(z)[z a f t] [a f t]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	terms := must(f.Learn(table("a,f,t|1,u,1|2,v,1|3,w,1"), 0)).Terms()
	if want := []Term{{"a", 0, 1, false, false}, {"f", 1, 2, true, false}, {"I(a * pi)", 3, 1, false, false}, {"a:f", 4, 2, true, false}}; !slices.Equal(terms, want) {
		t.Errorf("terms = %v", terms)
	}
}

func TestEncoding(t *testing.T) {
	for _, c := range [][4]string{ // formula, fitted data, new data, covariates
		{"z ~ 1", "z|1", "x|1", "[] []"},
		{"z ~ 0 + f", "z,f|1,a|2,b", "f|b", "[fb] [[1]]"},
		{"z ~ -1 + f - 1", "z,f|1,a|2,b", "f|b", "[fb] [[1]]"},
		{"Z ~ DEPTH.m + pi", "z,Depth (m),pi|1,2,3", "depth_m,pi|5,6", "[DEPTH.m pi] [[5] [6]]"},
		{"z ~ f", "z,f|1,b|2,B|3,é|4,a", "f|e\u0301", "[fa fb fé] [[0] [0] [1]]"},
		// Text when fitted, and numbers when predicted.
		{"z ~ f", "z,f|1,01|2,ab|3,cd|4,cd|5,ef|6,1.0", "f|1.0|01", "[f1.0 fab fcd fef] [[1 0] [0 0] [0 0] [0 0]]"},
		{"z ~ f", "z,f|1,ab|2,cd|3,07", "f|7", "[fab fcd] [[0] [0]]"},
		{"z ~ f", "z,f|1,M|2,F", "f|F", "[fM] [[0]]"},
		// Numbers when fitted, and spelt otherwise when predicted.
		{"z ~ factor(f)", "z,f|1,10|2,02|3,2.0|4,1.5", "f,x|010,1|2.00,1|1.50,1", "[factor(f)2 factor(f)10] [[0 1 0] [1 0 0]]"},
		{"z ~ factor(f)", "z,f|1,1.5|2,1000", "f;x|1.000,0;1|1,5;1", "[factor(f)1000] [[1 0]]"},
		{"z ~ factor(f)", "z,f|1,100000|2,-1", "f|1e5", "[factor(f)100000] [[1]]"},
		{"z ~ factor(f)", "z,f|1,12345678901234567891|2,12345678901234567892", "f|12345678901234567891", "[factor(f)12345678901234567892] [[0]]"},
		{"z ~ factor(f)", "z,f|1,1|2,2|3,3+", "f|2", "[factor(f)2 factor(f)3+] [[1] [0]]"},
		{"z ~ f", "z,f|1,true|2,False", "f|1|0", "[fTRUE] [[1 0]]"},
		{"z ~ I(f == '01')", "z,f|1,01|2,ab|3,cd", "f|01|2", `[I(f == "01")TRUE] [[1 0]]`},
		// Missing inputs.
		{"z ~ log(a)*f + I(a^0)", "z,a,f|1,1,u|2,2,v", "a,f|NA,u|1,NA", "[log(a) fv I(a^0) log(a):fv] [[NaN 0] [0 NaN] [NaN 1] [NaN NaN]]"},
		{"z ~ f + I(a > 1)", "z,a,f|1,1,u|2,2,v", "a,f,x|,,1", "[fv I(a > 1)TRUE] [[NaN] [NaN]]"},
	} {
		if got, err := encode(c[0], table(c[1]), table(c[2])); got != c[3] || err != nil {
			t.Errorf("%s on %s: %s, %v; want %s", c[0], c[2], got, err, c[3])
		}
	}
}

func TestScannerChunk(t *testing.T) {
	chunk := must(must(frame.NewScanner(strings.NewReader("f,x\nNA,1\n2.0,1\n1,1\n"), "", frame.ReadOptions{})).Next())
	if got, err := encode("z ~ factor(f)", table("z,f|1,1|2,2"), chunk); got != "[factor(f)2] [[NaN 1 0]]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestResponse(t *testing.T) {
	data := table("z,wet,f|1,TRUE,yes|100,FALSE,no|NA,NA,NA")
	for text, want := range map[string]string{
		"log10(z)": "[0 2 NaN]", "z/2 + 1": "[1.5 51 NaN]", "wet": "[1 0 NaN]", "z > 5": "[0 1 NaN]", `(f == "yes")`: "[1 0 NaN]",
	} {
		if got, err := must(Parse(text+" ~ 1", nil)).ResponseOf(data); fmt.Sprint(got) != want {
			t.Errorf("%s = %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestBadData(t *testing.T) {
	data := table("z,a,f,one,typo,huge,const|1,2,u,k,1.5,1e200,3|-4,0,v,k,3.1O,1,3|0,1,u,k,2,1,3")
	for _, c := range []struct {
		text     string
		sentinel error
		phrase   string
	}{
		{"z ~ tpyo", frame.ErrNoColumn, `did you mean "typo"`},
		{"z ~ factor(nothing)", frame.ErrNoColumn, `"nothing"`},
		{"log(z) ~ 1", ErrNotFinite, `t.csv: row 2 (line 3): log(z) is NaN, not a finite number, because column "z" is -4; likewise in row 3`},
		{"z ~ I(1/a)", ErrNotFinite, `row 2 (line 3): I(1/a) is +Inf`},
		{"z ~ offset(log(a))", ErrNotFinite, `column "a" is 0`},
		{"a ~ I(sqrt(z) > 0)", ErrNotFinite, "row 2"},
		{"z ~ huge:I(huge)", ErrNotFinite, "row 1"},
		{"z ~ poly(huge, 2, raw = T)", ErrNotFinite, "row 1"},
		{"z ~ typo", frame.ErrNotNumber, `row 2 (line 3), column "typo": "3.1O"`},
		{"z ~ a:typo", frame.ErrNotNumber, "factor(typo)"},
		{"z ~ log(f)", frame.ErrNotNumber, "holds text"},
		{"f ~ a", frame.ErrNotNumber, "holds text"},
		{"z ~ one", nil, `the factor one has only one level, "k"`},
		{"z ~ I(a > 9)", nil, `"FALSE"`},
		{"z ~ scale(const)", nil, "standard deviation 0"},
		{"z ~ poly(a, 3)", nil, "distinct values"},
		{"z ~ relevel(f, 'w')", nil, `"u", "v"`},
		{"z ~ factor(f, levels = c('u'))", nil, `omits the level "v"`},
	} {
		_, err := encode(c.text, data, data)
		wantError(t, err, c.sentinel, c.phrase)
	}
	_, err := encode("z ~ f", data, table("f|u|w"))
	wantError(t, err, ErrUnseenLevel, `row 2 (line 3), column "f": the level "w"`)
	_, err = encode("z ~ a", data, table("a|u"))
	wantError(t, err, frame.ErrNotNumber, `"u"`)
}

// series returns a0, a1, … joined by the operator.
func series(n int, op string) string {
	names := make([]string, n)
	for i := range names {
		names[i] = "a" + strconv.Itoa(i)
	}
	return strings.Join(names, op)
}

func TestBadFormulas(t *testing.T) {
	for text, phrase := range map[string]string{
		"": "missing", "z": "z ~ 1", "~ a": "response", "z = a": "response", "z ~": "missing", "z ~ a ~ b": "no meaning",
		"z ~ net area": "backticks", "z ~ .": "name the covariates", "z ~ te(x, y)": "vary(a)", "z ~ ns(a, 3)": "s(a)",
		"z ~ (1 | g)": "random effects", "cbind(s, f) ~ a": "--weights", "z ~ a^2": "I(a^2)", "z ~ 2*a": "I(2*a)",
		"z ~ 1/a": "I(1/a)", "z ~ -a": "I(-a)", "z ~ z + a": "also among", "z ~ a:offset(b)": "interaction",
		"z ~ log(factor(a))": "inside", "z ~ log(2)": "no column", "z ~ 'a'": "backticks", "z ~ d$a": "column alone",
		"z ~ poly(a, b)": "degree", "z ~ lg(a)": "unknown function", "scale(z) ~ a": "own row", "factor(z) ~ a": "own row",
		"z ~ " + series(40, "*"): "too many terms", "z ~ (" + series(500, "+") + ")^500": "too many terms",
		"z ~ " + series(maxTerms+1, "+"): "too many terms", "z ~ " + series(12000, ":"): "too many terms",
	} {
		_, err := Parse(text, nil)
		wantError(t, err, ErrSyntax, phrase)
	}
}

func TestSizeLimits(t *testing.T) {
	const n = 600_000
	column := func(name string, levels int) frame.Column {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(i % levels)
		}
		return frame.Numbers(name, values)
	}
	data := must(frame.New(column("z", 2), column("a", 2000), column("b", maxLevels+1), column("c", maxLevels)))
	for text, phrase := range map[string]string{
		"z ~ factor(b)": "20001 levels", "z ~ factor(a):as.factor(a)": "50000 covariates",
		"z ~ factor(c)": "5000 covariates that are stored in full; is it an identifier", "z ~ factor(a)": "600000 rows by 1999",
	} {
		_, err := encode(text, data, data)
		wantError(t, err, frame.ErrTooLarge, phrase)
	}
}

func TestDamagedState(t *testing.T) {
	for _, text := range []string{
		`{"formula": "z ~"}`,
		`{"formula": "z ~ factor(a)"}`,
		`{"formula": "z ~ a", "levels": {"a": ["u"]}}`,
		`{"formula": "z ~ a", "levels": {"a": ["u", "u"]}}`,
		`{"formula": "z ~ a", "levels": {"b": ["u", "v"]}}`,
		`{"formula": "z ~ log(a)", "levels": {"log(a)": ["u", "v"]}}`,
		`{"formula": "z ~ log(scale(a))"}`,
		`{"formula": "z ~ a", "dense_limit": -1}`,
		`{"formula": "z ~ s(scale(a))"}`,
		`{"formula": "z ~ s(a)", "groups": {"a": ["u"]}}`,
		`{"formula": "z ~ s(a)", "numeric": ["a"]}`,
		`{"formula": "z ~ s(a, by = b)"}`,
		`{"formula": "z ~ (1 | a)", "groups": {"a": []}}`,
		`{"formula": "z ~ (1 | a)", "groups": {"a": ["u", "u"]}}`,
		`{"formula": "z ~ (1 | a)", "groups": {"a": ["u"]}, "combinations": {"a": [0]}}`,
		`{"formula": "z ~ (1 | a:b)", "groups": {"a": ["u"], "b": ["v"]}}`,
		`{"formula": "z ~ (1 | a:b)", "groups": {"a": ["u"], "b": ["v"]}, "combinations": {"a:b": [0, 1]}}`,
		`{"formula": "z ~ (1 | a:b)", "groups": {"a": ["u"], "b": ["v"]}, "combinations": {"a:b": [-1, 0]}}`,
		`{"formula": "z ~ (1 | a:b)", "groups": {"a": ["u"], "b": ["v"]}, "combinations": {"a:b": [0, 0, 0]}}`,
		`{"formula": "z ~ (1 | a:b)", "groups": {"a": ["u"], "b": ["v"]}, "combinations": {"a:b": [0, 0, 0, 0]}}`,
		`{"formula": "z ~ poly(a, 2)", "constants": {"poly(a, 2)": [1, 2, 3]}}`,
	} {
		var s State
		must(0, json.Unmarshal([]byte(text), &s))
		if _, err := Restore(s, recognise); err == nil || errors.Is(err, ErrSyntax) {
			t.Errorf("%s: error = %v", text, err)
		}
	}
}

func FuzzFormula(f *testing.F) {
	for _, seed := range []string{
		"log(a) ~ b*f - b + offset(c)", "z ~ (a + g + wet)^2/factor(code)", "z ~ poly(a, 2):relevel(f, 'clay') + I(scale(b) > 0)",
		"z ~ s(scale(a), by = f) + (0 + b | f:g) + vary(c)",
		"wet ~ `net area` + f %in% c('peat', 2) + factor(g, levels = c('v', 'u')) + I(f != 'a')",
	} {
		f.Add(seed)
	}
	data := must(frame.ReadCSVFile("testdata/data.csv"))
	f.Fuzz(func(t *testing.T, text string) {
		got, err := encode(text, data, data)
		if err != nil {
			return
		}
		if again, err := encode(must(Parse(text, recognise)).String(), data, data); again != got {
			t.Fatalf("%q changes when printed and parsed: %v", text, err)
		}
		terms, offset, _ := must(must(Parse(text, recognise)).Learn(data, 0)).Encode(data)
		columns := flatten(terms)
		if slices.ContainsFunc(slices.Concat(append(columns, offset)...), func(x float64) bool { return !finite(x) }) {
			t.Fatalf("%q makes %v from complete rows", text, columns)
		}
	})
}
