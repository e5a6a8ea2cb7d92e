package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/report"
)

// named renames the bands of a --layer, since a file outlives the command that would
// say what its field is. They are not plain vary(w), which under --terms is the
// coefficient times w.
func (j *predictJob) named(bands []gis.Band) []gis.Band {
	for i, b := range bands {
		if suffix, found := strings.CutPrefix(b.Name, "field"); found && j.options.Layer != "" {
			bands[i].Name = strings.TrimSpace(j.options.Layer) + "_coefficient" + suffix
		}
	}
	return bands
}

// writeRaster writes a grid as a raster, contours or a picture.
func (j *predictJob) writeRaster(ctx context.Context) error {
	var raster *gis.Raster
	if j.step != 0 {
		grid, err := j.model.Grid(j.step)
		if err != nil {
			return err
		}
		if raster, err = j.model.Raster(ctx, grid, j.options); err != nil {
			return err
		}
	}
	j.stage("writing")
	if isPicture(j.out) {
		return report.WriteMap(ctx, j.out, j.model, raster, report.Options{Bands: j.options.Bands, Layer: j.options.Layer})
	}
	raster.Bands = j.named(raster.Bands)
	return gis.WriteRaster(j.out, raster)
}

// writeSurface writes the mesh, with the surface at its vertices.
func (j *predictJob) writeSurface(ctx context.Context) error {
	if j.step != 0 {
		j.notef("a .vtu file holds the surface on the model's own mesh, so --grid is not used")
	}
	m := j.model.Mesh()
	var x, y []float64
	for _, p := range m.Vertices() {
		x, y = append(x, p.X), append(y, p.Y)
	}
	p, err := j.model.Surface(ctx, x, y, j.options)
	if err != nil {
		return err
	}
	j.remark(p.Notes, nil)
	return gis.WriteVTU(j.out, m, j.named(p.Columns()))
}

// writePoints writes a table's rows as points, with their predictions.
func (j *predictJob) writePoints(ctx context.Context) error {
	given, err := j.table.read(j.console, j.points, nil, nil)
	if err != nil {
		return err
	}
	var tally tally
	p, _, err := j.predict(ctx, given, &tally)
	if err == nil {
		err = j.conclude(tally)
	}
	if err != nil {
		return err
	}
	var columns []frame.Column
	computed := j.named(p.Columns())
	for _, name := range given.Names() {
		cells, err := given.Strings(name)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(computed, func(b gis.Band) bool { return b.Name == name }) {
			name += ".input"
		}
		columns = append(columns, frame.Text(name, cells))
	}
	for _, band := range computed {
		columns = append(columns, frame.Numbers(band.Name, band.Values))
	}
	attributes, err := frame.New(columns...)
	if err != nil {
		return err
	}
	return gis.WritePoints(j.out, pointsOf(p), attributes, j.model.Domain().CRS)
}
