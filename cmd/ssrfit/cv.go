package main

import (
	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/ssr"
)

func cvCommand(c *console) *cobra.Command {
	var flags modelFlags
	var folds ssr.FoldOptions
	var asJSON bool
	command := &cobra.Command{
		Use:   "cv DATA --formula F [--boundary FILE]",
		Short: "Cross-validate a model",
		Long: `Fit the model without each fold in turn, choosing λ afresh, and predict that fold.

The table gives the root mean square and mean absolute errors, the mean deviance,
and the share of rows within their prediction interval. For a quantile, the last
two are the mean pinball loss and the share of rows below the fit.`,
		Example: `  ssrfit cv meuse.csv --boundary area.geojson --formula 'log(zinc) ~ sqrt(dist)'
  ssrfit cv meuse.csv --boundary area.geojson --formula 'log(zinc) ~ sqrt(dist)' --folds 5 --blocks`,
		Args: arguments(1, 1, "one data file"),
		RunE: func(command *cobra.Command, args []string) error {
			if err := folds.Check(); err != nil {
				return err
			}
			data, err := flags.readData(c, args[0], folds.Column)
			if err != nil {
				return err
			}
			validation, err := ssr.CrossValidate(command.Context(), data, flags.formula, folds, flags.Options)
			if err != nil {
				return flags.locate(err)
			}
			c.remark(validation.Notes, validation.Warnings)
			return c.print(validation, asJSON)
		},
	}
	countFlag(command, &folds.N, "folds", "the number of folds (default 10)")
	command.Flags().BoolVar(&folds.Blocks, "blocks", false, "make each fold a compact block of the map, in place of random rows")
	command.Flags().StringVar(&folds.Column, "fold-column", "", "a `COLUMN` that gives each row's fold")
	seedFlag(command, &folds.Seed)
	jsonFlag(command, &asJSON)
	flags.addModel(command)
	flags.table.add(command)
	return command
}

func seedFlag(command *cobra.Command, dst *uint64) {
	command.Flags().Uint64Var(dst, "seed", 0, "the seed `K` of the random numbers (default 0)")
}
