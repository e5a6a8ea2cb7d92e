package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/report"
)

func datasetCommand(c *console) *cobra.Command {
	const maxRows = 100_000_000
	var rows int
	var seed uint64
	command := &cobra.Command{
		Use:   "dataset NAME DIR",
		Short: "Write an example data set: horseshoe or square",
		Long: `Write one of the test problems of Sangalli, Ramsay and Ramsay (2013) to a folder,
as data.csv (x, y, w1, w2, z) and boundary.geojson, and print the command that
fits it. The true coefficients are -0.5 and 0.2 for horseshoe, and -0.5 and 0.25
for square.`,
		Example: `  ssrfit dataset horseshoe demo
  ssrfit dataset horseshoe large --rows 100000 --seed 2`,
		Args:      arguments(2, 2, "a name (horseshoe or square) and a folder"),
		ValidArgs: []string{"horseshoe", "square"},
		RunE: func(_ *cobra.Command, args []string) error {
			var problem *datasets.Problem
			switch {
			case rows > maxRows:
				return usagef("--rows is limited to %d", maxRows)
			case args[0] == "horseshoe":
				problem = datasets.Horseshoe(cmp.Or(rows, 200), seed)
			case args[0] == "square":
				problem = datasets.Square(max(2, int(math.Round(math.Sqrt(float64(cmp.Or(rows, 400)))))), seed)
			default:
				return usagef("there is no data set %q; choose horseshoe or square", args[0])
			}
			if err := os.MkdirAll(args[1], 0o777); err != nil {
				return err
			}
			c.stage("writing")
			data, boundary := filepath.Join(args[1], "data.csv"), filepath.Join(args[1], "boundary.geojson")
			if err := c.writeTo(data, func(w io.Writer) error { return report.NewCSVWriter(w).Write(nil, problem.Data) }); err != nil {
				return err
			}
			if err := gis.WriteDomain(boundary, problem.Domain); err != nil {
				return err
			}
			_, err := fmt.Fprintf(c, "ssrfit fit %s --boundary %s --crs planar --formula 'z ~ w1 + w2'\n", shellWord(data), shellWord(boundary))
			return err
		},
	}
	countFlag(command, &rows, "rows", "the number of rows (default: the paper's 200, or its 20 × 20 lattice)")
	seedFlag(command, &seed)
	return command
}

// shellWord quotes a path, if a shell would not take it as it is.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if !strings.ContainsAny(path, " \t\n'\"$`&|;<>()[]{}*?!#~") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
