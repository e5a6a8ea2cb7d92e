package figure

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"html"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/spatialspline/ssrfit/mesh"
)

// svgUnits to the point make every coordinate a short whole number.
const svgUnits = 20

// SVG writes the figure as an element that can be a file or stand in HTML. The
// id must be a plain word that no other figure on the page has. The label is
// for those who cannot see the figure.
func (f *Figure) SVG(w io.Writer, id, label string) error {
	s := &svg{id: id, svgState: svgState{x: xy(svgUnits, 0), y: xy(0, -svgUnits), colour: color.Black, width: 1}}
	s.printf(`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" id="%s" role="img" aria-label="%s"`+
		` width="%.1fpt" height="%.1fpt" viewBox="0 0 %.0f %.0f" fill="none" stroke-linejoin="round"`+
		` font-family="'Liberation Sans',Arial,Helvetica,sans-serif"><rect width="100%%" height="100%%" fill="#fff"/>`+"\n",
		id, html.EscapeString(printable(label)), f.Width, f.Height, f.Width*svgUnits, f.Height*svgUnits)
	for _, p := range f.panels {
		s.origin = xy(p.box.Min.X*svgUnits, (f.Height-p.box.Min.Y)*svgUnits)
		p.draw(pen{s})
	}
	s.printf("</svg>\n")
	if s.err != nil {
		return s.err
	}
	_, err := w.Write(s.out)
	return err
}

// An svg is the device for SVG. Unlike gonum/plot's, it clips, and its paths
// take a quarter of the space. It draws no arcs or curves.
type svg struct {
	svgState
	saved []svgState
	id    string
	clips int
	out   []byte
	err   error
}

type svgState struct {
	origin, x, y mesh.Point // The images of the origin and of the two unit vectors.
	colour       color.Color
	width        vg.Length
	dashes       []vg.Length
}

func (s *svg) printf(format string, args ...any) { s.out = fmt.Appendf(s.out, format, args...) }

func (s *svg) vector(x, y float64) mesh.Point { return xy(x*s.x.X+y*s.y.X, x*s.x.Y+y*s.y.Y) }

func (s *svg) at(p vg.Point) (x, y int64) {
	v := s.vector(float64(p.X), float64(p.Y))
	return int64(math.Round(s.origin.X + v.X)), int64(math.Round(s.origin.Y + v.Y))
}

func (s *svg) SetLineWidth(w vg.Length)                    { s.width = w }
func (s *svg) SetLineDash(dashes []vg.Length, _ vg.Length) { s.dashes = dashes }
func (s *svg) SetColor(c color.Color)                      { s.colour = c }
func (s *svg) Scale(x, y float64)                          { s.x, s.y = s.vector(x, 0), s.vector(0, y) }
func (s *svg) Push()                                       { s.saved = append(s.saved, s.svgState) }

func (s *svg) Pop() {
	last := len(s.saved) - 1
	s.svgState, s.saved = s.saved[last], s.saved[:last]
}

func (s *svg) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	s.x, s.y = s.vector(cos, sin), s.vector(-sin, cos)
}

func (s *svg) Translate(p vg.Point) {
	v := s.vector(float64(p.X), float64(p.Y))
	s.origin = xy(s.origin.X+v.X, s.origin.Y+v.Y)
}

// Hex returns a colour as CSS writes it, without its opacity.
func Hex(c color.Color) string {
	n := color.NRGBAModel.Convert(c).(color.NRGBA)
	return fmt.Sprintf("#%02x%02x%02x", n.R, n.G, n.B)
}

func (s *svg) paint(attribute string, c color.Color) {
	s.printf(` %s="%s"`, attribute, Hex(c))
	if _, _, _, alpha := c.RGBA(); alpha < 0xffff {
		s.printf(` %s-opacity="%.2f"`, attribute, float64(alpha)/0xffff)
	}
}

func (s *svg) Stroke(p vg.Path) {
	if s.width <= 0 {
		return
	}
	s.openPath(p)
	s.paint("stroke", s.colour)
	s.printf(` stroke-width="%.3g"`, float64(s.width*svgUnits))
	if len(s.dashes) == 2 {
		s.printf(` stroke-dasharray="%.0f %.0f"`, float64(s.dashes[0]*svgUnits), float64(s.dashes[1]*svgUnits))
	}
	s.printf("/>\n")
}

func (s *svg) Fill(p vg.Path) {
	s.openPath(p)
	s.paint("fill", s.colour)
	s.printf("/>\n")
}

// openPath writes each step relative to the last, after rounding, so that no
// error builds up.
func (s *svg) openPath(p vg.Path) {
	s.printf(`<path d="`)
	var x, y, startX, startY int64
	for _, step := range p {
		toX, toY := s.at(step.Pos)
		switch step.Type {
		case vg.CloseComp:
			s.out, x, y = append(s.out, 'z'), startX, startY
			continue
		case vg.MoveComp:
			s.out, startX, startY = append(s.out, 'm'), toX, toY
		case vg.LineComp: // Pairs that follow a move are lines.
		default:
			s.err = errors.New("cannot write an arc or a curve as SVG")
		}
		for _, d := range [2]int64{toX - x, toY - y} {
			if d >= 0 && s.out[len(s.out)-1] != 'm' {
				s.out = append(s.out, ' ')
			}
			s.out = strconv.AppendInt(s.out, d, 10)
		}
		x, y = toX, toY
	}
	s.out = append(s.out, '"')
}

// FillString fixes the text's length, so that the layout holds in whatever font
// the reader has.
func (s *svg) FillString(face font.Face, p vg.Point, text string) {
	x, y := s.at(p)
	s.printf(`<text x="%d" y="%d" font-size="%.0f" textLength="%.0f" lengthAdjust="spacingAndGlyphs"`,
		x, y, float64(face.Font.Size*svgUnits), float64(face.Width(text)*svgUnits))
	if face.Font.Weight > 0 {
		s.printf(` font-weight="bold"`)
	}
	if angle := math.Atan2(s.x.Y, s.x.X) * 180 / math.Pi; math.Abs(angle) > 0.05 {
		s.printf(` transform="rotate(%.1f %d %d)"`, angle, x, y)
	}
	s.paint("fill", s.colour)
	s.printf(">%s</text>\n", html.EscapeString(text))
}

func (s *svg) DrawImage(r vg.Rectangle, img image.Image) {
	var encoded bytes.Buffer
	s.err = errors.Join(s.err, png.Encode(&encoded, img))
	left, bottom := s.at(r.Min)
	right, top := s.at(r.Max)
	s.printf(`<image x="%d" y="%d" width="%d" height="%d" preserveAspectRatio="none" xlink:href="data:image/png;base64,%s"/>`+"\n",
		left, top, right-left, bottom-top, base64.StdEncoding.EncodeToString(encoded.Bytes()))
}

func (s *svg) clip(p vg.Path, draw func()) {
	s.clips++
	s.printf(`<clipPath id="%s-%d">`, s.id, s.clips)
	s.openPath(p)
	s.printf(` fill="#000"/></clipPath><g clip-path="url(#%s-%d)">`+"\n", s.id, s.clips)
	draw()
	s.printf("</g>\n")
}

func (s *svg) discs(centres []mesh.Point, radius float64, fill, rim color.Color) {
	s.printf("<g")
	s.paint("fill", fill)
	if rim != nil {
		s.paint("stroke", rim)
		s.printf(` stroke-width="%g"`, rimWidth*svgUnits)
	}
	s.printf(">")
	for _, c := range centres {
		x, y := s.at(point(c))
		s.printf(`<circle cx="%d" cy="%d" r="%.0f"/>`, x, y, radius*svgUnits)
	}
	s.printf("</g>\n")
}
