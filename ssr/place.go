package ssr

import (
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/mesh"
)

// place ties the sample's rows to the mesh, and deals with those outside it.
func (s *setting) place(rows *sample) (*engine.Rows, error) {
	if s.areas != nil {
		return s.areas.place(rows, &s.options)
	}
	t := rows.table
	x, y, err := coordinates(t, s.xName, s.yName)
	if err != nil {
		return nil, err
	}
	psi, outside := basisAt(s.layout, x, y, s.options.Outside == OutsideSnap)
	if len(outside) == 0 {
		return &engine.Rows{Sparse: psi, Local: true}, nil
	}
	distance := func(i int) float64 {
		_, d := s.layout.Nearest(mesh.Point{X: x[i], Y: y[i]})
		return d
	}
	// A station that was measured many times is listed once.
	places := slices.CompactFunc(slices.Clone(outside), func(i, j int) bool { return x[i] == x[j] && y[i] == y[j] })
	list := listRows(places, func(i int) string {
		place := fmt.Sprintf("%s at (%.10g, %.10g)", t.Where(i), x[i], y[i])
		if d := distance(i); !math.IsInf(d, 1) {
			return fmt.Sprintf("%s, at a distance of %.3g%s", place, d, s.layout.Units())
		}
		return place + ", which are not degrees"
	})
	if len(places) < len(outside) {
		list += "; and the rows that repeat those places"
	}
	count := fmt.Sprintf("%d of the %d observations", len(outside), t.Len())
	mismatch := func() string { return layout.Mismatch(layout.Extent(x, y), s.layout.Bounds()) }

	switch policy := s.options.Outside; {
	case len(outside) == t.Len():
		return nil, tableErrorf(t, ErrOutside, "all %d observations are outside the domain, the first being %s: %s", t.Len(), t.Where(0), mismatch())
	case policy == OutsideError && 2*len(outside) > t.Len():
		return nil, tableErrorf(t, ErrOutside, "%s are outside the domain: %s. %s. If they are meant to be, give --outside drop or --outside snap", count, list, mismatch())
	case policy == OutsideError:
		return nil, tableErrorf(t, ErrOutside, "%s %s outside the domain: %s. Give --outside drop or --outside snap, or a larger boundary", count, isAre(len(outside)), list)
	case policy == OutsideSnap:
		var farthest float64
		for _, i := range outside {
			if farthest = max(farthest, distance(i)); math.IsInf(farthest, 1) {
				return nil, tableErrorf(t, ErrOutside, "%s at (%g, %g) is not in degrees, so it cannot be snapped", t.Where(i), x[i], y[i])
			}
		}
		rows.Warnf("snapped %s to the boundary, by up to %.3g%s: %s", count, farthest, s.layout.Units(), list)
		return &engine.Rows{Sparse: psi, Local: true}, nil
	}
	rows.Warnf("dropped %s, outside the domain: %s", count, list)
	rows.drop(outside)
	return s.place(rows)
}

func isAre(n int) string {
	if n == 1 {
		return "is"
	}
	return "are"
}
