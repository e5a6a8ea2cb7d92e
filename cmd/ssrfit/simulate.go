package main

import (
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/pde"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

func simulateCommand(c *console) *cobra.Command {
	flags := modelFlags{Options: ssr.Options{Matern: true}}
	var field pde.Matern
	var draws ssr.SimulateOptions
	var at, out string
	command := &cobra.Command{
		Use:   "simulate --boundary FILE --range R --sd S --at POINTS.csv",
		Short: "Draw Matérn fields at some points",
		Long: `Draw Gaussian fields with a Matérn covariance inside a boundary, and print the
points' columns followed by draw1, draw2 and so on. The correlation falls to about
0.14 at the range. Within a range of the boundary the variance is inflated, up to
twofold along a straight coast; --extend by about the range removes that.`,
		Example: `  ssrfit simulate --boundary lake.geojson --range 500 --sd 2 --at points.csv --draws 10 --seed 1`,
		Args:    arguments(0, 0, "no argument but its flags"),
		RunE: func(command *cobra.Command, _ []string) error {
			if err := checkOutputs(flags.inputs(at), out); err != nil {
				return err
			}
			if err := flags.readGeometry(c); err != nil {
				return err
			}
			points, err := flags.table.read(c, at, nil, &flags.Options)
			if err != nil {
				return err
			}
			simulation, err := ssr.Simulate(command.Context(), points, field, draws, flags.Options)
			if err != nil {
				return flags.locate(err)
			}
			c.remark(simulation.Notes, simulation.Warnings)
			c.countOutside(simulation.Outside, points.Len())
			var columns []frame.Column
			for k, draw := range simulation.Draws {
				columns = append(columns, frame.Numbers("draw"+strconv.Itoa(k+1), draw))
			}
			table, err := frame.New(columns...)
			if err != nil {
				return err
			}
			c.stage("")
			return c.writeTo(out, func(w io.Writer) error { return report.NewCSVWriter(w).Write(points, table) })
		},
	}
	command.Flags().StringVar(&at, "at", "", "the table `FILE` of points (required)")
	positiveFlag(command, &field.Range, "range", "R", "the field's range, √8/κ (required)")
	positiveFlag(command, &field.SD, "sd", "S", "its standard deviation (required)")
	countFlag(command, &field.Smoothness, "smoothness", "its ν: 1 (default), 2 or 3")
	countFlag(command, &draws.Draws, "draws", "the number of fields (default 1)")
	seedFlag(command, &draws.Seed)
	command.Flags().StringVar(&out, "out", "", "the CSV `FILE` to write (default: standard output)")
	flags.addGeometry(command)
	flags.addOrder(command)
	flags.addExtend(command)
	flags.table.add(command)
	require(command, "at", "range", "sd")
	return command
}
