package ssr

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/mesh"
)

// FoldOptions say how cross-validation divides the rows. The zero value deals
// them at random into ten folds.
type FoldOptions struct {
	N    int // Zero means 10.
	Seed uint64
	// Blocks makes each fold a compact block of the map, with equal numbers of
	// rows. That measures prediction far from the data, not between them.
	Blocks bool
	// Column, if set, holds each row's fold.
	Column string
}

// Check returns the ErrOptions that a cross-validation would.
func (f FoldOptions) Check() error {
	switch {
	case f.N < 0 || f.N == 1:
		return errorf(ErrOptions, "--folds must be at least 2, not %d", f.N)
	case f.Column != "" && (f.N != 0 || f.Blocks):
		return errorf(ErrOptions, "--fold-column gives the folds, so it cannot go with --folds or --blocks")
	}
	return nil
}

// split divides a table whose rows lie at the given points of the plane.
func (f FoldOptions) split(t *frame.Table, places []mesh.Point) ([]part, error) {
	if f.Column != "" {
		parts, err := splitBy(t, f.Column)
		if err == nil && len(parts) < 2 {
			return nil, tableErrorf(t, ErrTooFewRows, "column %q gives only one fold", f.Column)
		}
		return parts, err
	}
	n := cmp.Or(f.N, 10)
	if n > t.Len() {
		return nil, tableErrorf(t, ErrTooFewRows, "too few rows: %d cannot fill %d folds", t.Len(), n)
	}
	rows := rand.New(rand.NewPCG(f.Seed, 0)).Perm(t.Len())
	var parts []part
	var divide func(rows []int, n int)
	divide = func(rows []int, n int) {
		if n == 1 {
			slices.Sort(rows)
			parts = append(parts, part{strconv.Itoa(len(parts) + 1), rows})
			return
		}
		if f.Blocks {
			sortAlongLongerSide(rows, places)
		}
		cut := len(rows) * (n / 2) / n
		divide(rows[:cut], n/2)
		divide(rows[cut:], n-n/2)
	}
	divide(rows, n)
	return parts, nil
}

func sortAlongLongerSide(rows []int, places []mesh.Point) {
	box := mesh.Bounds(convert(rows, func(i int) mesh.Point { return places[i] }))
	wide := box.Max.X-box.Min.X >= box.Max.Y-box.Min.Y
	slices.SortFunc(rows, func(i, j int) int {
		byX, byY := cmp.Compare(places[i].X, places[j].X), cmp.Compare(places[i].Y, places[j].Y)
		if wide {
			return cmp.Or(byX, byY, i-j)
		}
		return cmp.Or(byY, byX, i-j)
	})
}

// places returns where each observation lies on the plane.
func (s *setting) places(basis *engine.Rows) []mesh.Point {
	places := make([]mesh.Point, basis.Len())
	for i := range places {
		places[i] = centroid(s.layout.Space.Nodes(), basis, i)
	}
	return places
}

// centroid returns the mean position under a row of Ψ, which the elements give exactly.
func centroid(nodes []mesh.Point, basis *engine.Rows, i int) (p mesh.Point) {
	index, value := basis.Row(i)
	for k, j := range index {
		p.X += value[k] * nodes[j].X
		p.Y += value[k] * nodes[j].Y
	}
	return p
}
