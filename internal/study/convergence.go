package study

import (
	"context"
	"fmt"
	"math"

	"github.com/spatialspline/ssrfit/boundary"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/geometry/lattice"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/pde"
)

// Convergence measures how fast each element approaches a manufactured solution
// of an elliptic problem.
func Convergence(ctx context.Context) ([]Table, error) {
	table := Table{
		Title:  "Errors in a manufactured solution of −∇·(A∇u) + cu = s",
		Header: []string{"Element", "Cells", "Nodes", "L2 error", "Order", "H1 error", "Order"},
		Notes: []string{
			"u = sin(2x + y) + xy² on the unit square, with A = [1 + x², xy/2; xy/2, 2 + y] and c = 1 + x. The conditions are\n" +
				"Dirichlet on the left and bottom, Neumann on the top, and Robin (γ = 2) on the right. Each mesh is a lattice of\n" +
				"halved cells, with its inner vertices moved at random by up to 15% of a cell. The H1 error is that of the gradient.",
			"Theory gives orders 2 and 1 for linear elements, and 3 and 2 for the others.",
		},
	}
	for _, element := range []fem.Element{fem.Linear, fem.Quadratic, fem.Bubble} {
		var previous [2]float64
		for cells := 8; cells <= 128; cells *= 2 {
			s := fem.NewSpace(lattice.Square(cells, latticeJitter), element)
			u, err := pde.Solve(ctx, s, manufacturedProblem())
			if err != nil {
				return nil, err
			}
			row := []string{element.String(), fmt.Sprintf("%d × %[1]d", cells), fmt.Sprint(s.Len())}
			for k, e := range []float64{s.L2Error(u, manufacturedValue), s.H1Error(u, manufacturedGradient)} {
				order := ""
				if previous[k] > 0 {
					order = fmt.Sprintf("%.2f", math.Log2(previous[k]/e))
				}
				row, previous[k] = append(row, fmt.Sprintf("%.2e", e), order), e
			}
			table.Rows = append(table.Rows, row)
		}
	}
	return []Table{table}, nil
}

// latticeJitter breaks the symmetry of a lattice, whose errors can cancel.
const latticeJitter = 0.15

func manufacturedValue(p mesh.Point) float64 { return math.Sin(2*p.X+p.Y) + p.X*p.Y*p.Y }

func manufacturedGradient(p mesh.Point) (ux, uy float64) {
	cos := math.Cos(2*p.X + p.Y)
	return 2*cos + p.Y*p.Y, cos + 2*p.X*p.Y
}

func manufacturedProblem() pde.Problem {
	const gamma = 2
	u := manufacturedValue
	diffusion := func(p mesh.Point) fem.Tensor { return fem.Tensor{XX: 1 + p.X*p.X, XY: p.X * p.Y / 2, YY: 2 + p.Y} }
	reaction := func(p mesh.Point) float64 { return 1 + p.X }
	// flux returns ν·A∇u.
	flux := func(p mesh.Point, nx, ny float64) float64 {
		a := diffusion(p)
		ux, uy := manufacturedGradient(p)
		return nx*(a.XX*ux+a.XY*uy) + ny*(a.XY*ux+a.YY*uy)
	}
	return pde.Problem{
		Operator: fem.Operator{Diffusion: diffusion, Reaction: reaction},
		Forcing: func(p mesh.Point) float64 {
			a, sin := diffusion(p), math.Sin(2*p.X+p.Y)
			ux, uy := manufacturedGradient(p)
			uxx, uxy, uyy := -4*sin, 2*p.Y-2*sin, 2*p.X-sin
			divergence := a.XX*uxx + 2*a.XY*uxy + a.YY*uyy + 2.5*p.X*ux + (1+p.Y/2)*uy
			return reaction(p)*u(p) - divergence
		},
		Conditions: []boundary.Condition{
			boundary.Dirichlet(u),
			boundary.Neumann(func(p mesh.Point) float64 { return flux(p, 0, 1) }).
				Where(func(p mesh.Point) bool { return p.Y == 1 }),
			boundary.Robin(gamma, func(p mesh.Point) float64 { return flux(p, 1, 0) + gamma*u(p) }).
				Where(func(p mesh.Point) bool { return p.X == 1 }),
		},
	}
}
