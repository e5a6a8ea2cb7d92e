// Package datasets generates the test problems of Sangalli, Ramsay and Ramsay
// (2013), in which
//
//	z = β₁w1 + β₂w2 + f(x, y) + ε,   ε ~ N(0, σ²).
//
// The same size and seed always give the same data.
//
// The folder meuse, beside this package's source, holds a real survey as plain
// files. It has its own licence, and is not compiled in.
package datasets
