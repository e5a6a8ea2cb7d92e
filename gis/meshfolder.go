package gis

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/internal/geometry/crs"
	"github.com/spatialspline/ssrfit/mesh"
)

// The files of a mesh folder.
const (
	nodesFile     = "nodes.csv"
	trianglesFile = "triangles.csv"
	crsFile       = "crs.txt"
)

// readMeshTables reads the mesh in f, whose path is dir.
func (f folder) readMeshTables(dir string) (*mesh.Mesh, error) {
	var tables [2]*frame.Table
	for i, wanted := range [2]string{nodesFile, trianglesFile} {
		name := f.find(wanted)
		if name == "" {
			name = f.find(wanted + ".gz")
		}
		if name == "" {
			return nil, fmt.Errorf("a mesh folder holds %s and %s, and this one has no %s", nodesFile, trianglesFile, wanted)
		}
		data, err := f.read(name)
		if err == nil {
			tables[i], err = readTable(data, filepath.Join(dir, name), 0)
		}
		if err != nil {
			return nil, err
		}
	}
	nodes, triangles := tables[0], tables[1]
	vertices, c, err := coordinates(nodes, nil)
	if err != nil {
		return nil, inFile(nodes.Source(), err)
	}
	if i := slices.IndexFunc(vertices, func(p mesh.Point) bool { return !vector.Finite(p) }); i >= 0 {
		return nil, fmt.Errorf("%s: %s lacks a coordinate", nodes.Source(), nodes.Where(i))
	}
	corners, err := readCorners(triangles)
	if err != nil {
		return nil, inFile(triangles.Source(), err)
	}
	if name := f.find(crsFile); name != "" {
		data, err := f.read(name)
		if err == nil {
			c, err = crs.Parse(decodeText(data))
		}
		if err != nil {
			return nil, err
		}
	}
	m, err := numberedMesh(vertices, c, nodeNumbers(nodes), corners, triangles)
	return m, inFile(triangles.Source(), err)
}

func readTable(data []byte, name string, delimiter rune) (*frame.Table, error) {
	// This is the header that pandas gives an array. A word keeps it from being a row.
	if bytes.HasPrefix(data, []byte(",0,1")) {
		data = append([]byte("row"), data...)
	}
	return frame.Read(bytes.NewReader(data), name, frame.ReadOptions{Delimiter: delimiter, NoFlags: true})
}

// readCorners finds the three columns of vertex numbers: the only three, those
// named like v1, v2 and v3, or those after a column that counts the rows.
func readCorners(t *frame.Table) ([][3]int, error) {
	names := t.Names()
	if len(names) > 3 {
		names = cornerColumns(t)
	}
	if len(names) != 3 {
		return nil, fmt.Errorf("it needs three columns of vertex numbers, such as v1, v2 and v3; its columns are %s", someOf(t.Names()))
	}
	corners := make([][3]int, t.Len())
	for k, name := range names {
		values, err := t.Floats(name)
		if err != nil {
			return nil, err
		}
		for i, v := range values {
			if math.IsNaN(v) {
				return nil, fmt.Errorf("%s, column %q: the vertex number is missing", t.Where(i), name)
			}
			if v != math.Trunc(v) || v < 0 || v > 1<<53 {
				return nil, fmt.Errorf("%s, column %q: %v is not a vertex number", t.Where(i), name, v)
			}
			corners[i][k] = int(v)
		}
	}
	return corners, nil
}

func cornerColumns(t *frame.Table) []string {
	names := t.Names()
	prefix := func(name string) string { return strings.TrimRight(name, "0123456789") }
	// A first column named like the others may be a fourth corner.
	if len(names) == 4 && isCounter(t, names[0]) && (prefix(names[0]) != prefix(names[1]) || t.Len() > 8) {
		return names[1:]
	}
	for _, name := range names {
		alike := slices.DeleteFunc(slices.Clone(names), func(other string) bool { return prefix(other) != prefix(name) })
		if len(alike) == 3 {
			return alike
		}
	}
	return nil
}

// nodeNumbers returns the index of each number in a column that numbers the
// nodes, or nil if there is no such column.
func nodeNumbers(nodes *frame.Table) map[int]int32 {
	for _, name := range nodes.Names() {
		if !slices.Contains([]string{"id", "node", "nodeid", "vertex", "vertexid", "index", "tag"}, fold(name)) {
			continue
		}
		values, _ := nodes.Floats(name) // A column of text gives no numbers.
		index := make(map[int]int32, len(values))
		for i, v := range values {
			if v == math.Trunc(v) && math.Abs(v) < 1<<53 {
				index[int(v)] = int32(i)
			}
		}
		if len(index) == nodes.Len() {
			return index
		}
	}
	return nil
}

// numberedMesh settles what the corners refer to. A 0 among them means that
// rows count from 0, and the number of rows that they count from 1. With
// neither, only geometry can tell: the wrong choice makes triangles overlap.
func numberedMesh(vertices []mesh.Point, system mesh.CRS, index map[int]int32, corners [][3]int, t *frame.Table) (*mesh.Mesh, error) {
	n := len(vertices)
	build := func(find func(int) (int32, bool), known string) (*mesh.Mesh, error) {
		triangles := make([][3]int32, len(corners))
		for i, c := range corners {
			for k, number := range c {
				var ok bool
				if triangles[i][k], ok = find(number); !ok {
					return nil, fmt.Errorf("%w: %s names vertex %d, but %s", mesh.ErrInvalidMesh, t.Where(i), number, known)
				}
			}
		}
		return newMesh(vertices, triangles, system)
	}
	from := func(base int) (*mesh.Mesh, error) {
		return build(func(number int) (int32, bool) { return int32(number - base), base <= number && number < base+n },
			fmt.Sprintf("the %d rows of %s are numbered %d to %d", n, nodesFile, base, base+n-1))
	}
	if index != nil {
		return build(func(number int) (int32, bool) { i, ok := index[number]; return i, ok }, "no row of "+nodesFile+" has that number")
	}
	uses := func(number int) int {
		return slices.IndexFunc(corners, func(c [3]int) bool { return slices.Contains(c[:], number) })
	}
	switch zero, last := uses(0), uses(n); {
	case zero >= 0 && last >= 0:
		return nil, fmt.Errorf("%w: %s names vertex 0 and %s names vertex %d, but the %d rows of %s are numbered from 0 or from 1, not both",
			mesh.ErrInvalidMesh, t.Where(zero), t.Where(last), n, n, nodesFile)
	case zero >= 0:
		return from(0)
	case last >= 0:
		return from(1)
	}
	fromZero, errZero := from(0)
	fromOne, errOne := from(1)
	switch {
	case errZero == nil && errOne == nil:
		return nil, fmt.Errorf("%w: it names neither vertex 0 nor vertex %d, so it may count from 0 or from 1; add a column id to %s, or remove its unused rows",
			mesh.ErrInvalidMesh, n, nodesFile)
	case errZero == nil:
		return fromZero, nil
	}
	return fromOne, errOne
}

// writeMeshFolder writes every file in a hidden folder first, so that a
// failure leaves neither half a mesh nor parts of two.
func writeMeshFolder(dir string, m *mesh.Mesh) (err error) {
	failure := func(err error) error {
		for errors.Unwrap(err) != nil { // The cause is wanted without the hidden folder's name.
			err = errors.Unwrap(err)
		}
		return fmt.Errorf("cannot write %s: %w", dir, err)
	}
	dir = filepath.Clean(dir)
	home := dir
	info, err := os.Stat(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		home = filepath.Dir(dir)
	case err != nil:
		return failure(err)
	case !info.IsDir():
		return failure(errors.New("it is a file, and a mesh folder is wanted"))
	}
	hidden, err := os.MkdirTemp(home, ".ssrfit-")
	if err != nil {
		return failure(err)
	}
	defer func() { _ = os.RemoveAll(hidden) }()
	stage := filepath.Join(hidden, "mesh") // Unlike hidden, it has the usual permissions.
	if err := os.Mkdir(stage, 0o777); err != nil {
		return failure(err)
	}
	names, err := writeMeshFiles(stage, m)
	if err == nil && home != dir {
		err = os.Rename(stage, dir)
	} else if err == nil {
		err = replaceFiles(stage, dir, names)
	}
	if err != nil {
		return failure(err)
	}
	return nil
}

func replaceFiles(stage, dir string, names []string) error {
	for _, name := range names {
		if info, err := os.Stat(filepath.Join(dir, name)); err == nil && info.IsDir() {
			return fmt.Errorf("its %s is a folder", name)
		}
	}
	for _, name := range names {
		if err := os.Rename(filepath.Join(stage, name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	if !slices.Contains(names, crsFile) {
		return removeIfPresent(filepath.Join(dir, crsFile))
	}
	return nil
}

func writeMeshFiles(dir string, m *mesh.Mesh) (names []string, err error) {
	write := func(name string, content func(vector.Writer)) {
		if err == nil {
			names, err = append(names, name), writeText(filepath.Join(dir, name), content)
		}
	}
	write(nodesFile, func(w vector.Writer) {
		w.Text("x,y\n")
		for _, p := range m.Vertices() {
			w.Float(p.X).Text(",").Float(p.Y).Text("\n")
		}
	})
	write(trianglesFile, func(w vector.Writer) {
		w.Text("v1,v2,v3\n")
		for _, t := range m.Triangles() {
			w.Int(int(t[0]) + 1).Text(",").Int(int(t[1]) + 1).Text(",").Int(int(t[2]) + 1).Text("\n")
		}
	})
	if text := crs.Text(m.CRS); text != "" {
		write(crsFile, func(w vector.Writer) { w.Text(text + "\n") })
	}
	return names, err
}

// writeText writes a text file whole or not at all.
func writeText(path string, content func(vector.Writer)) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		out := vector.NewWriter(w)
		content(out)
		return out.Flush()
	})
}
