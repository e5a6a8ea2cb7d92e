package gis

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/internal/format/shapefile"
	"github.com/spatialspline/ssrfit/internal/format/vector"
	"github.com/spatialspline/ssrfit/internal/geometry/crs"
	"github.com/spatialspline/ssrfit/mesh"
)

// A request says what a caller needs from a file of shapes.
type request struct {
	attributes bool   // the features' properties
	key        string // the column that sets a vertex table's features apart
	lines      bool   // whether a vertex table's open runs are lines
}

// A folder is a set of files that lie together, on disk or in a zip archive.
type folder struct {
	names []string
	read  func(name string) ([]byte, error)
}

// diskFolder lists nothing if dir cannot be listed: its files may still be readable.
func diskFolder(dir string) folder {
	entries, _ := os.ReadDir(dir)
	f := folder{read: func(name string) ([]byte, error) { return readFile(filepath.Join(dir, name)) }}
	for _, e := range entries {
		if !e.IsDir() && !strings.HasPrefix(e.Name(), "._") {
			f.names = append(f.names, e.Name())
		}
	}
	return f
}

func zipFolder(r io.ReaderAt, size int64) (folder, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // Nothing is unpacked to disk.
		return folder{}, fmt.Errorf("the zip archive is damaged or cut short: %w", err)
	}
	var f folder
	members := map[string]*zip.File{}
	for _, m := range archive.File {
		name := strings.ReplaceAll(m.Name, `\`, "/")
		if !strings.HasSuffix(name, "/") && !strings.Contains(name, "__MACOSX/") && !strings.HasPrefix(path.Base(name), ".") {
			f.names, members[name] = append(f.names, name), m
		}
	}
	f.read = func(name string) ([]byte, error) {
		switch m := members[name]; {
		case m.UncompressedSize64 > maxBytes:
			return nil, errTooManyBytes
		case m.Flags&1 != 0:
			return nil, errors.New("it is protected by a password; unzip it first")
		}
		return inflate(members[name].Open)
	}
	return f, nil
}

// find returns the file of a given name, in that case or else in any, or "".
func (f folder) find(name string) string {
	if slices.Contains(f.names, name) {
		return name
	}
	if i := slices.IndexFunc(f.names, func(s string) bool { return strings.EqualFold(s, name) }); i >= 0 {
		return f.names[i]
	}
	return ""
}

// beside returns the file that differs from name in its ending, or nil.
func (f folder) beside(name, newEnding string) ([]byte, error) {
	if name = f.find(stem(name) + newEnding); name == "" {
		return nil, nil
	}
	return f.read(name)
}

// layers returns the names of the files of the first kind that f holds.
func (f folder) layers() []string {
	for _, endings := range [][]string{{".shp"}, {".geojson", ".json", ".geojsonl", ".geojsons"}, {".wkt"}, {".csv"}} {
		names := slices.DeleteFunc(slices.Clone(f.names), func(name string) bool { return !slices.Contains(endings, ending(name)) })
		if len(names) > 0 {
			return names
		}
	}
	return nil
}

func (f folder) isWorkbook() bool { return f.find("[Content_Types].xml") != "" }

// ending returns the ending of a file's name in lower case, ignoring .gz.
func ending(name string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
}

func stem(name string) string {
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	return strings.TrimSuffix(name, filepath.Ext(name))
}

func isZip(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// readLayer reads the features of a file, or of the one layer in a folder.
func readLayer(file string, want request) (*vector.Layer, error) {
	if info, err := os.Stat(file); err == nil && info.IsDir() {
		return diskFolder(file).onlyLayer(file, want)
	}
	f, name := diskFolder(filepath.Dir(file)), filepath.Base(file)
	if slices.Contains([]string{".shx", ".dbf", ".prj", ".cpg"}, ending(name)) && f.find(name) != "" {
		if name = f.find(stem(name) + ".shp"); name == "" {
			return nil, errors.New("this is one part of a shapefile, and the .shp that holds the shapes is not beside it")
		}
		file = filepath.Join(filepath.Dir(file), name)
	}
	data, err := readFile(file)
	if err != nil {
		return nil, err
	}
	if isZip(data) {
		archive, err := zipFolder(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return nil, err
		}
		if !archive.isWorkbook() {
			return archive.onlyLayer(file, want)
		}
	}
	return f.parseLayer(name, file, data, want)
}

func (f folder) onlyLayer(label string, want request) (*vector.Layer, error) {
	names := f.layers()
	switch {
	case len(names) == 0:
		return nil, errors.New("it holds no shapefile (.shp), GeoJSON, WKT or CSV file")
	case len(names) > 1:
		return nil, fmt.Errorf("it holds %d layers (%s); name the one you want, after unzipping if need be", len(names), someOf(names))
	}
	data, err := f.read(names[0])
	if err != nil {
		return nil, err
	}
	return f.parseLayer(names[0], label, data, want)
}

// someOf lists names, or the first of many.
func someOf(names []string) string {
	const most = 20
	if len(names) > most {
		return strings.Join(names[:most], ", ") + ", …"
	}
	return strings.Join(names, ", ")
}

// parseLayer tells the format of data, the content of f's file of that name,
// from its first bytes. Tables call themselves by label in their errors.
func (f folder) parseLayer(name, label string, data []byte, want request) (layer *vector.Layer, err error) {
	if shapefile.Is(data) || ending(name) == ".shp" {
		return f.parseShapefile(name, data, want)
	}
	switch text := decodeText(data); {
	case vector.IsGeoJSON(text):
		if err := checkCodePage(data); err != nil && want.attributes {
			return nil, err
		}
		return vector.ParseGeoJSON(text) // A .prj beside it belongs to a shapefile.
	case vector.IsWKT(text):
		layer, err = vector.ParseWKT(text)
	default:
		if err = refuseOtherFormat(text); err == nil {
			layer, err = parseTable(data, label, wktDelimiter(text), want)
		}
	}
	if err != nil || layer.CRS.EPSG != 0 || f.find(stem(name)+".shp") != "" {
		return layer, err
	}
	c, err := f.crsBeside(name)
	if c != (mesh.CRS{}) {
		layer.CRS = c
	}
	return layer, err
}

func refuseOtherFormat(text string) error {
	const convert = "which is not read; convert it with ogr2ogr -f GeoJSON"
	switch text = strings.TrimSpace(text); {
	case text == "":
		return errors.New("the file is empty")
	case strings.HasPrefix(text, "SQLite format"):
		return errors.New("this is a GeoPackage, " + convert)
	case strings.HasPrefix(text, "fgb\x03"), strings.HasPrefix(text, "PAR1\x15"):
		return errors.New("this is FlatGeobuf or Parquet, " + convert)
	case strings.HasPrefix(text, "<"):
		return errors.New("this is XML, such as KML, GML or a saved web page, " + convert)
	case strings.HasPrefix(text, "$MeshFormat"):
		return errors.New("this is a Gmsh mesh; give it to --mesh")
	case strings.HasPrefix(text, "version https://git-lfs"):
		return errors.New("this is a pointer to a file in Git LFS; fetch the file with git lfs pull")
	}
	return nil
}

func (f folder) parseShapefile(name string, shp []byte, want request) (*vector.Layer, error) {
	files := shapefile.Files{SHP: shp}
	var errs [4]error
	files.SHX, errs[0] = f.beside(name, ".shx")
	files.DBF, errs[1] = f.beside(name, ".dbf")
	files.CPG, errs[2] = f.beside(name, ".cpg")
	files.CRS, errs[3] = f.crsBeside(name)
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	return shapefile.Parse(files, want.attributes)
}

func (f folder) crsBeside(name string) (mesh.CRS, error) {
	prj, err := f.beside(name, ".prj")
	if err != nil {
		return mesh.CRS{}, err
	}
	c, err := crs.Parse(decodeText(prj))
	if err != nil {
		return c, fmt.Errorf("its .prj: %w", err)
	}
	return c, nil
}

// removeIfPresent removes a side file that no longer describes its neighbour.
func removeIfPresent(file string) error {
	if err := os.Remove(file); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
