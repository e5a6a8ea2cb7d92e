// Package boundary states conditions on parts of a boundary, and turns them
// into fixed nodes and terms of a finite element system Bf = u.
//
// With ∂νf = ν·A∇f the outward flux on a stretch Γ, and the matrices of package
// fem:
//
//	Dirichlet  f = g          the nodes of Γ are fixed; B −= Rνᵀ
//	Neumann    ∂νf = h        u += ∫Γ hψ
//	Robin      ∂νf + γf = h   u += ∫Γ hψ; B += γ∫Γ ψψᵀ
//
// A stretch is chosen by place, never by node number, so one list of conditions
// serves every mesh of a domain. Each boundary edge takes the last condition in
// the list that matches it. An edge that none matches has ∂νf = 0.
//
// Conditions are written in the user's coordinates. Domains and spaces lie in
// the plane of a projection, where lengths, γ and fluxes are measured. A nil
// projection means that the two are the same.
package boundary
