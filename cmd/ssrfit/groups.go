package main

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/ssr"
)

func (j *fitJob) runGroups(ctx context.Context, data *frame.Table) error {
	var names fileNames
	var summaries []ssr.Summary
	groups, failed := []string{}, 0
	err := ssr.FitGroups(ctx, data, j.formula, j.by, j.Options, func(g ssr.Group) error {
		label := fmt.Sprintf("%s = %q", j.by, g.Name)
		var summary ssr.Summary
		if g.Err == nil {
			summary, g.Err = j.summarise(g.Model)
		}
		if g.Err != nil {
			failed++
			return j.printFailure(g, label)
		}
		j.remark(summary.Notes, nil)
		for _, warning := range summary.Warnings {
			j.remark(nil, []string{label + ": " + warning})
		}
		title := fmt.Sprintf("%s, for %s = %s", summary.Formula, j.by, g.Name)
		if err := j.writeFiles(ctx, g.Model, title, func(path string) string { return names.of(path, g.Name) }); err != nil {
			return err
		}
		groups, summaries = append(groups, g.Name), append(summaries, summary)
		return j.printGroup(g, label, summary)
	})
	if err == nil {
		err = j.writeTable(groups, summaries)
	}
	if err == nil && failed > 0 {
		return fmt.Errorf("%d of the %d groups failed", failed, failed+len(groups))
	}
	return err
}

func (j *fitJob) printFailure(g ssr.Group, label string) error {
	j.say(fmt.Sprintf("ssrfit: %s: %v", label, g.Err))
	if !j.json {
		return nil
	}
	return json.NewEncoder(j).Encode(struct {
		Group string `json:"group"`
		Error string `json:"error"`
	}{g.Name, g.Err.Error()})
}

func (j *fitJob) printGroup(g ssr.Group, label string, summary ssr.Summary) error {
	if !j.json {
		_, err := fmt.Fprintf(j, "== %s ==\n%v\n\n", label, summary)
		return err
	}
	name, err := json.Marshal(g.Name)
	if err != nil {
		return err
	}
	object, err := json.Marshal(summary)
	if err == nil {
		_, err = fmt.Fprintf(j, "{\"group\":%s,%s\n", name, object[1:])
	}
	return err
}
