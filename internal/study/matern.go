package study

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/pde"
)

// maternRange puts the centre of the unit square three ranges from its sides.
const maternRange = 1.0 / 6

// MaternAccuracy compares Matérn fields on a mesh with the formulas for the
// plane, and their samples with their exact moments. Its comparison of linear
// and bubble elements at equal node counts is the one that Romary and Desassis leave open.
func MaternAccuracy(ctx context.Context) ([]Table, error) {
	var tables []Table
	for _, study := range []func(context.Context) (Table, error){maternElements, maternEdge, maternSamples} {
		table, err := study(ctx)
		if err != nil {
			return nil, err
		}
		tables = append(tables, table)
	}
	return tables, nil
}

// squareField is a Matérn field of unit deviation on the unit square.
type squareField struct {
	*pde.Field
	model pde.Matern
	space *fem.Space
}

func newSquareField(ctx context.Context, element fem.Element, cells, nu int) (f squareField, err error) {
	f.model = pde.Matern{Range: maternRange, SD: 1, Smoothness: nu}
	f.space = fem.NewSpace(lattice.Square(cells, latticeJitter), element)
	f.Field, err = pde.NewMatern(ctx, f.space, f.model)
	return f, err
}

func (f squareField) locate(points ...mesh.Point) []mesh.Location {
	locations := make([]mesh.Location, len(points))
	for k, p := range points {
		locations[k], _ = f.space.Mesh().Nearest(p)
	}
	return locations
}

// errors returns the root mean square errors of the variance at random points
// near the centre, and of the correlation between such points and others up to
// a range away.
func (f squareField) errors(ctx context.Context) (variance, correlation float64, err error) {
	const origins, partners = 40, 50
	rng := rand.New(rand.NewPCG(1, 1))
	for range origins {
		points := []mesh.Point{{X: 0.45 + 0.1*rng.Float64(), Y: 0.45 + 0.1*rng.Float64()}}
		distances := []float64{0}
		for range partners {
			d := maternRange * rng.Float64()
			sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
			points, distances = append(points, mesh.Point{X: points[0].X + d*cos, Y: points[0].Y + d*sin}), append(distances, d)
		}
		locations := f.locate(points...)
		v, err := f.VariancesAt(ctx, locations)
		if err != nil {
			return 0, 0, err
		}
		covariance := f.Covariance(locations[0])
		for k := 1; k <= partners; k++ {
			e := f.space.Value(covariance, locations[k])/math.Sqrt(v[0]*v[k]) - f.model.Covariance(distances[k])
			variance, correlation = variance+(v[k]-1)*(v[k]-1), correlation+e*e
		}
	}
	return math.Sqrt(variance / (origins * partners)), math.Sqrt(correlation / (origins * partners)), nil
}

func maternElements(ctx context.Context) (Table, error) {
	table := Table{
		Title: "Errors of linear and bubble elements at equal node counts",
		Header: []string{"ν", "Nodes, linear", "Nodes, bubble", "Variance, linear", "Variance, bubble",
			"Correlation, linear", "Correlation, bubble"},
		Notes: []string{"Root mean square differences from Matérn's formulas, for σ = 1 and a range of 1/6 on the unit square, at 2,000\n" +
			"random pairs of points near the centre and up to a range apart. A range spans 4, 8, 16 and 33 cells of the linear\n" +
			"meshes, and 1.7, 3.3, 6.7 and 13 of the bubble meshes."},
	}
	for nu := 1; nu <= 3; nu++ {
		for _, cells := range [][2]int{{24, 10}, {49, 20}, {98, 40}, {196, 80}} {
			row := make([]string, len(table.Header))
			row[0] = fmt.Sprint(nu)
			for k, element := range []fem.Element{fem.Linear, fem.Bubble} {
				f, err := newSquareField(ctx, element, cells[k], nu)
				if err != nil {
					return table, err
				}
				variance, correlation, err := f.errors(ctx)
				if err != nil {
					return table, err
				}
				row[1+k], row[3+k], row[5+k] = fmt.Sprint(f.space.Len()), fmt.Sprintf("%.5f", variance), fmt.Sprintf("%.5f", correlation)
			}
			table.Rows = append(table.Rows, row)
		}
	}
	return table, nil
}

func maternEdge(ctx context.Context) (Table, error) {
	table := Table{
		Title:  "Variance near the boundary, as a multiple of σ²",
		Header: []string{"Distance in ranges", "From a side", "Theory", "From both sides of a corner", "Theory"},
		Notes: []string{"ν = 1, on 38,721 nodes of bubble elements. The boundary acts as a mirror: with ρ the correlation and d the\n" +
			"distance, theory gives 1 + ρ(2d) beside a side, and 1 + 2ρ(2d) + ρ(2√2 d) in a corner."},
	}
	f, err := newSquareField(ctx, fem.Bubble, 80, 1)
	if err != nil {
		return table, err
	}
	rho := f.model.Covariance
	for _, ranges := range []float64{0, 0.1, 0.25, 0.5, 0.75, 1, 1.5} {
		d := ranges * maternRange
		v, err := f.VariancesAt(ctx, f.locate(mesh.Point{X: 0.5, Y: d}, mesh.Point{X: d, Y: d}))
		if err != nil {
			return table, err
		}
		row := []string{fmt.Sprint(ranges)}
		for _, x := range []float64{v[0], 1 + rho(2*d), v[1], 1 + 2*rho(2*d) + rho(2*math.Sqrt2*d)} {
			row = append(row, fmt.Sprintf("%.3f", x))
		}
		table.Rows = append(table.Rows, row)
	}
	return table, nil
}

const maternDraws = 2000

func maternSamples(ctx context.Context) (Table, error) {
	table := Table{
		Title:  "Moments of samples",
		Header: []string{"Element", "ν", "Place", "Mean", "z", "Variance", "Exact variance", "z"},
		Notes: []string{"2,000 draws on about 2,500 nodes. The exact mean is 0. Each z is the difference from the exact value, in Monte\n" +
			"Carlo standard errors."},
	}
	for _, c := range []struct {
		element fem.Element
		cells   int
	}{{fem.Linear, 49}, {fem.Bubble, 20}} {
		for nu := 1; nu <= 3; nu++ {
			f, err := newSquareField(ctx, c.element, c.cells, nu)
			if err != nil {
				return table, err
			}
			rows, err := f.moments(ctx)
			if err != nil {
				return table, err
			}
			table.Rows = append(table.Rows, rows...)
		}
	}
	return table, nil
}

// moments returns the rows of maternSamples for one field.
func (f squareField) moments(ctx context.Context) (rows [][]string, err error) {
	locations := f.locate(mesh.Point{X: 0.5, Y: 0.5}, mesh.Point{X: 0.5, Y: 0})
	exact, err := f.VariancesAt(ctx, locations)
	if err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(uint64(f.space.Len()), uint64(f.model.Smoothness)))
	draw, values := make([]float64, f.space.Len()), make([][]float64, len(locations))
	for range maternDraws {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f.SampleTo(draw, rng)
		for k, loc := range locations {
			values[k] = append(values[k], f.space.Value(draw, loc))
		}
	}
	for k, place := range []string{"centre", "side"} {
		mean, variance := stat.MeanVariance(values[k], nil)
		rows = append(rows, []string{
			f.space.Element().String(), fmt.Sprint(f.model.Smoothness), place,
			fmt.Sprintf("%+.3f", mean), fmt.Sprintf("%+.1f", mean/math.Sqrt(exact[k]/maternDraws)),
			fmt.Sprintf("%.3f", variance), fmt.Sprintf("%.3f", exact[k]),
			fmt.Sprintf("%+.1f", (variance/exact[k]-1)/math.Sqrt(2.0/(maternDraws-1))),
		})
	}
	return rows, nil
}
