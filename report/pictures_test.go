package report_test

import (
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/report"
	"github.com/spatialspline/ssrfit/ssr"
)

func picturePath(t testing.TB, name string) string {
	if *gallery != "" {
		return filepath.Join(*gallery, filepath.Base(t.Name())+"-"+name)
	}
	return filepath.Join(t.TempDir(), name)
}

func readText(t testing.TB, path string) string {
	text, err := os.ReadFile(path)
	check(t, err)
	return string(text)
}

func mapOf(t *testing.T, m *ssr.Model, r *gis.Raster) image.Image {
	path := picturePath(t, "map.PNG")
	check(t, report.WriteMap(t.Context(), path, m, r, report.Options{}))
	img, err := png.Decode(strings.NewReader(readText(t, path)))
	check(t, err)
	return img
}

// coloured reports whether a pixel is other than grey.
func coloured(img image.Image, x, y int) bool {
	r, g, b, _ := img.At(x, y).RGBA()
	return max(r, g, b)-min(r, g, b) > 0x1800
}

// A map of a plane on a ring must colour the ring, all of it and no more, with
// equal scales, whatever the raster.
func TestMapIsClippedToTheDomain(t *testing.T) {
	t.Parallel()
	m := survey{formula: "v ~ 1", options: ssr.Options{Quantile: 0.5, Lambda: 1e-3},
		more: column(func(x, y float64, r *rand.Rand) float64 { return x + y/2 + r.NormFloat64()/100 })}.fit(t)
	grid, err := m.Grid(0.47)
	check(t, err)
	coarse, err := m.Raster(t.Context(), grid, ssr.PredictOptions{})
	check(t, err)
	for name, raster := range map[string]*gis.Raster{"fine": nil, "coarse": coarse} {
		t.Run(name, func(t *testing.T) {
			img := mapOf(t, m, raster)
			// The map is the first run of rows that hold colour.
			var box image.Rectangle
			for y := 0; box.Empty() || y <= box.Max.Y; y++ {
				for x := range img.Bounds().Dx() {
					if coloured(img, x, y) {
						box = box.Union(image.Rect(x, y, x+1, y+1))
					}
				}
			}
			if math.Abs(float64(box.Dx()-box.Dy())) > 2 || box.Dx() < 500 {
				t.Fatalf("a square is drawn as %v", box)
			}
			missed, spilt := 0, 0
			for k := range box.Dx() * box.Dy() {
				x, y := k%box.Dx(), k/box.Dx()
				// The distance from the centre, on which the ring runs from ½ to 1½.
				d := 3 * max(math.Abs((float64(x)+0.5)/float64(box.Dx())-0.5), math.Abs((float64(y)+0.5)/float64(box.Dy())-0.5))
				r, g, b, _ := img.At(box.Min.X+x, box.Min.Y+y).RGBA()
				if d < 0.495 && coloured(img, box.Min.X+x, box.Min.Y+y) {
					spilt++
				} else if d > 0.505 && d < 1.495 && min(r, g, b) == 0xffff {
					missed++
				}
			}
			if spilt > 0 || missed > 600 { // The contours' labels are white too.
				t.Errorf("%d pixels of the hole are coloured, and %d of the ring are white", spilt, missed)
			}
			brightness := func(x, y int) uint32 { _, g, _, _ := img.At(x, y).RGBA(); return g }
			rising := []uint32{brightness(box.Min.X+9, box.Max.Y-9), brightness(box.Min.X+9, box.Min.Y+9), brightness(box.Max.X-9, box.Max.Y-9), brightness(box.Max.X-9, box.Min.Y+9)}
			if !slices.IsSorted(rising) {
				t.Errorf("x + y/2 does not brighten from corner to corner: %v", rising)
			}
		})
	}
}

func TestMapShowsTheGivenRaster(t *testing.T) {
	t.Parallel()
	m := inDegrees(172, -45, 188, -35).fit(t)
	// It counts longitude the other way round, and covers the domain with room to spare.
	r := &gis.Raster{Grid: gis.Grid{Min: mesh.Point{X: -190, Y: -47}, Step: 1, Cols: 20, Rows: 14}}
	r.Bands = []gis.Band{{Name: "field", Values: slices.Repeat([]float64{42}, 20*14)}}
	path := picturePath(t, "map.svg")
	check(t, report.WriteMap(t.Context(), path, m, r, report.Options{}))
	if texts := textsOf(t, readText(t, path)); !slices.Contains(texts, "42 everywhere") {
		t.Errorf("the map shows %q", texts)
	}
	r.Rows++
	if err := report.WriteMap(t.Context(), path, m, r, report.Options{}); err == nil {
		t.Error("a band that is too short was accepted")
	}
}

func TestMapsAreArrangedByShape(t *testing.T) {
	t.Parallel()
	for _, width := range []float64{0.5, 2} {
		size := mapOf(t, survey{formula: "z ~ w", options: ssr.Options{Domain: domainOf(rectangle(0, 0, width, 1))}}.fit(t), nil).Bounds().Size()
		if ratio := float64(size.X) / float64(size.Y); ratio < 0.7 || ratio > 1.5 {
			t.Errorf("two maps of a domain %g by 1 take %v", width, size)
		}
	}
}

func meshOf(t testing.TB, nodes int) *mesh.Mesh {
	m, err := mesh.Triangulate(t.Context(), coast(nodes/20), mesh.Options{Nodes: nodes})
	check(t, err)
	return m
}

func TestMeshPictures(t *testing.T) {
	t.Parallel()
	degrees := inDegrees(172, -45, 188, -35).fit(t).Mesh()
	for want, m := range map[string]*mesh.Mesh{"176°W": degrees, "Detail": meshOf(t, 30_000)} {
		path := picturePath(t, want+".svg")
		check(t, report.WriteMesh(t.Context(), path, m, report.Options{}))
		svg := readText(t, path)
		if texts := textsOf(t, svg); !slices.Contains(texts, want) || len(svg) > 2e6 {
			t.Errorf("the picture has %d bytes, and shows %q; want %q", len(svg), texts, want)
		}
		if m == degrees {
			// Euler's formula counts the edges of a disc.
			_, wires, _ := strings.Cut(svg, `fill="#f5f6f8"/>`)
			wires, _, _ = strings.Cut(wires, "stroke")
			if got, want := strings.Count(wires, "m"), len(m.Vertices())+len(m.Triangles())-1; got != want {
				t.Errorf("%d edges are drawn, want %d", got, want)
			}
		}
		path = picturePath(t, want+".png")
		check(t, report.WriteMesh(t.Context(), path, m, report.Options{}))
		_, err := png.Decode(strings.NewReader(readText(t, path)))
		check(t, err)
	}
}

func BenchmarkWriteMesh(b *testing.B) {
	m := meshOf(b, 1e6)
	for _, format := range []string{"png", "svg"} {
		b.Run(format, func(b *testing.B) {
			path := picturePath(b, "mesh."+format)
			for b.Loop() {
				check(b, report.WriteMesh(b.Context(), path, m, report.Options{}))
			}
			b.ReportMetric(float64(len(readText(b, path)))/1e6, "MB")
		})
	}
}
