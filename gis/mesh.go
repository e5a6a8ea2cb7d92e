package gis

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/internal/format/meshfile"
	"github.com/spatialspline/ssrfit/internal/geometry/crs"
	"github.com/spatialspline/ssrfit/mesh"
)

// ReadMesh reads and checks a mesh. The path names a folder that holds
// nodes.csv and triangles.csv, a Gmsh file, or either of Triangle's .node and
// .ele files, whose ending may be left off.
//
// If the file says that it is in degrees, the mesh may surround a pole or jump
// at the 180th meridian. It is then valid only once it is projected.
func ReadMesh(path string) (*mesh.Mesh, error) {
	m, err := readMesh(path)
	return m, inFile(path, err)
}

func readMesh(path string) (*mesh.Mesh, error) {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return diskFolder(path).readMeshTables(path)
	}
	dir, name := filepath.Dir(path), filepath.Base(path)
	switch f := diskFolder(dir); {
	case err != nil && f.find(name+".node") != "":
		return f.readTriangle(name + ".node")
	case err != nil && path != "-":
		return nil, err
	case ending(name) == ".node" || ending(name) == ".ele" || ending(name) == ".poly":
		return f.readTriangle(name)
	case strings.EqualFold(name, nodesFile) || strings.EqualFold(name, trianglesFile):
		return f.readMeshTables(dir)
	}
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	// A binary file must not be decoded. Its first lines are text.
	text := string(data)
	if header := strings.Fields(text[:min(len(text), 40)]); len(header) < 3 || header[0] != "$MeshFormat" || header[2] != "1" {
		text = decodeText(data)
	}
	if ending(name) != ".msh" && !bytes.Contains(data, []byte("$MeshFormat")) {
		return nil, errors.New("not a mesh: --mesh takes a folder with nodes.csv and triangles.csv, a Gmsh .msh file, " +
			"or Triangle's .node and .ele; a file of polygons goes to --boundary")
	}
	file, err := meshfile.ParseGmsh(text)
	if err != nil {
		return nil, err
	}
	return checkMesh(file)
}

func (f folder) readTriangle(name string) (*mesh.Mesh, error) {
	var texts [2]string
	for i, part := range [2]string{".node", ".ele"} {
		data, err := f.beside(name, part)
		if err != nil {
			return nil, err
		}
		if data == nil {
			return nil, fmt.Errorf("a Triangle mesh is two files, and %s is missing", stem(name)+part)
		}
		texts[i] = decodeText(data)
	}
	file, err := meshfile.ParseTriangle(texts[0], texts[1])
	if err != nil {
		return nil, err
	}
	return checkMesh(file)
}

func checkMesh(file *meshfile.File) (*mesh.Mesh, error) {
	system, err := crs.Parse(file.CRS)
	if err != nil {
		return nil, err
	}
	m, err := newMesh(file.Vertices, file.Triangles, system)
	if err != nil && file.First != 1 && len(file.Triangles) > 0 {
		err = fmt.Errorf("%w (triangles are counted from 1 here; the file numbers the first of them %d)", err, file.First)
	}
	return m, err
}

// newMesh is mesh.New for a mesh in a given system. Triangles round a pole, or
// across a jump in longitude, overlap in degrees and not on the globe, so a
// mesh in degrees may pass the checks on either.
func newMesh(vertices []mesh.Point, triangles [][3]int32, system mesh.CRS) (*mesh.Mesh, error) {
	m, err := mesh.New(vertices, triangles)
	if err != nil && system.Kind == mesh.LonLat {
		m = onGlobe(vertices, triangles)
	}
	if m == nil {
		return nil, err
	}
	m.CRS = system
	return m, nil
}

// onGlobe returns the mesh in degrees if it is valid once projected, or nil.
func onGlobe(vertices []mesh.Point, triangles [][3]int32) *mesh.Mesh {
	p, err := NewProjection(vertices)
	if err != nil {
		return nil
	}
	planar := make([]mesh.Point, len(vertices))
	written := make(map[mesh.Point]mesh.Point, len(vertices)) // Inverse would round them.
	for i, q := range vertices {
		planar[i] = p.Forward(q)
		written[planar[i]] = q
	}
	m, err := mesh.New(planar, triangles)
	if err != nil {
		return nil
	}
	return m.Map(func(q mesh.Point) mesh.Point { return written[q] })
}

// WriteMesh writes m at full precision, in the format that path's ending
// names: .msh (Gmsh 2.2), .geojson (a polygon for each triangle) or .vtu.
//
// A path with no ending, or that names a folder, gets nodes.csv and
// triangles.csv, numbered from 1, and crs.txt if m.CRS is known. The folder's
// other files are left alone.
func WriteMesh(path string, m *mesh.Mesh) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return writeMeshFolder(path, m)
	}
	switch end := strings.ToLower(filepath.Ext(path)); {
	case end == ".msh":
		return atomicfile.Write(path, func(w io.Writer) error { return meshfile.WriteGmsh(w, m, crs.Text(m.CRS)) })
	case isGeoJSONName(path):
		return writeMeshGeoJSON(path, m)
	case end == ".vtu":
		return WriteVTU(path, m, nil)
	case len(end) < 2 || end[1] < 'a' || end[1] > 'z': // as in mesh-0.5
		return writeMeshFolder(path, m)
	}
	return unknownEnding(path, ".msh, .geojson or .vtu, or end it with / for a folder")
}

// ErrEnding marks a file name whose ending names no format that is written.
var ErrEnding = errors.New("unknown format")

func unknownEnding(path, known string) error {
	return fmt.Errorf("cannot write %s: %w; end the name with %s", path, ErrEnding, known)
}
