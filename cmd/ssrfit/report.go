package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/report"
)

func reportCommand(c *console) *cobra.Command {
	var out string
	var options report.Options
	command := &cobra.Command{
		Use:     "report MODEL --out FILE.html",
		Short:   "Write the HTML report of a saved model",
		Example: `  ssrfit report model.ssr --out report.html --title 'Zinc in the Meuse flood plain'`,
		Args:    arguments(1, 1, "one saved model"),
		RunE: func(command *cobra.Command, args []string) error {
			if err := checkOutputs(args, out); err != nil {
				return err
			}
			model, err := c.loadModel(args[0])
			if err != nil {
				return err
			}
			c.stage("drawing")
			return c.writeTo(out, func(w io.Writer) error { return report.HTML(command.Context(), w, model, options) })
		},
	}
	command.Flags().StringVar(&out, "out", "", "the `FILE` to write (required)")
	command.Flags().StringVar(&options.Title, "title", "", "the report's title, as `TEXT` (default: the formula)")
	bandsFlag(command, &options.Bands)
	require(command, "out")
	return command
}
