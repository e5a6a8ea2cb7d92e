//go:build linux

// Command bench times ssrfit beside CHOLMOD and mgcv's soap film, and prints
// the ratios. Run it from the module's root, on an idle machine:
//
//	go run ./bench [-quick]
//
// The peers are Debian's libsuitesparse-dev, libopenblas-dev and r-cran-mgcv,
// with a C compiler. The rows of a peer that is absent are left out.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"runtime"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
	"github.com/spatialspline/ssrfit/internal/study"
)

func main() {
	log.SetFlags(0)
	quick := flag.Bool("quick", false, "leave out a million nodes and ten million rows")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := run(ctx, *quick); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, quick bool) error {
	dir, err := os.MkdirTemp("", "ssrfit-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	b := &bench{ctx: ctx, dir: dir}
	b.command([]string{"CGO_ENABLED=0"}, "go", "build", "-o", b.path("ssrfit"), "./cmd/ssrfit")

	// A child's peak memory counts this process's at its start, so the whole
	// processes go first, while this one is small.
	small, medium := b.dataset(200), b.dataset(100_000)
	paper := b.fit(20, small)
	fixed, search := b.fit(5, medium, "--nodes", "100000", "--lambda", "1"), b.fit(3, medium, "--nodes", "100000")
	b.row("10,000 nodes and rows, GCV search", b.fit(5, b.dataset(10_000), "--nodes", "10000"), "")
	if !quick {
		large := b.dataset(1_000_000)
		million := b.fit(1, large, "--nodes", "1000000", "--lambda", "1")
		b.row("A million nodes and rows, fixed λ", million, "%.1f × 100,000", million.seconds/fixed.seconds)
		b.row("A million nodes and rows, GCV search", b.fit(1, large, "--nodes", "1000000"), "")
		rows, moreRows := b.fit(3, large, "--nodes", "10000"), b.fit(2, b.dataset(10_000_000), "--nodes", "10000")
		b.row("A million rows on 10,000 nodes, GCV search", rows, "")
		b.row("Ten million rows on 10,000 nodes, GCV search", moreRows, "%.1f × a million", moreRows.seconds/rows.seconds)
		b.fit(1, medium, "--nodes", "100000", "--lambda", "1", "--save", b.path("model"))
		b.row("A million predictions from 100,000 nodes, as CSV", b.best(2, nil, b.path("ssrfit"), "predict", b.path("model"), large+"/data.csv", "--out", os.DevNull), "")
	}
	b.row("1,000 groups of 200 rows", b.fit(1, b.withColumns(b.dataset(200_000), 0), "--by", "group"), "")
	b.covariates(medium)
	b.coasts()
	b.searches()
	b.levels()

	if soap, ok := b.soapFilm(small); ok {
		b.row("Soap film (mgcv), 200 rows, the call to gam alone", soap, "")
		b.row("The paper's 200 rows, GCV search", paper, "%.0f times faster", soap.seconds/paper.seconds)
	} else {
		b.row("The paper's 200 rows, GCV search", paper, "")
	}
	c := b.factorisations()
	b.row("100,000 nodes and rows, fixed λ", fixed, "%.2f C", fixed.seconds/c)
	b.row("100,000 nodes and rows, GCV search", search, "%.2f C", search.seconds/c)
	if b.err != nil {
		return b.err
	}
	fmt.Print(study.Table{
		Title:  fmt.Sprintf("%d cores, %s kernels, %s. Each time is the best of a few runs.", runtime.GOMAXPROCS(0), dense.Kernel(), runtime.Version()),
		Header: []string{"Job", "Seconds", "Peak MB", "Ratio"}, Rows: b.rows,
	})
	return nil
}
