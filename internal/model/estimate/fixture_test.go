package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/num/dual"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/family"
	"github.com/spatialspline/ssrfit/internal/model/formula"
	"github.com/spatialspline/ssrfit/internal/model/term"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// recipe describes a model on the unit square.
type recipe struct {
	formula                     string
	family                      *family.Family // Nil is Gaussian.
	matern, tension, anisotropy bool
	conditions, drift           bool // Mixed conditions that are not zero; advection and forcing.
	areal, serial               bool
	softMass                    bool // The surface is a softField.
}

// model is a recipe with its simulated data.
type model struct {
	data  *Data
	spec  Spec
	terms []engine.Term
	rows  []engine.Rows
}

func (r recipe) field(space *fem.Space) term.Field {
	stiffness := func(xx, xy, yy float64) *sparse.Matrix {
		return must(space.Assemble(fem.Operator{Diffusion: func(mesh.Point) fem.Tensor { return fem.Tensor{XX: xx, XY: xy, YY: yy} }}))
	}
	r1 := term.Matrix{Isotropic: space.Stiffness()}
	if r.anisotropy {
		for _, moved := range []*sparse.Matrix{stiffness(1.5, 0, 1), stiffness(1, 0.5, 1), stiffness(1, 0, 1.5)} {
			r1.Slopes = append(r1.Slopes, sparse.Sum(2, moved, -2, r1.Isotropic))
		}
	}
	f := term.Field{
		Mass: space.Mass(), Operator: r1, Diffusive: !r.conditions && !r.drift, Matern: r.matern,
		Flat: 1, Area: 1, Spacing: 1 / math.Sqrt(float64(space.Len())), Width: math.Sqrt2,
	}
	if r.matern {
		f.Mass = sparse.Diagonal(must(space.LumpedMass()))
	}
	if r.tension {
		f.Stiffness = &r1
	}
	if r.drift {
		f.Operator.Isotropic = must(space.Assemble(fem.Operator{Advection: func(p mesh.Point) (float64, float64) { return 2, -p.X }}))
		f.U = must(space.Load(func(p mesh.Point) float64 { return 3 * p.Y }))
	}
	if r.conditions {
		terms := must(boundary.Apply(space, []boundary.Condition{
			boundary.Robin(2, fem.Constant(1)).Where(func(p mesh.Point) bool { return p.Y > 0.999 }),
			boundary.Dirichlet(func(p mesh.Point) float64 { return 0.5 + p.Y*p.Y }).Where(func(p mesh.Point) bool { return p.X < 1e-9 }),
		}, boundary.Options{}))
		f.Operator.Isotropic, f.U, f.Fixed, f.Values = sparse.Sum(1, f.Operator.Isotropic, 1, terms.Matrix), terms.Load, terms.Fixed, terms.Values
	}
	return f
}

// softField is a term that the product lacks, written as a new one would be. Its
// shape moves N, which is R0 plus a multiple of a diagonal.
type softField struct {
	*term.Surface
	block engine.Block
}

func newSoftField(f term.Field) *softField {
	s := &softField{Surface: term.NewSurface(f)}
	plain, extra := s.Surface.Block(), make([]float64, s.Surface.Block().Size)
	for i := range len(extra) / 3 {
		extra[i] = 0.01
	}
	s.block = engine.Block{
		Size: plain.Size, Pattern: plain.Pattern, Level: plain.Level, Anchors: plain.Anchors, Shapes: 1,
		Pieces: append(slices.Clone(plain.Pieces), engine.Piece{Slot: engine.Mass, Matrix: sparse.Diagonal(extra)}),
	}
	return s
}

func (s *softField) Block() *engine.Block { return &s.block }

func (s *softField) Parameters(support engine.Support) []engine.Parameter {
	axis := func(float64) engine.Axis { return engine.Axis{To: math.Log, From: math.Exp} }
	return append(s.Surface.Parameters(support), engine.Parameter{Name: "softness", Value: 1, Min: 1e-2, Max: 1e2, Log: true, Axis: axis})
}

func (s *softField) Weights(shape []dual.Number) []dual.Number {
	return append(s.Surface.Weights(nil), shape[0])
}

func (s *softField) Prior(ctx context.Context, shape []float64) (*engine.Prior, error) {
	return engine.FactorizePrior(ctx, s, shape, 1)
}

// waves returns a random surface of variance 1, with detail down to a given length,
// that is three times as smooth along a diagonal as across it.
func waves(rng *rand.Rand, length float64) func(mesh.Point) float64 {
	const count = 60
	var kx, ky, phase [count]float64
	for k := range count {
		size := math.Sqrt(1/rng.Float64()-1) / length // The spectrum of a Matérn field.
		across, along := math.Sincos(2 * math.Pi * rng.Float64())
		kx[k], ky[k], phase[k] = size*(along/3+across), size*(along/3-across), 2*math.Pi*rng.Float64()
	}
	return func(p mesh.Point) (sum float64) {
		for k := range count {
			sum += math.Cos(kx[k]*p.X + ky[k]*p.Y + phase[k])
		}
		return sum * math.Sqrt(2.0/count)
	}
}

// simulate draws n rows on a mesh of cells × cells.
func (r recipe) simulate(seed uint64, cells, n int) model {
	rng := rand.New(rand.NewPCG(seed, 7))
	space, surface := fem.NewSpace(lattice.Square(cells, 0.15), fem.Linear), waves(rng, 0.3)
	spec := Spec{Family: family.Gaussian}
	if r.family != nil {
		spec.Family = r.family
	}
	places, columns := make([]mesh.Point, n), map[string][]float64{}
	var sites, lots, soils []string
	for i := range places {
		p := mesh.Point{X: rng.Float64(), Y: rng.Float64()}
		w, depth, day, site := rng.NormFloat64(), 10+rng.ExpFloat64(), 365*rng.Float64(), rng.IntN(12)
		eta := 0.5 + 0.7*surface(p) + w*(0.2+0.5*p.X) + 0.5*math.Sin(2*depth) + 0.3*math.Cos(2*math.Pi*day/365) + 0.4*math.Sin(float64(site*site))
		weight := float64(2 + rng.IntN(3))
		y := eta + 0.6*rng.NormFloat64()/math.Sqrt(weight)
		switch spec.Family {
		case family.Poisson:
			y = distuv.Poisson{Lambda: weight * math.Exp(eta), Src: rng}.Rand() / weight
		case family.Binomial:
			y = distuv.Binomial{N: weight, P: spec.Family.Mean(eta - 0.5), Src: rng}.Rand() / weight
		case family.Gamma:
			y = distuv.Gamma{Alpha: weight, Beta: weight / math.Exp(eta), Src: rng}.Rand()
		}
		for name, v := range map[string]float64{"z": y, "w": w, "depth": depth, "day": day, "weight": weight, "noise": math.Sin(float64(i * i))} {
			columns[name] = append(columns[name], v)
		}
		places[i], sites, lots, soils = p, append(sites, "s"+strconv.Itoa(site)), append(lots, "l"+strconv.Itoa(i%45)), append(soils, "t"+strconv.Itoa(i%2))
	}
	all := []frame.Column{frame.Text("site", sites), frame.Text("lot", lots), frame.Text("soil", soils)}
	for name, values := range columns {
		all = append(all, frame.Numbers(name, values))
	}
	table := must(frame.New(all...))

	basis := engine.Rows{Local: true, Sparse: space.Basis(n, func(i int) mesh.Location { at, _ := space.Mesh().Locate(places[i]); return at })}
	if r.areal {
		basis = regions(space, places)
	}
	set, _, err := term.Learn(must(formula.Parse(r.formula, term.Recognise)), table, term.Setting{Nodes: space.Len(), Intercept: r.matern})
	must(0, err)
	m := model{spec: spec, terms: []engine.Term{term.NewSurface(r.field(space))}, rows: append([]engine.Rows{basis}, must(set.Encode(table, basis, nil)).Rows...)}
	if r.softMass {
		m.terms[0] = newSoftField(r.field(space))
	}
	m.terms = append(m.terms, set.Terms(func(float64) *term.Surface { return term.NewSurface(recipe{}.field(space)) })...)
	m.data = &Data{Design: engine.NewDesign(m.terms, m.rows), Y: columns["z"], Weights: columns["weight"]}
	if r.serial {
		// Two tracks are interleaved, and each is broken now and then.
		previous := make([]int32, n)
		for i := range previous {
			if previous[i] = int32(i - 2); i < 2 || i%31 == 0 {
				previous[i] = -1
			}
		}
		m.data.Design = engine.NewChainedDesign(m.terms, m.rows, previous)
	}
	return m
}

// regions returns the means over squares round the places: every third is wide
// enough for a hub, and successive pairs of rows share one.
func regions(space *fem.Space, places []mesh.Point) (rows engine.Rows) {
	start := []int{0}
	var index []int32
	var value []float64
	for i, p := range places {
		if rows.Site = append(rows.Site, int32(i/2)); i%2 == 1 {
			continue
		}
		h := []float64{0.3, 0.03, 0.06}[i%3]
		square := mesh.Polygon{Outer: []mesh.Point{{X: p.X - h, Y: p.Y - h}, {X: p.X + h, Y: p.Y - h}, {X: p.X + h, Y: p.Y + h}, {X: p.X - h, Y: p.Y + h}}}
		nodes, integrals, area := space.Integrals([]mesh.Polygon{square})
		floats.Scale(1/area, integrals)
		index, value = append(index, nodes...), append(value, integrals...)
		start = append(start, len(index))
	}
	rows.Sparse = sparse.New(len(start)-1, space.Len(), start, index, value)
	return rows
}

// near compares lists, relative to the largest wanted magnitude or else to 1. It fails on NaN.
func near(t *testing.T, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || !(floats.Distance(got, want, math.Inf(1)) <= tolerance*max(1, floats.Norm(want, math.Inf(1)))) || floats.HasNaN(got) {
		t.Errorf("%s = %.10g, want %.10g", name, got[:min(len(got), 12)], want[:min(len(want), 12)])
	}
}
