package ssr

import (
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/mesh"
)

// withoutUnit returns a column's name in lower case, up to any bracket.
func withoutUnit(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	return strings.ToLower(strings.TrimSpace(name))
}

func isLongitude(name string) bool {
	return slices.Contains([]string{"lon", "long", "lng", "longitude"}, withoutUnit(name))
}

func isLatitude(name string) bool {
	return slices.Contains([]string{"lat", "latitude"}, withoutUnit(name))
}

// crs returns the coordinate system: the one given, or what the names of the
// coordinates and the geometry's files say.
func (o *Options) crs(x, y string) (mesh.CRS, error) {
	var stated mesh.CRS
	switch {
	case o.Mesh != nil:
		stated = o.Mesh.CRS
	case o.Domain != nil:
		stated = o.Domain.CRS
	}
	if stated.Kind == mesh.Unknown && o.Regions != nil {
		stated = o.Regions.CRS
	}
	crs := o.CRS
	if crs.Kind != mesh.Planar && isLatitude(x) && isLongitude(y) {
		return crs, errorf(ErrOptions, "--coords %s,%s has its axes swapped: longitude comes first", x, y)
	}
	if crs.Kind == mesh.Unknown && isLongitude(x) && isLatitude(y) {
		crs.Kind = mesh.LonLat
	}
	// A file's label says more than the bare kind, if it agrees with it.
	if crs.Kind == mesh.Unknown || crs == (mesh.CRS{Kind: stated.Kind}) {
		return stated, nil
	}
	return crs, nil
}
