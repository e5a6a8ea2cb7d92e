package dense

// Matrix is a view of a row-major matrix whose size the caller knows.
type Matrix struct {
	Data   []float64
	Stride int // distance between rows
}

// From returns the view whose first entry is entry (i, j) of m.
func (m Matrix) From(i, j int) Matrix {
	return Matrix{m.Data[i*m.Stride+j:], m.Stride}
}

// Row returns the first n entries of row i.
func (m Matrix) Row(i, n int) []float64 {
	return m.Data[i*m.Stride:][:n]
}

// corner returns the address of the first entry, and panics unless m holds
// rows×cols entries. The assembly checks no bounds of its own.
func (m Matrix) corner(rows, cols int) *float64 {
	_ = m.Data[(rows-1)*m.Stride+cols-1]
	return &m.Data[0]
}
