package gis

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

var centres = []Projection{{Lon: 59.5, Lat: 45}, {Lon: -91.5, Lat: 45.8}, {Lon: 180, Lat: -17}, {Lon: 0, Lat: 0}, {Lon: 200, Lat: 88}, {Lon: 0, Lat: 90}, {Lon: 0, Lat: -90}}

// around returns points within about 1,400 km of p's centre.
func around(p *Projection, n int) []mesh.Point {
	rng := rand.New(rand.NewPCG(1, 2))
	ps := make([]mesh.Point, n)
	for i := range ps {
		ps[i] = p.Inverse(mesh.Point{X: 2000*rng.Float64() - 1000, Y: 2000*rng.Float64() - 1000})
	}
	return ps
}

func TestProjectionEqualsPROJ(t *testing.T) {
	for _, p := range centres {
		ps, input := around(&p, 30), ""
		for _, q := range ps {
			input += fmt.Sprintln(q.X, q.Y)
		}
		out := strings.NewReader(command(t, input, "gdaltransform", "-output_xy", "-s_srs", "+proj=longlat +ellps=WGS84",
			"-t_srs", fmt.Sprintf("+proj=stere +lon_0=%v +lat_0=%v +ellps=WGS84 +units=km", p.Lon, p.Lat)))
		for _, q := range ps {
			var want mesh.Point
			must(fmt.Fscan(out, &want.X, &want.Y))
			if got := p.Forward(q); !(distance(got, want) < 1e-8) {
				t.Errorf("%v: Forward(%v) = %v, PROJ gives %v", p, q, got, want)
			}
		}
	}
}

// earthCentred returns a position in space. Over metres, the chord between two
// is the geodesic.
func earthCentred(q mesh.Point) [3]float64 {
	const a, b = 6378.137, 6356.752314245
	sin, cos := math.Sincos(q.Y * math.Pi / 180)
	n := a * a / math.Hypot(a*cos, b*sin)
	return [3]float64{n * cos * math.Cos(q.X*math.Pi/180), n * cos * math.Sin(q.X*math.Pi/180), n * b * b / (a * a) * sin}
}

func TestProjectionIsConformalWithTheStatedScale(t *testing.T) {
	for _, p := range centres {
		for _, q := range append(around(&p, 50), mesh.Point{X: p.Lon, Y: p.Lat}) {
			at := p.Forward(q)
			if back := p.Forward(p.Inverse(at)); !(distance(at, back) < 1e-10) {
				t.Fatalf("%v: %v comes back as %v", p, at, back)
			}
			for _, step := range points(0.01, 0, 0, 0.01, 0.006, -0.008) {
				a := earthCentred(p.Inverse(mesh.Point{X: at.X - step.X, Y: at.Y - step.Y}))
				b := earthCentred(p.Inverse(mesh.Point{X: at.X + step.X, Y: at.Y + step.Y}))
				scale := 0.02 / math.Hypot(math.Hypot(a[0]-b[0], a[1]-b[1]), a[2]-b[2])
				if got := p.Distortion([]mesh.Point{at}); !near(got, math.Abs(scale-1), 1e-8) {
					t.Fatalf("%v: distortion at %v = %g, but the scale along %v is %.10f", p, q, got, step, scale)
				}
			}
		}
	}
}

func TestNewProjection(t *testing.T) {
	for _, c := range []struct {
		name string
		ps   []mesh.Point
		want Projection
	}{
		{"one point", points(5, 50, math.NaN(), 0), Projection{Lon: 5, Lat: 50}},
		{"ordinary", rectangle(58, 44, 60, 46), Projection{Lon: 59, Lat: 45}},
		{"jump at 180", rectangle(176, -1, -178, 1), Projection{Lon: 179, Lat: 0}},
		{"0 to 360", rectangle(178, -1, 190, 1), Projection{Lon: 184, Lat: 0}},
		{"west, counted from 0", rectangle(260, -1, 270, 1), Projection{Lon: 265, Lat: 0}},
		{"round the pole", points(0, 80, 120, 82, -120, 80), Projection{Lon: 0, Lat: 90}},
		{"round the pole from 0", points(0, -80, 120, -82, 240, -80), Projection{Lon: 180, Lat: -90}},
		{"cap", rectangle(-180, 70, 180, 90), Projection{Lon: 0, Lat: 90}},
		{"belt", rectangle(-180, -70, 180, -60), Projection{Lon: 0, Lat: -90}},
		{"split at 180", slices.Concat(rectangle(177, -1, 180, 1), rectangle(-180, -1, -179, 1)), Projection{Lon: 179, Lat: 0}},
	} {
		if p := must(NewProjection(c.ps)); !near(p.Lon, c.want.Lon, 0.05) || !near(p.Lat, c.want.Lat, 0.05) {
			t.Errorf("%s: centre = %v, want %v", c.name, *p, c.want)
		}
	}
	_, err := NewProjection(points(616598, 5070442))
	wantError(t, err, "(616598, 5070442)", "--crs planar")
	if _, err = NewProjection(points(45.7, -91.5)); !errors.Is(err, ErrNotDegrees) {
		t.Errorf("error = %v, want ErrNotDegrees", err)
	}
	wantError(t, err, "longitude comes first")
	_, err = NewProjection(nil)
	wantError(t, err, "no coordinates")
}

func TestNilProjectionIsTheIdentity(t *testing.T) {
	var p *Projection
	ring := rectangle(0, 0, 400, 300)
	d, warnings, err := p.Flatten(&mesh.Domain{Polygons: []mesh.Polygon{{Outer: ring}}})
	if err != nil || warnings != nil || d.Area() != 120000 || p.Forward(ring[2]) != ring[2] || p.Inverse(ring[2]) != ring[2] ||
		!slices.Equal(p.Line(ring), ring) || !slices.Equal(p.Polygons([]mesh.Polygon{{Outer: ring}})[0].Outer, ring) ||
		p.Distortion(ring) != 0 || p.Tolerance(d.Bounds()) != 0 {
		t.Errorf("a nil projection changed something: %v, %v, %v", d, warnings, err)
	}
}

func flatten(polygons ...mesh.Polygon) (*Projection, *mesh.Domain, []string, error) {
	p := must(NewProjection(slices.Concat(outerRings(polygons)...)))
	d, warnings, err := p.Flatten(&mesh.Domain{Polygons: polygons})
	return p, d, warnings, err
}

// parallel returns a ring of latitude from one longitude to another, by tens.
func parallel(lat, from, to float64) (ring []mesh.Point) {
	for lon := from; lon <= to; lon += 10 {
		ring = append(ring, mesh.Point{X: lon, Y: lat})
	}
	return ring
}

func TestFlattenAcrossTheSeamAndRoundThePoles(t *testing.T) {
	type polygons = []mesh.Polygon
	area := func(p Projection, ring []mesh.Point) float64 {
		return (&mesh.Domain{Polygons: p.Polygons(polygons{{Outer: ring}})}).Area()
	}
	box := area(Projection{Lon: 0, Lat: -17}, rectangle(-3, -19, 3, -15))
	island := area(Projection{Lon: 0, Lat: -17}, rectangle(1, -18, 2, -17))
	disc := func(lat float64) float64 {
		return math.Pi * math.Pow((&Projection{Lon: 0, Lat: 90}).Forward(mesh.Point{Y: lat}).Y, 2)
	}
	for _, c := range []struct {
		name  string
		ps    polygons
		area  float64
		holes int
	}{
		{"jumping", polygons{{Outer: rectangle(177, -19, -177, -15), Holes: [][]mesh.Point{rectangle(-179, -18, -178, -17)}}}, box - island, 1},
		{"jumping on the seam", polygons{{Outer: points(177, -19, 180, -19, -180, -19, -177, -19, -177, -15, -180, -15, 180, -15, 177, -15)}}, box, 0},
		{"0 to 360", polygons{{Outer: rectangle(177, -19, 183, -15)}}, box, 0},
		{"split", polygons{{Outer: rectangle(177, -19, 180, -15)}, {Outer: rectangle(-180, -19, -177, -15)}}, box, 0},
		{"T junction", polygons{{Outer: rectangle(-3, -19, 3, -17)}, {Outer: rectangle(-3, -17, 0.7, -15)}, {Outer: rectangle(0.7, -17, 3, -15)}}, box, 0},
		{"ring round the pole", polygons{{Outer: parallel(80, -170, 180)}}, disc(80), 0},
		{"ring from seam to seam", polygons{{Outer: parallel(80, -180, 180)}}, disc(80), 0},
		{"ring from 0 to 360", polygons{{Outer: parallel(-80, 0, 360)}}, disc(80), 0},
		{"ring with a ring in it", polygons{{Outer: parallel(70, -180, 170), Holes: [][]mesh.Point{parallel(80, -175, 175)}}}, disc(70) - disc(80), 1},
		{"cap", polygons{{Outer: rectangle(-180, 80, 180, 90)}}, disc(80), 0},
		{"belt", polygons{{Outer: rectangle(-180, 70, 180, 80)}}, disc(70) - disc(80), 1},
		{"cut to the pole", polygons{{Outer: append(parallel(-80, -180, 180), points(180, -90, -180, -90)...)}}, disc(80), 0},
		{"halves of a cap", polygons{{Outer: append(parallel(80, -180, 0), points(0, 90, -180, 90)...)},
			{Outer: append(parallel(80, 0, 180), points(180, 90, 0, 90)...)}}, disc(80), 0},
	} {
		_, d, warnings, err := flatten(c.ps...)
		if err != nil || warnings != nil {
			t.Errorf("%s: %v, %v", c.name, warnings, err)
		} else if len(d.Polygons) != 1 || len(d.Polygons[0].Holes) != c.holes || !near(d.Area()/c.area, 1, 1e-3) {
			t.Errorf("%s: %d parts, %d holes and area %g, want 1, %d and %g", c.name, len(d.Polygons), len(d.Polygons[0].Holes), d.Area(), c.holes, c.area)
		}
	}
}

func TestFlattenKeepsTheTrueBoundaryWithinTolerance(t *testing.T) {
	for _, ring := range [][]mesh.Point{
		rectangle(-15, 43, 0, 58.5), rectangle(5, 50, 5.01, 50.01), points(-10, -10, 10, 10, -10, 10), rectangle(-120, 70, -60, 89),
	} {
		p, d, _, err := flatten(mesh.Polygon{Outer: ring})
		check(err)
		planar, tolerance := d.Polygons[0].Outer, p.Tolerance(d.Bounds())
		if len(planar) > 200 {
			t.Errorf("%v became %d vertices", ring, len(planar))
		}
		for i, a := range ring {
			b := ring[(i+1)%len(ring)]
			for s := 0.0; s < 1; s += 0.003 {
				q, gap := p.Forward(mesh.Point{X: a.X + s*(b.X-a.X), Y: a.Y + s*(b.Y-a.Y)}), math.Inf(1)
				for k := range planar {
					gap = min(gap, distanceToChord(q, planar[k], planar[(k+1)%len(planar)]))
				}
				if !(gap <= tolerance) {
					t.Fatalf("%v: %v is %g km from the planar boundary; the tolerance is %g", ring, p.Inverse(q), gap, tolerance)
				}
			}
		}
	}
}

func TestFlattenSpeaksInDegrees(t *testing.T) {
	_, _, warnings, err := flatten(mesh.Polygon{Outer: points(30, 10, 34, 10, 34, 14.1, 34.1, 14, 30, 14)})
	check(err)
	wantText(t, strings.Join(warnings, "\n"), "crosses itself near (34, 14)")

	_, _, _, err = flatten(mesh.Polygon{Outer: points(30, 10, 34, 14, 34, 10, 30, 14)})
	if crossing := (*mesh.CrossingError)(nil); !errors.As(err, &crossing) || !(distance(crossing.At, mesh.Point{X: 32, Y: 12}) < 1e-6) {
		t.Errorf("error = %v, want a crossing at (32, 12)", err)
	}

	_, _, warnings, err = flatten(mesh.Polygon{Outer: rectangle(-25, -25, 25, 25)})
	check(err)
	wantText(t, strings.Join(warnings, "\n"), "by up to 10%")

	_, _, _, err = flatten(mesh.Polygon{Outer: rectangle(-180, -90, 180, 90)})
	wantError(t, err, "far side of the globe")
}

func BenchmarkForward(b *testing.B) {
	p := &centres[0]
	for b.Loop() {
		p.Forward(mesh.Point{X: 60, Y: 46})
	}
}

func TestEdgesThatCouldRunEitherWay(t *testing.T) {
	for _, c := range []struct {
		west, east float64
		warned     bool
	}{{-100, 100, true}, {100, 290, true}, {170, -170, false}, {-80, 80, false}} {
		ring := rectangle(c.west, 20, c.east, 60)
		_, warnings, err := must(NewProjection(ring)).Flatten(&mesh.Domain{Polygons: []mesh.Polygon{{Outer: ring}}})
		if err != nil || strings.Contains(strings.Join(warnings, " "), "shorter way") != c.warned {
			t.Errorf("%g to %g: %q, %v", c.west, c.east, warnings, err)
		}
	}
}
