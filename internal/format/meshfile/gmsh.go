package meshfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// maxElements allows for lines and points beside the triangles.
const maxElements = 3 * mesh.MaxNodes

// ParseGmsh reads the triangles of a .msh file of version 2 or 4.1, text or
// binary. It keeps the corners of higher-order triangles, and ignores z.
func ParseGmsh(data string) (*File, error) {
	g := gmsh{scanner: scanner{file: data, rest: data}}
	for section := g.word(); section != "" && g.err == nil; section = g.word() {
		name, ok := strings.CutPrefix(section, "$")
		g.endLine()
		switch {
		case !ok:
			continue // Gmsh ignores text between sections.
		case name == "MeshFormat":
			g.format()
		case (name == "Nodes" || name == "Elements") && g.version == 0:
			g.fail(errors.New("there is no $MeshFormat section"))
		case name == "Nodes" && g.version == 2:
			g.nodes2()
		case name == "Nodes":
			g.nodes4()
		case name == "Elements" && g.version == 2:
			g.elements2()
		case name == "Elements":
			g.elements4()
		case name == "NOD" || name == "ParametricNodes":
			g.fail(errVersion)
		default:
			n := strings.Index(g.rest, "$End"+name)
			if n < 0 {
				g.fail(errCutShort)
				continue
			}
			if name == "CoordinateSystem" {
				g.CRS = strings.TrimSpace(g.rest[:n])
			}
			g.rest = g.rest[n:]
		}
		if word := g.word(); word != "$End"+name {
			g.unexpected(word, "$End"+name)
		}
	}
	switch {
	case g.err != nil:
		return nil, g.err
	case g.version == 0:
		return nil, errors.New("it has no $MeshFormat section, so it is not a Gmsh mesh")
	case len(g.Triangles) == 0:
		return nil, errors.New("it holds no triangles; mesh the surface with gmsh -2, and if there are physical groups, put the surface in one")
	}
	if g.version == 2 {
		g.dropRepeats()
	}
	return &g.File, nil
}

var errVersion = errors.New("this variant of the format is not read; save the mesh again with gmsh -format msh41")

type gmsh struct {
	scanner
	File
	version int // 2 or 4
}

func (g *gmsh) format() {
	switch g.word() {
	case "2", "2.0", "2.1", "2.2":
		g.version = 2
	case "4.1":
		g.version = 4
	default:
		g.fail(errVersion)
	}
	if isBinary, size := g.decimal(), g.decimal(); isBinary == 0 {
		return
	} else if size != 8 {
		g.fail(errVersion)
	}
	g.endLine()
	g.order = binary.LittleEndian
	if g.short() != 1 {
		g.order = binary.BigEndian
	}
}

func (g *gmsh) vertex(number, extra int) {
	p := mesh.Point{X: g.float(), Y: g.float()}
	for range g.times(1+extra, 4, "coordinates") {
		g.float()
	}
	g.fail(g.addVertex(number, p))
}

// count2 reads the line that starts a section in version 2.
func (g *gmsh) count2() int {
	n := g.decimal()
	if g.order != nil {
		g.endLine()
	}
	return n
}

func (g *gmsh) nodes2() {
	for range g.times(g.count2(), mesh.MaxNodes-len(g.Vertices), "nodes") {
		g.vertex(g.short(), 0)
	}
}

func (g *gmsh) elements2() {
	// Text gives the type and the number of tags with each element, and binary
	// once for a block.
	var kind, left, tags int
	for range g.times(g.count2(), maxElements, "elements") {
		if g.order != nil && left <= 0 {
			kind, left, tags = g.short(), g.short(), g.short()
		}
		left--
		number := g.short()
		if g.order == nil {
			kind, tags = g.short(), g.short()
		}
		for range g.times(tags, maxElements, "tags") {
			g.short()
		}
		g.element(number, kind, g.short)
	}
}

// blocks4 reads the four numbers that start a section in version 4.
func (g *gmsh) blocks4() func(func() bool) {
	blocks, _, _, _ := g.long(), g.long(), g.long(), g.long()
	return g.times(blocks, maxElements, "blocks")
}

func (g *gmsh) nodes4() {
	for range g.blocks4() {
		dimension, _, parametric, n := g.short(), g.short(), g.short(), g.long()
		var numbers []int
		for range g.times(n, mesh.MaxNodes-len(g.Vertices), "nodes") {
			numbers = append(numbers, g.long())
		}
		for _, number := range numbers {
			if g.err == nil {
				g.vertex(number, dimension*parametric)
			}
		}
	}
}

func (g *gmsh) elements4() {
	for range g.blocks4() {
		_, _, kind, n := g.short(), g.short(), g.short(), g.long()
		for range g.times(n, maxElements-len(g.Triangles), "elements") {
			g.element(g.long(), kind, g.long)
		}
	}
}

// The nodes of each type of triangle, and of each type of point and line.
var (
	triangleNodes = [...]int{2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21}
	otherNodes    = [...]int{15: 1, 1: 2, 8: 3, 26: 4, 27: 5, 28: 6}
)

// element reads an element's nodes with next. A triangle's corners come first.
func (g *gmsh) element(number, kind int, next func() int) {
	skip := 0
	switch {
	case 0 <= kind && kind < len(triangleNodes) && triangleNodes[kind] > 0:
		g.fail(g.addTriangle(number, [3]int{next(), next(), next()}))
		skip = triangleNodes[kind] - 3
	case 0 <= kind && kind < len(otherNodes) && otherNodes[kind] > 0:
		skip = otherNodes[kind]
	case slices.Contains([]int{3, 10, 16, 36, 37, 38, 39, 40, 41}, kind):
		g.fail(fmt.Errorf("element %d is a quadrangle, and only triangles are read; mesh again without Recombine", number))
	default:
		g.fail(fmt.Errorf("element %d has type %d, which is a solid or of an order above 5; mesh a plane surface with gmsh -2", number, kind))
	}
	for range skip {
		next()
	}
}

// dropRepeats undoes version 2's habit of writing an element again, straight
// away, for each further physical group that holds it.
func (g *gmsh) dropRepeats() {
	g.Triangles = slices.Compact(g.Triangles)
}

// WriteGmsh writes version 2.2 as text, which most programs read. The text of
// the coordinate system, if any, goes in a section that they skip.
func WriteGmsh(w io.Writer, m *mesh.Mesh, crs string) error {
	vertices, triangles := m.Vertices(), m.Triangles()
	out := vector.NewWriter(w)
	out.Text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n").Int(len(vertices)).Text("\n")
	for i, p := range vertices {
		out.Int(i + 1).Text(" ").Float(p.X).Text(" ").Float(p.Y).Text(" 0\n")
	}
	out.Text("$EndNodes\n$Elements\n").Int(len(triangles)).Text("\n")
	for i, t := range triangles {
		out.Int(i + 1).Text(" 2 2 1 1 ").Int(int(t[0]) + 1).Text(" ").Int(int(t[1]) + 1).Text(" ").Int(int(t[2]) + 1).Text("\n")
	}
	out.Text("$EndElements\n")
	if crs != "" {
		out.Text("$CoordinateSystem\n" + crs + "\n$EndCoordinateSystem\n")
	}
	return out.Flush()
}
