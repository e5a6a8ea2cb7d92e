package gis

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/mesh"
)

// VTK's cell types.
const (
	vtkVertex   = 1
	vtkTriangle = 5
)

// WriteVTU writes a mesh and values at its vertices as a VTK unstructured
// grid, for ParaView. The first band is the one shown at first.
func WriteVTU(path string, m *mesh.Mesh, atVertices []Band) error {
	columns := make([]column, len(atVertices))
	for k, b := range atVertices {
		if len(b.Values) != len(m.Vertices()) {
			return fmt.Errorf("cannot write %s: %q has %d values for %d vertices", path, b.Name, len(b.Values), len(m.Vertices()))
		}
		columns[k] = column{name: b.Name, numbers: b.Values}
	}
	corners := make([]int32, 0, 3*len(m.Triangles()))
	for _, t := range m.Triangles() {
		corners = append(corners, t[:]...)
	}
	return writeGrid(path, m.Vertices(), columns, corners, 3, vtkTriangle)
}

func writePointsVTU(path string, points []mesh.Point, columns []column) error {
	for k, c := range columns {
		columns[k].numbers, columns[k].text = placed(c.numbers, points), placed(c.text, points)
	}
	points = placed(points, points)
	cells := make([]int32, len(points))
	for i := range cells {
		cells[i] = int32(i)
	}
	return writeGrid(path, points, columns, cells, 1, vtkVertex)
}

// placed returns the values whose points are finite. It keeps nil as nil.
func placed[T any](values []T, points []mesh.Point) []T {
	kept := values[:0:0]
	for i, v := range values {
		if vector.Finite(points[i]) {
			kept = append(kept, v)
		}
	}
	return kept
}

// writeGrid writes cells of one type, each with size corners. Arrays are
// binary, since VTK's reader of text does not accept NaN everywhere.
func writeGrid(path string, points []mesh.Point, columns []column, corners []int32, size int, cellType byte) error {
	cells := len(corners) / size
	offsets := make([]int32, cells)
	for i := range offsets {
		offsets[i] = int32((i + 1) * size)
	}
	xyz := make([]float64, 0, 3*len(points))
	for _, p := range points {
		xyz = append(xyz, p.X, p.Y, 0)
	}
	return writeText(path, func(w vector.Writer) {
		w.Text(xml.Header + `<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">` + "\n")
		w.Text("<UnstructuredGrid>\n" + `<Piece NumberOfPoints="`).Int(len(points)).Text(`" NumberOfCells="`).Int(cells).Text("\">\n<PointData")
		if k := slices.IndexFunc(columns, func(c column) bool { return c.text == nil }); k >= 0 {
			w.Text(` Scalars="` + escapeXML(columns[k].name) + `"`)
		}
		w.Text(">\n")
		for _, c := range columns {
			if c.text == nil {
				writeArray(w, "DataArray", `type="Float64" Name="`+escapeXML(c.name)+`"`, floatBytes(c.numbers))
				continue
			}
			var text []byte
			for _, s := range c.text {
				text = append(append(text, strings.ReplaceAll(s, "\x00", "")...), 0)
			}
			writeArray(w, "Array", `type="String" Name="`+escapeXML(c.name)+`"`, text)
		}
		w.Text("</PointData>\n<Points>\n")
		writeArray(w, "DataArray", `type="Float64" NumberOfComponents="3"`, floatBytes(xyz))
		w.Text("</Points>\n<Cells>\n")
		writeArray(w, "DataArray", `type="Int32" Name="connectivity"`, intBytes(corners))
		writeArray(w, "DataArray", `type="Int32" Name="offsets"`, intBytes(offsets))
		writeArray(w, "DataArray", `type="UInt8" Name="types"`, slices.Repeat([]byte{cellType}, cells))
		w.Text("</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")
	})
}

// writeArray writes the length of data and then data, as one run of base 64.
func writeArray(w vector.Writer, element, attributes string, data []byte) {
	block := append(binary.LittleEndian.AppendUint64(nil, uint64(len(data))), data...)
	w.Text("<" + element + " " + attributes + ` format="binary">`).Text(base64.StdEncoding.EncodeToString(block)).Text("</" + element + ">\n")
}

func floatBytes(values []float64) []byte {
	b := make([]byte, 0, 8*len(values))
	for _, v := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
	}
	return b
}

func intBytes(values []int32) []byte {
	b, _ := binary.Append(nil, binary.LittleEndian, values) // Fails only for types of no fixed size.
	return b
}

func escapeXML(s string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(s)) // A Builder does not fail.
	return b.String()
}
