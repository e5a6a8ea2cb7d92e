package ssr

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/mesh"
	"github.com/spatialspline/ssrfit/sparse"
)

// The sites of identifiers that have no row of Ψ.
const unmatchedRegion, outsideRegion = -1, -2

// areas are the regions of areal data, as rows of Ψ: the mean of the basis over
// each, as far as it lies in the mesh. Observations of one region share a row.
type areas struct {
	psi    *sparse.Matrix
	site   map[string]int32 // By the identifier as the data spell it.
	layout *layout.Layout
}

// unionOf returns the domain that some regions cover.
func unionOf(regions *gis.Regions) *mesh.Domain {
	domain := &mesh.Domain{CRS: regions.CRS}
	for _, id := range slices.Sorted(maps.Keys(regions.ByID)) {
		domain.Polygons = append(domain.Polygons, regions.ByID[id]...)
	}
	return domain
}

// regionFinder returns a function that finds a region by its identifier, or
// else by that read as a number, so that 7 in one file is 007 or 7.0 in another.
func regionFinder(regions *gis.Regions) func(id string) []mesh.Polygon {
	byNumber := map[float64][]string{}
	for id := range regions.ByID {
		if number, err := strconv.ParseFloat(id, 64); err == nil && number < 1<<53 {
			byNumber[number] = append(byNumber[number], id)
		}
	}
	return func(id string) []mesh.Polygon {
		if polygons, found := regions.ByID[id]; found {
			return polygons
		}
		if number, err := strconv.ParseFloat(id, 64); err == nil && len(byNumber[number]) == 1 {
			return regions.ByID[byNumber[number][0]]
		}
		return nil
	}
}

func newAreas(ctx context.Context, l *layout.Layout, regions *gis.Regions, ids []string, floatingPart func(node int32) int) (*areas, error) {
	a := &areas{site: map[string]int32{}, layout: l}
	find := regionFinder(regions)
	var rows rowStack
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		polygons := find(id)
		if len(polygons) == 0 {
			a.site[id] = unmatchedRegion
			continue
		}
		index, integrals, area, err := l.Integrals(l.Projection.Polygons(polygons))
		if err != nil {
			return nil, fmt.Errorf("region %q: %w", id, err)
		}
		if area == 0 {
			a.site[id] = outsideRegion
			continue
		}
		a.site[id] = int32(rows.push(index, integrals, 1/area))
	}
	a.psi = withoutMinorParts(rows.matrix(l.Space.Len()), floatingPart)
	return a, nil
}

// withoutMinorParts leaves out of the regions' means each part of the domain
// whose level is free and that is not the main part of any region. Such a part,
// a county's islet say, would absorb all of that county's residual.
func withoutMinorParts(psi *sparse.Matrix, floatingPart func(node int32) int) *sparse.Matrix {
	regions, columns := psi.Dims()
	keep := map[int]bool{-1: true} // The parts whose level is set count as one.
	for r := range regions {
		shares := map[int]float64{}
		index, value := psi.Row(r)
		for k, node := range index {
			shares[floatingPart(node)] += value[k]
		}
		keep[slices.MaxFunc(slices.Sorted(maps.Keys(shares)), func(a, b int) int { return cmp.Compare(shares[a], shares[b]) })] = true
	}
	var rows rowStack
	for r := range regions {
		var nodes []int32
		var kept []float64
		index, value := psi.Row(r)
		for k, node := range index {
			if keep[floatingPart(node)] {
				nodes, kept = append(nodes, node), append(kept, value[k])
			}
		}
		rows.push(nodes, kept, 1/floats.Sum(kept))
	}
	return rows.matrix(columns)
}

// place ties the sample's rows to their regions.
func (a *areas) place(rows *sample, o *Options) (*engine.Rows, error) {
	t := rows.table
	ids, err := t.Strings(o.RegionID)
	if err != nil {
		return nil, err
	}
	basis := &engine.Rows{Sparse: a.psi}
	var unmatched, outside []int
	for i, id := range ids {
		switch site := a.site[id]; site {
		case unmatchedRegion:
			unmatched = append(unmatched, i)
		case outsideRegion:
			outside = append(outside, i)
		default:
			basis.Site = append(basis.Site, site)
		}
	}
	describe := func(i int) string { return fmt.Sprintf("%q in %s", ids[i], t.Where(i)) }
	switch {
	case len(unmatched) > 0:
		known := slices.Sorted(maps.Keys(o.Regions.ByID))
		return nil, tableErrorf(t, ErrValue, "no region has the %s %s. The regions are called %q and so on", o.RegionID, listRows(unmatched, describe), known[:min(3, len(known))])
	case len(outside) == t.Len():
		return nil, tableErrorf(t, ErrOutside, "every region is outside the domain, the first being %s: %s", describe(0), layout.Mismatch(unionOf(o.Regions).Bounds(), a.layout.Bounds()))
	case len(outside) > 0 && o.Outside == OutsideError:
		return nil, tableErrorf(t, ErrOutside, "the region is wholly outside the domain for %s. Give --outside drop, or a larger boundary", listRows(outside, describe))
	case len(outside) > 0:
		rows.Warnf("dropped %s whose region is outside the domain: %s", countRows(len(outside)), listRows(outside, describe))
		rows.drop(outside)
	}
	return basis, nil
}
