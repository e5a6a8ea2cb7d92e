package ssr

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/inference"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/formula"
	"github.com/spatialspline/ssrfit/mesh"
)

// Model is a fitted model. It is immutable, and safe for concurrent use.
type Model struct {
	layout       *layout.Layout
	xName, yName string
	encoder      *formula.Encoder
	intercept    bool
	edgeStretch  []int32

	beta, f   []float64
	unknown   []bool // The nodes of parts that have no estimate.
	posterior *engine.Posterior

	summary      Summary
	observations func() *Observations
	maxima       sync.Map // From a seed to its *lazy.Value of simulated maxima.
}

// Summary returns the coefficients and the statistics of the fit. Its String
// method prints them.
func (m *Model) Summary() Summary { return m.summary.clone() }

// Covariance returns the covariance of the coefficients, or nil if there are none.
func (m *Model) Covariance() *mat.SymDense { return m.covariance(&m.summary) }

func (m *Model) covariance(s *Summary) *mat.SymDense {
	if len(m.beta) == 0 {
		return nil
	}
	// A Matérn field is random, so its spread counts in that of β.
	c := mat.NewSymDense(len(m.beta), m.posterior.BetaCovariance(s.Range == 0))
	c.ScaleSym(s.Sigma*s.Sigma, c)
	return c
}

// Test makes the Wald test of a linear hypothesis on the coefficients.
func (m *Model) Test(h inference.Hypothesis) (inference.Test, error) {
	if len(m.beta) == 0 {
		return inference.Test{}, errorf(inference.ErrHypothesis, "the model has no coefficients to test")
	}
	if err := m.needStandardErrors("a test"); err != nil {
		return inference.Test{}, err
	}
	return inference.Wald(h, m.beta, m.Covariance(), m.summary.ResidualDF)
}

// ParseHypothesis reads equations in the coefficients' names, such as
// "soilpeat = soilsand" or "w1 = 0, w2 = 1", for Test.
func (m *Model) ParseHypothesis(text string) (inference.Hypothesis, error) {
	return inference.ParseHypothesis(text, m.names())
}

func (m *Model) needStandardErrors(what string) error {
	if why := m.summary.whyNoErrors(); why != "" {
		return errorf(ErrNoStandardErrors, "%s needs standard errors, and there are none, because %s", what, why)
	}
	return nil
}

// Coordinates returns the names of the coordinates' columns. For areal data
// they are lon and lat, or x and y.
func (m *Model) Coordinates() (x, y string) {
	switch {
	case m.xName != "":
		return m.xName, m.yName
	case m.layout.Projection != nil:
		return "lon", "lat"
	}
	return "x", "y"
}

// Mesh returns the mesh of the fit, in the user's coordinates and with their CRS.
func (m *Model) Mesh() *mesh.Mesh { return m.layout.Unproject(m.layout.Space.Mesh()) }

// Domain returns the area that has an estimate, in the user's coordinates.
func (m *Model) Domain() *mesh.Domain {
	region := m.layout.Region
	if slices.Contains(m.unknown, true) {
		region = region.Subset(func(t int) bool { return m.known(t) })
	}
	domain := region.Outline()
	domain.CRS = m.layout.CRS
	for i, polygon := range domain.Polygons {
		out := mesh.Polygon{Outer: m.unproject(polygon.Outer)}
		for _, hole := range polygon.Holes {
			out.Holes = append(out.Holes, m.unproject(hole))
		}
		domain.Polygons[i] = out
	}
	return domain
}

func (m *Model) unproject(ring []mesh.Point) []mesh.Point {
	out := make([]mesh.Point, len(ring))
	for i, p := range ring {
		out[i] = m.layout.Projection.Inverse(p)
	}
	return out
}

// known reports whether a triangle of the mesh has an estimate.
func (m *Model) known(triangle int) bool {
	return !m.unknown[m.layout.Space.TriangleNodes(triangle)[0]]
}

// Projection returns the map from the user's coordinates to the plane of the
// fit. It is nil, the identity, for planar coordinates.
func (m *Model) Projection() *gis.Projection {
	if m.layout.Projection == nil {
		return nil
	}
	return &gis.Projection{Lon: m.layout.Projection.Lon, Lat: m.layout.Projection.Lat}
}

// EdgeStretches returns, for each edge of Mesh().Boundary(), the index of its
// condition in Summary().Boundary. It is empty for a Matérn field.
func (m *Model) EdgeStretches() []int {
	out := make([]int, len(m.edgeStretch))
	for i, k := range m.edgeStretch {
		out[i] = int(k)
	}
	return out
}

func nans(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// covariates returns W and the offset for a table's rows.
func (m *Model) covariates(t *frame.Table) (w [][]float64, offset []float64, err error) {
	terms, offset, err := m.encoder.Encode(t)
	for _, term := range terms {
		w = append(w, term.Dense...)
	}
	if err == nil && m.intercept {
		w = append([][]float64{slices.Repeat([]float64{1}, t.Len())}, w...)
	}
	return w, offset, err
}

// names returns the coefficients' names.
func (m *Model) names() []string {
	if m.intercept {
		return append([]string{interceptName}, m.encoder.Names()...)
	}
	return m.encoder.Names()
}

// terms returns the formula's terms, with their places among the coefficients.
func (m *Model) terms() []formula.Term {
	terms := slices.Clone(m.encoder.Terms())
	if m.intercept {
		for i := range terms {
			terms[i].First++
		}
	}
	return terms
}
