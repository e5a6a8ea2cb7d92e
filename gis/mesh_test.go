package gis

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spatialspline/ssrfit/mesh"
)

// The fan is a 4 × 2 rectangle of four triangles round (1, 0.5).
const (
	fanNodes     = "x,y\n0,0\n4,0\n4,2\n0,2\n1,0.5\n"
	fanTriangles = "v1,v2,v3\n1,2,5\n2,3,5\n3,4,5\n4,1,5\n"
	fanFromZero  = "0,1,4\n1,2,4\n2,3,4\n3,0,4\n"
	fanNode      = "# a fan\n5 2 1 1\n1 0 0 7 1\n2 4 0 7 1\n3 4 2 7 1\n\n4 0 2 7 1\n5 1 0.5 7 0 # the hub\n"
	fanEle       = "4 3 0\n1 1 2 5\n2 2 3 5\n3 3 4 5\n4 4 1 5\n"
	fanGmsh2     = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 \"$Nodes\"\n$EndPhysicalNames\n" +
		"$Nodes\n6\n10 0 0 0\n20 4 0 0\n7 9 9 0\n30 4 2 0\n40 0 2 0\n50 1 0.5 0\n$EndNodes\n" +
		"$Elements\n7\n1 15 2 0 1 7\n2 1 2 0 1 10 20\n3 2 2 1 1 10 20 50\n4 2 2 2 1 10 20 50\n5 2 0 20 30 50\n6 2 0 30 40 50\n7 2 0 40 10 50\n$EndElements\n"
	fanGmsh4 = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n2 5 1 5\n0 1 0 4\n1\n2\n3\n4\n0 0 0\n4 0 0\n4 2 0\n0 2 0\n2 1 1 1\n5\n1 0.5 0 0.3 0.3\n$EndNodes\n" +
		"$Elements\n2 5 1 5\n1 1 1 1\n1 1 2\n2 1 2 4\n2 1 2 5\n3 2 3 5\n4 3 4 5\n5 4 1 5\n$EndElements\n"
)

func fan() *mesh.Mesh {
	return must(mesh.New(points(0, 0, 4, 0, 4, 2, 0, 2, 1, 0.5), [][3]int32{{0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}))
}

func sameMesh(a, b *mesh.Mesh) bool {
	return slices.Equal(a.Vertices(), b.Vertices()) && slices.Equal(a.Triangles(), b.Triangles()) && a.CRS == b.CRS
}

func meshFolder(t *testing.T, nodes, triangles string) string {
	return filepath.Dir(files(t, nodesFile, nodes, trianglesFile, triangles))
}

func TestFormsOfAMesh(t *testing.T) {
	unused := "x,y\n9,9\n" + fanNodes[4:] + "-3,7\n"
	for name, path := range map[string]string{
		"from 1":          meshFolder(t, fanNodes, fanTriangles),
		"from 0":          meshFolder(t, fanNodes, "a,b,c\n"+fanFromZero),
		"no headers":      meshFolder(t, fanNodes[4:], fanFromZero),
		"unused, from 0":  meshFolder(t, unused, fanTriangles),
		"unused, from 1":  meshFolder(t, fanNodes+"-3,7\n", fanTriangles),
		"from R":          meshFolder(t, "\"\",\"V1\",\"V2\"\n\"1\",0,0\n\"2\",4,0\n\"3\",4,2\n\"4\",0,2\n\"5\",1,0.5\n", ",V1,V2,V3\n1,1,2,5\n2,2,3,5\n3,3,4,5\n4,4,1,5\n"),
		"from pandas":     meshFolder(t, ",0,1\n0,0,0\n1,4,0\n2,4,2\n3,0,2\n4,1,0.5\n", ",0,1,2\n0,0,1,4\n1,1,2,4\n2,2,3,4\n3,3,0,4\n"),
		"numbered nodes":  meshFolder(t, "id;x;y\n5;0;0\n4;4;0\n3;4;2\n2;0;2\n1;1;0,5\n", "zone;n1;n2;n3\n7;5;4;1\n7;4;3;1\n7;3;2;1\n7;2;5;1\n"),
		"named by a part": files(t, "Nodes.CSV", fanNodes, trianglesFile, fanTriangles),
		"triangle":        files(t, "a.1.ele", fanEle, "a.1.node", fanNode),
		"triangle's stem": strings.TrimSuffix(files(t, "a.1.node", fanNode, "a.1.ele", fanEle), ".node"),
		"triangle -z -o2": files(t, "a.node", "6 2 0 0\r\n0 0 0\r\n1 4 0\r\n2 4 2\r\n3 0 2\r\n4 1 .5\r\n5 2 0\r\n",
			"a.ele", "4 6 1\n0 0 1 4 5 5 5 1.5\n1 1 2 4 5 5 5 1\n2 2 3 4 5 5 5 1\n3 3 0 4 5 5 5 1"),
		"gmsh 2.2":    files(t, "a.msh", fanGmsh2),
		"gmsh 4.1":    files(t, "a", fanGmsh4),
		"gmsh edited": files(t, "a.msh", "\ufeff"+strings.ReplaceAll(fanGmsh4, "\n", "\r\n")),
		"gmsh gzip":   files(t, "a.msh.gz", gzipped(fanGmsh2)),
	} {
		if m, err := ReadMesh(path); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if !sameMesh(m, fan()) {
			t.Errorf("%s: read %v, %v", name, m.Vertices(), m.Triangles())
		}
	}
}

func TestBadMeshes(t *testing.T) {
	gmsh := func(text, old, replacement string) string {
		return files(t, "a.msh", strings.Replace(text, old, replacement, 1))
	}
	for path, want := range map[string][]string{
		meshFolder(t, fanNodes, fanTriangles+"1,2,9\n"):                    {"triangles.csv", "row 5", "vertex 9", "1 to 5"},
		meshFolder(t, fanNodes, fanTriangles+"0,1,2\n"):                    {"vertex 0", "vertex 5", "not both"},
		meshFolder(t, fanNodes, fanTriangles+"1,2,2.5\n"):                  {"row 5", "2.5"},
		meshFolder(t, fanNodes, fanTriangles+"1,2,3\n"):                    {"overlap"},
		meshFolder(t, fanNodes, fanTriangles+"1,2,2\n"):                    {"triangle 5 is flat"},
		meshFolder(t, fanNodes, "v1,v2,v3\n1,2,3\n"):                       {"may count from 0 or from 1"},
		meshFolder(t, fanNodes, "v1,v2,v3,v4\n4,1,2,3\n"):                  {"three columns"},
		meshFolder(t, fanNodes, "v1,v2,v3,v4\n1,2,3,4\n2,3,4,5\n"):         {"three columns"},
		meshFolder(t, fanNodes+"3,\n", fanTriangles):                       {"nodes.csv", "row 6"},
		filepath.Dir(files(t, nodesFile, fanNodes)):                        {"no triangles.csv"},
		files(t, "a.node", fanNode):                                        {"a.ele is missing"},
		files(t, "a.node", fanNode, "a.ele", fanEle[:22]):                  {".ele file", "2 of 4"},
		files(t, "a.node", fanNode, "a.ele", "1 3 0\n1 0 1 2\n"):           {"line 2", "node 0"},
		files(t, "a.node", "999999999999 2 0 0\n", "a.ele", fanEle):        {"999999999999 nodes"},
		files(t, "a.node", "1 3 0 0\n1 0 0 0\n", "a.ele", fanEle):          {"3 dimensions"},
		files(t, "a.geojson", lake):                                        {"--boundary"},
		files(t, "a.msh", fanGmsh4[:100]):                                  {"cut short"},
		gmsh(fanGmsh2, "30 40 50", "30 41 50"):                             {"line 24", "element 6", "node 41"},
		gmsh(fanGmsh2, "7 2 0 40 10 50", "7 3 0 40 10 50 7"):               {"element 7 is a quadrangle"},
		gmsh(fanGmsh2, "7 2 0 40 10 50", "7 4 0 40 10 50 7"):               {"solid"},
		gmsh(fanGmsh2, "7 2 0 40 10 50", "7 2 0 40 10 20"):                 {"overlap", "the first of them 3"},
		gmsh(fanGmsh2, "7 9 9 0", "20 9 9 0"):                              {"node 20 is defined twice"},
		gmsh(fanGmsh2, "$Elements\n7", "$Elements\n6"):                     {"expected $EndElements"},
		gmsh(fanGmsh4, "0 1 0 4", "0 1 0 4000000000"):                      {"4000000000 nodes"},
		gmsh(fanGmsh4, "4.1", "4"):                                         {"msh41"},
		files(t, "a.msh", fanGmsh4[:strings.Index(fanGmsh4, "$Elements")]): {"no triangles", "gmsh -2"},
	} {
		_, err := ReadMesh(path)
		wantError(t, err, want...)
	}
}

func TestWriteMeshReadsBack(t *testing.T) {
	m := fan().Map(func(p mesh.Point) mesh.Point { return mesh.Point{X: p.X/3 + 616598, Y: p.Y / 7} })
	dir := filepath.Dir(files(t, "notes.txt", "mine"))
	for _, m.CRS = range []mesh.CRS{{Kind: mesh.LonLat}, {Kind: mesh.Planar, EPSG: 32615}, {Kind: mesh.Planar, WKT: localPRJ}, {}} {
		for _, path := range []string{dir, filepath.Join(t.TempDir(), "size-0.5"), t.TempDir() + "/a.b/", filepath.Join(t.TempDir(), "a.msh")} {
			check(WriteMesh(path, m))
			if got := must(ReadMesh(path)); !sameMesh(got, m) {
				t.Errorf("%s: read back %v, %v, %v", path, got.Vertices(), got.Triangles(), got.CRS)
			}
		}
	}
	if names := diskFolder(dir).names; !slices.Equal(names, []string{nodesFile, "notes.txt", trianglesFile}) || len(must(os.ReadDir(dir))) != 3 {
		t.Errorf("the folder holds %v", must(os.ReadDir(dir)))
	}
	if got := string(must(os.ReadFile(filepath.Join(dir, trianglesFile)))); got != fanTriangles {
		t.Errorf("triangles.csv = %q", got)
	}
}

func TestWriteMeshFailsWithoutATrace(t *testing.T) {
	nodes := files(t, nodesFile, "old", trianglesFile+"/a", "")
	dir := filepath.Dir(nodes)
	wantError(t, WriteMesh(dir, fan()), "triangles.csv is a folder")
	wantError(t, WriteMesh(filepath.Join(dir, "no", "such"), fan()), "cannot write")
	if err := WriteMesh(filepath.Join(dir, "a.shp"), fan()); !errors.Is(err, ErrEnding) {
		t.Errorf("error = %v, want ErrEnding", err)
	}
	if string(must(os.ReadFile(nodes))) != "old" || len(must(os.ReadDir(dir))) != 2 {
		t.Errorf("the folder changed: %v", must(os.ReadDir(dir)))
	}
}

func TestMeshesFromGmsh(t *testing.T) {
	dir := t.TempDir()
	script := `SetFactory("OpenCASCADE"); Rectangle(1) = {0,0,0,10,8}; Rectangle(2) = {2,2,0,2,3};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Surface("a") = {3}; Physical Surface("b") = {3}; Physical Curve("c") = {1}; Mesh 2;`
	variants := []string{
		"Mesh.MshFileVersion = 2.2;", "Mesh.Binary = 1;", "Mesh.MshFileVersion = 4.1;", "Mesh.Binary = 0;",
		"Mesh.SaveAll = 1; Mesh.SaveParametric = 1;", "SetOrder 2;", "SetOrder 3; Mesh.Binary = 1;",
	}
	for i, v := range variants {
		script += "\n" + v + ` Save "` + string(rune('a'+i)) + `.msh";`
	}
	check(os.WriteFile(filepath.Join(dir, "lake.geo"), []byte(script+"\n"), 0o666))
	command(t, "", "gmsh", "-parse_and_exit", filepath.Join(dir, "lake.geo"))
	first := must(ReadMesh(filepath.Join(dir, "a.msh")))
	for i, v := range variants {
		m, err := ReadMesh(filepath.Join(dir, string(rune('a'+i))+".msh"))
		if err != nil {
			t.Errorf("after %s: %v", v, err)
		} else if !near(m.Area(), 74, 1e-10) || len(m.Triangles()) != len(first.Triangles()) || len(m.Vertices()) != len(first.Vertices()) {
			t.Errorf("after %s: area %g, %d triangles, %d vertices", v, m.Area(), len(m.Triangles()), len(m.Vertices()))
		}
	}
}

func TestGmshOpensAMesh(t *testing.T) {
	ours, theirs := filepath.Join(t.TempDir(), "a.msh"), filepath.Join(t.TempDir(), "b.msh")
	m := fan()
	m.CRS = mesh.CRS{Kind: mesh.Planar, WKT: localPRJ}
	check(WriteMesh(ours, m))
	command(t, "", "gmsh", ours, "-save", "-format", "msh41", "-o", theirs)
	if got := must(ReadMesh(theirs)); !sameMesh(got, fan()) {
		t.Errorf("Gmsh saved %v, %v", got.Vertices(), got.Triangles())
	}
}

func TestMeshesThatAreValidOnlyOnTheGlobe(t *testing.T) {
	for name, nodes := range map[string]string{
		"pole": "-135,80\n-45,80\n45,80\n135,80\n10,88\n",
		"seam": "178,0\n-178,0\n-178,2\n178,2\n179,0.5\n",
	} {
		read := func(header, triangles string) (*mesh.Mesh, error) {
			return ReadMesh(files(t, "nodes.csv", header+nodes, "triangles.csv", triangles))
		}
		m, err := read("lon,lat\n", fanTriangles)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for _, out := range []string{"folder", "mesh.msh"} {
			path := filepath.Join(t.TempDir(), out)
			check(WriteMesh(path, m))
			if back, err := ReadMesh(path); err != nil || !slices.Equal(back.Vertices(), m.Vertices()) || len(back.Triangles()) != 4 {
				t.Errorf("%s: %s does not read back: %v", name, out, err)
			}
		}
		if _, err := read("lon,lat\n", fanTriangles+"1,2,3\n"); !errors.Is(err, mesh.ErrInvalidMesh) {
			t.Errorf("%s: a true overlap gave %v", name, err)
		}
	}
}

func TestNodesWithHeightsAndNoHeader(t *testing.T) {
	m := must(ReadMesh(files(t, "nodes.csv", "0,0,0\n4,0,0\n4,2,0\n0,2,0\n1,0.5,0\n", "triangles.csv", fanTriangles)))
	if m.Area() != 8 {
		t.Errorf("area = %g, want 8", m.Area())
	}
}

func TestTablesOfGeometrySuggestNoFlagOfTheData(t *testing.T) {
	refused := func(err error, want string) {
		t.Helper()
		if err == nil || strings.Contains(err.Error(), "--") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q and no flag", err, want)
		}
	}
	for text, want := range map[string]string{
		"x,y\n0,0\n4,O\n4,2\n0,2\n":                    "not a number",
		"x,y\n0,0\n4,inf\n4,2\n0,2\n":                  "infinite",
		"x,y\n0,0\n4,0,1\n4,2\n0,2\n":                  "3 cells",
		"x;y\n1,000;1,000\n2,500;1,000\n2,500;3,125\n": "decimal points",
		"x;y\n0,5;0\n4,5;0\n4.5;2\n0,5;2\n":            "decimal mark",
	} {
		_, err := ReadDomain(files(t, "shore.csv", text))
		refused(err, want)
		_, err = ReadMesh(files(t, "nodes.csv", text, "triangles.csv", "a,b,c\n1,2,3\n"))
		refused(err, want)
	}
	_, err := ReadMesh(files(t, "nodes.csv", fanNodes, "triangles.csv", fanTriangles+"1,,2\n"))
	refused(err, "number is missing")
	_, err = ReadDomain(files(t, "shore.csv", "x,y,ring\n0,0,Shore\n4,0,shore\n4,2,shore\n0,2,shore\n"))
	refused(err, "check its spelling")
	_, err = ReadDomain(files(t, "shore.fgb", "fgb\x03fgb\x01\x10\x00\x00\x00"))
	refused(err, "ogr2ogr")
}
