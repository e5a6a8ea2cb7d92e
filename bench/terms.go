//go:build linux

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/atomicfile"
	"github.com/spatialspline/ssrfit/mesh"
)

// survey writes n rows on the unit square, and returns their folder. The surface is
// rough, and three times as smooth along one diagonal as along the other. The levels
// of site are patches of the map, and those of vessel are dealt at random.
func (b *bench) survey(n, levels int) string {
	dir := b.path(fmt.Sprintf("survey%d-%d", n, levels))
	b.fail(os.Mkdir(dir, 0o777))
	square := mesh.Polygon{Outer: []mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: 0, Y: 1}}}
	b.fail(gis.WriteDomain(dir+"/boundary.geojson", &mesh.Domain{Polygons: []mesh.Polygon{square}}))
	rng := rand.New(rand.NewPCG(1, 1))
	var waves [200]struct{ x, y, phase float64 }
	for k := range waves {
		size := 15 * math.Sqrt(1/rng.Float64()-1) // The spectrum of a Matérn field.
		across, along := math.Sincos(2 * math.Pi * rng.Float64())
		waves[k].x, waves[k].y, waves[k].phase = size*(along/3+across), size*(along/3-across), 2*math.Pi*rng.Float64()
	}
	side := math.Sqrt(float64(levels))
	b.fail(atomicfile.Write(dir+"/data.csv", func(w io.Writer) error {
		fmt.Fprintln(w, "x,y,w1,w2,site,vessel,z")
		for range n {
			x, y, w1, w2 := rng.Float64(), rng.Float64(), rng.NormFloat64(), rng.NormFloat64()
			site, vessel := int(x*side)*int(side+1)+int(y*side), rng.IntN(levels)
			z := w1*x + math.Sin(w2) + 0.3*math.Sin(float64(site*site)) + 0.3*math.Cos(float64(vessel*vessel)) + 0.5*rng.NormFloat64()
			for _, wave := range waves {
				z += math.Cos(wave.x*x+wave.y*y+wave.phase) / 10
			}
			fmt.Fprintf(w, "%.6f,%.6f,%.4f,%.4f,s%d,v%d,%.4f\n", x, y, w1, w2, site, vessel, z)
		}
		return nil
	}))
	return dir
}

// searches times Newton's method. Each point that it tries is one factorisation of
// the main system, and the last serves for the fit.
func (b *bench) searches() {
	dir := b.survey(100_000, 1)
	for _, flags := range [][]string{{"--matern"}, {"--tension"}, {"--tension", "--anisotropy"}, {"--formula", "z ~ s(w2) + vary(w1)"}} {
		out, c := b.command(nil, b.path("ssrfit"), fitArguments(dir, append(flags, "--nodes", "150000")...)...)
		var summary struct{ Selection struct{ Curve []struct{} } }
		b.fail(json.Unmarshal(out, &summary))
		b.row("150,000 nodes and 100,000 rows, "+strings.Join(flags, " "), c, "%d factorisations", len(summary.Selection.Curve))
	}
}

// levels times factors and random effects as their levels grow tenfold.
func (b *bench) levels() {
	few, many := b.survey(20_000, 200), b.survey(20_000, 2000)
	for _, term := range []string{"site", "(1 | site)", "vessel", "(1 | vessel)"} {
		flags := []string{"--formula", "z ~ w1 + " + term, "--nodes", "10000"}
		before, after := b.fit(2, few, flags...), b.fit(2, many, flags...)
		b.row("2,000 levels of "+term+", 10,000 nodes and 20,000 rows", after, "%.1f × 200 levels", after.seconds/before.seconds)
	}
}
