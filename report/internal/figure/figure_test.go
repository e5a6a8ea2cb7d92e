package figure

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

func TestNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{Number(5070500, 500), "5,070,500"}, {Number(-0.30000000000000004, 0.1), "−0.3"}, {Number(-0.001, 0.05), "0.00"},
		{Number(2.5e-7, 5e-8), "2.5e−7"}, {Number(3e12, 1e12), "3e12"}, {Rounded(1431311319, 2e8), "1.4e9"},
		{Significant(9152.3, 3), "9,152"}, {Significant(0.10704, 4), "0.107"}, {Significant(100, 3), "100"},
		{Significant(1e-20, 3), "1e−20"}, {Significant(math.NaN(), 3), "–"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestTicksSayWhereTheyAre(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := math.Pow(10, rapid.Float64Range(-30, 30).Draw(t, "power"))
		low := size * rapid.Float64Range(-1, 1).Draw(t, "sign") * math.Pow(10, rapid.Float64Range(0, 8).Draw(t, "offset"))
		const length = 400
		ticks := wideTicks(low, low+size, length)
		if len(ticks) < 2 {
			t.Fatalf("ticks %v", ticks)
		}
		if gap := (ticks[1].Value - ticks[0].Value) / size * length; gap < widest(ticks) {
			t.Errorf("labels overlap: %v", ticks)
		}
		for _, tick := range ticks {
			v, err := strconv.ParseFloat(strings.NewReplacer(",", "", "−", "-").Replace(tick.Label), 64)
			if err != nil || !(math.Abs(v-tick.Value) < 1e-4*size) {
				t.Errorf("%g is labelled %q", tick.Value, tick.Label)
			}
		}
	})
}

func TestLightnessIsLinearInTheValue(t *testing.T) {
	lightness := func(c color.Color) float64 {
		r, g, b, _ := c.RGBA()
		linear := func(v uint32) float64 { return math.Pow((float64(v)/0xffff+0.055)/1.055, 2.4) }
		return 116*math.Cbrt(0.2126*linear(r)+0.7152*linear(g)+0.0722*linear(b)) - 16
	}
	for _, p := range []color.Palette{viridis(), magma()} {
		first, last := lightness(p[0]), lightness(p[shades-1])
		for i, c := range p {
			if want := first + (last-first)*float64(i)/(shades-1); !(math.Abs(lightness(c)-want) < 1) {
				t.Errorf("colour %d has lightness %.1f, want %.1f", i, lightness(c), want)
			}
		}
	}
}

func TestThinningIsBoundedAndFaithful(t *testing.T) {
	var wave []mesh.Point
	var zigzag []mesh.Point
	var specks [][]mesh.Point
	for i := range 100_000 {
		x := float64(i) / 200
		wave, zigzag = append(wave, xy(x, 20*math.Sin(x/9))), append(zigzag, xy(x, float64(i%2)))
		specks = append(specks, border(box(float64(i%400), float64(i/400), 0.3, 0.3)))
	}
	for _, lines := range [][][]mesh.Point{{zigzag}, specks} {
		total := 0
		for _, line := range thin(lines)[0] {
			total += len(line)
		}
		if total == 0 || total > maxVertices {
			t.Errorf("%d vertices are left", total)
		}
	}
	kept, k := thin([][]mesh.Point{wave})[0][0], 0
	for _, p := range wave {
		if p.X > kept[k+1].X {
			k++
		}
		if _, d := plane.Project(p, kept[k], kept[k+1]); !(d <= unseen*unseen) {
			t.Fatalf("the line moved %g from %v", math.Sqrt(d), p)
		}
	}
}

// The axes that gonum/plot draws must lie on the frame that the maps are drawn in.
func TestAxesLieOnTheFrame(t *testing.T) {
	a := Chart{Width: 300, Height: 200}.layout(axis{high: 1e6, label: "x"}, axis{low: -2, high: 2, label: "y"})
	var out strings.Builder
	if err := newFigure(300, 200, func(p pen) { a.draw(p, 300) }).SVG(&out, "a", ""); err != nil {
		t.Fatal(err)
	}
	whole := func(v float64) string { return strconv.Itoa(int(math.Round(v * svgUnits))) }
	for _, tick := range a.x.ticks {
		if start := `d="m` + whole(a.at(tick.Value, 0).X) + " "; !strings.Contains(out.String(), start) {
			t.Errorf("there is no tick at %s", tick.Label)
		}
	}
	for _, tick := range a.y.ticks {
		if end := " " + whole(200-a.at(0, tick.Value).Y) + " 60 0\""; !strings.Contains(out.String(), end) {
			t.Errorf("there is no tick at %s", tick.Label)
		}
	}
}
