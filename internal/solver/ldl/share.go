package ldl

import "github.com/spatialspline/ssrfit/internal/solver/dense"

// The operations here are those of package dense, cut up when they are large:
// to stay in cache, to notice cancellation, and to let helpers share them.

const (
	tileRows, tileCols = 96, 240
	// largeProduct counts multiplications, and largeMove blocks. Each is some
	// tens of microseconds of work.
	largeProduct = 1 << 20
	largeMove    = 1 << 14
	moveRows     = 16
)

// mul is dense.Mul.
func (m *member) mul(op dense.Op, rows, cols, terms int, c, a, b dense.Matrix) {
	if rows*cols*terms < largeProduct {
		dense.Mul(op, rows, cols, terms, c, a, b)
		return
	}
	p := product{op, rows, cols, terms, c, a, b}
	tiles := ceilDiv(rows, tileRows) * ceilDiv(cols, tileCols)
	if m.helpers > 0 {
		m.shareProduct(p, tiles)
		return
	}
	for i := 0; i < tiles && m.ctx.Err() == nil; i++ {
		p.tile(i)
	}
}

// shareProduct is apart from mul so that p is allocated only when it is shared.
func (m *member) shareProduct(p product, tiles int) {
	spread(m.helpers, tiles, func(_, i int) {
		if m.ctx.Err() == nil {
			p.tile(i)
		}
	})
}

// product holds the arguments of dense.Mul.
type product struct {
	op                dense.Op
	rows, cols, terms int
	c, a, b           dense.Matrix
}

// tile computes one tile. The rows of tiles of an upper triangle start at the
// diagonal, so that some at their far end are empty.
func (p *product) tile(index int) {
	across := ceilDiv(p.cols, tileCols)
	op, i, j := p.op, index/across*tileRows, index%across*tileCols
	if op&dense.Upper != 0 {
		if j > 0 {
			op &^= dense.Upper
		}
		if j += i; j >= p.cols {
			return
		}
	}
	var a dense.Matrix
	if op&dense.TransA != 0 {
		a = p.a.From(0, i)
	} else {
		a = p.a.From(i, 0)
	}
	dense.Mul(op, min(tileRows, p.rows-i), min(tileCols, p.cols-j), p.terms, p.c.From(i, j), a, p.b.From(0, j))
}

// mover is dense.ScatterAdd or dense.Gather.
type mover func(dst, src dense.Matrix, index []int32, from, to, side int)

// move applies a mover to rows from to to-1 of a child's front.
func (m *member) move(do mover, dst, src dense.Matrix, index []int32, from, to int) {
	if m.helpers == 0 || (to-from)*len(index) < largeMove {
		do(dst, src, index, from, to, m.block)
		return
	}
	spread(m.helpers, ceilDiv(to-from, moveRows), func(_, i int) {
		first := from + i*moveRows
		do(dst, src, index, first, min(first+moveRows, to), m.block)
	})
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
