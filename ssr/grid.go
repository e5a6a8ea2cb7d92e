package ssr

import (
	"context"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
)

// Grid returns the grid of square cells that covers the domain. The step is in
// the user's coordinates, so it is in degrees if they are.
func (m *Model) Grid(step float64) (gis.Grid, error) { return gis.NewGrid(m.layout.Bounds(), step) }

// Raster returns the bands field and field_se at the centres of a grid's
// cells, and field_lower and field_upper if a simultaneous band is asked for.
// It is an error if no centre lies in the domain.
func (m *Model) Raster(ctx context.Context, grid gis.Grid, o PredictOptions) (*gis.Raster, error) {
	if grid.Cols <= 0 || grid.Rows <= 0 {
		return nil, errorf(ErrOptions, "the grid has no cells")
	}
	raster := &gis.Raster{Grid: grid, CRS: m.layout.CRS}
	cells, outside := grid.Cols*grid.Rows, 0
	for x, y := range layout.Centres(grid, 1<<16) {
		p, err := m.Surface(ctx, x, y, o)
		if err != nil {
			return nil, err
		}
		outside += p.Outside
		for k, column := range p.Columns() {
			if k == len(raster.Bands) {
				raster.Bands = append(raster.Bands, gis.Band{Name: column.Name, Values: make([]float64, 0, cells)})
			}
			raster.Bands[k].Values = append(raster.Bands[k].Values, column.Values...)
		}
	}
	if outside == cells {
		return nil, errorf(ErrOutside, "no cell of the grid has its centre in the domain (%v); give a step smaller than %g", m.layout.Bounds(), grid.Step)
	}
	return raster, nil
}
