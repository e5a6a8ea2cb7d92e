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
