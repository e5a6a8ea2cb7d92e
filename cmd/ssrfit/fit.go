package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

// fitJob is one run of the fit command.
type fitJob struct {
	modelFlags
	*console
	summaryFlags
	data                           string // The data's file.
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
  ssrfit fit tows.csv --boundary sea.geojson --formula 'log(catch + 1) ~ s(depth) + (1 | vessel)' --tension
  ssrfit fit rain.csv --formula 'rain ~ elevation' --by year --table coefficients.csv`,
		Args: arguments(1, 1, "one data file"),
		RunE: func(command *cobra.Command, args []string) error {
			return job.locate(job.run(command.Context(), args[0]))
		},
	}
	job.addModel(command)
	job.addSummary(command)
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
	if j.Quantile != 0 && len(j.hypotheses) > 0 {
		return usagef("a quantile fit has no standard errors, so it cannot go with --test")
	}
	if ending(j.table) == ".xlsx" || ending(j.residuals) == ".xlsx" {
		return usagef("--table and --residuals write CSV, so give a name that ends in .csv")
	}
	j.data = path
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
func (j *fitJob) writeFiles(ctx context.Context, model *ssr.Model, title string, rename func(string) string) error {
	if j.by == "" {
		j.stage("writing")
	}
	for _, output := range []struct {
		path  string
		write func(io.Writer) error
	}{
		{j.save, model.Encode},
		{j.residuals, func(w io.Writer) error { return report.Residuals(w, model) }},
		{j.report, func(w io.Writer) error { return report.HTML(ctx, w, model, report.Options{Title: title}) }},
	} {
		if output.path == "" {
			continue
		}
		path := rename(output.path)
		if err := checkOutputs(j.inputs(j.data), j.table, path); err != nil {
			return err
		}
		if err := j.writeTo(path, output.write); err != nil {
			return err
		}
	}
	return nil
}

func (j *fitJob) writeTable(groups []string, summaries []ssr.Summary) error {
	if j.table == "" {
		return nil
	}
	return j.writeTo(j.table, func(w io.Writer) error { return report.Coefficients(w, groups, summaries) })
}
