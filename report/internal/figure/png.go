package figure

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/spatialspline/ssrfit/mesh"
)

const pixelsPerPoint = 2.5

// PNG writes the figure on white, at 180 pixels to the inch.
func (f *Figure) PNG(w io.Writer) error {
	pixels := func(points float64) int { return int(math.Round(points * pixelsPerPoint)) }
	page := image.NewRGBA(image.Rect(0, 0, pixels(f.Width), pixels(f.Height)))
	draw.Draw(page, page.Rect, image.White, image.Point{}, draw.Src)
	for _, p := range f.panels {
		b := newBitmap(vg.Length(width(p.box)), vg.Length(height(p.box)), color.White)
		p.draw(pen{b})
		corner := image.Pt(pixels(p.box.Min.X), pixels(f.Height-p.box.Max.Y))
		draw.Draw(page, b.Image().Bounds().Add(corner), b.Image(), image.Point{}, draw.Src)
	}
	return png.Encode(w, page)
}

// A bitmap is the device for PNG.
type bitmap struct{ *vgimg.Canvas }

func newBitmap(w, h vg.Length, background color.Color) bitmap {
	return bitmap{vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(72*pixelsPerPoint), vgimg.UseBackgroundColor(background))}
}

func (b bitmap) pix() []uint8 { return b.Image().(*image.RGBA).Pix }

// Stroke draws a long path some lines at a time, because the rasteriser's cost
// is quadratic in the number that cross a row of pixels.
func (b bitmap) Stroke(path vg.Path) {
	const batch = 256
	start := 0
	for i, step := range path {
		if step.Type == vg.MoveComp && i-start >= batch {
			b.Canvas.Stroke(path[start:i])
			start = i
		}
	}
	b.Canvas.Stroke(path[start:])
}

func (b bitmap) clip(path vg.Path, draw func()) {
	w, h := b.Size()
	mask := newBitmap(w, h, color.Black)
	mask.SetColor(color.White)
	mask.Fill(path)
	before := slices.Clone(b.pix())
	draw()
	after := b.pix()
	for i, share := range mask.pix() {
		after[i] = uint8((int(after[i])*int(share) + int(before[i])*(255-int(share))) / 255)
	}
}

func (b bitmap) discs(centres []mesh.Point, radius float64, fill, rim color.Color) {
	b.SetLineWidth(rimWidth)
	for _, c := range centres {
		var disc vg.Path
		disc.Move(point(xy(c.X+radius, c.Y)))
		disc.Arc(point(c), vg.Length(radius), 0, 2*math.Pi)
		b.SetColor(fill)
		b.Fill(disc)
		if rim != nil {
			b.SetColor(rim)
			b.Stroke(disc)
		}
	}
}
