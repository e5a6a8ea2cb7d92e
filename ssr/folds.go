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

// split divides a table whose rows lie at the given points of the plane. Unless
// units is nil, the rows to which it gives one number stay together.
func (f FoldOptions) split(t *frame.Table, places []mesh.Point, units func(folds int) []int32) ([]part, error) {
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
	if units == nil {
		return f.deal(places, n), nil
	}
	unit := units(n)
	members := make([][]int, slices.Max(unit)+1)
	for i, k := range unit {
		members[k] = append(members[k], i)
	}
	parts := f.deal(convert(members, func(rows []int) mesh.Point { return places[rows[len(rows)/2]] }), min(n, len(members)))
	for k, p := range parts {
		parts[k].rows = slices.Concat(convert(p.rows, func(unit int) []int { return members[unit] })...)
		slices.Sort(parts[k].rows)
	}
	return parts, nil
}

// deal divides some points into n folds.
func (f FoldOptions) deal(places []mesh.Point, n int) []part {
	rows := rand.New(rand.NewPCG(f.Seed, 0)).Perm(len(places))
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
	return parts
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
	return s.placesAmong(basis, 0, basis.Len(), 1)
}

// placesAmong returns the places of some observations, at even steps through the rows.
func (s *setting) placesAmong(basis *engine.Rows, from, to, step int) []mesh.Point {
	places := make([]mesh.Point, 0, (to-from)/step+1)
	for i := from; i < to; i += step {
		places = append(places, centroid(s.layout.Space.Nodes(), basis, i))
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
