package dense

// SmallTriangle is the most rows that Substitute takes.
const SmallTriangle = 8

// Substitute replaces X (m×n) with U⁻¹X, or with U⁻ᵀX if trans is set. U is m×m
// and upper triangular, with identity blocks of the given side, 1 or 2, on its
// diagonal. Only its entries above those are read.
func Substitute(trans bool, m, n int, x, u Matrix, side int) {
	if m <= side || n == 0 {
		return
	}
	if m > SmallTriangle || m&(side-1) != 0 {
		panic("dense: bad size of triangle")
	}
	_, _ = x.corner(m, n), u.corner(m, m)
	// Either way this is forward substitution, xᵢ -= Σ T(i, k) xₖ, where row i of
	// X starts at x0 + i·ldx and T(i, k) is at t0 + i·ti + k·tk. Without trans,
	// the rows are counted from the last.
	x0, ldx, t0, ti, tk := 0, x.Stride, 0, 1, u.Stride
	if !trans {
		x0, ldx, t0, ti, tk = (m-1)*x.Stride, -x.Stride, (m-1)*(u.Stride+1), -u.Stride, -1
	}
	switch {
	case side == 2 && active == avx512:
		substituteAVX512(m, n, &x.Data[x0], ldx, &u.Data[t0], ti, tk)
	case side == 2 && active == avx2:
		substituteAVX2(m, n, &x.Data[x0], ldx, &u.Data[t0], ti, tk)
	default:
		for i := side; i < m; i++ {
			row := x.Data[x0+i*ldx:][:n]
			for k := range i &^ (side - 1) {
				t := u.Data[t0+i*ti+k*tk]
				for j, earlier := range x.Data[x0+k*ldx:][:n] {
					row[j] -= t * earlier
				}
			}
		}
	}
}
