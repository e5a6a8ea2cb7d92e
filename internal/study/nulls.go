package study

import (
	"context"
	"fmt"
	"math"
)

// nullTerm is a term that has no effect on the response.
type nullTerm struct {
	name, formula string
	variables     func(*termSurvey)
}

func nullTerms() []nullTerm {
	uniform := func(s *termSurvey) { s.uniform("u") }
	return []nullTerm{
		{"s(u)", formula + " + s(u)", uniform},
		{"s(u), confounded", formula + " + s(u)", func(s *termSurvey) {
			s.variable("u", func(i int) float64 { return (s.y[i] + s.rng.Float64()) / 2 })
		}},
		{"s(u), cyclic", formula + ` + s(u, bs = "cc", period = 1)`, uniform},
		{"s(u) by 3 levels", "z ~ factor(g) + w1 + w2 + s(u, by = factor(g))", func(s *termSurvey) { s.uniform("u"); s.groups(3) }},
		{"(1 | g), 5 levels", formula + " + (1 | g)", func(s *termSurvey) { s.groups(5) }},
		{"(1 | g), 100 levels", formula + " + (1 | g)", func(s *termSurvey) { s.groups(100) }},
		{"(0 + w | g), 20 levels", formula + " + (0 + w | g)", func(s *termSurvey) { s.normal("w"); s.groups(20) }},
		{"vary(w)", formula + " + vary(w)", func(s *termSurvey) { s.normal("w") }},
	}
}

// nullSettings returns a setting for each term and each response.
func nullSettings() (rows [][]*setting) {
	for _, t := range nullTerms() {
		var row []*setting
		for _, r := range termResponses() {
			row = append(row, t.setting(400, r))
		}
		rows = append(rows, row)
	}
	return rows
}

func (t nullTerm) setting(n int, r response) *setting {
	return &setting{labels: []string{t.name, r.name}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
		s := newTermSurvey(n, seed)
		t.variables(s)
		model, out, err := fit(ctx, s.observe(r), t.formula, r.options)
		if err != nil {
			return out, err
		}
		fitted := model.Summary().Terms
		for _, term := range fitted {
			if math.IsNaN(term.P) { // It would pass for a term that is not significant.
				return out, fmt.Errorf("%s has no p-value", term.Name)
			}
			out.values[below5Percent] += indicator(term.P < 0.05) / float64(len(fitted))
			out.values[below1Percent] += indicator(term.P < 0.01) / float64(len(fitted))
		}
		return out, nil
	}}
}

func nullTable(rows [][]*setting) Table {
	table := Table{Title: "How often a term with no effect is significant at 0.05 (and at 0.01), in per cent", Header: []string{"Term"}}
	for _, s := range rows[0] {
		table.Header = append(table.Header, s.labels[1])
	}
	for _, settings := range rows {
		row := []string{settings[0].labels[0]}
		for _, s := range settings {
			row = append(row, fmt.Sprintf("%.1f (%.1f)", 100*meanOf(s.values(below5Percent)).value, 100*meanOf(s.values(below1Percent)).value))
		}
		table.Rows = append(table.Rows, row)
	}
	replicates := float64(len(rows[0][0].outcomes))
	table.Notes = []string{fmt.Sprintf(
		"n = 400, on 200 nodes. Each term is added alone to w1, w2 and the square study's surface. u is uniform and w is normal; the\n"+
			"confounded u has half its variance from y. The responses are those of the study of families, but the Gaussian σ is 0.5.\n"+
			"An exact test would have Monte Carlo standard errors of %.1f (and %.1f).",
		100*math.Sqrt(0.05*0.95/replicates), 100*math.Sqrt(0.01*0.99/replicates))}
	return table
}
