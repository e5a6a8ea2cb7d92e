// Package inference turns estimates and their covariances into intervals and
// tests, and names the criteria that choose a smoothing parameter λ. Package ssr
// takes its options and gives its results in these types. Nothing here knows of
// meshes or of the dimension.
//
// A smoother fits n observations by minimising D + λ·penalty, where D is the
// deviance (for a Gaussian response, the residual sum of squares). Its
// effective degrees of freedom, edf, are the trace of its smoothing matrix,
// and m of them are not penalised. φ is the dispersion, σ² for a Gaussian
// response. A⁻¹ is the matrix of its normal equations, and r the penalty's
// rank. The criteria for λ are
//
//	GCV  = n·D/(n − edf)²
//	UBRE = D/n + 2φ·edf/n − φ                                   if φ is known
//	REML = (n − m)·log(D + λ·penalty) + log det A⁻¹ − r·log λ
//	REML = (D + λ·penalty)/φ + log det A⁻¹ − r·log λ            if φ is known
package inference
