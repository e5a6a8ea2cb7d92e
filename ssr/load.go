package ssr

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/format/archive"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/term"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// Load opens a model that Save wrote. It predicts exactly as that model did.
func Load(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return Decode(bufio.NewReader(f), path)
}

// Decode reads a model that Encode wrote. The name is for errors.
func Decode(in io.Reader, name string) (*Model, error) {
	r, err := archive.Read(in, formatVersion)
	var m *Model
	if err == nil {
		m, err = fromArchive(r)
	}
	if failure := (*fs.PathError)(nil); err != nil && !errors.As(err, &failure) {
		return nil, errorf(ErrModelFile, "%s is not a usable model: %v", name, err)
	}
	return m, err
}

// fromArchive trusts nothing: a checksum shows only that the file is as it was written.
func fromArchive(r *archive.Reader) (*Model, error) {
	var h header
	if err := json.Unmarshal(archive.Get[byte](r, "header", -1), &h); err != nil {
		return nil, fmt.Errorf("its header cannot be read: %w", err)
	}
	m := &Model{summary: h.Summary, xName: h.X, yName: h.Y}
	var err error
	if m.layout, err = getLayout(r, &h); err != nil {
		return nil, err
	}
	if m.terms, err = term.Restore(h.State, m.layout.Space.Len()); err != nil {
		return nil, err
	}
	unknowns, p := m.terms.Unknowns, m.terms.Border
	r.Check(m.summaryFitsTerms() && h.Summary.ResidualDF > -1, "header")
	m.beta, m.f = archive.Get[float64](r, "beta", p), archive.Get[float64](r, "f", unknowns)
	m.unknown = make([]bool, unknowns)
	for _, i := range getNodes(r, "unknown", unknowns) {
		m.unknown[i] = true
	}
	r.Check(slices.Contains(m.unknownNodes(), false), "unknown")
	m.edgeStretch = getEdges(r, m.layout.Space.Mesh(), len(h.Summary.Boundary))

	o := &Observations{Row: convert(archive.Get[int64](r, "data.row", max(1, h.Summary.N)), func(row int64) int { return int(row) })}
	for _, column := range o.saved() {
		*column.values = archive.Get[float64](r, column.name, len(o.Row))
	}
	if m.posterior, err = getPosterior(r, unknowns, p); err != nil {
		return nil, err
	}
	o.setResiduals()
	m.observations = func() *Observations { return o }
	return m, nil
}

// summaryFitsTerms reports whether the summary lists the model's coefficients and terms.
func (m *Model) summaryFitsTerms() bool {
	coefficients, terms := len(m.summary.Coefficients), m.summary.Terms
	for _, e := range m.terms.Effects {
		switch {
		case e.View == term.Coefficients:
			coefficients -= e.Size
		case len(terms) == 0 || terms[0].Name != e.Name || terms[0].Kind != termKinds[e.View]:
			return false
		default:
			terms = terms[1:]
		}
	}
	return coefficients == 0 && len(terms) == 0
}

func getLayout(r *archive.Reader, h *header) (*layout.Layout, error) {
	element, kind := slices.Index(elementNames, h.Element), slices.Index(crsNames, h.CRS)
	r.Check(element >= 0 && kind >= 0 && (h.Projection != nil) == (mesh.CRSKind(kind) == mesh.LonLat), "header")
	m, err := getMesh(r, "mesh")
	if err != nil {
		return nil, err
	}
	l := &layout.Layout{
		CRS:   mesh.CRS{Kind: mesh.CRSKind(kind), EPSG: h.EPSG, WKT: h.WKT},
		Space: fem.NewSpace(m, fem.Element(element)), Region: m, Slack: h.Slack,
	}
	if h.Projection != nil {
		l.Projection = &gis.Projection{Lon: h.Projection[0], Lat: h.Projection[1]}
	}
	if r.Has("region.vertices") {
		l.Region, err = getMesh(r, "region")
	}
	return l, err
}

func getMesh(r *archive.Reader, name string) (*mesh.Mesh, error) {
	xy, corners := archive.Get[float64](r, name+".vertices", -1), archive.Get[int32](r, name+".triangles", -1)
	if !r.Check(len(xy)%2 == 0 && len(corners)%3 == 0, name) {
		return nil, r.Err()
	}
	vertices, triangles := make([]mesh.Point, len(xy)/2), make([][3]int32, len(corners)/3)
	for i := range vertices {
		vertices[i] = mesh.Point{X: xy[2*i], Y: xy[2*i+1]}
	}
	for t := range triangles {
		triangles[t] = [3]int32(corners[3*t:])
	}
	return mesh.New(vertices, triangles)
}

// getEdges returns the stretch of each of the mesh's boundary edges.
func getEdges(r *archive.Reader, m *mesh.Mesh, stretches int) []int32 {
	triples := archive.Get[int32](r, "edges", -1)
	if len(triples) == 0 || !r.Check(len(triples) == 3*len(m.Boundary()), "edges") {
		return nil
	}
	stretchOf := map[[2]int32]int32{}
	for triple := range slices.Chunk(triples, 3) {
		stretchOf[[2]int32(triple)] = triple[2]
	}
	return convert(m.Boundary(), func(edge mesh.Edge) int32 {
		k, found := stretchOf[[2]int32{edge.From, edge.To}]
		r.Check(found && k >= 0 && int(k) < stretches, "edges")
		return k
	})
}

// getNodes returns an ascending list of nodes.
func getNodes(r *archive.Reader, name string, nodes int) []int32 {
	list := archive.Get[int32](r, name, -1)
	if !r.Check(ascendsWithin(list, nodes), name) {
		return nil
	}
	return list
}

func ascendsWithin(list []int32, limit int) bool {
	previous := int32(-1)
	for _, i := range list {
		if i <= previous || int(i) >= limit {
			return false
		}
		previous = i
	}
	return true
}

// getMatrix returns a matrix of the given size. Negative rows mean any number, and
// negative columns as many as the rows.
func getMatrix(r *archive.Reader, name string, rows, columns int) *sparse.Matrix {
	start := convert(archive.Get[int64](r, name+".start", -1), func(e int64) int { return int(e) })
	index := archive.Get[int32](r, name+".index", -1)
	value := archive.Get[float64](r, name+".value", len(index))
	n := len(start) - 1
	if columns < 0 {
		columns = n
	}
	ok := n >= 0 && (rows < 0 || n == rows) && start[0] == 0 && start[n] == len(index) && slices.IsSorted(start)
	for i := 0; ok && i < n; i++ {
		ok = ascendsWithin(index[start[i]:start[i+1]], columns)
	}
	if !r.Check(ok, name) {
		return nil
	}
	return sparse.New(n, columns, start, index, value)
}

func getPosterior(r *archive.Reader, unknowns, p int) (*engine.Posterior, error) {
	get := getSystem
	if r.Version == 1 {
		get = getSystemOfVersion1
	}
	state, err := get(r, unknowns)
	state.U, state.SInverse, state.T = archive.Get[float64](r, "U", unknowns*p), archive.Get[float64](r, "S.inverse", p*p), archive.Get[float64](r, "T", p*p)
	if err = cmp.Or(r.Err(), err); err != nil {
		return nil, err
	}
	return engine.Restore(state, unknowns, p)
}

func getSystem(r *archive.Reader, unknowns int) (engine.Saved, error) {
	state := engine.Saved{
		N: getMatrix(r, "M.mass", -1, -1), B: archive.Get[float64](r, "M.operator", -1), G: archive.Get[float64](r, "M.data", -1),
		Fixed: getNodes(r, "fixed", unknowns), Loose: getNodes(r, "loose", unknowns), Last: getNodes(r, "last", unknowns),
	}
	if r.Has("M.direct") {
		state.P = archive.Get[float64](r, "M.direct", -1)
	}
	return state, r.Err()
}

// getSystemOfVersion1 assembles the system from the one surface that such a file has.
func getSystemOfVersion1(r *archive.Reader, nodes int) (engine.Saved, error) {
	field := term.Field{Mass: getMatrix(r, "R0", nodes, nodes), Operator: term.Matrix{Isotropic: getMatrix(r, "B", nodes, nodes)}, Fixed: getNodes(r, "fixed", nodes)}
	g, lambda := getMatrix(r, "G", nodes, nodes), archive.Get[float64](r, "lambda", 1)
	var regions *sparse.Matrix
	var weights []float64
	if r.Has("regions.start") {
		regions, weights = getMatrix(r, "regions", -1, nodes), archive.Get[float64](r, "regions.weight", -1)
	}
	if err := r.Err(); err != nil {
		return engine.Saved{}, err
	}
	return engine.Rebuild(term.NewSurface(field), lambda[0], g, regions, weights)
}
