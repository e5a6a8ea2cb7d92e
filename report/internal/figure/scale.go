package figure

import (
	"image"
	"image/color"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"

	"github.com/spatialspline/ssrfit/mesh"
)

// shades is the length of a palette. It leaves an image one index for no colour.
const shades = 255

// The palettes are perceptually uniform. The first two pass through colours of
// Matplotlib's of the same names, with CIELAB lightness linear in the value.
var (
	viridis = sync.OnceValue(func() color.Palette {
		return byLightness(0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725)
	})
	magma = sync.OnceValue(func() color.Palette {
		p := byLightness(0x1d1147, 0x51127c, 0x832681, 0xb73779, 0xe75263, 0xfc8961, 0xfec488, 0xfcfdbf)
		slices.Reverse(p) // Darker is less certain.
		return p
	})
	diverging = sync.OnceValue(func() color.Palette { return tabulate(moreland.SmoothBlueRed()) })
)

func byLightness(darkToLight ...uint32) color.Palette {
	var controls []color.Color
	for _, c := range darkToLight {
		controls = append(controls, rgb(c))
	}
	m, err := moreland.NewLuminance(controls)
	if err != nil {
		panic(err)
	}
	return tabulate(m)
}

func rgb(c uint32) color.NRGBA { return color.NRGBA{uint8(c >> 16), uint8(c >> 8), uint8(c), 0xff} }

func tabulate(m palette.ColorMap) color.Palette {
	m.SetMin(0)
	m.SetMax(shades)
	out := make(color.Palette, shades)
	for i := range out {
		c, err := m.At(float64(i) + 0.5)
		if err != nil {
			panic(err)
		}
		out[i] = color.NRGBAModel.Convert(c)
	}
	return out
}

// A scale colours the values from low to high, which may be equal.
type scale struct {
	axis
	colours color.Palette
	flat    uint8 // The colour if they are.
}

func (s scale) index(v float64) uint8 {
	if s.low == s.high {
		return s.flat
	}
	return uint8(min(max(s.share(max(v, s.low))*shades, 0), shades-1))
}

// contrast returns a colour that can be read on that of v.
func (s scale) contrast(v float64) color.NRGBA {
	if color.GrayModel.Convert(s.colours[s.index(v)]).(color.Gray).Y < 125 {
		return rgb(0xffffff)
	}
	return ink
}

// image paints values that are listed by rows from the top. NaN is transparent.
func (s scale) image(values []float64, cols int) image.Image {
	img := image.NewPaletted(image.Rect(0, 0, cols, len(values)/cols), append(slices.Clip(s.colours), color.Transparent))
	for i, v := range values {
		if img.Pix[i] = shades; finite(v) {
			img.Pix[i] = s.index(v)
		}
	}
	return img
}

// barRoom is the height of a colour bar with its labels.
const barRoom = 40

// bar draws the scale along the foot of a page, with a line at each level.
func (s scale) bar(p pen, middle, pageWidth float64, label string, levels []plot.Tick) {
	length := min(280, 2*(pageWidth-middle-rightRoom))
	a := axes{frame: box(middle-length/2, axisRoom-1, length, 8), x: s.axis, y: axis{high: 1}}
	ramp := image.NewPaletted(image.Rect(0, 0, shades, 1), s.colours)
	for i := range ramp.Pix {
		if ramp.Pix[i] = uint8(i); s.low == s.high {
			ramp.Pix[i] = s.index(s.low)
		}
	}
	p.DrawImage(rectangle(a.frame), ramp)
	for _, level := range levels {
		p.stroke(translucent(s.contrast(level.Value), 0.7), 0.4, []mesh.Point{a.at(level.Value, 0), a.at(level.Value, 1)})
	}
	switch {
	case s.low == s.high:
		a.x = axis{low: -1, high: 1, ticks: []plot.Tick{{Label: Significant(s.low, 6) + " everywhere"}}}
	case s.log:
		a.x.ticks = logTicks(s.low, s.high, length, 20)
	case len(levels) > 2:
		// The bar is the contours' key, so it names them, or every few of them.
		step := levels[1].Value - levels[0].Value
		every := math.Ceil((widest(levels) + 7) / (length * step / (s.high - s.low)))
		a.x.ticks = slices.DeleteFunc(ticksEvery(s.low, s.high, roundStep(0.99*step)), func(t plot.Tick) bool {
			return math.Mod(math.Round(t.Value/step), every) != 0
		})
	default:
		a.x.ticks = wideTicks(s.low, s.high, length)
	}
	a.draw(p, pageWidth)
	p.text(labelStyle, xy(middle, 7), centred, labelStyle.fit(label, 2*math.Min(middle, pageWidth-middle)-4))
}
