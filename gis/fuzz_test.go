package gis

import (
	"encoding/binary"
	"maps"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/internal/format/meshfile"
	"github.com/spatialspline/ssrfit/internal/format/vector"
)

// memoryFolder spares the fuzzer the disk.
func memoryFolder(contents map[string][]byte) folder {
	return folder{names: slices.Sorted(maps.Keys(contents)), read: func(name string) ([]byte, error) { return contents[name], nil }}
}

// exercise takes a layer through every later stage. Whatever the readers
// accept must have finite vertices and no empty rings.
func exercise(t *testing.T, layer *vector.Layer) {
	shapes := collect(layer)
	polygons, _ := enclose(shapes.Polygons, shapes.Lines, layer.CRS)
	for _, p := range polygons {
		shapes.Lines = append(shapes.Lines, rings(p)...)
	}
	for _, line := range shapes.Lines {
		for _, q := range line {
			if !vector.Finite(q) {
				t.Fatalf("accepted the vertex %v", q)
			}
		}
		if len(line) == 0 {
			t.Fatal("accepted an empty line or ring")
		}
	}
	if table, err := pointTable(layer); err == nil && table.Len() < len(layer.Features) {
		t.Fatalf("%d features gave %d rows", len(layer.Features), table.Len())
	}
}

// FuzzText covers GeoJSON, well-known text and tables of vertices.
func FuzzText(f *testing.F) {
	for _, content := range slices.Concat(slices.Sorted(maps.Values(lakeForms)), slices.Sorted(maps.Keys(badBoundaries))) {
		f.Add([]byte(content))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if layer, err := (folder{}).parseLayer("a", "a", data, request{attributes: true}); err == nil {
			exercise(t, layer)
		}
	})
}

func FuzzShapefile(f *testing.F) {
	table := []byte(dbf([]string{"a:N", "x:C", "c:L", "d:D"}, " |1|\xe9|T|20200101", "*|2|b|F|"))
	for _, record := range [][]byte{
		shape(15, rectangle(0, 0, 9, 9), rectangle(1, 1, 2, 2)), shape(3, points(0, 0, 1, 1, 1, 0), points(1, 0, 0, 0)),
		pack(binary.LittleEndian, 11, 1.0, 2.0, 3.0), pack(binary.LittleEndian, 8, [4]float64{}, 1, 1.0, 2.0),
	} {
		main, index := shp(0, record, record)
		f.Add([]byte(main), []byte(index), table, []byte("1252"), []byte(localPRJ))
	}
	f.Fuzz(func(t *testing.T, main, index, table, cpg, prj []byte) {
		dir := memoryFolder(map[string][]byte{"a.shp": main, "a.shx": index, "a.dbf": table, "a.cpg": cpg, "a.prj": prj})
		for _, attributes := range []bool{false, true} {
			if layer, err := dir.onlyLayer("a", request{attributes: attributes}); err == nil {
				exercise(t, layer)
			}
		}
	})
}

// FuzzMesh covers Gmsh, Triangle and the mesh folder.
func FuzzMesh(f *testing.F) {
	le := binary.LittleEndian
	f.Add(fanGmsh2, "")
	f.Add(fanGmsh4, "")
	f.Add("$MeshFormat\n2.2 1 8\n"+string(pack(le, 1))+"\n$EndMeshFormat\n$Nodes\n3\n"+
		string(pack(le, 1, 0.0, 0.0, 0.0, 2, 1.0, 0.0, 0.0, 3, 0.0, 1.0, 0.0))+"\n$EndNodes\n$Elements\n1\n"+
		string(pack(le, 2, 1, 0, 1, 1, 2, 3))+"\n$EndElements\n", "")
	f.Add(fanNode, fanEle)
	f.Add(fanNodes, fanTriangles)
	f.Fuzz(func(t *testing.T, first, second string) {
		dir := memoryFolder(map[string][]byte{"a.node": []byte(first), "a.ele": []byte(second), nodesFile: []byte(first), trianglesFile: []byte(second)})
		m, err := dir.readTriangle("a.node")
		if err != nil {
			m, err = dir.readMeshTables("a")
		}
		if file, errGmsh := meshfile.ParseGmsh(first); errGmsh == nil {
			m, err = checkMesh(file)
		}
		if err == nil && !(m.Area() > 0) {
			t.Fatalf("accepted a mesh of area %v", m.Area())
		}
	})
}
