package report

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report/internal/figure"
	"github.com/spatialspline/ssrfit/ssr"
)

// WriteMap draws a model's surface and its standard error, if it has one, as
// the .png or .svg that the path's ending asks for. The maps are clipped to the
// domain, and stand side by side or one above the other as its shape suits. With
// the option Layer they show that term's coefficient in place of the surface.
// What lies beyond the reach of [ssr.Model.Support] is hatched, and left out of the
// colour scales.
//
// If r is not nil, the maps interpolate its bands field and field_se, and the
// model fills the fringe where they have no value. Otherwise they show the model
// as finely as the picture can. The file is written whole or not at all.
func WriteMap(ctx context.Context, path string, m *ssr.Model, r *gis.Raster, o Options) error {
	if err := checkPicture(path); err != nil {
		return err
	}
	f, err := newFit(m, o)
	if err != nil {
		return err
	}
	view, join := figure.NewView(f.ground, 370, 400, true), figure.Beside
	if f.ground.Wide() {
		view, join = figure.NewView(f.ground, 600, 260, true), figure.Above
	}
	s, err := f.sample(ctx, view, 0.5, r, o.Layer)
	if err != nil {
		return err
	}
	picture := f.fieldMap(s)
	remark := picture.Remark
	if s.se != nil {
		se := f.errorMap(s)
		picture, remark = join(picture, se), cmp.Or(remark, se.Remark)
	}
	if s.hatching != "" {
		remark = strings.TrimSpace("The hatched area is extrapolated, and does not count in the colour scale. " + remark)
	}
	return writePicture(ctx, path, picture.Captioned(f.options.Title, remark), "Map of "+s.subject()+" in "+f.options.Title)
}

// WriteMesh draws a mesh as the .png or .svg that the path's ending asks for. A
// mesh whose CRS is in degrees is projected. One too fine to show each triangle
// is drawn as a tone, with a magnified detail. The file is written whole or not
// at all.
func WriteMesh(ctx context.Context, path string, m *mesh.Mesh, o Options) error {
	if err := checkPicture(path); err != nil {
		return err
	}
	if m == nil || len(m.Triangles()) == 0 {
		return fmt.Errorf("cannot write %s: the mesh has no triangles", path)
	}
	ground := figure.Ground{XName: "x", YName: "y"}
	if m.CRS.Kind == mesh.LonLat {
		projection, err := gis.NewProjection(m.Vertices())
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
		m, ground = m.Map(projection.Forward), figure.Ground{Projection: projection}
	}
	ground.Domain, ground.Extent = m.Outline(), m.Bounds()
	if err := ctx.Err(); err != nil {
		return err
	}
	size := fmt.Sprintf("%s vertices, %s", figure.Count(len(m.Vertices())), plural(len(m.Triangles()), "triangle"))
	title := cmp.Or(o.Title, size)
	view := figure.NewView(ground, 640, 560, true)
	if view.Resolves(m) {
		return writePicture(ctx, path, view.Mesh(figure.MeshMap{Title: "Mesh", Mesh: m}).Captioned(title, ""), "Mesh of "+size)
	}

	closer := ground
	closer.Extent = detailOf(m)
	detail := figure.NewView(closer, 340, 260, true)
	window := detail.Window()
	whole, join := view.Mesh(figure.MeshMap{Title: "Mesh", Mesh: m, Window: &window}), figure.Beside
	if ground.Wide() {
		join = figure.Above
	}
	return writePicture(ctx, path, join(whole, detail.Detail("Detail", m)).Captioned(title, whole.Remark), "Mesh of "+size)
}

// detailOf returns a square of the mesh, at its boundary, with few enough
// triangles to draw.
func detailOf(m *mesh.Mesh) mesh.Box {
	const most = 1500
	boundary := m.Boundary()
	at := m.Vertices()[boundary[len(boundary)/2].From]
	for half := math.Sqrt(most * m.Area() / float64(len(m.Triangles())) / 2); ; half *= 0.8 {
		square := mesh.Box{Min: mesh.Point{X: at.X - half, Y: at.Y - half}, Max: mesh.Point{X: at.X + half, Y: at.Y + half}}
		count := 0
		m.Overlapping(square, func(int) { count++ })
		// A vertex may have any number of triangles round it.
		if bounds := m.Bounds(); count <= most || half < 1e-6*(bounds.Max.X-bounds.Min.X) {
			return square
		}
	}
}

func ending(path string) string { return strings.ToLower(filepath.Ext(path)) }

func checkPicture(path string) error {
	if e := ending(path); e != ".png" && e != ".svg" {
		return fmt.Errorf("cannot write %s: %w: a picture's name must end in .png or .svg", path, gis.ErrEnding)
	}
	return nil
}

func writePicture(ctx context.Context, path string, f *figure.Figure, label string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		write := f.PNG
		if ending(path) == ".svg" {
			write = func(w io.Writer) error { return f.SVG(w, "picture", label) }
		}
		if err := write(w); err != nil {
			return err
		}
		return ctx.Err()
	})
}
