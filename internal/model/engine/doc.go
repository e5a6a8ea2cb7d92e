// Package engine solves the one problem behind every model: to minimise
//
//	Σ dᵢ(zᵢ − wᵢᵀβ − (Ψf)ᵢ)² + λ(Bf − u)ᵀR0⁻¹(Bf − u)
//
// over p coefficients β and K nodal values f, some of which are fixed. It
// sees only matrices, and knows nothing of triangles or of the dimension.
//
// R0⁻¹ is dense, so the penalty is never formed. With G = ΨᵀDΨ, the engine
// factorises the sparse block system
//
//	[ −R0/λ  B ] [g]   [  u   ]
//	[   Bᵀ   G ] [f] = [ ΨᵀDz ]
//
// and lets the covariates border it. A0 is the f-block of its inverse,
// U = A0ΨᵀDW, T = (W − ΨU)ᵀD(W − ΨU) and S = WᵀDW − WᵀDΨU.
//
// The stages are types. A [System] is a penalty and its analysis, shared by
// every data set and every λ. A [Problem] adds the data's sums of products,
// after which a λ costs nothing in the number of rows. A [Solver] turns a
// Problem and a λ into a [Solution], and a [Posterior] gives its variances.
//
// Dense matrices with a row for each node are row-major slices.
package engine
