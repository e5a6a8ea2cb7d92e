// Package ssr fits spatial spline regressions (Sangalli, Ramsay and Ramsay,
// 2013): a linear model in some covariates, plus a smooth surface over a domain
// of any shape.
//
// Observation i has a response zᵢ, covariates wᵢ, a place pᵢ and a weight dᵢ.
// [Fit] finds the coefficients β and the surface f that minimise
//
//	Σ dᵢ(zᵢ − wᵢᵀβ − f(pᵢ))² + λ∫(Δf)²
//
// where f is built from finite elements on a mesh of the domain, so that it
// does not smooth across holes and inlets. λ sets the smoothness; edf, the
// effective degrees of freedom, measure the fit's complexity; σ is the standard
// deviation of an error of weight 1. The surface is also called the field.
//
// [Options] replace the ingredients of that one problem: the squared error by a
// deviance or the pinball loss, f(pᵢ) by the mean over a region, and the
// Laplacian Δ by another differential operator or by a Matérn field's.
//
// A formula can add curves, random effects and varying coefficients, each under a
// penalty of its own. See [Term]. All the parameters are then chosen together, by
// restricted maximum likelihood (REML).
//
// Positions are in the user's coordinates. If those are longitude and latitude,
// the fit uses a local conformal projection, and lengths are in km.
//
// A number that cannot be estimated, or a prediction outside the domain, is NaN.
package ssr
