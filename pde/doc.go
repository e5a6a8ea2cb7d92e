// Package pde solves elliptic boundary value problems, and builds Gaussian
// fields from elliptic operators, on the spaces of package fem.
//
// [Solve] finds the Galerkin solution of −∇·(A∇u) + cu = s. [Project] finds the
// function of a space that is nearest to a given one. Both return nodal values,
// which fem.Space evaluates (Value) and compares with a known solution (L2Error
// and H1Error).
//
// A [Field] is a Gaussian random function with mean zero. With C̃ the lumped mass
// matrix, R1 the stiffness matrix and P a polynomial, its nodal values have the
// precision
//
//	Q = C̃^½ P(M) C̃^½,   M = C̃^−½ R1 C̃^−½,
//
// which discretises P(−Δ)^½ u = white noise, with no flux through the boundary.
// [NewField] takes any P. [NewMatern] takes P(μ) ∝ (κ² + μ)^(ν+1), whose
// covariance far from the boundary is Matérn's. For ν = 1 that is
// Q ∝ K C̃⁻¹ K, with K = κ²C̃ + R1.
package pde
