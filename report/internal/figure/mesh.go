package figure

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"math/rand/v2"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// Stroke is a way to draw a stretch of the boundary.
type Stroke struct {
	Colour color.Color
	Dash   float64 // The length of its dashes, or zero.
}

// Plain is the stroke of a boundary with nothing special about it.
var Plain = Stroke{Colour: ink}

// NthStroke returns one of a series of strokes that can be told apart, even
// without full colour vision (Okabe and Ito, 2008).
func NthStroke(n int) Stroke {
	colours := [...]uint32{0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x0072b2}
	return Stroke{rgb(colours[n%len(colours)]), [...]float64{0, 5, 1.5}[n/len(colours)%3]}
}

// MeshMap is a picture of a mesh.
type MeshMap struct {
	Title string
	Mesh  *mesh.Mesh // On the plane.
	// Stretches gives the index in Strokes of each edge of the mesh's boundary.
	// If it is empty, the domain's outline is drawn instead.
	Stretches []int
	Strokes   []Stroke
	X, Y      []float64 // Points to mark, in the user's coordinates.
	Window    *mesh.Box // A part of the plane to mark.
}

var wire = rgb(0x7d8896)

// Resolves reports whether the view can show each triangle of a mesh.
func (v *View) Resolves(m *mesh.Mesh) bool {
	const leastArea, most = 2.5, 50_000
	return float64(len(m.Triangles())) <= min(most, max(5000, m.Area()*v.zoom*v.zoom/leastArea))
}

// Mesh draws a mesh, as lines if the view resolves it and otherwise as a tone.
func (v *View) Mesh(m MeshMap) *Figure {
	marks, remark := v.marks(m.X, m.Y)
	if !v.Resolves(m.Mesh) {
		remark = "The mesh is too fine to show each triangle: darker is finer. " + remark
	}
	f := v.figure(m.Title, func(p pen) {
		p.fill(paper, v.outline...)
		v.wires(p, m.Mesh)
		if len(m.Stretches) == 0 {
			p.stroke(ink, 0.8, v.outline...)
		}
		for k, lines := range thin(v.stretches(m)...) {
			thickness := 1.6
			if m.Strokes[k] == Plain {
				thickness = 0.8
			}
			p.dashed(m.Strokes[k].Dash, func() { p.stroke(m.Strokes[k].Colour, thickness, lines...) })
		}
		if len(marks) > 0 {
			p.discs(marks, min(1.9, max(0.7, 0.16*v.spacing(len(marks)))), blue, color.White)
		}
		if m.Window != nil {
			p.stroke(accent, 1.2, border(mesh.Box{Min: v.page(m.Window.Min), Max: v.page(m.Window.Max)}))
		}
	}, nil)
	f.Remark = remark
	return f
}

// Detail draws the part of a mesh that fills the view's frame.
func (v *View) Detail(title string, m *mesh.Mesh) *Figure {
	var triangles [][]mesh.Point
	m.Overlapping(v.Window(), func(t int) {
		a, b, c := v.corners(m, t)
		triangles = append(triangles, []mesh.Point{a, b, c, a})
	})
	return v.figure(title, func(p pen) {
		for _, triangle := range triangles {
			if cut := cutTo(v.axes.frame, triangle); len(cut) > 3 {
				p.fill(paper, cut)
				p.stroke(wire, 0.35, cut)
			}
		}
	}, nil)
}

// Window returns the part of the plane that the frame shows.
func (v *View) Window() mesh.Box {
	return mesh.Box{Min: v.plane(v.axes.frame.Min), Max: v.plane(v.axes.frame.Max)}
}

// cutTo returns the part of a closed convex ring that lies in a box.
func cutTo(b mesh.Box, ring []mesh.Point) []mesh.Point {
	corners := border(b)
	for side := 0; side < 4 && len(ring) > 0; side++ {
		var cut []mesh.Point
		for i, q := range ring[1:] {
			from, to := plane.Area2(corners[side], corners[side+1], ring[i]), plane.Area2(corners[side], corners[side+1], q)
			if (from < 0) != (to < 0) {
				cut = append(cut, plane.Lerp(ring[i], q, from/(from-to)))
			}
			if to >= 0 {
				cut = append(cut, q)
			}
		}
		if ring = cut; len(cut) > 0 {
			ring = append(cut, cut[0])
		}
	}
	return ring
}

func (v *View) corners(m *mesh.Mesh, t int) (a, b, c mesh.Point) {
	vertices, triangle := m.Vertices(), m.Triangles()[t]
	return v.page(vertices[triangle[0]]), v.page(vertices[triangle[1]]), v.page(vertices[triangle[2]])
}

// edges visits each edge of a mesh once, on the page.
func (v *View) edges(m *mesh.Mesh, visit func(a, b mesh.Point)) {
	vertices := m.Vertices()
	for _, t := range m.Triangles() {
		for s, from := range t {
			if to := t[(s+1)%3]; from < to {
				visit(v.page(vertices[from]), v.page(vertices[to]))
			}
		}
	}
	for _, e := range m.Boundary() {
		if e.From > e.To {
			visit(v.page(vertices[e.From]), v.page(vertices[e.To]))
		}
	}
}

func (v *View) wires(p pen, m *mesh.Mesh) {
	// The lines are as thin as it takes for them to cover a third of the mesh.
	length := 0.0
	v.edges(m, func(a, b mesh.Point) { length += plane.Dist(a, b) })
	thickness := min(0.3, m.Area()*v.zoom*v.zoom/length/3)
	if v.Resolves(m) {
		var lines [][]mesh.Point
		v.edges(m, func(a, b mesh.Point) { lines = append(lines, []mesh.Point{a, b}) })
		p.stroke(wire, max(thickness, 0.1), lines...)
		return
	}

	const tones = 16
	frame := v.axes.frame
	side := max(0.4, math.Sqrt(width(frame)*height(frame)/1e6))
	cols, rows := int(width(frame)/side), int(height(frame)/side)
	cover := make([]float32, cols*rows)
	v.edges(m, func(a, b mesh.Point) {
		length := plane.Dist(a, b)
		steps := math.Ceil(2 * length / side)
		for k := 0.5; k < steps; k++ {
			// Sharing among four pixels keeps a regular mesh from making a moiré.
			q := plane.Lerp(a, b, k/steps)
			x, y := (q.X-frame.Min.X)/side-0.5, float64(rows)-(q.Y-frame.Min.Y)/side-0.5
			col, row := int(x), int(y)
			if col < 0 || col >= cols-1 || row < 0 || row >= rows-1 {
				continue
			}
			amount, right, below := float32(thickness*length/steps/(side*side)), float32(x-float64(col)), float32(y-float64(row))
			cell := cover[row*cols+col:]
			cell[0], cell[1] = cell[0]+amount*(1-right)*(1-below), cell[1]+amount*right*(1-below)
			cell[cols], cell[cols+1] = cell[cols]+amount*(1-right)*below, cell[cols+1]+amount*right*below
		}
	})
	img := image.NewPaletted(image.Rect(0, 0, cols, rows), nil)
	for k := range tones {
		img.Palette = append(img.Palette, translucent(rgb(0x4a5563), float64(k)/(tones-1)))
	}
	for i, c := range cover {
		img.Pix[i] = uint8(math.Round((tones - 1) * float64(c/(1+c))))
	}
	p.DrawImage(rectangle(box(frame.Min.X, frame.Min.Y, float64(cols)*side, float64(rows)*side)), img)
}

// stretches joins the boundary's edges into lines, for each stroke.
func (v *View) stretches(m MeshMap) [][][]mesh.Point {
	type start struct {
		vertex  int32
		stretch int
	}
	edges, vertices := m.Mesh.Boundary()[:len(m.Stretches)], m.Mesh.Vertices()
	leaving, entered := map[start]int{}, map[start]bool{}
	for i, e := range edges {
		leaving[start{e.From, m.Stretches[i]}], entered[start{e.To, m.Stretches[i]}] = i, true
	}
	lines, done := make([][][]mesh.Point, len(m.Strokes)), make([]bool, len(edges))
	// Open lines are followed from their first edges. What remains is rings.
	for _, rings := range [...]bool{false, true} {
		for first, e := range edges {
			k := m.Stretches[first]
			if done[first] || !rings && entered[start{e.From, k}] {
				continue
			}
			line := []mesh.Point{v.page(vertices[e.From])}
			for i, more := first, true; more && !done[i]; i, more = leaving[start{edges[i].To, k}] {
				done[i], line = true, append(line, v.page(vertices[edges[i].To]))
			}
			lines[k] = append(lines[k], line)
		}
	}
	return lines
}

// maxDots bounds the points that one figure draws singly.
const maxDots = 4000

// marks returns the distinct places of some points on the page, or an even
// sample of them if there are too many.
func (v *View) marks(x, y []float64) (marks []mesh.Point, remark string) {
	points := v.plot(x, y)
	if clusters, ok := gather(points, nil, samePlace, maxDots); ok {
		for _, c := range clusters {
			marks = append(marks, c.at)
		}
		return marks, ""
	}
	// One row from anywhere in each block follows no pattern in the rows' order.
	const shown = maxDots / 2
	random := rand.New(rand.NewPCG(1, 1))
	for k := range shown {
		first, next := k*len(points)/shown, (k+1)*len(points)/shown
		marks = append(marks, points[first+random.IntN(next-first)])
	}
	return marks, fmt.Sprintf("A sample of %s of the %s observations is shown.", Count(shown), Count(len(points)))
}

// samePlace is the distance on the page within which two dots look like one.
const samePlace = 0.25

// spacing returns the distance on the page between n points spread over the domain.
func (v *View) spacing(n int) float64 {
	return v.zoom * math.Sqrt(v.ground.Domain.Area()/float64(max(n, 1)))
}
