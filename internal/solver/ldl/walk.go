package ldl

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
)

// team holds the memory for passes over the tree, one pass at a time.
type team struct {
	*factor
	ctx     context.Context
	layout  *layout
	unit    int // numbers in one unit of the layout
	shared  []float64
	members []member

	operands
}

// operands are the arguments of the pass in progress.
type operands struct {
	matrix          Saddle       // to factorise; with one unknown a node, only Pos
	pos, cross, neg []float64    // to receive the inverse
	rhs             [2][]float64 // a slice for each unknown of a node
	nrhs            int
}

// member is one goroutine's part in a team.
type member struct {
	*team
	own []float64
	// helpers is how many more goroutines may share a large operation.
	helpers int
}

// prepare makes room for the fronts of a layout.
func (t *team) prepare(ctx context.Context, f *factor, l *layout, unit int) {
	t.factor, t.ctx, t.layout, t.unit = f, ctx, l, unit
	t.shared = reserve(t.shared, l.shared*unit)
	if len(t.members) != f.plan.workers {
		t.members = make([]member, f.plan.workers)
	}
	for i := range t.members {
		m := &t.members[i]
		m.team, m.own = t, reserve(m.own, l.own*unit)
	}
}

// reserve returns n numbers of arbitrary value, reusing s if it has room.
func reserve(s []float64, n int) []float64 {
	if cap(s) < n {
		s = make([]float64, n)
		preferHugePages(s)
	}
	return s[:n]
}

// release lets go of everything but the team's own memory.
func (t *team) release() { *t = team{shared: t.shared, members: t.members} }

// up visits every supernode after its children, unless the context ends. Here and
// in down, guests are left to their hosts.
func (t *team) up(visit func(*member, int32)) {
	t.visitSubtrees(visit, false)
	t.visitTop(visit, false)
}

// down visits every supernode before its children, unless the context ends.
func (t *team) down(visit func(*member, int32)) {
	t.visitTop(visit, true)
	t.visitSubtrees(visit, true)
}

func (t *team) visitTop(visit func(*member, int32), down bool) {
	m, top := &t.members[0], t.plan.top
	m.helpers = len(t.members) - 1
	for i := 0; i < len(top) && t.ctx.Err() == nil; i++ {
		if down {
			visit(m, top[len(top)-1-i])
		} else {
			visit(m, top[i])
		}
	}
	m.helpers = 0
}

func (t *team) visitSubtrees(visit func(*member, int32), down bool) {
	subtrees := t.plan.subtrees
	if len(t.members) == 1 {
		for _, s := range subtrees {
			t.members[0].visitSubtree(s, visit, down)
		}
		return
	}
	spread(len(t.members)-1, len(subtrees), func(worker, i int) {
		t.members[worker].visitSubtree(subtrees[i], visit, down)
	})
}

func (m *member) visitSubtree(s span, visit func(*member, int32), down bool) {
	for i := int32(0); i <= s.root-s.first && m.ctx.Err() == nil; i++ {
		k := s.first + i
		if down {
			k = s.root - i
		}
		if !m.supernodes[k].guest {
			visit(m, k)
		}
	}
}

// memory returns the storage that begins with the front of supernode k.
func (m *member) memory(k int32) []float64 {
	if m.plan.shared[k] {
		return m.shared[m.layout.offset[k]*m.unit:]
	}
	return m.own[m.layout.offset[k]*m.unit:]
}

// front returns the matrix front of supernode k. It is set in by a few columns,
// so that the rows of its update start on cache lines.
func (m *member) front(k int32) dense.Matrix {
	s := &m.supernodes[k]
	inset := int(-s.width & (lineNodes - 1))
	return dense.Matrix{Data: m.memory(k)[m.block*inset:], Stride: m.block * s.stride()}
}

// spread runs tasks 0 to n-1 on the caller, which is worker 0, and on further
// goroutines. It waits for the tasks and not for the goroutines, so one that is
// slow to start delays nothing.
func spread(helpers, n int, run func(worker, task int)) {
	var next atomic.Int64
	var pending sync.WaitGroup
	pending.Add(n)
	work := func(worker int) {
		for task := int(next.Add(1)) - 1; task < n; task = int(next.Add(1)) - 1 {
			run(worker, task)
			pending.Done()
		}
	}
	for i := range min(helpers, n-1) {
		go work(i + 1)
	}
	work(0)
	pending.Wait()
}
