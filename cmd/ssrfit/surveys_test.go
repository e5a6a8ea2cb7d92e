package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// The surveys are simulated, and the file NAME-truth.csv holds the surface behind each.
const surveysDir = "testdata/surveys/"

// surveyFit is what these tests read of a summary.
type surveyFit struct {
	N            int
	EDF, Lambda  float64
	Serial       float64 `json:"serial_correlation"`
	Terms        []struct{ SD float64 }
	Coefficients []struct{ P float64 }
	Warnings     []string
}

// fitSurvey fits a survey of the square. The data are a file, or else the input.
func fitSurvey(t *testing.T, input, data, formula string, args ...string) (fit surveyFit) {
	t.Helper()
	out, remarks, status := execute(t, input, append([]string{"fit", data, "--boundary", surveysDir + "square.geojson", "--formula", formula, "--json"}, args...)...)
	if status != 0 {
		t.Fatal(remarks)
	}
	decode(t, out, &fit)
	return fit
}

func (f surveyFit) warning(words string) string {
	if k := slices.IndexFunc(f.Warnings, func(w string) bool { return strings.Contains(w, words) }); k >= 0 {
		return f.Warnings[k]
	}
	return ""
}

func TestFlawedSurveysComeNearTheRightModel(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, formula, flags string
		limit                float64 // Of the RMSE, which for counts is that of the logarithm.
	}{
		// The right models' errors average 0.18, 0.27, 0.15 and 0.41 over several seeds.
		{"repeats", "z ~ 1", "", 0.22},
		{"sites", "z ~ w", "", 0.33},
		{"tracks", "z ~ 1", "", 0.19},
		{"clumped", "z ~ 1", "--family poisson", 0.5},
		{"patchy", "z ~ 1", "--family poisson --overdispersed", 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			errorWith := func(flags string) float64 {
				model := filepath.Join(t.TempDir(), "model")
				fit := fitSurvey(t, "", surveysDir+c.name+".csv", c.formula, append(strings.Fields(flags), "--save", model)...)
				if len(fit.Coefficients) > 0 && !(fit.Coefficients[0].P > 0.05) {
					t.Errorf("w has no effect, but p = %g", fit.Coefficients[0].P)
				}
				table := parseCSV(t, succeed(t, "predict", model, surveysDir+c.name+"-truth.csv"))
				truth, sum := numbers(t, table, "truth"), 0.0
				for i, v := range numbers(t, table, "fit") {
					e := v - truth[i]
					if strings.Contains(flags, "poisson") {
						e = math.Log(v / truth[i])
					}
					sum += e * e
				}
				return math.Sqrt(sum / float64(len(truth)))
			}
			if c.limit == 0 { // These counts are truly Poisson.
				c.limit = 1.3 * errorWith("--family poisson")
			}
			got := errorWith(c.flags)
			if t.Logf("the error is %.3f, and its limit %.3f", got, c.limit); !(got <= c.limit) {
				t.Fail()
			}
		})
	}
}

func TestEachWarningSaysHowToAskAndHowToRefuse(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, family, found string
		rows                int
		term, flags         string // What the warning says to add.
	}{
		{"repeats", "gaussian", "exact copies", 450, "", ""},
		{"sites", "gaussian", "rows at one place", 600, "(1 | x:y)", ""},
		{"tracks", "gaussian", "drift together", 2450, "", "--serial"},
		{"clumped", "poisson", "the counts vary", 250, "", "--overdispersed --lambda reml"},
	} {
		fit := func(formula, flags string) surveyFit {
			return fitSurvey(t, "", surveysDir+c.name+".csv", formula, append(strings.Fields(flags), "--family", c.family, "--nodes", "400")...)
		}
		mended := fit("z ~ 1", "")
		warning := mended.warning(c.found)
		if !strings.Contains(warning, "with "+c.term+c.flags) || !strings.HasSuffix(warning, "with --lambda gcv") {
			t.Errorf("%s: the warnings are %q", c.name, mended.Warnings)
		}
		if c.term+c.flags != "" {
			asked := fit(strings.TrimSuffix("z ~ 1 + "+c.term, " + "), c.flags)
			if !(math.Abs(asked.EDF/mended.EDF-1) < 1e-6 && math.Abs(asked.Lambda/mended.Lambda-1) < 1e-6) || asked.warning(c.found) != "" {
				t.Errorf("%s: asking gives %+v, and the default %+v", c.name, asked, mended)
			}
		}
		written := fit("z ~ 1", "--lambda gcv")
		if written.N != c.rows || written.Serial != 0 || len(written.Terms) > 0 || written.warning(c.found) != "" || !(written.EDF > 2*mended.EDF || c.term != "") {
			t.Errorf("%s: --lambda gcv gives %+v", c.name, written)
		}
	}
}

func TestFoldsKeepDependentRowsTogether(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name string
		unit int // The rows of each place.
	}{{"sites", 10}, {"tracks", 1}} {
		validate := func(args ...string) (v struct {
			RMSE  float64
			Folds []struct{ N int }
		}) {
			decode(t, succeed(t, append([]string{"cv", surveysDir + c.name + ".csv", "--boundary", surveysDir + "square.geojson",
				"--formula", "z ~ 1", "--nodes", "400", "--folds", "4", "--json"}, args...)...), &v)
			return v
		}
		kept := validate()
		for _, fold := range kept.Folds {
			if fold.N%c.unit != 0 {
				t.Errorf("%s: a fold of %d rows parts a place", c.name, fold.N)
			}
		}
		if dealt := validate("--lambda", "gcv"); !(kept.RMSE > 1.3*dealt.RMSE) {
			t.Errorf("%s: the error is %.3f, and %.3f where rows give each other away", c.name, kept.RMSE, dealt.RMSE)
		}
	}
}

func TestSitesThatLieCloseByChanceAreToldApart(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 0))
	input := "x,y,w,z\n"
	for site := range 49 {
		// The last site lies on the first.
		x, y, w, effect := 100+110*float64(site%48%8), 100+150*float64(site%48/8), rng.NormFloat64(), rng.NormFloat64()
		for range 4 {
			input += fmt.Sprintf("%g,%g,%g,%g\n", x+rng.NormFloat64(), y+rng.NormFloat64(), w, effect+0.2*rng.NormFloat64())
		}
	}
	if fit := fitSurvey(t, input, "-", "z ~ w", "--nodes", "200"); fit.warning("each of the 49 places") == "" {
		t.Errorf("the warnings are %q", fit.Warnings)
	}
}

func TestDriftThatASurfaceHidesOnAGridIsReported(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 0))
		input, e := "x,y,z\n", 0.0
		for i := range 256 {
			e = 0.6*e + 0.3*rng.NormFloat64()
			input += fmt.Sprintf("%d,%d,%g\n", 50+60*(i%16), 50+60*(i/16), math.Sin(float64(i%16)/3)*math.Cos(float64(i/16)/3)+e)
		}
		if fit := fitSurvey(t, input, "-", "z ~ 1"); fit.warning("--serial") == "" {
			t.Errorf("seed %d: edf is %.0f, and the warnings are %q", seed, fit.EDF, fit.Warnings)
		}
	}
}

func TestDetailThatACoarseMeshMissesBetweenCloseLinesIsNotTakenForDrift(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 0))
	input := "x,y,z\n"
	for i := range 16 * 48 {
		x, y := 20+20*float64(i%48), 40+60*float64(i/48)
		input += fmt.Sprintf("%g,%g,%g\n", x, y, math.Sin(x/30)*math.Cos(y/30)+0.1*rng.NormFloat64())
	}
	if fit := fitSurvey(t, input, "-", "z ~ 1", "--nodes", "60"); fit.Serial != 0 || fit.warning("add --serial") == "" {
		t.Errorf("the correlation is %g, and the warnings are %q", fit.Serial, fit.Warnings)
	}
}

func TestCountsThatAreAllOneAreFittedIfTheirExposureVaries(t *testing.T) {
	t.Parallel()
	input := "x,y,t,z\n"
	for i := range 100 {
		x := 50 + 100*float64(i%10)
		input += fmt.Sprintf("%g,%d,%g,1\n", x, 50+100*(i/10), math.Exp(2*math.Cos(math.Pi*x/1000)))
	}
	model := filepath.Join(t.TempDir(), "model")
	fitSurvey(t, input, "-", "z ~ offset(log(t))", "--family", "poisson", "--nodes", "200", "--save", model)
	out, _, _ := execute(t, "x,y,t\n250,500,1\n750,500,1\n", "predict", model, "-")
	for k, rate := range numbers(t, parseCSV(t, out), "fit") {
		if want := math.Sqrt2 * float64(2*k-1); !(math.Abs(math.Log(rate)-want) < 0.3) {
			t.Errorf("the log rate is %.2f, want %.2f", math.Log(rate), want)
		}
	}
}
