package ssr

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Validation is the outcome of a cross-validation. It prints as a table, and
// marshals to JSON.
type Validation struct {
	Accuracy            // Over all folds.
	Folds       []Fold  // In the order of their names.
	Level       float64 // Of the intervals.
	Unpredicted int     // Rows whose factor level or part of the domain had no other row.
	Warnings    []string
	Notes       []string
}

// Fold is the outcome for one fold.
type Fold struct {
	Name string
	Accuracy
}

// Accuracy measures the predictions of rows that were held out, on the scale of
// the formula's response. The means are weighted.
type Accuracy struct {
	N         int
	RMSE, MAE float64
	// Deviance is the mean deviance, or for a quantile the mean pinball loss.
	Deviance float64
	// Coverage is the share of rows within their prediction interval, or for a
	// quantile the share below it. Other families have none.
	Coverage float64
}

type errorSums struct {
	n                                           int
	weight, square, absolute, deviance, covered float64
}

func (s *errorSums) add(t errorSums) {
	*s = errorSums{s.n + t.n, s.weight + t.weight, s.square + t.square, s.absolute + t.absolute, s.deviance + t.deviance, s.covered + t.covered}
}

func (s errorSums) means() Accuracy {
	return Accuracy{s.n, math.Sqrt(s.square / s.weight), s.absolute / s.weight, s.deviance / s.weight, s.covered / float64(s.n)}
}

// String returns a line for each fold, and one for them all.
func (v Validation) String() string {
	rows := [][]string{{"Fold", "n", "RMSE", "MAE", "Deviance", "Coverage"}}
	for _, f := range append(slices.Clone(v.Folds), Fold{"all", v.Accuracy}) {
		coverage := "NA"
		if !math.IsNaN(f.Coverage) {
			coverage = fmt.Sprintf("%.1f%%", 100*f.Coverage)
		}
		rows = append(rows, []string{f.Name, strconv.Itoa(f.N), digits(f.RMSE, 4), digits(f.MAE, 4), digits(f.Deviance, 4), coverage})
	}
	table := align(rows)
	return table[:len(table)-1]
}

type accuracyJSON struct {
	Name     string `json:"name,omitempty"`
	N        int    `json:"n"`
	RMSE     number `json:"rmse"`
	MAE      number `json:"mae"`
	Deviance number `json:"deviance"`
	Coverage number `json:"coverage"`
}

// MarshalJSON writes the keys n, rmse, mae, deviance, coverage, level,
// unpredicted, folds, warnings and notes.
func (v Validation) MarshalJSON() ([]byte, error) {
	toJSON := func(f Fold) accuracyJSON {
		return accuracyJSON{f.Name, f.N, number(f.RMSE), number(f.MAE), number(f.Deviance), number(f.Coverage)}
	}
	return json.Marshal(struct {
		accuracyJSON
		Level       float64        `json:"level"`
		Unpredicted int            `json:"unpredicted"`
		Folds       []accuracyJSON `json:"folds"`
		Warnings    []string       `json:"warnings"`
		Notes       []string       `json:"notes"`
	}{toJSON(Fold{Accuracy: v.Accuracy}), v.Level, v.Unpredicted, convert(v.Folds, toJSON), append([]string{}, v.Warnings...), append([]string{}, v.Notes...)})
}
