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

// BenchmarkDesigns times the analysis of meshes with loose nodes, and reports
// the modelled work and the memory, with the hint and without it.
func BenchmarkDesigns(b *testing.B) {
	for _, c := range []struct {
		kind                     string
		side, levels, rows, span int
	}{
		{"none", 100, 0, 0, 0},
		{"sites", 32, 200000, 1, 0},
		{"local", 100, 50000, 3, 2},
		{"regional", 100, 2000, 10, 32},
		{"crossed", 316, 10, 100000, everywhere},
		{"crossed", 100, 2000, 10, everywhere},
		{"crossed", 316, 20000, 2, everywhere},
		{"crossed", 32, 20000, 2, everywhere},
		{"crossed", 32, 5000, 200, everywhere},
	} {
		b.Run(fmt.Sprintf("%s/%d/%dx%d", c.kind, c.side*c.side, c.levels, c.rows), func(b *testing.B) {
			d := newDesign(c.side).factor(c.levels, c.rows, c.span)
			g, p := d.analyze(b)
			for b.Loop() {
				_, err := Analyze(b.Context(), g, Hints{Loose: d.loose})
				check(b, err)
			}
			for prefix, p := range map[string]*Pattern{"": p, "unhinted-": analyze(b, g)} {
				b.ReportMetric(p.forSaddle().workload/1e6, prefix+"work")
				b.ReportMetric(float64(p.Bytes())/1e6, prefix+"MB")
			}
		})
	}
}
