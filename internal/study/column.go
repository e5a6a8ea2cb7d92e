package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// column sums up the replicates of each setting in a cell.
type column struct {
	header string
	cell   func(*setting) string
}

// tabulate returns a row for each setting: its labels, then the columns.
func tabulate(title string, labels []string, settings []*setting, columns ...column) Table {
	table := Table{Title: title, Header: slices.Clone(labels)}
	for _, c := range columns {
		table.Header = append(table.Header, c.header)
	}
	for _, s := range settings {
		row := slices.Clone(s.labels)
		for _, c := range columns {
			row = append(row, c.cell(s))
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

// estimate is a Monte Carlo estimate. Both parts are NaN with no replicates,
// and the standard error is NaN with one.
type estimate struct{ value, se float64 }

func meanOf(values []float64) estimate {
	if len(values) == 0 {
		return estimate{math.NaN(), math.NaN()}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return estimate{mean, stat.StdErr(sd, float64(len(values)))}
}

// rmsOf returns the root mean square, with its error by the delta method.
func rmsOf(values []float64) estimate {
	squares := make([]float64, len(values))
	for i, v := range values {
		squares[i] = v * v
	}
	mean := meanOf(squares)
	root := math.Sqrt(mean.value)
	return estimate{root, mean.se / (2 * root)}
}

// quantileOf returns the least value that a share p do not exceed, or NaN if there is none.
func quantileOf(p float64, values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

func (e estimate) format(decimals int) string {
	switch {
	case math.IsNaN(e.value):
		return ""
	case math.IsNaN(e.se):
		return fmt.Sprintf("%.*f", decimals, e.value)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.value, decimals, e.se)
}

func (e estimate) percent() string { return estimate{100 * e.value, 100 * e.se}.format(1) }

func meanColumn(header string, m measure, decimals int) column {
	return column{header, func(s *setting) string { return meanOf(s.values(m)).format(decimals) }}
}

func rmsColumn(header string, m measure, decimals int) column {
	return column{header, func(s *setting) string { return rmsOf(s.values(m)).format(decimals) }}
}

func percentColumn(header string, m measure) column {
	return column{header, func(s *setting) string { return meanOf(s.values(m)).percent() }}
}

func quantileColumn(header string, m measure, p float64) column {
	return column{header, func(s *setting) string { return fmt.Sprintf("%.3g", quantileOf(p, s.values(m))) }}
}

func sumColumn(header string, m measure) column {
	return column{header, func(s *setting) string { return fmt.Sprint(floats.Sum(s.values(m))) }}
}

// winsColumn gives the percentage of replicates in which a setting's surface
// is closer to the truth than its rival's.
func winsColumn(header string) column {
	return column{header, func(s *setting) string { return s.wins().percent() }}
}

func (s *setting) wins() estimate {
	var wins []float64
	for r, ours := range s.outcomes {
		if s.rival != nil && ours.err == nil && s.rival.outcomes[r].err == nil {
			wins = append(wins, indicator(ours.values[surfaceRMSE] < s.rival.outcomes[r].values[surfaceRMSE]))
		}
	}
	return meanOf(wins)
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

// wildFactor is how many times the median surface error makes a fit wild.
const wildFactor = 2

// troubles describes the replicates that failed, that warned, and that were
// wild, each by its seed and what happened.
func (s *setting) troubles() (failed, warned, wild []string) {
	median := quantileOf(0.5, s.values(surfaceRMSE))
	for _, out := range s.outcomes {
		if out.err != nil {
			failed = append(failed, fmt.Sprintf("seed %d: %v", out.seed, out.err))
			continue
		}
		if len(out.warnings) > 0 {
			warned = append(warned, fmt.Sprintf("seed %d: %s", out.seed, out.warnings[0]))
		}
		if e := out.values[surfaceRMSE]; e > wildFactor*median {
			wild = append(wild, fmt.Sprintf("seed %d: %.1f times the median error, with edf %.1f", out.seed, e/median, out.values[edf]))
		}
	}
	return failed, warned, wild
}

// troubleTable counts the troubles of the settings that had any, and gives the
// first of each kind, so that no average hides them.
func troubleTable(labels []string, settings []*setting) Table {
	table := Table{
		Title:  "Fits that went wrong",
		Header: slices.Concat(labels, []string{"Failed", "Warned", "Wild", "The first of each"}),
		Notes: []string{fmt.Sprintf("Counts among %d replicates. A wild fit has over %d times the median surface error. Only failed fits are left out of\n"+
			"the other tables, in which ± gives a Monte Carlo standard error.", len(settings[0].outcomes), wildFactor)},
	}
	clean := make([]string, len(labels))
	clean[0] = "all"
	for _, s := range settings {
		failed, warned, wild := s.troubles()
		row := slices.Clone(s.labels)
		var firsts []string
		for _, kind := range [][]string{failed, warned, wild} {
			row = append(row, fmt.Sprint(len(kind)))
			if len(kind) > 0 {
				firsts = append(firsts, abridge(kind[0]))
			}
		}
		if len(firsts) > 0 {
			table.Rows, clean[0] = append(table.Rows, append(row, strings.Join(firsts, "; "))), "others"
		}
	}
	if len(table.Rows) < len(settings) {
		table.Rows = append(table.Rows, append(clean, "0", "0", "0", ""))
	}
	return table
}

// abridge cuts a message to the first words, which say what happened.
func abridge(message string) string {
	const most = 12
	words := strings.Fields(message)
	if len(words) > most {
		words = append(words[:most], "…")
	}
	return strings.Join(words, " ")
}
