// Package ssrfit is the root of a module for spatial spline regression, and has
// no code of its own. Start with [github.com/spatialspline/ssrfit/ssr], which
// fits models, or with the command in cmd/ssrfit.
package ssrfit
