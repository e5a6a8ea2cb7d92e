// Package meshfile parses the mesh files of Gmsh and of Triangle. It resolves
// their numbering, and leaves checks of geometry to package mesh.
package meshfile

import (
	"fmt"
	"strings"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// A File is a mesh as written, with corners as indices into Vertices.
type File struct {
	Vertices  []mesh.Point
	Triangles [][3]int32
	First     int    // the number that the file gives its first triangle
	CRS       string // the text of a $CoordinateSystem section

	index map[int]int32 // from the file's node numbers; nil while they are consecutive
	base  int           // the number of the first node
}

func (f *File) addVertex(number int, p mesh.Point) error {
	n := len(f.Vertices)
	if n == 0 {
		f.base = number
	}
	if f.index == nil && number != f.base+n {
		f.index = make(map[int]int32, n)
		for i := range n {
			f.index[f.base+i] = int32(i)
		}
	}
	if f.index != nil {
		if _, ok := f.index[number]; ok {
			return fmt.Errorf("node %d is defined twice", number)
		}
		f.index[number] = int32(n)
	}
	if !vector.Finite(p) {
		return fmt.Errorf("node %d has a coordinate that is not finite", number)
	}
	f.Vertices = append(f.Vertices, p)
	return nil
}

func (f *File) addTriangle(number int, corners [3]int) error {
	var t [3]int32
	for i, node := range corners {
		v, ok := int32(node-f.base), 0 <= node-f.base && node-f.base < len(f.Vertices)
		if f.index != nil {
			v, ok = f.index[node]
		}
		if !ok {
			return fmt.Errorf("element %d has a corner at node %d, which is not defined", number, node)
		}
		t[i] = v
	}
	if len(f.Triangles) == 0 {
		f.First = number
	}
	f.Triangles = append(f.Triangles, t)
	return nil
}

// checkCount refuses a count in a header that the rest of the file, at a byte
// or more an item, cannot honour.
func checkCount(n, limit int, rest, what string) error {
	switch {
	case n < 0 || n > len(rest):
		return fmt.Errorf("the header promises %d %s, more than the file can hold; it is damaged or cut short", n, what)
	case n > limit:
		return fmt.Errorf("%w: it has %d %s, and the most is %d", vector.ErrTooLarge, n, what, limit)
	}
	return nil
}

// cutLine splits text after its first line, whatever the line ending.
func cutLine(text string) (line, rest string) {
	i := strings.IndexAny(text, "\r\n")
	if i < 0 {
		return text, ""
	}
	if strings.HasPrefix(text[i:], "\r\n") {
		return text[:i], text[i+2:]
	}
	return text[:i], text[i+1:]
}
