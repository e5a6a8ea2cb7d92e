package ssr

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/geometry/layout"
	"github.com/spatialspline/ssrfit/internal/model/estimate"
)

// Group is the outcome for one group of a batch.
type Group struct {
	Name  string
	Model *Model // Nil if the fit failed.
	Err   error
}

// FitGroups fits the rows of each value of a column apart, in parallel, on one
// mesh with one analysis. It calls visit with each group in turn, sorted by
// number or else by code point, and holds only a few models at a time.
//
// A default mesh follows the places of all the groups, is sized for the group that
// has the most, and is not refined for any.
//
// A group that fails does not stop the others. The error returned is one that
// all would share, or visit's, or the context's.
func FitGroups(ctx context.Context, data *frame.Table, formula, by string, o Options, visit func(Group) error) error {
	s, err := newSetting(data, formula, o)
	if err != nil {
		return err
	}
	all := &sample{table: data}
	if err := all.dropMissing([]string{by}); err != nil {
		return err
	}
	s.Notes = append(s.Notes, all.Notes...)
	groups, err := splitBy(all.table, by)
	if err != nil {
		return err
	}
	most, err := s.mostPlaces(all.table, groups)
	if err != nil {
		return err
	}
	if err := s.build(ctx, all.table, most); err != nil {
		return err
	}
	return inOrder(ctx, s, "fitting groups", groups, func(ctx context.Context, g part, spec estimate.Spec) Group {
		rows, err := s.sample(all.table.Subset(g.rows))
		if err != nil {
			return Group{Name: g.name, Err: err}
		}
		model, err := s.fit(ctx, rows, spec)
		return Group{g.name, model, err}
	}, visit)
}

// mostPlaces returns the most distinct places that a group has. Each row of areal
// data counts as one.
func (s *setting) mostPlaces(t *frame.Table, groups []part) (int, error) {
	if s.options.Regions != nil {
		return len(slices.MaxFunc(groups, func(a, b part) int { return cmp.Compare(len(a.rows), len(b.rows)) }).rows), nil
	}
	x, y, err := coordinates(t, s.xName, s.yName)
	if err != nil {
		return 0, err
	}
	most := 0
	for _, g := range groups {
		if len(g.rows) <= most {
			continue
		}
		seen := make(map[[2]float64]bool, len(g.rows))
		for _, i := range g.rows {
			seen[[2]float64{x[i], y[i]}] = true
		}
		most = max(most, layout.Places(len(g.rows), len(seen)))
	}
	return most, nil
}

// part is some of a table's rows.
type part struct {
	name string
	rows []int
}

// splitBy divides a table by the values of a column that has no missing one.
func splitBy(t *frame.Table, column string) ([]part, error) {
	names, index, err := t.Levels(column)
	if err != nil {
		return nil, err
	}
	parts := make([]part, len(names))
	for i, k := range index {
		parts[k].name, parts[k].rows = names[k], append(parts[k].rows, i)
	}
	parts = slices.DeleteFunc(parts, func(p part) bool { return p.rows == nil })
	numbers := map[string]float64{}
	for _, p := range parts {
		if numbers[p.name], err = strconv.ParseFloat(p.name, 64); err != nil {
			clear(numbers)
			break
		}
	}
	slices.SortFunc(parts, func(a, b part) int {
		return cmp.Or(cmp.Compare(numbers[a.name], numbers[b.name]), strings.Compare(a.name, b.name))
	})
	return parts, nil
}

// inOrder works on the parts in parallel, and hands over the results in order.
func inOrder[T any](ctx context.Context, s *setting, stage string, parts []part, work func(context.Context, part, estimate.Spec) T, visit func(T) error) error {
	processors := runtime.GOMAXPROCS(0)
	// Each fit holds a factor of about 2 kB a node; keep them to some 4 GB in all.
	lanes := max(1, min(processors, len(parts), 2_000_000/s.layout.Space.Len()))
	spec := s.spec
	spec.Workers = processors / lanes

	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	defer running.Wait()
	defer cancel()
	busy := make(chan struct{}, lanes)
	var queue []chan T
	for done, started := 0, 0; done < len(parts); done++ {
		s.options.progress(stage, done, len(parts))
		for ; started < min(len(parts), done+2*lanes); started++ {
			result, p := make(chan T, 1), parts[started]
			queue = append(queue, result)
			running.Go(func() {
				busy <- struct{}{}
				result <- work(ctx, p, spec)
				<-busy
			})
		}
		result := <-queue[0]
		queue = queue[1:]
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := visit(result); err != nil {
			return err
		}
	}
	return nil
}
