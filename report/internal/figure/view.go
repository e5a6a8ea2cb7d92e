package figure

import (
	"math"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/mesh"
)

// Ground is what a map shows.
type Ground struct {
	// Projection leads from the user's coordinates to the plane. It is nil if
	// they are planar.
	Projection   *gis.Projection
	Domain       *mesh.Domain // On the plane, with outer rings anticlockwise and holes clockwise.
	Extent       mesh.Box     // Of all that is drawn, on the plane.
	XName, YName string
}

// Wide reports whether two maps of the ground are better one above the other.
func (g Ground) Wide() bool { return width(g.Extent) > 1.5*height(g.Extent) }

// View places the ground on a page, with the same scale on both axes.
type View struct {
	ground    Ground
	axes      axes // In the plane's coordinates.
	zoom      float64
	pageWidth float64
	outline   [][]mesh.Point // The domain's rings on the page, closed and thinned.
	graticule graticule
}

// The least size of a frame, which leaves its labels room.
const minFrameWidth, minFrameHeight = 170, 56

// NewView returns the largest view that fits a page of the given width with a
// frame no taller than maxHeight. The frame is centred on that page, unless
// trim is set, which narrows the page to it.
func NewView(g Ground, pageWidth, maxHeight float64, trim bool) *View {
	v := &View{ground: g, pageWidth: pageWidth}
	// The frame and its labels depend on each other. A first guess settles both.
	left := 60.0
	for range 2 {
		v.place(left, maxHeight)
		left = axisRoom - 6 + widest(v.axes.y.ticks)
	}
	v.place(left+4, maxHeight)
	if trim {
		v.pageWidth = left + 4 + width(v.axes.frame) + rightRoom
		v.place(left+4, maxHeight)
	}
	v.outline = thin(v.rings())[0]
	return v
}

func (v *View) place(left, maxHeight float64) {
	const inset = 7
	extent, room := v.ground.Extent, v.pageWidth-left-rightRoom
	v.zoom = min((room-2*inset)/width(extent), (maxHeight-2*inset)/height(extent))
	w := min(room, max(minFrameWidth, v.zoom*width(extent)+2*inset))
	h := max(minFrameHeight, v.zoom*height(extent)+2*inset)
	middle, dx, dy := centre(extent), w/2/v.zoom, h/2/v.zoom
	v.axes = axes{
		frame: box(left+(room-w)/2, axisRoom+barRoom, w, h),
		x:     axis{low: middle.X - dx, high: middle.X + dx, label: v.ground.XName},
		y:     axis{low: middle.Y - dy, high: middle.Y + dy, label: v.ground.YName},
	}
	if v.ground.Projection != nil {
		v.graticule = v.newGraticule()
		v.axes.x.ticks, v.axes.y.ticks = v.graticule.bottom, v.graticule.left
		return
	}
	x, y := &v.axes.x, &v.axes.y
	x.ticks, y.ticks = wideTicks(x.low, x.high, w), linearTicks(y.low, y.high, h)
	// One step for both makes the grid square, which shows that the scales are equal.
	if len(x.ticks) > 1 {
		if same := ticksEvery(y.low, y.high, roundStep(0.99*(x.ticks[1].Value-x.ticks[0].Value))); len(same) > 1 {
			y.ticks = same
		}
	}
}

// page returns the place on the page of a point of the plane.
func (v *View) page(p mesh.Point) mesh.Point {
	return xy(v.axes.frame.Min.X+(p.X-v.axes.x.low)*v.zoom, v.axes.frame.Min.Y+(p.Y-v.axes.y.low)*v.zoom)
}

// plane is the inverse of page.
func (v *View) plane(p mesh.Point) mesh.Point {
	return xy(v.axes.x.low+(p.X-v.axes.frame.Min.X)/v.zoom, v.axes.y.low+(p.Y-v.axes.frame.Min.Y)/v.zoom)
}

// user returns the user's coordinates of a place on the page.
func (v *View) user(p mesh.Point) mesh.Point { return v.ground.Projection.Inverse(v.plane(p)) }

// plot returns the places on the page of points in the user's coordinates.
func (v *View) plot(x, y []float64) []mesh.Point {
	out := make([]mesh.Point, len(x))
	for i := range out {
		out[i] = v.page(v.ground.Projection.Forward(xy(x[i], y[i])))
	}
	return out
}

// rings returns the domain's rings on the page, closed and with every vertex.
func (v *View) rings() [][]mesh.Point {
	var rings [][]mesh.Point
	for _, polygon := range v.ground.Domain.Polygons {
		for _, ring := range append([][]mesh.Point{polygon.Outer}, polygon.Holes...) {
			closed := make([]mesh.Point, len(ring)+1)
			for i := range closed {
				closed[i] = v.page(ring[i%len(ring)])
			}
			rings = append(rings, closed)
		}
	}
	return rings
}

// figure returns a map of the content. If bar is nil, no room is left for one.
func (v *View) figure(title string, content, bar func(pen)) *Figure {
	frame, foot := v.axes.frame, 0.0
	if bar == nil {
		foot = barRoom
	}
	return newFigure(v.pageWidth, frame.Max.Y+titleRoom-foot, func(p pen) {
		p.Push()
		defer p.Pop()
		p.Translate(point(xy(0, -foot)))
		room := v.pageWidth - frame.Min.X - 2
		if v.ground.Projection == nil {
			v.axes.grid(p)
		} else {
			p.stroke(faint, 0.4, v.graticule.lines...)
			room = width(frame) - v.scaleBar(p) - 8
		}
		content(p)
		v.graticule.label(p)
		v.axes.draw(p, v.pageWidth)
		v.axes.title(p, title, room)
		if bar != nil {
			bar(p)
		}
	})
}

// scaleBar draws a length in km above the frame, and returns the width it takes.
func (v *View) scaleBar(p pen) float64 {
	km := roundStep(16 / v.zoom)
	label := Number(km, km) + " km"
	if km < 1 {
		label = Number(1000*km, 1000*km) + " m"
	}
	right, y := v.axes.frame.Max.X, v.axes.frame.Max.Y+titleRoom/2
	left := right - km*v.zoom
	p.stroke(muted, 0.7, []mesh.Point{xy(left, y+2), xy(left, y-2), xy(right, y-2), xy(right, y+2)})
	p.text(tickStyle, xy(left-3, y), flushRight, label)
	return math.Ceil(right - left + 3 + tickStyle.width(label))
}
