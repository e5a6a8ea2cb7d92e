package ssr_test

import (
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/ssr"
)

// BenchmarkFit is the whole GCV fit of the C-domain, from a table and a boundary.
func BenchmarkFit(b *testing.B) {
	for _, size := range [][2]int{{200, 0}, {10_000, 10_000}, {100_000, 100_000}} {
		problem := datasets.Horseshoe(size[0], 1)
		b.Run(fmt.Sprint("rows=", size[0]), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				fit(b, problem.Data, "z ~ w1 + w2", ssr.Options{Domain: problem.Domain, Nodes: size[1]})
			}
		})
	}
}

func BenchmarkThousandGroups(b *testing.B) {
	const n = 200_000
	problem := datasets.Horseshoe(n, 1)
	all := []frame.Column{labels("g", n, func(i int) string { return strconv.Itoa(i % 1000) })}
	for _, name := range problem.Data.Names() {
		all = append(all, frame.Numbers(name, slices.Clone(must(problem.Data.Floats(name)))))
	}
	data := must(frame.New(all...))
	for b.Loop() {
		must(0, ssr.FitGroups(b.Context(), data, "z ~ w1 + w2", "g", ssr.Options{Domain: problem.Domain}, func(g ssr.Group) error { return g.Err }))
	}
}
