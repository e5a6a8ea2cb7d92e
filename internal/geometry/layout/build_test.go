package layout

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

// lattice returns 10 × 10 observations in a square, and then any strays.
func lattice(x0, y0, side float64, strays ...mesh.Point) Spec {
	var spec Spec
	for i := range 100 {
		spec.X, spec.Y = append(spec.X, x0+side*float64(i%10)/9), append(spec.Y, y0+side*float64(i/10)/9)
	}
	for _, p := range strays {
		spec.X, spec.Y = append(spec.X, p.X), append(spec.Y, p.Y)
	}
	return spec
}

// within puts the observations in a square about the origin.
func (s Spec) within(r float64) Spec {
	s.Domain = &mesh.Domain{Polygons: []mesh.Polygon{{Outer: []mesh.Point{{X: -r, Y: -r}, {X: r, Y: -r}, {X: r, Y: r}, {X: -r, Y: r}}}}}
	return s
}

func (s Spec) inDegrees() Spec {
	s.CRS.Kind = mesh.LonLat
	return s
}

func TestWarningsOfExtent(t *testing.T) {
	atNodes := lattice(5000, 5000, 100).within(1e5)
	atNodes.DataNodes = true
	for name, c := range map[string]struct {
		spec Spec
		want string
	}{
		"a continent's hull":      {lattice(-40, -40, 80).inDegrees(), "distorts distances"},
		"a lake's hull":           {lattice(58, 44, 2).inDegrees(), ""},
		"degrees among metres":    {lattice(58, 44, 2).within(1e5), "seem to be in degrees"},
		"a stray position":        {lattice(5e5, 5e6, 100, mesh.Point{}), "stretch the hull"},
		"a plot in a county":      {lattice(5000, 5000, 100).within(1e5), "check the units"},
		"the plot with its nodes": {atNodes, ""},
		"a corner of the domain":  {lattice(0, 0, 50).within(500), ""},
	} {
		var remarks Remarks
		_, err := Build(t.Context(), c.spec, &remarks)
		if got := strings.Join(remarks.Warnings, "\n"); err != nil || !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: warnings %q and error %v, want %q", name, got, err, c.want)
		}
	}
}

func TestDegreesInsideABoundaryInMetres(t *testing.T) {
	_, err := Build(t.Context(), lattice(58, 44, 2).within(1e5).inDegrees(), new(Remarks))
	if !errors.Is(err, ErrOutside) || !strings.Contains(err.Error(), "the data seem to be in degrees") {
		t.Errorf("got %v, want both extents and the cause", err)
	}
}

func TestAMeshRoundAPoleIsNotPlanar(t *testing.T) {
	fan, err := mesh.New([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: 0, Y: 1}, {X: 0.5, Y: 0.5}},
		[][3]int32{{0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}})
	if err != nil {
		t.Fatal(err)
	}
	degrees := []mesh.Point{{X: -135, Y: 80}, {X: -45, Y: 81}, {X: 45, Y: 81}, {X: 135, Y: 80}, {X: 10, Y: 88}}
	polar := fan.Map(func(p mesh.Point) mesh.Point { return degrees[slices.Index(fan.Vertices(), p)] })
	polar.CRS.Kind = mesh.LonLat
	if _, err := Build(t.Context(), Spec{Mesh: polar, CRS: polar.CRS}, new(Remarks)); err != nil {
		t.Errorf("in degrees: %v", err)
	}
	if _, err := Build(t.Context(), Spec{Mesh: polar, CRS: mesh.CRS{Kind: mesh.Planar}}, new(Remarks)); !errors.Is(err, mesh.ErrInvalidMesh) {
		t.Errorf("on the plane: got %v, want an invalid mesh", err)
	}
}
