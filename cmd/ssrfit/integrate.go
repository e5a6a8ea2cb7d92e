package main

import (
	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

func integrateCommand(c *console) *cobra.Command {
	var over string
	var asJSON bool
	var options ssr.PredictOptions
	command := &cobra.Command{
		Use:   "integrate MODEL [--over FILE]",
		Short: "Print the surface's mean and total over an area",
		Long: `Print the mean and the integral of a saved model's surface, with their standard
errors, over the domain or a polygon. If the surface is a depth, the total is a
volume. The surface includes any intercept, and no other covariate.`,
		Example: `  ssrfit integrate lake.ssr
  ssrfit integrate lake.ssr --over bay.geojson --json`,
		Args: arguments(1, 1, "one saved model"),
		RunE: func(command *cobra.Command, args []string) error {
			model, err := c.loadModel(args[0])
			if err != nil {
				return err
			}
			var region *mesh.Domain
			if over != "" {
				if region, err = gis.ReadDomain(over); err != nil {
					return err
				}
			}
			c.stage("integrating")
			integral, err := model.Integrate(command.Context(), region, options)
			if err != nil {
				return err
			}
			c.remark(integral.Notes, nil)
			return c.print(integral, asJSON)
		},
	}
	command.Flags().StringVar(&over, "over", "", "a `FILE` of polygons, in any of the boundary's formats (default: the whole domain)")
	bandsFlag(command, &options.Bands)
	layerFlag(command, &options.Layer)
	levelFlag(command, &options.Level)
	jsonFlag(command, &asJSON)
	return command
}
