package crs

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/mesh"
)

// A datum is one of the common datums, whose systems are recognised, and
// defined in .prj files, without a database.
type datum struct {
	code     int    // of its longitude and latitude
	name     string // Esri's, without the prefix D_ or GCS_
	aliases  string // other names, folded and set apart by spaces
	spheroid string
	zones    []zoneRun
}

// A zoneRun gives UTM zones first to last the EPSG codes base+zone.
type zoneRun struct {
	base, first, last int
	south             bool
}

const (
	grs80  = `"GRS_1980",6378137.0,298.257222101`
	clarke = `"Clarke_1866",6378206.4,294.978698213898`
)

var datums = []datum{
	{WGS84, "WGS_1984", "wgs84 worldgeodeticsystem1984 worldgeodeticsystem1984ensemble", `"WGS_1984",6378137.0,298.257223563`,
		[]zoneRun{{32600, 1, 60, false}, {32700, 1, 60, true}}},
	{4269, "North_American_1983", "nad83 northamericandatum1983", grs80, []zoneRun{{26900, 1, 23, false}}},
	{4267, "North_American_1927", "nad27 northamericandatum1927", clarke, []zoneRun{{26700, 1, 22, false}}},
	{4258, "ETRS_1989", "europeanterrestrialreferencesystem1989 europeanterrestrialreferencesystem1989ensemble", grs80,
		[]zoneRun{{25800, 28, 37, false}}},
	{4230, "European_1950", "europeandatum1950", `"International_1924",6378388.0,297.0`, []zoneRun{{23000, 28, 38, false}}},
	{4283, "GDA_1994", "geocentricdatumofaustralia1994", grs80, []zoneRun{{28300, 48, 58, true}}},
	{7844, "GDA2020", "geocentricdatumofaustralia2020", grs80, []zoneRun{{7800, 46, 59, true}}},
	{4674, "SIRGAS_2000", "sistemadereferenciageocentricoparalasamericas2000", grs80,
		[]zoneRun{{31954, 11, 22, false}, {31960, 17, 25, true}}},
}

// fold keeps the letters and digits of a name, in lower case.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(name))
}

func findDatum(name string) *datum {
	name = fold(strings.TrimPrefix(name, "D_"))
	for i, d := range datums {
		if name == fold(d.name) || slices.Contains(strings.Fields(d.aliases), name) {
			return &datums[i]
		}
	}
	return nil
}

// utmCode returns 0 if EPSG does not define the zone on this datum.
func (d *datum) utmCode(zone int, south bool) int {
	for _, z := range d.zones {
		if z.south == south && z.first <= zone && zone <= z.last {
			return z.base + zone
		}
	}
	return 0
}

func (d *datum) geographic() string {
	return fmt.Sprintf(`GEOGCS["GCS_%s",DATUM["D_%[1]s",SPHEROID[%s]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`,
		d.name, d.spheroid)
}

func (d *datum) utm(zone int, south bool) string {
	side, northing := 'N', 0
	if south {
		side, northing = 'S', 10_000_000
	}
	return fmt.Sprintf(`PROJCS["%s_UTM_Zone_%d%c",%s,PROJECTION["Transverse_Mercator"],`+
		`PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",%d.0],PARAMETER["Central_Meridian",%d.0],`+
		`PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]`,
		d.name, zone, side, d.geographic(), northing, 6*zone-183)
}

// grids has a line for each of the commonest national and continental systems:
// its code, and its parameters from the EPSG dataset in Esri's spelling.
//
//go:embed grids.txt
var grids string

// PRJ returns the content of a .prj file for c: version 1 of well-known text.
// It returns "" if c holds no such text and is not a common system.
func PRJ(c mesh.CRS) string {
	if root := parseTree(c.WKT); root != nil && strings.HasSuffix(root.keyword, "CS") {
		return c.WKT
	}
	code := Code(c)
	for _, d := range datums {
		if code == d.code {
			return d.geographic()
		}
		for _, z := range d.zones {
			if zone := code - z.base; z.first <= zone && zone <= z.last {
				return d.utm(zone, z.south)
			}
		}
	}
	for line := range strings.Lines(grids) {
		if prj, ok := strings.CutPrefix(line, fmt.Sprint(code, " ")); ok {
			return strings.TrimSpace(prj)
		}
	}
	return ""
}
