// Package term holds the terms that a model can be a sum of: the [Surface], the
// ordinary covariates, and the special terms of a formula, such as s(depth). It
// gives each to the engine as rows and a penalty. It takes the matrices of a mesh
// as they are given, and knows nothing of geometry.
//
// A special term is one file, and one line of the table in kinds.go.
package term
