package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

const (
	mostLevels = 40  // That have a named row each.
	mostSteps  = 150 // Along an axis of levels that are numbers.
	extremes   = 10  // At each end of a list that is too long to show.
)

func (f *fit) addRandomEffects(ctx context.Context, p *page) error {
	terms := f.terms(ssr.RandomTerm)
	if terms == nil {
		return nil
	}
	text := "Each level’s effect on " + f.target() + " is its conditional mode, which is shrunk towards zero, and more so where the level has few data."
	p.section("Random effects", text+f.intervalsInWords("The bars are")).Long = true
	for _, t := range terms {
		if vanished(t) {
			p.lead(t.Name + " has vanished: every level’s effect is zero, so there is nothing to plot.")
			continue
		}
		effects, err := f.model.RandomEffects(ctx, t.Name, f.predictOptions(""))
		if err != nil {
			return err
		}
		rows := make([]figure.Interval, len(effects))
		for i, c := range effects {
			rows[i] = intervalOf(c)
		}
		p.lead(fmt.Sprintf("%s has %s, with a standard deviation of %s.", t.Name, plural(len(rows), "level"), figure.Significant(t.SD, 3)))
		f.drawLevels(p, t.Name, rows)
	}
	return nil
}

// drawLevels draws a random effect's intervals beside its quantile plot. It sorts the rows.
func (f *fit) drawLevels(p *page, name string, rows []figure.Interval) {
	left, group, bar := strings.Cut(name, " | ")
	label := f.effectLabel()
	if end := strings.LastIndex(group, ")"); end >= 0 {
		group = group[:end]
	}
	if bar && left != "(1" {
		label = "Effect on the slope" + f.onScale()
	}
	chart := figure.Chart{Width: pageWidth / 2, Height: chartHeight, Title: name, XLabel: label}
	numbers, n := numbersOf(rows), len(rows)
	shown := slices.Clone(rows[:min(n, mostSteps)]) // In the levels' own order.
	slices.SortStableFunc(rows, func(a, b figure.Interval) int { return cmp.Compare(a.Estimate, b.Estimate) })

	var plot *figure.Figure
	var caption string
	switch {
	case numbers != nil && n <= mostSteps && numbers[n-1]-numbers[0] <= mostSteps*figure.LeastGap(numbers):
		chart.XLabel, chart.YLabel = group, label
		if n > mostLevels {
			chart.Width = 2 * pageWidth / 3
		}
		plot = chart.Series(numbers, shown)
	case numbers != nil && n <= mostLevels:
		plot = chart.Levels(shown)
	case n <= mostLevels:
		plot = chart.Levels(reversed(rows))
	default:
		shown = reversed(slices.Concat(rows[:extremes], rows[n-extremes:]))
		plot = chart.Levels(shown[:extremes], shown[extremes:])
		caption = fmt.Sprintf("The %d highest and the %[1]d lowest of the %s levels.", extremes, figure.Count(n))
	}
	if slices.ContainsFunc(shown, figure.Interval.HoldsZero) {
		caption = strings.TrimSpace(caption + " " + hollowDots)
	}
	p.draw(plot, p.id("levels"), "The effects of "+name, caption)

	chart = figure.Chart{Width: pageWidth - plot.Width, Height: min(plot.Height, pageWidth/2), Title: "Normal Q–Q plot", XLabel: "Standard normal quantile", YLabel: label}
	p.draw(chart.Quantiles(rows), p.id("levels-qq"), "Normal Q–Q plot of "+name, "The line has the effects’ own mean and spread.")
}

// numbersOf returns the levels as numbers, if they all are and they ascend strictly.
func numbersOf(rows []figure.Interval) (numbers []float64) {
	for i, r := range rows {
		v, err := strconv.ParseFloat(r.Name, 64)
		if err != nil || !finite(v) || i > 0 && v <= numbers[i-1] {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

func reversed(rows []figure.Interval) []figure.Interval {
	rows = slices.Clone(rows)
	slices.Reverse(rows)
	return rows
}
