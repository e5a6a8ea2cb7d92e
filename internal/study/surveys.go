package study

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/ssr"
)

// design is a kind of survey, with the fit that a new user asks for and the right one.
type design struct {
	kind, name   string
	simulate     fieldwork
	spoil        func([]reading) []reading // If set, the user has its rows, and the right model the sound ones.
	truth        *grid
	given, right ssr.Options
	term         string // What the right model adds to the formula.
}

// alarms holds the words by which each of the default fit's tests reports.
var alarms = map[measure]string{
	copiesAlarm: "exact copies", placesAlarm: "rows at one place", serialAlarm: "successive r",
	dispersionAlarm: "times as much as", extrapolationAlarm: "far from any data",
}

// hearAlarms measures which tests reported.
func (out *outcome) hearAlarms() {
	out.values[anyAlarm] = 0
	for m, words := range alarms {
		out.values[m] = indicator(slices.ContainsFunc(out.warnings, func(w string) bool { return strings.Contains(w, words) }))
		out.values[anyAlarm] = max(out.values[anyAlarm], out.values[m])
	}
}

// fit measures the surface's error, and whether w is significant.
func (d *design) fit(ctx context.Context, rows []reading, formula string, o ssr.Options) (outcome, error) {
	model, err := ssr.Fit(ctx, tableOf(rows), formula, o)
	if err != nil {
		return outcome{}, err
	}
	surface, err := model.Surface(ctx, d.truth.x, d.truth.y, ssr.PredictOptions{})
	if err != nil {
		return outcome{}, err
	}
	s := model.Summary()
	out := outcome{values: map[measure]float64{surfaceRMSE: rmse(surface.Field, d.truth.truth), edf: s.EDF}, warnings: s.Warnings}
	if p := s.Coefficients[0].P; !math.IsNaN(p) {
		out.values[below5Percent] = indicator(p < 0.05)
	}
	out.hearAlarms()
	return out, nil
}

// setting fits each survey as a new user would. If it is flawed, the right model is fitted too.
func (d *design) setting(flawed bool) *setting {
	return &setting{labels: []string{d.kind, d.name}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		sound := d.simulate(rand.New(rand.NewPCG(seed, 2)))
		rows := sound
		if d.spoil != nil {
			rows = d.spoil(sound)
		}
		out, err := d.fit(ctx, rows, "z ~ w", d.given)
		if err != nil || !flawed {
			return out, err
		}
		right, err := d.fit(ctx, sound, "z ~ w"+d.term, d.right)
		if err != nil {
			return out, fmt.Errorf("the right model: %w", err)
		}
		out.values[rightRMSE] = right.values[surfaceRMSE]
		if significant, ok := right.values[below5Percent]; ok {
			out.values[rightBelow5Percent] = significant
		}
		out.values[wildFit] = indicator(!(out.values[surfaceRMSE] <= wildFactor*right.values[surfaceRMSE]))
		// Every quantile fit says that it has no standard errors, which tells nothing of this one.
		warned := slices.ContainsFunc(out.warnings, func(w string) bool { return d.given.Quantile == 0 || !strings.HasPrefix(w, "standard errors") })
		out.values[wildAndSilent] = out.values[wildFit] * indicator(!warned)
		return out, nil
	}}
}

// paperSettings returns the default fits of the C-shaped domain and the square. Their
// right model is the paper's, with λ by GCV.
func paperSettings() []*setting {
	row := func(name string, simulate func(uint64) *datasets.Problem, step float64) *setting {
		truth := simulate(0)
		g := newGrid(truth.Domain, step, truth.Surface)
		return &setting{labels: []string{"sound", name}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
			_, out, err := g.fit(ctx, simulate(seed), ssr.Options{})
			if err != nil {
				return out, err
			}
			out.hearAlarms()
			_, right, err := g.fit(ctx, simulate(seed), ssr.Options{Criterion: inference.GCV})
			out.values[rightRMSE] = right.values[surfaceRMSE]
			return out, err
		}}
	}
	return []*setting{
		row("the C-shaped domain", func(seed uint64) *datasets.Problem { return datasets.Horseshoe(200, seed) }, 0.02),
		row("the square", func(seed uint64) *datasets.Problem { return datasets.Square(20, seed) }, 0.03),
	}
}

func settingsOf(designs []design, flawed bool) (settings []*setting) {
	for _, d := range designs {
		settings = append(settings, d.setting(flawed))
	}
	return settings
}

// surveys tries the default fit on flawed surveys, and on sound ones that look like them.
func surveys(ctx context.Context, o Options) ([]Table, error) {
	flawed, paper := settingsOf(flawedDesigns(), true), paperSettings()
	sound := slices.Concat(paper, settingsOf(soundDesigns(), false))
	if err := run(ctx, o, 10, slices.Concat(flawed, sound)); err != nil {
		return nil, err
	}
	return []Table{flawTable(flawed), alarmTable(sound, paper)}, nil
}

// shareColumn gives a percentage without its standard error, to keep a wide table narrow.
func shareColumn(header string, m measure) column {
	return column{header, func(s *setting) string { return estimate{100 * meanOf(s.values(m)).value, math.NaN()}.format(0) }}
}

func failedColumn() column {
	return column{"Failed", func(s *setting) string { failed, _, _ := s.troubles(); return fmt.Sprint(len(failed)) }}
}

func flawTable(settings []*setting) Table {
	mean := func(header string, m measure) column {
		return column{header, func(s *setting) string { return estimate{meanOf(s.values(m)).value, math.NaN()}.format(3) }}
	}
	table := tabulate("The default fit of flawed surveys, beside the right model", []string{"Flaw", "Survey"}, settings,
		mean("Error", surfaceRMSE), mean("Right", rightRMSE), shareColumn("Level, %", below5Percent), shareColumn("Right, %", rightBelow5Percent),
		shareColumn("Acted, %", anyAlarm), failedColumn(), sumColumn("Wild", wildFit), sumColumn("And silent", wildAndSilent))
	table.Notes = []string{fmt.Sprintf(
		"Each row has %d replicates. The error is the mean of the surface's RMSE, on the scale of the link. The level is how often\n"+
			"a covariate with no effect is significant at 0.05. The fit acted if one of its five tests reported. It is wild if its error\n"+
			"is over %d times the right model's on the same data, and silent if it gave no warning but that of every quantile fit.", len(settings[0].outcomes), wildFactor)}
	for _, s := range settings {
		if k := slices.IndexFunc(s.outcomes, func(out outcome) bool { return out.values[wildAndSilent] == 1 }); k >= 0 {
			out := s.outcomes[k]
			table.Notes = append(table.Notes, fmt.Sprintf("The first wild and silent fit of %s has seed %d, and an error of %.3f against %.3f.",
				strings.Join(s.labels, ", "), out.seed, out.values[surfaceRMSE], out.values[rightRMSE]))
		}
	}
	return table
}

func alarmTable(settings, paper []*setting) Table {
	table := tabulate("False alarms on sound surveys", []string{"", "Survey"}, settings,
		sumColumn("Copies", copiesAlarm), sumColumn("Places", placesAlarm), sumColumn("Serial", serialAlarm),
		sumColumn("Dispersion", dispersionAlarm), sumColumn("Extrapolation", extrapolationAlarm), failedColumn())
	table.Header = table.Header[1:] // All are of one kind.
	for k, row := range table.Rows {
		table.Rows[k] = row[1:]
	}
	note := fmt.Sprintf("Counts among %d replicates.", len(settings[0].outcomes))
	for _, s := range paper {
		note += fmt.Sprintf("\nOn %s, the surface's error is %s by default, and %s with `--lambda gcv`.",
			s.labels[1], meanOf(s.values(surfaceRMSE)).format(4), meanOf(s.values(rightRMSE)).format(4))
	}
	table.Notes = []string{note}
	return table
}
