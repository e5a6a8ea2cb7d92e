package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

func meshCommand(c *console) *cobra.Command {
	var flags modelFlags
	var out string
	var asJSON bool
	command := &cobra.Command{
		Use:   "mesh [DATA] --boundary FILE --out PATH",
		Short: "Mesh a boundary, and print the mesh's size and quality",
		Long: `Mesh a boundary as fit would. The ending of --out picks the format: none for a
folder of nodes.csv and triangles.csv, or .msh, .geojson, .vtu, .png or .svg.

DATA is needed only for --data-nodes, for a hull, or to suit the default size to
the data. With --mesh, the command checks that mesh and converts it.`,
		Example: `  ssrfit mesh --boundary lake.geojson --nodes 5000 --out lake-mesh
  ssrfit mesh --boundary coast.shp --simplify 50 --max-edge 400 --out mesh.png`,
		Args: arguments(0, 1, "at most one data file"),
		RunE: func(command *cobra.Command, args []string) error {
			if flags.boundary == "" && flags.mesh == "" && len(args) == 0 {
				return usagef("mesh needs --boundary")
			}
			// A folder that exists is a fit place for a mesh.
			if info, err := os.Stat(out); out != "" && (err != nil || !info.IsDir()) {
				if err := checkOutputs(append(flags.inputs(""), args...), filepath.Clean(out)); err != nil {
					return err
				}
			}
			flags.Matern = flags.Extend > 0
			err := flags.readGeometry(c)
			var data *frame.Table
			if err == nil && len(args) > 0 {
				data, err = flags.table.read(c, args[0], nil, &flags.Options)
			}
			if err != nil {
				return err
			}
			t, err := ssr.Triangulate(command.Context(), data, flags.Options)
			if err != nil {
				return flags.locate(err)
			}
			c.remark(t.Notes, t.Warnings)
			c.stage("writing")
			if isPicture(out) {
				err = report.WriteMesh(command.Context(), out, t.Mesh, report.Options{})
			} else if out != "" {
				err = gis.WriteMesh(out, t.Mesh)
			}
			if err != nil {
				return err
			}
			return c.print(meshSummary{t}, asJSON)
		},
	}
	command.Flags().StringVar(&out, "out", "", "the `PATH` to write (default: only print the size and quality)")
	flags.addGeometry(command)
	flags.addConditions(command)
	flags.addExtend(command)
	jsonFlag(command, &asJSON)
	flags.table.add(command)
	return command
}

func isPicture(path string) bool { return ending(path) == ".png" || ending(path) == ".svg" }

// meshSummary prints a mesh's size and quality.
type meshSummary struct{ *ssr.Triangulation }

func (s meshSummary) String() string {
	length, area := "", ""
	if s.Mesh.CRS.Kind == mesh.LonLat {
		length, area = " km", " km²"
	}
	_, parts := s.Mesh.Parts()
	q := s.Quality
	return fmt.Sprintf("nodes = %d   triangles = %d   boundary edges = %d   parts = %d\narea = %.7g%s\nedges from %.4g to %.4g%s\nangles from %.1f° to %.1f°",
		len(s.Mesh.Vertices()), len(s.Mesh.Triangles()), len(s.Mesh.Boundary()), parts, s.Area, area, q.MinEdge, q.MaxEdge, length, q.MinAngle, q.MaxAngle)
}

func (s meshSummary) MarshalJSON() ([]byte, error) {
	_, parts := s.Mesh.Parts()
	return json.Marshal(struct {
		Nodes         int      `json:"nodes"`
		Triangles     int      `json:"triangles"`
		BoundaryEdges int      `json:"boundary_edges"`
		Parts         int      `json:"parts"`
		Area          float64  `json:"area"`
		MinEdge       float64  `json:"min_edge"`
		MaxEdge       float64  `json:"max_edge"`
		MinAngle      float64  `json:"min_angle"`
		MaxAngle      float64  `json:"max_angle"`
		Warnings      []string `json:"warnings"`
	}{
		len(s.Mesh.Vertices()), len(s.Mesh.Triangles()), len(s.Mesh.Boundary()), parts, s.Area,
		s.Quality.MinEdge, s.Quality.MaxEdge, s.Quality.MinAngle, s.Quality.MaxAngle, append([]string{}, s.Warnings...),
	})
}
