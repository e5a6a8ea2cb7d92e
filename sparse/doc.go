// Package sparse provides the sparse matrix that package fem returns.
//
// A [Matrix] is stored by compressed rows: row i holds the columns
// index[start[i]:start[i+1]], in ascending order, and the values at the same
// positions. An entry may be stored although it is zero, so that matrices over
// one mesh can share one pattern. A Matrix satisfies Gonum's mat.Matrix.
//
// No function of this package modifies a Matrix, so one may be read by many
// goroutines. As in Gonum, mismatched dimensions are a bug and cause a panic.
package sparse
