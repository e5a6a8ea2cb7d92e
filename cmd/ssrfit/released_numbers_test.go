package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The tolerances leave room for another method of search, and for nothing else.
const (
	nothingSearched = 1e-6
	lambdaSearched  = 1e-3
	rangeSearched   = 1e-2
)

// A releasedFit is a run of command lines that share a folder, with their answers.
type releasedFit struct {
	Name      string  `json:"name"`
	Tolerance float64 `json:"tolerance"`
	// Processor is set if the mesh is generated, since one that rounds
	// otherwise may generate another mesh.
	Processor string         `json:"processor,omitempty"`
	Steps     []releasedStep `json:"steps"`
}

type releasedStep struct {
	invocation
	Want map[string][]any `json:"want"` // By JSON path or CSV column.
}

// ordinaryFits lists what the next release will record. A baseline holds its
// own command lines and tolerances, so a change here does not touch it.
func ordinaryFits() []releasedFit {
	const (
		mesh  = " --mesh plate/mesh "
		plate = "plate/data.csv" + mesh
		usual = plate + "--formula 'z ~ w1 + w2' "
		mixed = "--bc 'neumann=x where y > 0.999' --bc 'robin(2)=1 where x > 1.999' --bc 'dirichlet=1+y where x < 0.001' "
		pde   = "--diffusion 2,0.5,1 --advection 1,-0.5 --reaction 0.5 --forcing 1 "
		areal = "plate/areal.csv" + mesh + "--formula 'z ~ w1' --regions plate/regions.geojson --region-id id "
		count = plate + "--formula 'count ~ w1 + w2 + offset(log(effort))' --family poisson "
		farms = "released/input/farms.csv" + mesh + "--formula 'z ~ w1 + farm' "
		field = "released/input/field.csv" + mesh + "--formula 'z ~ w1' --matern "
		meuse = "../../../datasets/meuse/"
	)
	fit := func(args string) invocation { return invoke("fit --json --save $OUT/model " + args) }
	residuals := func(args string) invocation { return invoke("fit --residuals $OUT/r.csv " + args).reading("r.csv") }
	predict := func(args string) invocation { return invoke("predict $OUT/model " + args) }
	integrate := func(args string) invocation { return invoke("integrate $OUT/model --json " + args) }
	cv := func(args string) invocation { return invoke("cv --json " + args) }
	bayes, frequentist := predict("released/input/new.csv"), predict("released/input/new.csv --bands frequentist")

	var fits []releasedFit
	add := func(name string, tolerance float64, steps ...invocation) *releasedFit {
		f := releasedFit{Name: name, Tolerance: tolerance}
		for _, step := range steps {
			f.Steps = append(f.Steps, releasedStep{invocation: step})
		}
		fits = append(fits, f)
		return &fits[len(fits)-1]
	}
	add("gcv", lambdaSearched, fit(usual), bayes, frequentist, integrate(""))
	add("reml", lambdaSearched, fit(usual+"--lambda reml"), bayes)
	add("fixed", nothingSearched, fit(usual+"--lambda 0.01 --test 'w1 = w2'"), bayes, frequentist, predict("--grid 0.5 --level 0.8"),
		integrate(""), integrate("--over released/input/part.geojson --bands frequentist"), residuals(usual+"--lambda 0.01"))
	add("simultaneous", nothingSearched, fit(usual+"--lambda 0.01"), predict("--grid 0.5 --simultaneous --seed 1"))
	add("weights", nothingSearched, fit(usual+"--lambda 0.01 --weights weight"), bayes, frequentist)
	add("factor", lambdaSearched, fit(plate+"--formula 'z ~ w1 * soil + log(effort) + w2'"), bayes)
	add("many-levels", nothingSearched, fit(farms+"--lambda 0.01 --test 'farmf002 = farmf003'"), bayes, frequentist)
	add("many-levels-gcv", lambdaSearched, fit(farms))
	add("order-2", lambdaSearched, fit(usual+"--order 2"), bayes, integrate(""))
	add("conditions", nothingSearched, fit(usual+mixed+"--lambda 0.01 --intercept"), bayes, frequentist, integrate(""))
	add("conditions-reml", lambdaSearched, fit(usual+mixed+"--lambda reml"), bayes)
	add("pde", nothingSearched, fit(usual+pde+"--lambda 0.01"), bayes, frequentist)
	add("areal", nothingSearched, fit(areal+"--lambda 0.01"), bayes, integrate(""))
	add("poisson", lambdaSearched, fit(count), bayes)
	add("poisson-fixed", nothingSearched, fit(count+"--lambda 0.01"), bayes, frequentist, residuals(count+"--lambda 0.01"))
	add("binomial", lambdaSearched, fit(plate+"--formula 'present ~ w1 + w2' --family binomial --lambda reml"), bayes)
	add("gamma", lambdaSearched, fit(plate+"--formula 'amount ~ w1 + w2' --family gamma"), bayes)
	add("overdispersed", lambdaSearched, fit(plate+"--formula 'count ~ w1 + w2' --family poisson --overdispersed"), bayes)
	add("matern", rangeSearched, fit(field), bayes, integrate(""))
	add("matern-longest-range", rangeSearched, fit(usual+"--matern"), bayes)
	add("matern-fixed-range", lambdaSearched, fit(field+"--range 0.8"), bayes)
	add("matern-fixed", nothingSearched, fit(field+"--range 0.8 --lambda 0.01"), bayes, frequentist)
	add("matern-gcv", rangeSearched, fit(field+"--lambda gcv"), bayes)
	add("quantile", nothingSearched, fit(usual+"--quantile 0.8 --lambda 0.01"), bayes)
	add("lonlat", lambdaSearched, fit("released/input/lonlat.csv --mesh released/input/lonlat-mesh --formula 'z ~ w1'"), predict("--grid 0.5"), integrate(""))
	add("meuse", lambdaSearched, fit(meuse+"meuse.csv --boundary "+meuse+"area.geojson --formula 'log(zinc) ~ sqrt(dist)'"),
		predict("--grid 600"), integrate("")).Processor = runtime.GOARCH
	add("cv", lambdaSearched, cv(usual+"--fold-column soil"))
	add("cv-fixed", nothingSearched, cv(usual+"--lambda 0.01 --folds 4 --seed 1"), cv(count+"--lambda 0.01 --folds 4 --blocks"))
	return fits
}

// unpromised matches the paths of messages, and of the points that a search tried.
var unpromised = regexp.MustCompile(`^\.(warnings|notes|error|selection\.curve)\b`)

// answers returns a result's values, by JSON path or by CSV column. The first
// rows stand for a long table.
func (v invocation) answers(t *testing.T, p program, dir string) map[string][]any {
	t.Helper()
	const rows = 20
	answers := map[string][]any{}
	values, records := v.result(t, p, dir)
	for _, value := range values {
		walkJSON("", value, func(path string, value any) {
			switch value.(type) {
			case map[string]any, []any:
			default:
				if !unpromised.MatchString(path) {
					answers[path] = append(answers[path], value)
				}
			}
		})
	}
	for i := 1; i < min(len(records), 1+rows); i++ {
		for j, name := range records[0] {
			var value any = records[i][j]
			if x, err := strconv.ParseFloat(records[i][j], 64); err == nil {
				value = x
			}
			answers[name] = append(answers[name], value)
		}
	}
	return answers
}

func recordFits(t *testing.T) []releasedFit {
	fits := ordinaryFits()
	for _, fit := range fits {
		dir := t.TempDir()
		for i, step := range fit.Steps {
			fit.Steps[i].Want = step.answers(t, releasedBinary, dir)
			for _, values := range fit.Steps[i].Want {
				for k, value := range values {
					if x, ok := value.(float64); ok { // Nine digits are ample, and halve the file.
						values[k] = json.Number(strconv.FormatFloat(x, 'g', 9, 64))
					}
				}
			}
		}
	}
	return fits
}

func TestReleasedNumbers(t *testing.T) {
	forEachRelease(t, "numbers.json", recordFits, func(t *testing.T, fits []releasedFit) {
		for _, fit := range fits {
			t.Run(fit.Name, func(t *testing.T) {
				if fit.Processor != "" && fit.Processor != runtime.GOARCH {
					t.Skipf("the mesh was generated on %s", fit.Processor)
				}
				dir := t.TempDir()
				for _, step := range fit.Steps {
					got := step.answers(t, thisSource, dir)
					var changes []string
					for _, key := range slices.Sorted(maps.Keys(step.Want)) {
						if change := changeIn(key, got[key], step.Want[key], fit.Tolerance); change != "" {
							changes = append(changes, change)
						}
					}
					if changes != nil {
						t.Errorf("%v\n%s", step.invocation, strings.Join(changes, "\n"))
					}
				}
			})
		}
	})
}

// changeIn describes the first value of a key that has changed, if any has.
// Errors are relative to the key's largest magnitude, since an estimate may lie
// near zero. Those of p-values are absolute, since a far tail magnifies any error.
func changeIn(key string, got, want []any, tolerance float64) string {
	if len(got) != len(want) {
		return fmt.Sprintf("%s has %d values, and had %d", key, len(got), len(want))
	}
	var scale float64
	for _, value := range want {
		if x, ok := value.(float64); ok {
			scale = max(scale, math.Abs(x))
		}
	}
	if strings.HasSuffix(key, ".p") {
		scale = 1
	}
	for i := range want {
		x, isNumber := got[i].(float64)
		y, wasNumber := want[i].(float64)
		if isNumber && wasNumber {
			if !(math.Abs(x-y) <= tolerance*scale) {
				return fmt.Sprintf("%s: value %d is %.9g, and was %.9g: an error of %.2g, above %g", key, i+1, x, y, math.Abs(x-y)/scale, tolerance)
			}
		} else if got[i] != want[i] {
			return fmt.Sprintf("%s: value %d is %#v, and was %#v", key, i+1, got[i], want[i])
		}
	}
	return ""
}
