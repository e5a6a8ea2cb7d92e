// Package study reruns the numerical studies of the papers that ssrfit
// implements. Each study is seeded, and returns its results as tables.
package study
