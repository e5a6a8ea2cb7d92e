package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

// fitJob is one run of the fit command.
type fitJob struct {
	modelFlags
	*console
	summaryFlags
	by                             string
	save, report, table, residuals string
}

func fitCommand(c *console) *cobra.Command {
	job := &fitJob{console: c}
	command := &cobra.Command{
		Use:   "fit DATA --formula F [--boundary FILE]",
		Short: "Fit a model, and print its summary",
		Long: `Fit covariates plus a smooth surface, and print the coefficients.

DATA is a delimited text file (gzipped or not), a workbook, points in GeoJSON or
a shapefile, or - for standard input. Rows with a missing value in a column that
the fit uses are dropped and counted.`,
		Example: `  ssrfit fit meuse.csv --boundary area.geojson --formula 'log(zinc) ~ sqrt(dist)' --report meuse.html
  ssrfit fit lake.csv --boundary lake.shp --formula 'depth ~ 1' --bc dirichlet=0 --save lake.ssr
  ssrfit fit eggs.csv --boundary sea.geojson --formula 'count ~ temp + offset(log(area))' --family poisson
  ssrfit fit rain.csv --formula 'rain ~ elevation' --by year --table coefficients.csv`,
		Args: arguments(1, 1, "one data file"),
		RunE: func(command *cobra.Command, args []string) error {
			return job.locate(job.run(command.Context(), args[0]))
		},
	}
	job.addModel(command)
	job.summaryFlags.add(command)
	flags := command.Flags()
	flags.StringVar(&job.save, "save", "", "save the model to a `FILE`, for predict, summary, report and integrate")
	flags.StringVar(&job.report, "report", "", "write an HTML report to a `FILE`")
	flags.StringVar(&job.table, "table", "", "write the coefficients to a CSV `FILE`")
	flags.StringVar(&job.residuals, "residuals", "", "write each observation's fitted value, residual and leverage to a CSV `FILE`")
	flags.StringVar(&job.by, "by", "", "fit each group of a `COLUMN` apart; --save, --report and --residuals get the group's name before their ending")
	job.modelFlags.table.add(command)
	return command
}

func (j *fitJob) run(ctx context.Context, path string) error {
	if j.save == "-" || j.report == "-" || j.table == "-" || j.residuals == "-" {
		return usagef("the summary goes to standard output, so --save, --report, --table and --residuals need a file's name")
	}
	if err := checkOutputs(j.inputs(path), j.save, j.report, j.table, j.residuals); err != nil {
		return err
	}
	data, err := j.readData(j.console, path, j.by)
	if err != nil {
		return err
	}
	if j.by != "" {
		return j.runGroups(ctx, data)
	}
	model, err := ssr.Fit(ctx, data, j.formula, j.Options)
	if err != nil {
		return err
	}
	summary, err := j.summarise(model)
	if err != nil {
		return err
	}
	j.remark(summary.Notes, summary.Warnings)
	if err := j.writeFiles(ctx, model, "", func(path string) string { return path }); err != nil {
		return err
	}
	if err := j.writeTable(nil, []ssr.Summary{summary}); err != nil {
		return err
	}
	return j.print(summary, j.json)
}

// writeFiles writes the files of one model, under the names that rename gives.
func (j *fitJob) writeFiles(ctx context.Context, model *ssr.Model, title string, rename func(string) string) (err error) {
	if j.by == "" {
		j.stage("writing")
	}
	if j.save != "" {
		err = model.Save(rename(j.save))
	}
	if j.residuals != "" && err == nil {
		err = j.writeTo(rename(j.residuals), func(w io.Writer) error { return report.Residuals(w, model) })
	}
	if j.report != "" && err == nil {
		err = report.WriteHTML(ctx, rename(j.report), model, report.Options{Title: title})
	}
	return err
}

func (j *fitJob) writeTable(groups []string, summaries []ssr.Summary) error {
	if j.table == "" {
		return nil
	}
	return j.writeTo(j.table, func(w io.Writer) error { return report.Coefficients(w, groups, summaries) })
}

func (j *fitJob) runGroups(ctx context.Context, data *frame.Table) error {
	var names report.FileNames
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
			j.say(fmt.Sprintf("ssrfit: %s: %v", label, g.Err))
			return j.printGroup(g, label, summary)
		}
		j.remark(summary.Notes, nil)
		for _, warning := range summary.Warnings {
			j.remark(nil, []string{label + ": " + warning})
		}
		title := fmt.Sprintf("%s, for %s = %s", summary.Formula, j.by, g.Name)
		if err := j.writeFiles(ctx, g.Model, title, func(path string) string { return names.For(path, g.Name) }); err != nil {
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

func (j *fitJob) printGroup(g ssr.Group, label string, summary ssr.Summary) error {
	switch {
	case g.Err != nil && j.json:
		return json.NewEncoder(j).Encode(struct {
			Group string `json:"group"`
			Error string `json:"error"`
		}{g.Name, g.Err.Error()})
	case g.Err != nil:
		return nil
	case !j.json:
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
