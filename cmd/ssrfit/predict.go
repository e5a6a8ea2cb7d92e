package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

// predictJob is one run of the predict command.
type predictJob struct {
	*console
	options     ssr.PredictOptions
	table       tableFlags
	step        float64
	points, out string
	model       *ssr.Model
}

func predictCommand(c *console) *cobra.Command {
	job := &predictJob{console: c}
	command := &cobra.Command{
		Use:   "predict MODEL [NEW.csv | --grid STEP]",
		Short: "Predict at new points or on a grid, as a table, a raster or a map",
		Long: `Print the input's columns, then field and field_se (the surface), fit, fit_se,
lower and upper (the mean response), and pred_lower and pred_upper (a new
observation of weight 1). Without the covariates' columns there is only the field.
A point outside the domain keeps its row, with empty values.

The ending of --out picks the format:
  .csv         the table
  .geojson     points, or contours for a grid
  .tif, .asc   a raster of a grid: GeoTIFF (field and field_se) or ESRI ASCII
  .vtu         points, or else the surface on the model's mesh
  .png, .svg   maps of the surface and its standard error`,
		Example: `  ssrfit predict model.ssr new.csv > predicted.csv
  ssrfit predict model.ssr new.csv --terms
  ssrfit predict model.ssr --grid 25 --out surface.tif
  ssrfit predict model.ssr --out map.png`,
		Args: arguments(1, 2, "a saved model, then a table of points unless --grid is given"),
		RunE: func(command *cobra.Command, args []string) error { return job.run(command.Context(), args) },
	}
	positiveFlag(command, &job.step, "grid", "STEP", "predict at the centres of square cells, whose side is in the data's coordinates")
	command.Flags().StringVar(&job.out, "out", "", "the `FILE` to write (default: CSV on standard output)")
	bandsFlag(command, &job.options.Bands)
	levelFlag(command, &job.options.Level)
	command.Flags().BoolVar(&job.options.Simultaneous, "simultaneous", false, "add field_lower and field_upper, a band for the whole surface at once")
	command.Flags().BoolVar(&job.options.Terms, "terms", false, "add a column for each term's contribution, on the scale of the link, and one for its standard error")
	layerFlag(command, &job.options.Layer)
	seedFlag(command, &job.options.Seed)
	coordsFlag(command, &job.options.X, &job.options.Y)
	job.table.add(command)
	return command
}

func layerFlag(command *cobra.Command, dst *string) {
	command.Flags().StringVar(dst, "layer", "", "take the coefficient of a `TERM` such as 'vary(w)' in place of the surface")
}

func bandsFlag(command *cobra.Command, dst *inference.Bands) {
	choiceFlag(command, dst, "bands", []string{inference.Bayesian: "bayes", inference.Frequentist: "frequentist"}, "the standard errors: bayes (default) or frequentist")
}

// writer returns the way to write the output that the flags ask for.
func (j *predictJob) writer() (func(context.Context) error, error) {
	format, grid, points := ending(j.out), j.step != 0, j.points != ""
	raster := slices.Contains([]string{".tif", ".tiff", ".asc"}, format)
	switch {
	case !raster && !isPicture(j.out) && !slices.Contains([]string{"", ".csv", ".geojson", ".vtu"}, format):
		return nil, usagef("--out %s: the ending must be .csv, .geojson, .tif, .asc, .vtu, .png or .svg", j.out)
	case j.options.Terms && !points:
		return nil, usagef("--terms needs a table of points, with their covariates")
	case grid && points:
		return nil, usagef("give a table of points or --grid, not both")
	case points && (raster || isPicture(j.out)):
		return nil, usagef("a %s file shows a grid, so give --grid STEP in place of %s", format, j.points)
	case isPicture(j.out), grid && (raster || format == ".geojson"):
		return j.writeRaster, nil
	case format == ".vtu" && !points:
		return j.writeSurface, nil
	case raster:
		return nil, usagef("a %s file shows a grid, so it needs --grid STEP", format)
	case !grid && !points:
		return nil, usagef("predict needs a table of points, or --grid STEP")
	case format == ".geojson" || format == ".vtu":
		return j.writePoints, nil
	}
	return func(ctx context.Context) error {
		return j.writeTo(j.out, func(w io.Writer) error { return j.stream(ctx, w) })
	}, nil
}

func (j *predictJob) run(ctx context.Context, args []string) error {
	if len(args) > 1 {
		j.points = args[1]
	}
	if args[0] == "-" && j.points == "-" {
		return usagef("only one of the model and the points can be standard input")
	}
	write, err := j.writer()
	if err == nil {
		err = errors.Join(j.options.Check(), checkOutputs(args, j.out))
	}
	if err == nil {
		j.model, err = j.loadModel(args[0])
	}
	if err != nil {
		return err
	}
	j.stage("predicting")
	return write(ctx)
}

// pieces calls visit with one piece of the points or of the grid after another.
func (j *predictJob) pieces(visit func(*frame.Table) error) error {
	if j.step == 0 {
		return j.table.scan(j.console, j.points, visit)
	}
	grid, err := j.model.Grid(j.step)
	if err != nil {
		return err
	}
	j.options.X, j.options.Y = j.model.Coordinates()
	for x, y := range layout.Centres(grid, 1<<14) {
		piece, err := frame.New(frame.Numbers(j.options.X, x), frame.Numbers(j.options.Y, y))
		if err == nil {
			err = visit(piece)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// stream writes predictions as they are computed. It holds them back until one
// lies in the domain, since it is an error if none does.
func (j *predictJob) stream(ctx context.Context, out io.Writer) error {
	var pending bytes.Buffer
	csv := report.NewCSVWriter(&pending)
	var tally tally
	err := j.pieces(func(piece *frame.Table) error {
		_, computed, err := j.predict(ctx, piece, &tally)
		if err == nil {
			err = csv.Write(piece, computed)
		}
		if err == nil && tally.outside < tally.located {
			_, err = pending.WriteTo(out)
		}
		return err
	})
	if err != nil {
		return err
	}
	return j.conclude(tally)
}

// tally counts the points that have been predicted.
type tally struct {
	rows, located, outside int
	corners                []mesh.Point // Of the extents of the pieces that were wholly outside.
}

func (j *predictJob) predict(ctx context.Context, piece *frame.Table, t *tally) (*ssr.Predictions, *frame.Table, error) {
	p, err := j.model.Predict(ctx, piece, j.options)
	if err != nil {
		return nil, nil, err
	}
	j.remark(slices.Concat(piece.Notes(), p.Notes), nil)
	located := slices.DeleteFunc(pointsOf(p), func(q mesh.Point) bool { return math.IsNaN(q.X + q.Y) })
	if len(located) > 0 && p.Outside == len(located) {
		box := mesh.Bounds(located)
		t.corners = append(t.corners, box.Min, box.Max)
	}
	t.rows, t.located, t.outside = t.rows+piece.Len(), t.located+len(located), t.outside+p.Outside
	j.show(ssr.Progress{Stage: "predicting", Done: t.rows})
	computed, err := p.Table()
	return p, computed, err
}

func pointsOf(p *ssr.Predictions) []mesh.Point {
	points := make([]mesh.Point, len(p.X))
	for i := range points {
		points[i] = mesh.Point{X: p.X[i], Y: p.Y[i]}
	}
	return points
}

// conclude says how many points had no prediction, and fails if none had.
func (j *predictJob) conclude(t tally) error {
	switch {
	case t.located == 0:
		return fmt.Errorf("%s has no row with both coordinates", j.points)
	case t.outside == t.located && j.step != 0:
		return fmt.Errorf("no cell of the grid has its centre in the domain (%v); give a step smaller than %g", j.model.Domain().Bounds(), j.step)
	case t.outside == t.located:
		return fmt.Errorf("%s: all %d points are outside the domain: %s", j.points, t.located, layout.Mismatch(mesh.Bounds(t.corners), j.model.Domain().Bounds()))
	case t.located < t.rows:
		j.notef("%d of the %d rows lack a coordinate, so their values are empty", t.rows-t.located, t.rows)
	}
	j.countOutside(t.outside, t.rows)
	return nil
}

func (c *console) countOutside(outside, all int) {
	if outside > 0 {
		c.notef("outside the domain, with empty values: %d of the %d points", outside, all)
	}
}
