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

// Palette is a perceptually uniform run of colours.
type Palette func() color.Palette

// shades is the length of a palette. It leaves an image one index for no colour.
const shades = 255

// The palettes. The first two pass through colours of viridis and of magma (van
// der Walt and Smith, 2015) with CIELAB lightness linear in the value.
var (
	Values Palette = sync.OnceValue(func() color.Palette {
		return byLightness(0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725)
	})
	Uncertainty Palette = sync.OnceValue(func() color.Palette {
		p := byLightness(0x1d1147, 0x51127c, 0x832681, 0xb73779, 0xe75263, 0xfc8961, 0xfec488, 0xfcfdbf)
		slices.Reverse(p)
		return p
	})
	diverging Palette = sync.OnceValue(func() color.Palette { return tabulate(moreland.SmoothBlueRed()) })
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
	low, high float64
	colours   color.Palette
}

func (s scale) index(v float64) uint8 {
	if s.low == s.high {
		return shades / 2
	}
	return uint8(min(max((v-s.low)/(s.high-s.low)*shades, 0), shades-1))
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
func (s scale) bar(p pen, middle, pageWidth float64, label string, levels []float64) {
	length := min(280, 2*(pageWidth-middle-rightRoom))
	a := axes{frame: box(middle-length/2, axisRoom-1, length, 8), x: axis{low: s.low, high: s.high}, y: axis{high: 1}}
	ramp := make([]float64, shades)
	for i := range ramp {
		ramp[i] = s.low + (float64(i)+0.5)/shades*(s.high-s.low)
	}
	p.DrawImage(rectangle(a.frame), s.image(ramp, shades))
	for _, level := range levels {
		p.stroke(translucent(s.contrast(level), 0.7), 0.4, []mesh.Point{a.at(level, 0), a.at(level, 1)})
	}
	if s.low == s.high {
		a.x = axis{low: -1, high: 1, ticks: []plot.Tick{{Label: Significant(s.low, 6) + " everywhere"}}}
	} else {
		a.x.ticks = wideTicks(s.low, s.high, length)
	}
	a.draw(p, pageWidth)
	p.text(labelStyle, xy(middle, 7), centred, labelStyle.fit(label, 2*math.Min(middle, pageWidth-middle)-4))
}
