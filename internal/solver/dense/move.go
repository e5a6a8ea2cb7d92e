package dense

// ScatterAdd adds part of the upper triangle of src to dst. Both are made of
// square blocks of the given side, 1 or 2. Block (i, j) of src is added to block
// (index[i], index[j]) of dst, for from ≤ i < to and j ≥ i. index must ascend.
func ScatterAdd(dst, src Matrix, index []int32, from, to, side int) {
	if from >= to {
		return
	}
	n := len(index)
	if side == 2 && active != portable {
		pd := dst.corner(2*int(index[to-1])+2, 2*int(index[n-1])+2)
		ps := src.From(2*from, 2*from).corner(2*(to-from), 2*(n-from))
		scatterAddAVX2(pd, dst.Stride, ps, src.Stride, &index[from], to-from, n-from)
		return
	}
	for i := from; i < to; i++ {
		for r := range side {
			d := dst.Data[(side*int(index[i])+r)*dst.Stride:]
			s := src.Row(side*i+r, side*n)[side*i:]
			if side == 1 {
				for j, at := range index[i:] {
					d[at] += s[j]
				}
				continue
			}
			for j, at := range index[i:] {
				d[2*at] += s[2*j]
				d[2*at+1] += s[2*j+1]
			}
		}
	}
}

// Gather copies block (index[i], index[j]) of src to block (i, j) of dst, for
// from ≤ i < to and every j. The arguments are otherwise those of ScatterAdd.
func Gather(dst, src Matrix, index []int32, from, to, side int) {
	if from >= to {
		return
	}
	n := len(index)
	if side == 2 && active != portable {
		pd := dst.From(2*from, 0).corner(2*(to-from), 2*n)
		ps := src.corner(2*int(index[to-1])+2, 2*int(index[n-1])+2)
		gatherAVX2(pd, dst.Stride, ps, src.Stride, &index[from], to-from, &index[0], n)
		return
	}
	for i := from; i < to; i++ {
		for r := range side {
			d := dst.Row(side*i+r, side*n)
			s := src.Data[(side*int(index[i])+r)*src.Stride:]
			if side == 1 {
				for j, at := range index {
					d[j] = s[at]
				}
				continue
			}
			for j, at := range index {
				*(*[2]float64)(d[2*j:]) = [2]float64(s[2*at:])
			}
		}
	}
}

// Transpose writes the transpose of src (m×n) to dst, which must not overlap it.
func Transpose(dst, src Matrix, m, n int) {
	// Strips of this many rows fill whole cache lines of dst, and are few
	// enough to be read side by side.
	const strip = 16
	if m == 0 || n == 0 {
		return
	}
	for i := 0; i < m; i += strip {
		rows := min(strip, m-i)
		d, s := dst.From(0, i), src.From(i, 0)
		if active != portable && (rows|n)&1 == 0 {
			transposeAVX2(d.corner(n, rows), d.Stride, s.corner(rows, n), s.Stride, rows, n)
			continue
		}
		for j := range n {
			row := d.Row(j, rows)
			for r := range row {
				row[r] = s.Data[r*s.Stride+j]
			}
		}
	}
}

// AddRows adds row i of src to row index[i] of dst. Rows are contiguous and
// have the given width. index must ascend.
func AddRows(dst, src []float64, index []int32, width int) {
	if n := len(index); n > 0 && width > 0 && width&1 == 0 && active != portable {
		addRowsAVX2(Matrix{dst, width}.corner(int(index[n-1])+1, width), Matrix{src, width}.corner(n, width), &index[0], n, width)
		return
	}
	for i, at := range index {
		d := dst[int(at)*width:][:width]
		for j, x := range src[i*width:][:width] {
			d[j] += x
		}
	}
}

// PickRows copies row index[i] of src to row i of dst, with rows as in AddRows.
func PickRows(dst, src []float64, index []int32, width int) {
	if n := len(index); n > 0 && width > 0 && width&1 == 0 && active != portable {
		pickRowsAVX2(Matrix{dst, width}.corner(n, width), Matrix{src, width}.corner(int(index[n-1])+1, width), &index[0], n, width)
		return
	}
	for i, at := range index {
		copy(dst[i*width:][:width], src[int(at)*width:])
	}
}
