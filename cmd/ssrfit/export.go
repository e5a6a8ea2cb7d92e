package main

import (
	"context"
	"slices"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/report"
)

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
		return report.WriteMap(ctx, j.out, j.model, raster, report.Options{Bands: j.options.Bands})
	}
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
	return gis.WriteVTU(j.out, m, p.Columns())
}

// writePoints writes a table's rows as points, with their predictions.
func (j *predictJob) writePoints(ctx context.Context) error {
	given, err := j.table.read(j.console, j.points, nil, nil)
	if err != nil {
		return err
	}
	var tally tally
	p, computed, err := j.predict(ctx, given, &tally)
	if err == nil {
		err = j.conclude(tally)
	}
	if err != nil {
		return err
	}
	var columns []frame.Column
	for _, name := range given.Names() {
		cells, err := given.Strings(name)
		if err != nil {
			return err
		}
		if slices.Contains(computed.Names(), name) {
			name += ".input"
		}
		columns = append(columns, frame.Text(name, cells))
	}
	for _, band := range p.Columns() {
		columns = append(columns, frame.Numbers(band.Name, band.Values))
	}
	attributes, err := frame.New(columns...)
	if err != nil {
		return err
	}
	return gis.WritePoints(j.out, pointsOf(p), attributes, j.model.Domain().CRS)
}
