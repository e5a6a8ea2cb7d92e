package study

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/ssr"
)

// gaps compares the default mesh with a node at every pixel, in filling the gaps
// that clouds leave in an image.
func gaps(ctx context.Context, o Options) ([]Table, error) {
	var settings []*setting
	for _, noise := range []float64{0, 0.2} {
		settings = append(settings, scene{cols: 500, rows: 300, along: 60, across: 20, cloud: 20, cover: 0.3, noise: noise}.settings()...)
	}
	if err := run(ctx, o, 6, settings); err != nil {
		return nil, err
	}
	labels := []string{"Noise", "Mesh"}
	return []Table{
		tabulate("Hidden pixels, predicted with tension and anisotropy", labels, settings,
			meanColumn("Nodes", meshNodes, 0), meanColumn("edf", edf, 0), meanColumn("RMSE", hiddenRMSE, 3),
			column{"RMSE against every pixel's", func(s *setting) string { return meanOf(s.errorRatios()).format(3) }},
			percentColumn("Covered, %", hiddenCovered)),
		troubleTable(labels, settings),
	}, nil
}

// errorRatios returns each replicate's error at the hidden pixels, over its rival's.
func (s *setting) errorRatios() (ratios []float64) {
	for r, ours := range s.outcomes {
		if s.rival != nil && ours.err == nil && s.rival.outcomes[r].err == nil {
			ratios = append(ratios, ours.values[hiddenRMSE]/s.rival.outcomes[r].values[hiddenRMSE])
		}
	}
	return ratios
}

// A scene is an image of a field of unit variance. Its lengths are in pixels.
type scene struct {
	cols, rows    int
	along, across float64 // The correlation is 1/e at these distances along the rising diagonal, and across it.
	cloud         float64 // Clouds are where a field of correlation exp(−d²/2cloud²) is highest.
	cover         float64 // The share of the pixels that they hide.
	noise         float64 // The σ of each pixel.
}

// settings returns the fit on the default mesh, and then its rival.
func (c scene) settings() []*setting {
	on := func(name string, everyPixel bool) *setting {
		return &setting{labels: []string{fmt.Sprint(c.noise), name}, replicate: func(ctx context.Context, seed uint64) (outcome, error) {
			return c.fill(ctx, seed, everyPixel)
		}}
	}
	byDefault := on("default", false)
	byDefault.rival = on("a node at every pixel", true)
	return []*setting{byDefault, byDefault.rival}
}

// fill fits the clear pixels of one image, and predicts the hidden ones.
func (c scene) fill(ctx context.Context, seed uint64, everyPixel bool) (outcome, error) {
	clearSky, hidden := c.observe(seed)
	pixels, err := c.pixelMesh()
	if err != nil {
		return outcome{}, err
	}
	o := ssr.Options{Tension: true, Anisotropy: true, CRS: mesh.CRS{Kind: mesh.Planar}}
	if everyPixel {
		o.Mesh = pixels
	} else {
		w, h := float64(c.cols-1), float64(c.rows-1)
		o.Domain = &mesh.Domain{Polygons: []mesh.Polygon{{Outer: []mesh.Point{{}, {X: w}, {X: w, Y: h}, {Y: h}}}}}
	}
	data, err := clearSky.table()
	if err != nil {
		return outcome{}, err
	}
	model, err := ssr.Fit(ctx, data, "z ~ 1", o)
	if err != nil {
		return outcome{}, err
	}
	if data, err = hidden.table(); err != nil {
		return outcome{}, err
	}
	p, err := model.Predict(ctx, data, ssr.PredictOptions{})
	if err != nil {
		return outcome{}, err
	}
	var squares, covered float64
	for i, z := range hidden.z {
		squares += (z - p.Fit[i]) * (z - p.Fit[i])
		covered += indicator(p.PredLower[i] <= z && z <= p.PredUpper[i])
	}
	summary, n := model.Summary(), float64(len(hidden.z))
	return outcome{warnings: summary.Warnings, values: map[measure]float64{
		hiddenRMSE: math.Sqrt(squares / n), hiddenCovered: covered / n, meshNodes: float64(summary.Nodes), edf: summary.EDF,
	}}, nil
}

type pixelSet struct{ x, y, z []float64 }

func (p pixelSet) table() (*frame.Table, error) {
	return frame.New(frame.Numbers("x", p.x), frame.Numbers("y", p.y), frame.Numbers("z", p.z))
}

func (c scene) observe(seed uint64) (clearSky, hidden pixelSet) {
	rng := rand.New(rand.NewPCG(seed, 1))
	field := c.draw(rng, func(dx, dy float64) float64 {
		return math.Exp(-math.Hypot((dx+dy)/c.along, (dx-dy)/c.across) / math.Sqrt2)
	})
	sky := c.draw(rng, func(dx, dy float64) float64 { return math.Exp(-(dx*dx + dy*dy) / (2 * c.cloud * c.cloud)) })
	overcast := quantileOf(1-c.cover, sky)
	for i, f := range field {
		to := &clearSky
		if sky[i] > overcast {
			to = &hidden
		}
		to.x, to.y, to.z = append(to.x, float64(i%c.cols)), append(to.y, float64(i/c.cols)), append(to.z, f+c.noise*rng.NormFloat64())
	}
	return clearSky, hidden
}

// draw returns a stationary Gaussian field, row by row. On a torus of twice the
// scene's size, the Fourier transform of the covariance gives its eigenvalues.
func (c scene) draw(rng *rand.Rand, covariance func(dx, dy float64) float64) []float64 {
	w, h := 2*c.cols, 2*c.rows
	torus := make([]complex128, w*h)
	for i := range torus {
		torus[i] = complex(covariance(math.Remainder(float64(i%w), float64(w)), math.Remainder(float64(i/w), float64(h))), 0)
	}
	transform(torus, w, h)
	for i, eigenvalue := range torus {
		sd := math.Sqrt(max(real(eigenvalue), 0) / float64(w*h))
		torus[i] = complex(sd*rng.NormFloat64(), sd*rng.NormFloat64())
	}
	transform(torus, w, h)
	field := make([]float64, c.cols*c.rows)
	for i := range field {
		field[i] = real(torus[i/c.cols*w+i%c.cols])
	}
	return field
}

// transform replaces h rows of w values by their Fourier transform.
func transform(values []complex128, w, h int) {
	inX, inY, line := fourier.NewCmplxFFT(w), fourier.NewCmplxFFT(h), make([]complex128, h)
	for row := range slices.Chunk(values, w) {
		inX.Coefficients(row, row)
	}
	for x := range w {
		for y := range line {
			line[y] = values[y*w+x]
		}
		for y, v := range inY.Coefficients(line, line) {
			values[y*w+x] = v
		}
	}
}

// pixelMesh has a vertex at each pixel, and diagonals along the field's grain.
func (c scene) pixelMesh() (*mesh.Mesh, error) {
	var vertices []mesh.Point
	var triangles [][3]int32
	for y := range c.rows {
		for x := range c.cols {
			if v, up := int32(len(vertices)), int32(c.cols); x+1 < c.cols && y+1 < c.rows {
				triangles = append(triangles, [3]int32{v, v + 1, v + up + 1}, [3]int32{v, v + up + 1, v + up})
			}
			vertices = append(vertices, mesh.Point{X: float64(x), Y: float64(y)})
		}
	}
	return mesh.New(vertices, triangles)
}
