package gis

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/internal/format/geotiff"
	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/internal/geometry/crs"
	"github.com/spatialspline/ssrfit/mesh"
)

// A Raster holds values at the centres of a grid's cells.
type Raster struct {
	Grid
	CRS   mesh.CRS
	Bands []Band
}

// A Band is a named array of values, in which NaN means no data. In a Raster
// the values run row by row from the top.
type Band struct {
	Name   string
	Values []float64
}

// WriteRaster writes r in the format that path's ending names:
//
//	.tif      GeoTIFF of 64-bit floats, with named bands and NaN for no data
//	.asc      ESRI ASCII grid of the first band, with a .prj if r.CRS has a known definition
//	.geojson  contours of the first band at round levels
func WriteRaster(path string, r *Raster) error {
	if err := r.check(); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	var err error
	switch end := strings.ToLower(filepath.Ext(path)); {
	case end == ".tif" || end == ".tiff":
		err = writeGeoTIFF(path, r)
	case end == ".asc":
		err = writeASCIIGrid(path, r)
	case isGeoJSONName(path):
		return writeContours(path, Contours(r, nil), r.CRS)
	default:
		return unknownEnding(path, ".tif, .asc or .geojson")
	}
	if err != nil {
		return err
	}
	// GDAL keeps a raster's statistics in this file, and QGIS would colour the
	// new values by the old range.
	return removeIfPresent(path + ".aux.xml")
}

func (r *Raster) check() error {
	if r.Cols <= 0 || r.Rows <= 0 || !(r.Step > 0) || !vector.Finite(r.Centre(r.Cols, 0)) || len(r.Bands) == 0 {
		return errors.New("the raster needs cells of a positive size, and a band")
	}
	for _, b := range r.Bands {
		if len(b.Values) != r.Cols*r.Rows {
			return fmt.Errorf("band %q has %d values for %d × %d cells", b.Name, len(b.Values), r.Cols, r.Rows)
		}
	}
	return nil
}

func writeGeoTIFF(path string, r *Raster) error {
	image := geotiff.Image{Cols: r.Cols, Rows: r.Rows, Left: r.Min.X, Top: r.Min.Y + float64(float64(r.Rows)*r.Step), Step: r.Step, CRS: r.CRS}
	for _, b := range r.Bands {
		image.Names, image.Bands = append(image.Names, b.Name), append(image.Bands, b.Values)
	}
	return atomicfile.Write(path, image.Write)
}

func writeASCIIGrid(path string, r *Raster) error {
	prjPath, err := gridPRJ(path, r.CRS)
	if err != nil {
		return err
	}
	values := r.Bands[0].Values
	// Readers compare in single precision, so no value may come near the marker.
	missing := -9999.0
	for slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v/missing-1) < 1e-5 }) && missing > -1e30 {
		missing = 10*missing - 9
	}
	err = writeText(path, func(w vector.Writer) {
		w.Text("ncols ").Int(r.Cols).Text("\nnrows ").Int(r.Rows)
		w.Text("\nxllcorner ").Float(r.Min.X).Text("\nyllcorner ").Float(r.Min.Y)
		w.Text("\ncellsize ").Float(r.Step).Text("\nNODATA_value ").Float(missing).Text("\n")
		for row := range slices.Chunk(values, r.Cols) {
			separator := ""
			for _, v := range row {
				if math.IsNaN(v) || math.IsInf(v, 0) {
					v = missing
				}
				w.Text(separator).Float(v)
				separator = " "
			}
			w.Text("\n")
		}
	})
	if err != nil || prjPath == "" {
		return err
	}
	if prj := crs.PRJ(r.CRS); prj != "" {
		return writeText(prjPath, func(w vector.Writer) { w.Text(prj) })
	}
	return removeIfPresent(prjPath)
}

// gridPRJ returns the .prj to write beside an ASCII grid, or "" to leave alone
// one that belongs to a shapefile of the same name. That one would label the
// grid too, so it must agree with c.
func gridPRJ(path string, c mesh.CRS) (string, error) {
	f, name := diskFolder(filepath.Dir(path)), filepath.Base(path)
	owner := f.find(stem(name) + ".shp")
	if owner == "" {
		return stem(path) + ".prj", nil
	}
	theirs, err := f.crsBeside(name)
	if err != nil || crsName(theirs) != "" && crsName(c) != "" && crsName(theirs) != crsName(c) {
		return "", fmt.Errorf("cannot write %s: it would share the .prj of %s, which names another coordinate system; choose another name", path, owner)
	}
	return "", nil
}
