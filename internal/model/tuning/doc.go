// Package tuning searches for the smoothing parameter λ. It knows a smoother
// only by the numbers that it reports, and nothing of meshes or of the
// dimension. The criteria and their notation are those of package inference.
package tuning
