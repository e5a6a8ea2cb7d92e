package gis

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// Regions holds named areas, such as counties.
type Regions struct {
	ByID map[string][]mesh.Polygon
	CRS  mesh.CRS
}

// ReadRegions reads any file that [ReadDomain] does, and groups its polygons
// by the value of a property. A GeoJSON feature's id counts as a property.
// The name may differ in case, or be cut to a shapefile's ten characters.
//
// Values that the file types as numbers are given in their shortest decimal
// form ("37001"); text is kept, with its leading zeros. Features with no value
// are left out.
func ReadRegions(path, property string) (*Regions, error) {
	layer, err := readLayer(path, request{attributes: true, key: property})
	if err != nil {
		return nil, inFile(path, err)
	}
	name, err := findProperty(propertyNames(layer), property)
	if err != nil {
		return nil, inFile(path, err)
	}
	regions := &Regions{ByID: map[string][]mesh.Polygon{}, CRS: layer.CRS}
	for _, f := range layer.Features {
		i := slices.IndexFunc(f.Properties, func(p vector.Property) bool { return p.Name == name })
		if i < 0 || f.Properties[i].Value == "" {
			continue
		}
		id := canonical(f.Properties[i])
		polygons, err := enclose(f.Polygons, f.Lines, layer.CRS)
		if err != nil {
			return nil, inFile(path, fmt.Errorf("region %q: %w", id, err))
		}
		if len(polygons) > 0 {
			regions.ByID[id] = append(regions.ByID[id], polygons...)
		}
	}
	if len(regions.ByID) == 0 {
		return nil, inFile(path, nothingOfUse(layer, fmt.Sprintf("polygons with a value of %q", name)))
	}
	return regions, nil
}

// propertyNames returns the names in order of first appearance.
func propertyNames(layer *vector.Layer) []string {
	var names []string
	seen := map[string]bool{}
	for _, f := range layer.Features {
		for _, p := range f.Properties {
			if !seen[p.Name] {
				names, seen[p.Name] = append(names, p.Name), true
			}
		}
	}
	return names
}

func findProperty(names []string, wanted string) (string, error) {
	const dbfNameLength = 10
	for _, matches := range []func(string) bool{
		func(name string) bool { return name == wanted },
		func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), wanted) },
		func(name string) bool {
			return len(wanted) > dbfNameLength && strings.EqualFold(name, wanted[:dbfNameLength])
		},
	} {
		found := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !matches(name) })
		if len(found) == 1 {
			return found[0], nil
		}
	}
	if len(names) == 0 {
		return "", fmt.Errorf("its shapes have no properties, so none is %q; a shapefile keeps them in a .dbf beside it", wanted)
	}
	return "", fmt.Errorf("no property is named %q; --region-id must be one of %s", wanted, someOf(names))
}

// canonical returns a number in its shortest decimal form, and text as it is.
func canonical(p vector.Property) string {
	value := strings.TrimSpace(p.Value)
	if v, err := strconv.ParseFloat(value, 64); p.Number && err == nil && !losesDigits(value, v) {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return value
}

// losesDigits reports whether text is an integer too long for its float v.
func losesDigits(text string, v float64) bool {
	return math.Abs(v) >= 1<<53 && !strings.ContainsAny(text, ".eE")
}
