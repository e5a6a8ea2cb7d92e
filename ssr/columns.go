package ssr

import (
	"errors"
	"slices"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/formula"
	"github.com/spatialspline/ssrfit/internal/model/term"
)

// coordinatePairs are the usual names of the coordinates, in order of preference.
var coordinatePairs = [][2]string{
	{"x", "y"}, {"lon", "lat"}, {"longitude", "latitude"}, {"easting", "northing"}, {"long", "lat"}, {"lng", "lat"},
}

// NeededColumns returns the names of the columns that a fit may read, for
// frame.ReadOptions, so that a wide file's other columns cost no memory.
func NeededColumns(formulaText string, o Options) ([]string, error) {
	f, err := formula.Parse(formulaText, term.Recognise)
	if err != nil {
		return nil, err
	}
	names := append(slices.Clone(f.Columns()), o.X, o.Y, o.Weights, o.RegionID, o.Track)
	if o.X == "" {
		for _, pair := range coordinatePairs {
			names = append(names, pair[:]...)
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" }), nil
}

// findPair returns a table's own spelling of two columns.
func findPair(t *frame.Table, x, y string) (string, string, error) {
	x, err := t.Find(x)
	if err != nil {
		return "", "", err
	}
	y, err = t.Find(y)
	return x, y, err
}

// findCoordinates returns the coordinates' columns: those named, or the first
// of the usual pairs.
func findCoordinates(t *frame.Table, x, y string) (string, string, error) {
	if x != "" {
		return findPair(t, x, y)
	}
	var first error
	for _, pair := range coordinatePairs {
		x, y, err := findPair(t, pair[0], pair[1])
		if !errors.Is(err, frame.ErrNoColumn) {
			return x, y, err
		}
		if first == nil {
			first = err
		}
	}
	return "", "", errorf(frame.ErrNoColumn, "%v. The coordinates are not called x/y, lon/lat, longitude/latitude or easting/northing, so name them with --coords X,Y", first)
}

// coordinates returns the values of the coordinates' columns.
func coordinates(t *frame.Table, xName, yName string) (x, y []float64, err error) {
	if x, err = t.Floats(xName); err == nil {
		y, err = t.Floats(yName)
	}
	return x, y, err
}
