package ldl

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkStages times each stage on a square mesh, with an observation a node
// or with a hub for every 200. Use -cpu 1,2 to see what a second worker gains.
func BenchmarkStages(b *testing.B) {
	for _, c := range []struct {
		kind         string
		side, spread int
	}{{"Neumann", 35, 1}, {"Neumann", 100, 1}, {"Neumann", 316, 1}, {"areal", 316, 200}} {
		nodes := c.side * c.side
		b.Run(fmt.Sprintf("%s/%d", c.kind, nodes), func(b *testing.B) {
			s := newSmoothing(rand.New(rand.NewPCG(1, 2)), c.kind, c.side, nodes/c.spread, 1)
			n, m, p := len(s.Start)-1, s.withLambda(1e-3, nodes), analyze(b, s.Graph, 0)
			f, pos := p.NewSaddleFactor(), make([]float64, len(s.Index))
			check(b, f.Factorize(b.Context(), m))
			stage := func(name string, run func()) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						run()
					}
					b.ReportMetric(float64(p.Entries(2)), "entries")
				})
			}
			stage("Analyze", func() { analyze(b, s.Graph, 0) })
			stage("Factorize", func() { check(b, f.Factorize(b.Context(), m)) })
			stage("Invert", func() { check(b, f.Invert(b.Context(), pos, nil, nil)) })
			for _, nrhs := range []int{3, 50} {
				rhs := slices.Repeat(s.rhs, nrhs)
				x := make([]float64, len(rhs))
				stage(fmt.Sprint("Solve", nrhs), func() {
					copy(x, rhs)
					f.Solve(x[:n*nrhs], x[n*nrhs:], nrhs)
				})
			}
		})
	}
}
