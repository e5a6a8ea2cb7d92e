package ssr

import (
	"slices"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/survey"
	"github.com/spatialspline/ssrfit/mesh"
)

// tracks returns the row that each row follows on its track, or −1 where one starts.
func (s *setting) tracks(t *frame.Table, places []mesh.Point) ([]int32, error) {
	if s.options.Track == "" {
		return survey.Tracks(places), nil
	}
	names, index, err := t.Levels(s.options.Track)
	if err != nil {
		return nil, err
	}
	previous, latest := make([]int32, len(index)), slices.Repeat([]int32{-1}, len(names))
	for i, track := range index {
		previous[i], latest[track] = latest[track], int32(i)
	}
	if slices.Max(previous) < 0 {
		return nil, tableErrorf(t, ErrValue, "column %q gives each row a track of its own, so no errors follow one another", s.options.Track)
	}
	return previous, nil
}

// sites returns the place to which each row returns, and each place's first row.
func (s *setting) sites(t *frame.Table, places []mesh.Point) (site, first []int32, err error) {
	if site, first = survey.Places(places, s.radius); s.radius == 0 {
		return site, first, nil
	}
	for _, name := range s.covariates() {
		values, err := codes(t, name)
		if err != nil {
			return nil, nil, err
		}
		site, first = survey.Split(site, first, values)
	}
	return site, first, nil
}

// stretches cuts tracks into pieces whose errors are nearly independent of the rest, and
// returns each row's. There are enough of them to deal into the folds.
func stretches(previous []int32, rho float64, folds int) []int32 {
	// The correlation lasts about 1/(1 − ρ) rows, so most of such a piece is beyond it.
	length := max(1, min(int(10/(1-rho)), len(previous)/(5*folds)))
	stretch, along := make([]int32, len(previous)), make([]int, len(previous))
	var count int32
	for i, k := range previous {
		if k >= 0 && along[k]+1 < length {
			stretch[i], along[i] = stretch[k], along[k]+1
		} else {
			stretch[i], count = count, count+1
		}
	}
	return stretch
}
