// Package ldl factorises sparse symmetric matrices without pivoting, solves
// with them, and finds the entries of their inverses on their own pattern.
//
// A matrix has one or two unknowns at each node of a graph. With one, it must
// be positive definite. With two, g and f, it is a saddle-point matrix
//
//	[ −N  B ] [g]
//	[ Bᵀ  P ] [f]
//
// with N positive definite and P positive semidefinite, and each node's pair is
// eliminated at once as a 2×2 pivot. Either way A = UᵀDU after reordering,
// where D holds the pivots and U = Lᵀ is block upper triangular with unit
// diagonal blocks.
//
// [Analyze] does everything that depends only on the graph. It groups the nodes
// into a tree of supernodes. The front of a supernode is the dense matrix over
// its own nodes, which come first, and the later nodes to which their rows of U
// reach. Every numeric step is one pass up or down that tree (Duff and Reid
// 1983), and gives the same bits with any number of workers.
package ldl
