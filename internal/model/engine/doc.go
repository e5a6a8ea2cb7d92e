// Package engine solves the one problem behind every model: to minimise
//
//	Σ dᵢ(zᵢ − ηᵢ)² + Σⱼ penaltyⱼ(bⱼ; θ),    η = Σⱼ Xⱼbⱼ
//
// over the coefficients bⱼ of each [Term]. It sees only matrices, and knows no
// term by name, and nothing of triangles or of the dimension.
//
// A penalty is λ[(Bb − u)ᵀN⁻¹(Bb − u) + bᵀPb]. N⁻¹ is dense, so the penalty is
// never formed. The terms with sparse rows make up Ψ and f, and their unknowns
// are the nodes of a graph. With G = ΨᵀDΨ, the engine factorises
//
//	M = [ −N/λ    B    ]      M [g] = [  u   ]
//	    [  Bᵀ   G + λP ]        [f]   [ ΨᵀDz ]
//
// The terms with dense rows make up W and β, which has p entries, and border M.
// A0 is the f-block of M⁻¹, U = A0ΨᵀDW, T = (W − ΨU)ᵀD(W − ΨU), and S is
// WᵀDW − WᵀDΨU plus the border's penalty. H is the matrix of the normal
// equations for (β, f), and h = N⁻¹(Bf − u) = g/λ.
//
// The stages are types. A [Design] lays the terms and their rows out. A
// [Problem] adds the data's sums of products, after which a θ costs nothing in
// the number of rows. A [Solver] turns a Problem and a [Penalty] into a
// [Solution] and its [Slopes] in θ, and a [Posterior] gives its variances.
//
// Dense matrices with a row for each node are row-major slices.
package engine
