package gis

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/internal/crs"
	"github.com/spatialspline/ssrfit/internal/geotiff"
	"github.com/spatialspline/ssrfit/internal/vector"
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
//	.asc      ESRI ASCII grid of the first band, with r.CRS in a file beside it
//	.geojson  contours of the first band at round levels
func WriteRaster(path string, r *Raster) error {
	if err := r.check(); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	switch end := strings.ToLower(filepath.Ext(path)); {
	case end == ".tif" || end == ".tiff":
		return writeGeoTIFF(path, r)
	case end == ".asc":
		return writeASCIIGrid(path, r)
	case isGeoJSONName(path):
		return writeContours(path, Contours(r, nil), r.CRS)
	}
	return unknownEnding(path, ".tif, .asc or .geojson")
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

// auxiliary is the ending of the file in which GDAL keeps a raster's
// statistics and coordinate system. It outranks the raster, so one left by an
// earlier raster of the same name must go.
const auxiliary = ".aux.xml"

func writeGeoTIFF(path string, r *Raster) error {
	image := geotiff.Image{Cols: r.Cols, Rows: r.Rows, Left: r.Min.X, Top: r.Min.Y + float64(float64(r.Rows)*r.Step), Step: r.Step, CRS: r.CRS}
	for _, b := range r.Bands {
		image.Names, image.Bands = append(image.Names, b.Name), append(image.Bands, b.Values)
	}
	if err := atomicfile.Write(path, func(w io.Writer) error { return image.Write(w) }); err != nil {
		return err
	}
	return removeIfPresent(path + auxiliary)
}

func writeASCIIGrid(path string, r *Raster) error {
	values := r.Bands[0].Values
	// Readers compare in single precision, so no value may come near the marker.
	missing := -9999.0
	for slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v/missing-1) < 1e-5 }) && missing > -1e30 {
		missing = 10*missing - 9
	}
	err := writeText(path, func(w vector.Writer) {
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
	if err != nil {
		return err
	}
	return writeGridCRS(path, r.CRS)
}

// writeGridCRS describes c in a .prj if it can, and otherwise in GDAL's
// auxiliary file, which takes a bare EPSG code. It leaves alone a .prj that
// belongs to another file of the same name, such as a shapefile.
func writeGridCRS(path string, c mesh.CRS) error {
	f, name := diskFolder(filepath.Dir(path)), stem(filepath.Base(path))
	shared := slices.ContainsFunc([]string{".shp", ".wkt"}, func(end string) bool { return f.find(name+end) != "" })
	side := func(file, text string) error {
		if text == "" {
			return removeIfPresent(file)
		}
		return writeText(file, func(w vector.Writer) { w.Text(text) })
	}
	prj, aux := crs.PRJ(c), ""
	if name := crsName(c); name != "" && (prj == "" || shared) {
		aux = "<PAMDataset>\n  <SRS>" + escapeXML(name) + "</SRS>\n</PAMDataset>\n"
	}
	if !shared {
		if err := side(stem(path)+".prj", prj); err != nil {
			return err
		}
	}
	return side(path+auxiliary, aux)
}
