//go:build linux

package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strconv"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/mesh"
)

// withColumns adds to a data set a column group, which changes every 200 rows,
// and covariates of pure noise, w3 and so on. It returns the folder.
func (b *bench) withColumns(dir string, covariates int) string {
	in, err := os.Open(dir + "/data.csv")
	if err != nil {
		b.fail(err)
		return dir
	}
	defer func() { _ = in.Close() }()
	rng, lines := rand.New(rand.NewPCG(1, 1)), bufio.NewScanner(in)
	b.fail(atomicfile.Write(dir+"/data.csv", func(w io.Writer) error {
		for row := -1; lines.Scan(); row++ {
			if row < 0 {
				fmt.Fprintf(w, "%s,group", lines.Bytes())
			} else {
				fmt.Fprintf(w, "%s,%d", lines.Bytes(), row/200)
			}
			for k := 3; k <= covariates; k++ {
				if row < 0 {
					fmt.Fprintf(w, ",w%d", k)
				} else {
					fmt.Fprintf(w, ",%.6f", rng.NormFloat64())
				}
			}
			fmt.Fprintln(w)
		}
		return lines.Err()
	}))
	return dir
}

// covariates times fits with more and more covariates.
func (b *bench) covariates(dir string) {
	b.withColumns(dir, 50)
	formula, p := "z ~ w1 + w2", 2
	previous := b.fit(3, dir, "--nodes", "100000", "--lambda", "1")
	for _, next := range []int{10, 25, 50} {
		added := next - p
		for ; p < next; p++ {
			formula += " + w" + strconv.Itoa(p+1)
		}
		c := b.fit(3, dir, "--nodes", "100000", "--lambda", "1", "--formula", formula)
		b.row(fmt.Sprintf("%d covariates, 100,000 nodes and rows, fixed λ", p), c, "%.0f ms for each added", 1e3*(c.seconds-previous.seconds)/float64(added))
		previous = c
	}
}

// coasts times fits inside a ragged coast with more and more vertices.
func (b *bench) coasts() {
	dir := b.dataset(1000)
	for _, n := range []int{10_000, 30_000, 100_000} {
		ring := make([]mesh.Point, n)
		for i := range ring {
			angle, radius := 2*math.Pi*float64(i)/float64(n), 4.0
			for wave := 5.0; wave < float64(n)/8; wave *= 3 {
				radius += 1.5 * math.Sin(wave*angle+wave) / wave
			}
			ring[i] = mesh.Point{X: 1.3 + radius*math.Cos(angle), Y: radius * math.Sin(angle)}
		}
		b.fail(gis.WriteDomain(dir+"/boundary.geojson", &mesh.Domain{Polygons: []mesh.Polygon{{Outer: ring}}}))
		c := b.fit(2, dir, "--lambda", "1")
		b.row(fmt.Sprintf("A coast of %d,000 vertices, fixed λ", n/1000), c, "%.0f µs for each", 1e6*c.seconds/float64(n))
	}
}
