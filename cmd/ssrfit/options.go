package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/model/expr"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// modelFlags describe a model and its data. A command adds the groups of them
// that it needs.
type modelFlags struct {
	ssr.Options
	table                   tableFlags
	formula                 string
	boundary, mesh, regions string
	conditions              []string
}

// addGeometry adds the flags for the domain and its mesh.
func (m *modelFlags) addGeometry(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&m.boundary, "boundary", "", "the domain, as a GeoJSON, shapefile, WKT or vertex CSV `FILE` (default: a hull round the data)")
	flags.StringVar(&m.mesh, "mesh", "", "use a mesh as it is: the `PATH` of a folder (nodes.csv, triangles.csv), .msh or .node")
	coordsFlag(command, &m.X, &m.Y)
	choiceFlag(command, &m.CRS.Kind, "crs", []string{mesh.Planar: "planar", mesh.LonLat: "lonlat"},
		"lonlat or planar (default: as the columns' names or the files say); with lonlat, lengths are in km")
	countFlag(command, &m.Nodes, "nodes", "about how many vertices the mesh has (default: to suit the data)")
	positiveFlag(command, &m.MaxEdge, "max-edge", "H", "the mesh's longest edge")
	positiveFlag(command, &m.MinAngle, "min-angle", "DEG", "the mesh's smallest angle (default 25)")
	flags.BoolVar(&m.DataNodes, "data-nodes", false, "make the observations the mesh's vertices, with no refinement unless asked for")
	flags.Float64Var(&m.Simplify, "simplify", 0, "drop boundary vertices, moving it by at most `D`")
}

func (m *modelFlags) addOrder(command *cobra.Command) {
	countFlag(command, &m.Order, "order", "1 for linear elements (default), 2 for quadratic")
	complete(command, "order", "1", "2")
}

func (m *modelFlags) addExtend(command *cobra.Command) {
	command.Flags().Float64Var(&m.Extend, "extend", 0, "mesh a Matérn field `D` beyond the domain, to avoid its inflated variance at the boundary")
}

func (m *modelFlags) addConditions(command *cobra.Command) {
	command.Flags().StringArrayVar(&m.conditions, "bc", nil,
		"a boundary `CONDITION`: 'KIND=VALUE [where TEST | along FILE]', with KIND dirichlet, neumann or robin(γ); repeatable, the last match wins")
}

// addModel adds every flag that describes a fit.
func (m *modelFlags) addModel(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&m.formula, "formula", "", "the model `F`, in R's style: 'log(zinc) ~ sqrt(dist) + soil', 'z ~ s(depth) + (1 | site) + vary(w)', or 'z ~ 1' (required)")
	require(command, "formula")
	m.addGeometry(command)
	m.addOrder(command)
	flags.Var(&value{kind: "HOW", set: m.setLambda}, "lambda", "the surface's smoothing: gcv, reml or a number (default: gcv, or reml if the model has other parameters)")
	complete(command, "lambda", "gcv", "reml")
	flags.StringVar(&m.Weights, "weights", "", "a `COLUMN` of weights: the variance is σ²/weight; for a binomial response, the trials")
	choiceFlag(command, &m.Outside, "outside", []string{ssr.OutsideError: "error", ssr.OutsideDrop: "drop", ssr.OutsideSnap: "snap"},
		"for observations outside the domain: error (default), drop or snap")
	levelFlag(command, &m.Level)
	m.addConditions(command)
	flags.BoolVar(&m.Intercept, "intercept", false, "add an intercept, where the conditions set the surface's level")

	flags.Var(&value{kind: "WORD", set: func(text string) error { return m.Family.UnmarshalText([]byte(text)) }},
		"family", "gaussian (default), poisson, binomial or gamma")
	complete(command, "family", "gaussian", "poisson", "binomial", "gamma")
	flags.BoolVar(&m.Overdispersed, "overdispersed", false, "estimate the dispersion of a poisson or binomial response")
	positiveFlag(command, &m.Quantile, "quantile", "P", "fit this quantile in place of the mean")
	flags.BoolVar(&m.Serial, "serial", false, "let each row's error be correlated with the one before it, as along a track; the correlation is estimated")
	flags.StringVar(&m.Track, "track", "", "the `COLUMN` that names each row's track, for --serial (default: a long jump starts a new track)")
	flags.StringVar(&m.regions, "regions", "", "areal data: each row is the mean over a polygon of this GeoJSON or shapefile `FILE`")
	flags.StringVar(&m.RegionID, "region-id", "", "the `COLUMN`, and the polygons' property, that ties rows to regions")
	m.addPenalty(command)
	flags.BoolVar(&m.Tension, "tension", false, "make the surface level off across gaps in the data, in place of carrying on their slopes")
	positiveFlag(command, &m.TensionLength, "tension-length", "L", "fix the distance over which it levels off (default: by REML)")
	flags.BoolVar(&m.Anisotropy, "anisotropy", false, "estimate a direction along which the surface is smoother, and by how much")
	flags.BoolVar(&m.Matern, "matern", false, "make the surface a Matérn field, with an intercept; range and λ by REML")
	positiveFlag(command, &m.Range, "range", "R", "fix that field's range")
	m.addExtend(command)
}

func (m *modelFlags) setLambda(text string) (err error) {
	m.Lambda = 0
	switch strings.ToLower(text) {
	case "gcv":
		m.Criterion = inference.GCV
	case "reml":
		m.Criterion = inference.REML
	default:
		if m.Lambda, err = parsePositive(text); err != nil {
			return errors.New("it must be gcv, reml or a positive number")
		}
	}
	return nil
}

// addPenalty adds the flags of the differential operator, each a list of
// expressions in x and y.
func (m *modelFlags) addPenalty(command *cobra.Command) {
	add := func(name, kind, usage string, use func([]fem.Func)) {
		command.Flags().Var(&value{kind: kind, set: func(text string) error {
			entries := expr.SplitList(text)
			if len(entries) != strings.Count(kind, ",")+1 {
				return errors.New("it must be " + kind + ", each an expression in x and y")
			}
			var functions []fem.Func
			for _, entry := range entries {
				f, err := expr.ParseXY(entry)
				if err != nil {
					return err
				}
				functions = append(functions, func(p mesh.Point) float64 { return f(p.X, p.Y) })
			}
			use(functions)
			return nil
		}}, name, usage)
	}
	add("diffusion", "A11,A12,A22", "A, in the penalty on −∇·(A∇f) + b·∇f + cf − s; each entry is an expression in x and y", func(a []fem.Func) {
		m.Operator.Diffusion = func(p mesh.Point) fem.Tensor { return fem.Tensor{XX: a[0](p), XY: a[1](p), YY: a[2](p)} }
	})
	add("advection", "B1,B2", "b, in that penalty", func(b []fem.Func) {
		m.Operator.Advection = func(p mesh.Point) (float64, float64) { return b[0](p), b[1](p) }
	})
	add("reaction", "C", "c, in that penalty", func(c []fem.Func) { m.Operator.Reaction = c[0] })
	add("forcing", "S", "s, in that penalty", func(s []fem.Func) { m.Forcing = s[0] })
}

// inputs returns the files that the command reads.
func (m *modelFlags) inputs(data string) []string {
	return []string{data, m.boundary, m.mesh, m.regions}
}

// readGeometry completes the options from the files that the flags name. It
// looks for bad usage first.
func (m *modelFlags) readGeometry(c *console) (err error) {
	for _, text := range m.conditions {
		condition, err := boundary.Parse(text)
		if err != nil {
			return err
		}
		m.Conditions = append(m.Conditions, condition)
	}
	intended := m.Options
	if m.boundary != "" {
		intended.Domain = new(mesh.Domain)
	}
	if m.mesh != "" {
		intended.Mesh = new(mesh.Mesh)
	}
	if m.regions != "" {
		intended.Regions = new(gis.Regions)
	}
	if err := intended.Check(); err != nil {
		return err
	}
	c.stage("reading")
	m.Progress = c.show
	if m.boundary != "" {
		m.Domain, err = gis.ReadDomain(m.boundary)
	} else if m.mesh != "" {
		m.Mesh, err = gis.ReadMesh(m.mesh)
	}
	if err == nil && m.regions != "" {
		m.Regions, err = gis.ReadRegions(m.regions, m.RegionID)
	}
	return err
}

// readData reads the geometry, and the columns of a table that the fit uses
// together with one more, if that is named.
func (m *modelFlags) readData(c *console, path, more string) (*frame.Table, error) {
	columns, err := ssr.NeededColumns(m.formula, m.Options)
	if err != nil {
		return nil, err
	}
	if more != "" {
		columns = append(columns, more)
	}
	if err := m.readGeometry(c); err != nil {
		return nil, err
	}
	return m.table.read(c, path, columns, &m.Options)
}

// locate adds the boundary's file to an error that lies in it.
func (m *modelFlags) locate(err error) error {
	path := m.boundary
	if path == "" {
		path = m.regions
	}
	if path != "" && (errors.Is(err, mesh.ErrInvalidDomain) || errors.As(err, new(*mesh.CrossingError))) {
		return fmt.Errorf("%s: %w", path, err)
	}
	return err
}
