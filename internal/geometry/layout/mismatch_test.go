package layout

import (
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

func TestMismatch(t *testing.T) {
	box := func(x0, y0, x1, y1 float64) mesh.Box {
		return mesh.Box{Min: mesh.Point{X: x0, Y: y0}, Max: mesh.Point{X: x1, Y: y1}}
	}
	utm, degrees := box(614000, 5070000, 617000, 5073000), box(-91.54, 45.77, -91.49, 45.81)
	for _, c := range []struct {
		data, boundary mesh.Box
		want           string
	}{
		{utm, degrees, "the boundary seems to be in degrees"},
		{degrees, utm, "the data seem to be in degrees"},
		{box(45.78, -91.53, 45.8, -91.5), degrees, "swapped"},
		{box(5070100, 614100, 5072000, 616000), utm, "swapped"},
		{box(268.47, 45.78, 268.5, 45.8), degrees, "0 to 360"},
		{box(91.5, 45.78, 91.53, 45.8), degrees, "sign"},
		{box(614.1, 5070.1, 616.5, 5072), utm, "kilometres"},
		{box(2015000, 16635000, 2022000, 16642000), utm, "feet"},
		{box(148000, 5079000, 151000, 5082000), utm, "UTM zones"},
		{box(5, 50, 6, 51), degrees, "different places"},
		{box(614500, 5070500, 617500, 5072000), utm, "overlap"},
		{box(-97, 21, 98, 58), box(100, 20, 260, 60), "vertex in between"},
	} {
		got := Mismatch(c.data, c.boundary)
		for _, want := range []string{c.data.String(), c.boundary.String(), c.want} {
			if !strings.Contains(got, want) {
				t.Errorf("no %q in:\n%s", want, got)
			}
		}
	}
}
