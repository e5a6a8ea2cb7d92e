package ldl

// reserve returns n numbers of arbitrary value, reusing s if it has room.
func reserve(s []float64, n int) []float64 {
	if cap(s) >= n {
		return s[:n]
	}
	s = make([]float64, n)
	preferHugePages(s)
	return s
}
