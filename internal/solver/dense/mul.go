package dense

// Op selects the form of a product. Its flags combine; zero is C += AB.
type Op uint

const (
	// Negate uses −AB in place of AB.
	Negate Op = 1 << iota
	// Overwrite ignores what C held.
	Overwrite
	// Upper computes only the entries of C on and above the diagonal, and
	// leaves arbitrary values below it. C must have no more rows than columns.
	Upper
	// TransA reads A from the view of its transpose.
	TransA
)

// depth is how many terms of a sum are gathered in registers before they are
// added to C. It keeps a strip of A in the first-level cache.
const depth = 128

// Mul updates the m×n matrix C with the product of A (m×k) and B (k×n), as op
// says. It needs k > 0, and C must not overlap A or B.
//
// Nothing is packed: the kernels broadcast entries of A from any layout and
// read rows of B where they lie, so a small product costs only its arithmetic.
// Callers tile large ones to keep 128 rows of B in the second-level cache.
func Mul(op Op, m, n, k int, c, a, b Matrix) {
	if m == 0 || n == 0 {
		return
	}
	ai, ak := a.Stride, 1
	if op&TransA != 0 {
		ai, ak = 1, a.Stride
	}
	_ = a.Data[(m-1)*ai+(k-1)*ak]
	_ = b.corner(k, n)
	pc := c.corner(m, n)
	for p := 0; p < k; p += depth {
		terms := min(depth, k-p)
		switch active {
		case avx512:
			mulAVX512(op, m, n, terms, pc, c.Stride, &a.Data[p*ak], ai, ak, &b.Data[p*b.Stride], b.Stride)
		case avx2:
			mulAVX2(op, m, n, terms, pc, c.Stride, &a.Data[p*ak], ai, ak, &b.Data[p*b.Stride], b.Stride)
		default:
			mulPortable(op, m, n, terms, c, a.Data[p*ak:], ai, ak, b.From(p, 0))
		}
		op &^= Overwrite
	}
}

// CrossProduct adds aᵀb to dst (p×q), where a is rows×p and b is rows×q. All
// three are row-major and contiguous.
func CrossProduct(dst, a, b []float64, rows, p, q int) {
	if rows > 0 {
		Mul(TransA, p, q, rows, Matrix{dst, q}, Matrix{a, p}, Matrix{b, q})
	}
}

// mulPortable is the kernel of Mul in Go. Entry (i, p) of A is a[i·ai + p·ak].
// It works on two rows at a time; an odd last row is paired with itself.
func mulPortable(op Op, m, n, k int, c Matrix, a []float64, ai, ak int, b Matrix) {
	sign := 1.0
	if op&Negate != 0 {
		sign = -1
	}
	var strip [depth][2]float64
	for i := 0; i < m; i += 2 {
		next := min(i+1, m-1)
		pairs := strip[:k]
		for p := range pairs {
			pairs[p] = [2]float64{sign * a[i*ai+p*ak], sign * a[next*ai+p*ak]}
		}
		j := 0
		if op&Upper != 0 {
			j = i
		}
		c0, c1 := c.Row(i, n), c.Row(next, n)
		if op&Overwrite != 0 {
			clear(c0[j:])
			clear(c1[j:])
		}
		for ; j+4 <= n; j += 4 {
			addFour(c0[j:], c1[j:], pairs, b.From(0, j))
		}
		for ; j < n; j++ {
			var s, t float64
			for p, x := range pairs {
				y := b.Data[p*b.Stride+j]
				s += x[0] * y
				t += x[1] * y
			}
			c0[j], c1[j] = c0[j]+s, c1[j]+t
		}
	}
}

// addFour adds to the first four entries of rows c0 and c1, which may be the
// same row, the product of two rows of A with B.
func addFour(c0, c1 []float64, pairs [][2]float64, b Matrix) {
	var s0, s1, s2, s3, t0, t1, t2, t3 float64
	at := 0
	for p := range pairs {
		x0, x1 := pairs[p][0], pairs[p][1]
		y := b.Data[at : at+4 : at+4]
		s0, t0 = s0+x0*y[0], t0+x1*y[0]
		s1, t1 = s1+x0*y[1], t1+x1*y[1]
		s2, t2 = s2+x0*y[2], t2+x1*y[2]
		s3, t3 = s3+x0*y[3], t3+x1*y[3]
		at += b.Stride
	}
	c0, c1 = c0[:4], c1[:4]
	c0[0], c1[0] = c0[0]+s0, c1[0]+t0
	c0[1], c1[1] = c0[1]+s1, c1[1]+t1
	c0[2], c1[2] = c0[2]+s2, c1[2]+t2
	c0[3], c1[3] = c0[3]+s3, c1[3]+t3
}
