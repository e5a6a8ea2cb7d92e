package ssr

import (
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
	"github.com/spatialspline/ssrfit/internal/model/term"
)

// No ordinary data keep the search from converging, so its result is made here.
func TestSearchThatDoesNotConvergeNamesTheTerm(t *testing.T) {
	fitted := func(unsettled bool) estimate.Term {
		lambda := engine.Parameter{Name: term.Lambda, Value: 2, Min: 1e-9, Max: 1e9, Log: true}
		return estimate.Term{Parameters: []estimate.Parameter{{Parameter: lambda, Unsettled: unsettled}}, EDF: 3, Penalised: 2}
	}
	m := &Model{terms: &term.Set{Effects: []*term.Effect{{Name: "s(day)", Size: 9}, {Name: "s(depth)", Size: 9}}}}
	var rows sample
	new(setting).diagnoseTerms(m, &rows, &estimate.Result{Terms: []estimate.Term{fitted(false), fitted(false), fitted(true)}})
	if len(rows.Warnings) != 1 || !strings.Contains(rows.Warnings[0], "did not converge: the λ of s(depth)") {
		t.Errorf("the warnings are %q", rows.Warnings)
	}
}
