//go:build linux

package main

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"math"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sys/cpu"

	"github.com/spatialspline/ssrfit/datasets"
	"github.com/spatialspline/ssrfit/fem"
	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/mesh"
)

// soapFilm times mgcv's fit of a data set, without R's start-up.
func (b *bench) soapFilm(dir string) (cost, bool) {
	if exec.CommandContext(b.ctx, "Rscript", "-e", "library(mgcv)").Run() != nil {
		log.Println("R or mgcv is absent, so there is no soap film")
		return cost{}, false
	}
	var c cost
	if out, _ := b.command(nil, "Rscript", "bench/soap.R", dir); b.err == nil {
		b.fail(json.Unmarshal(out, &c.seconds))
	}
	return c, true
}

// cholmodResult is the output of bench/cholmod/cholmod.c.
type cholmodResult struct {
	Analysis      float64 `json:"analysis_seconds"`
	Factorisation float64 `json:"factorisation_seconds"`
	Entries       float64 `json:"entries"`
}

// cholmod returns CHOLMOD's best showing on a graph, over OpenBLAS's kernels
// and the thread counts. Its figures are NaN if it is absent.
func (b *bench) cholmod(graph ldl.Graph) cholmodResult {
	if exec.CommandContext(b.ctx, "cc", "-O2", "-I/usr/include/suitesparse", "bench/cholmod/cholmod.c", "-lcholmod", "-lm", "-o", b.path("cholmod")).Run() != nil {
		log.Println("CHOLMOD or a C compiler is absent")
		return cholmodResult{math.NaN(), math.NaN(), math.NaN()}
	}
	words := []int32{int32(len(graph.Start) - 1)}
	for _, e := range graph.Start {
		words = append(words, int32(e))
	}
	b.fail(atomicfile.Write(b.path("graph"), func(w io.Writer) error { return binary.Write(w, binary.LittleEndian, append(words, graph.Index...)) }))

	best := cholmodResult{math.Inf(1), math.Inf(1), 0}
	for kernel, usable := range map[string]bool{"": true, "Haswell": cpu.X86.HasAVX2, "SkylakeX": cpu.X86.HasAVX512} {
		for _, threads := range slices.Compact([]int{1, runtime.GOMAXPROCS(0)}) {
			if !usable {
				continue
			}
			env := []string{"OPENBLAS_CORETYPE=" + kernel, "OPENBLAS_NUM_THREADS=" + strconv.Itoa(threads),
				// Keeping freed memory spares the repeats their page faults.
				"MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=4000000000"}
			var r cholmodResult
			if out, _ := b.command(env, b.path("cholmod"), b.path("graph"), "3"); b.err == nil {
				b.fail(json.Unmarshal(out, &r))
			}
			best = cholmodResult{min(best.Analysis, r.Analysis), min(best.Factorisation, r.Factorisation), r.Entries}
		}
	}
	return best
}

// factorisations times our solver and CHOLMOD on the C-domain with 100,000
// nodes. It returns C: CHOLMOD's analysis plus one factorisation.
func (b *bench) factorisations() float64 {
	m, err := mesh.Triangulate(b.ctx, datasets.Horseshoe(0, 1).Domain, mesh.Options{Nodes: 100_000})
	if b.fail(err); b.err != nil {
		return math.NaN()
	}
	space := fem.NewSpace(m, fem.Linear)
	start, index, mass := space.Mass().Raw()
	_, _, stiffness := space.Stiffness().Raw()
	graph := ldl.Graph{Start: start, Index: index}
	peer := b.cholmod(graph)
	if !math.IsNaN(peer.Entries) {
		b.row("CHOLMOD's analysis, 100,000 nodes", cost{seconds: peer.Analysis}, "%.1f million entries", peer.Entries/1e6)
		b.row("CHOLMOD's factorisation", cost{seconds: peer.Factorisation}, "with the analysis, C = %.2f s", peer.Analysis+peer.Factorisation)
	}

	var pattern *ldl.Pattern
	analysis := b.timed(func() (err error) { pattern, err = ldl.Analyze(b.ctx, graph, ldl.Hints{}); return err }, nil)
	if b.err != nil {
		return math.NaN()
	}
	b.row("Our analysis", analysis, "%.2f × its entries", float64(pattern.Entries(2))/peer.Entries)
	factor := pattern.NewSaddleFactor()
	factorize := func() error {
		return factor.Factorize(b.ctx, ldl.Saddle{Neg: mass, Cross: stiffness, Pos: mass, NegScale: 1, PosScale: 1e4})
	}
	for _, factor.Workers = range slices.Compact([]int{1, runtime.GOMAXPROCS(0)}) {
		c := b.timed(factorize, nil)
		b.row(fmt.Sprintf("Our factorisation, cores = %d", factor.Workers), c, "%.2f × its time", c.seconds/peer.Factorisation)
	}
	inverse := make([]float64, len(index))
	b.row(fmt.Sprintf("Our selected inversion, cores = %d", factor.Workers), b.timed(func() error { return factor.Invert(b.ctx, inverse, nil, nil) }, factorize), "")
	return peer.Analysis + peer.Factorisation
}

// timed returns the least time of a few calls of work, each after prepare.
func (b *bench) timed(work, prepare func() error) cost {
	best := math.Inf(1)
	for range 7 {
		if prepare != nil {
			b.fail(prepare())
		}
		start := time.Now()
		b.fail(work())
		best = min(best, time.Since(start).Seconds())
	}
	return cost{seconds: best}
}
