package figure

import (
	"image/color"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/spatialspline/ssrfit/mesh"
)

// A style is a way to set text.
type style struct {
	size   float64
	bold   bool
	colour color.Color
}

var (
	titleStyle = style{10, true, ink}
	labelStyle = style{8.5, false, ink}
	tickStyle  = style{7.5, false, muted}
)

// The share of a text's width that lies before its anchor.
const flushLeft, centred, flushRight = 0, 0.5, 1

func (s style) font() font.Font {
	f := font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Length(s.size)}
	if s.bold {
		f.Weight = xfont.WeightBold
	}
	return f
}

func (s style) face() font.Face { return font.DefaultCache.Lookup(s.font(), vg.Length(s.size)) }

func (s style) width(text string) float64 {
	face := s.face()
	return float64(face.Width(text))
}

// fit returns text as one line no wider than room. It cuts from the middle,
// because the levels of a factor differ only at the end.
func (s style) fit(text string, room float64) string {
	text = printable(text)
	if s.width(text) <= room {
		return text
	}
	runes := []rune(text)
	for keep := min(len(runes)/2, int(room/s.size*2)); keep > 0; keep-- {
		if cut := string(runes[:keep]) + "…" + string(runes[len(runes)-keep:]); s.width(cut) <= room {
			return cut
		}
	}
	return "…"
}

// printable returns text as one line of characters that XML allows.
func printable(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "?"), func(r rune) bool {
		return r == ' ' || unicode.IsControl(r) || r == 0xfffe || r == 0xffff
	}), " ")
}

// text draws a line whose digits have their middle at the anchor's height.
func (p pen) text(s style, anchor mesh.Point, align float64, text string) {
	if text != "" {
		p.SetColor(s.colour)
		p.FillString(s.face(), point(xy(anchor.X-align*s.width(text), anchor.Y-0.35*s.size)), text)
	}
}

// tag draws small text on a pale patch, so that it can be read over lines.
func (p pen) tag(anchor mesh.Point, align float64, text string) {
	w := tickStyle.width(text)
	p.fill(translucent(rgb(0xffffff), 0.85), border(box(anchor.X-align*w-1, anchor.Y-4, w+2, 8)))
	p.text(tickStyle, anchor, align, text)
}
