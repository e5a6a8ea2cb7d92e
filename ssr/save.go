package ssr

import (
	"encoding/json"
	"io"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/internal/format/archive"
	"github.com/spatialspline/ssrfit/internal/model/term"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// formatVersion is that of the files that are written. Every earlier version
// must stay readable; testdata holds files of each. docs/model-file.md
// describes the format.
const formatVersion = 2

// header is the part of a saved model that is JSON.
type header struct {
	Summary Summary `json:"summary"`
	term.State
	X          string      `json:"x"`
	Y          string      `json:"y"`
	Element    string      `json:"element"`
	CRS        string      `json:"crs"`
	EPSG       int         `json:"epsg,omitempty"`
	WKT        string      `json:"wkt,omitempty"`
	Projection *[2]float64 `json:"projection,omitempty"` // The longitude and latitude of its centre.
	Slack      float64     `json:"slack"`
}

// The names that files give to constants of other packages.
var (
	elementNames = []string{fem.Linear: "linear", fem.Quadratic: "quadratic", fem.Bubble: "bubble"}
	crsNames     = []string{mesh.Unknown: "unknown", mesh.Planar: "planar", mesh.LonLat: "lonlat"}
)

// Save writes the model to a file, whole or not at all.
func (m *Model) Save(path string) error { return atomicfile.Write(path, m.Encode) }

// Encode writes the model in a versioned, checksummed format that Decode opens in
// this and every later release. The file includes the observations' places and
// responses, for the report's plots, and of their covariates only the names of
// levels, and the knots and the rug of each curve.
func (m *Model) Encode(out io.Writer) error {
	l := m.layout
	terms, err := m.terms.State()
	if err != nil {
		return err
	}
	h := header{
		Summary: m.summary, State: terms, X: m.xName, Y: m.yName,
		Element: elementNames[l.Space.Element()], CRS: crsNames[l.CRS.Kind], EPSG: l.CRS.EPSG, WKT: l.CRS.WKT, Slack: l.Slack,
	}
	if l.Projection != nil {
		h.Projection = &[2]float64{l.Projection.Lon, l.Projection.Lat}
	}
	text, err := json.Marshal(h)
	if err != nil {
		return err
	}
	w := new(archive.Writer)
	archive.Put(w, "header", text)
	putMesh(w, "mesh", l.Space.Mesh())
	if l.Extended() {
		putMesh(w, "region", l.Region)
	}
	var edges, unknown []int32
	for k, stretch := range m.edgeStretch {
		edge := l.Space.Mesh().Boundary()[k]
		edges = append(edges, edge.From, edge.To, stretch)
	}
	archive.Put(w, "edges", edges)
	for i, is := range m.unknown {
		if is {
			unknown = append(unknown, int32(i))
		}
	}
	archive.Put(w, "unknown", unknown)
	archive.Put(w, "beta", m.beta)
	archive.Put(w, "f", m.f)

	state := m.posterior.Save()
	putMatrix(w, "M.mass", state.N)
	archive.Put(w, "M.operator", state.B)
	if state.P != nil {
		archive.Put(w, "M.direct", state.P)
	}
	archive.Put(w, "M.data", state.G)
	archive.Put(w, "fixed", state.Fixed)
	archive.Put(w, "loose", state.Loose)
	archive.Put(w, "last", state.Last)
	archive.Put(w, "U", state.U)
	archive.Put(w, "S.inverse", state.SInverse)
	archive.Put(w, "T", state.T)

	o := m.Observations()
	archive.Put(w, "data.row", convert(o.Row, func(row int) int64 { return int64(row) }))
	for _, column := range o.saved() {
		archive.Put(w, column.name, *column.values)
	}
	return w.Finish(out, formatVersion)
}

type savedColumn struct {
	name   string
	values *[]float64
}

func (o *Observations) saved() []savedColumn {
	return []savedColumn{
		{"data.x", &o.X}, {"data.y", &o.Y}, {"data.observed", &o.Observed}, {"data.fitted", &o.Fitted},
		{"data.standardised", &o.Standardised}, {"data.leverage", &o.Leverage},
	}
}

func putMesh(w *archive.Writer, name string, m *mesh.Mesh) {
	vertices := make([]float64, 0, 2*len(m.Vertices()))
	for _, p := range m.Vertices() {
		vertices = append(vertices, p.X, p.Y)
	}
	triangles := make([]int32, 0, 3*len(m.Triangles()))
	for _, t := range m.Triangles() {
		triangles = append(triangles, t[:]...)
	}
	archive.Put(w, name+".vertices", vertices)
	archive.Put(w, name+".triangles", triangles)
}

func putMatrix(w *archive.Writer, name string, m *sparse.Matrix) {
	start, index, value := m.Raw()
	archive.Put(w, name+".start", convert(start, func(e int) int64 { return int64(e) }))
	archive.Put(w, name+".index", index)
	archive.Put(w, name+".value", value)
}
