// Package fem provides finite element spaces on triangular meshes, and the
// matrices and vectors that their integrals form.
//
// A [Space] has K nodes and a basis ψ = (ψ₁, …, ψ_K), in which ψᵢ is 1 at node
// i and 0 at the others. A function of the space is a slice of its values at
// the nodes. With Γ a part of the boundary and ν its outward unit normal:
//
//	R0 = ∫ψψᵀ              Space.Mass
//	C̃  = diag(∫ψ)          Space.LumpedMass
//	R1 = ∫∇ψ·∇ψᵀ           Space.Stiffness
//	B                      Space.Assemble, the weak form of an Operator
//	Rν = ∫Γ (ν·A∇ψ)ψᵀ      Space.NormalDerivative
//	Ψ[i,j] = ψⱼ(pᵢ)        Space.Basis
//
// Integrals of the basis alone are exact. Those that hold a function given by
// the caller use rules of degree 5 (linear elements) or 8 (the others) on
// triangles, and 9 on edges. Such functions are called from one goroutine.
package fem
