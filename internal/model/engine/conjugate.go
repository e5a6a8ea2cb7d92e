package engine

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// conjugateGradients sets x to A⁻¹b, for a positive definite A of the given
// diagonal. It stops once the squared residual, scaled by that diagonal, has
// fallen by the tolerance, or after so many steps.
func conjugateGradients(x, b, diagonal []float64, tolerance float64, steps int, multiply func(dst, v []float64) error) error {
	clear(x)
	residual, product := slices.Clone(b), make([]float64, len(b))
	scaled := floats.DivTo(make([]float64, len(b)), residual, diagonal)
	direction, size := slices.Clone(scaled), floats.Dot(residual, scaled)
	for enough := tolerance * size; size > enough && steps > 0; steps-- {
		if err := multiply(product, direction); err != nil {
			return err
		}
		step := size / floats.Dot(direction, product)
		floats.AddScaled(x, step, direction)
		floats.AddScaled(residual, -step, product)
		next := floats.Dot(residual, floats.DivTo(scaled, residual, diagonal))
		floats.AddScaledTo(direction, scaled, next/size, direction)
		size = next
	}
	return nil
}
