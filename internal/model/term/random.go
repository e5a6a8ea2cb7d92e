package term

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/expr"
	"github.com/spatialspline/ssrfit/internal/model/formula"
	"github.com/spatialspline/ssrfit/sparse"
)

// random is (1 | g) or (0 + w | g): an intercept or a slope for each level, under
// the penalty λΣb². They are then normal, with the standard deviation σ/√λ.
type random struct {
	name         string
	group, slope *expr.Node
}

func parseRandom(n *expr.Node) (special, error) {
	left, group := n.Args[0].Bare(), n.Args[1].Bare()
	if left.IsLogical() {
		return nil, nil
	}
	is := func(n *expr.Node, value float64) bool { return n.Kind == expr.Number && n.Value == value }
	r := &random{name: "(" + n.String() + ")", group: group}
	switch {
	case is(left, 1):
	case left.Is(expr.Binary, "+") && (is(left.Args[0], 0) || left.Args[0].Is(expr.Unary, "-") && is(left.Args[0].Args[0], 1)):
		r.slope = left.Args[1]
	case left.Is(expr.Binary, "+") && is(left.Args[1], 0), left.Is(expr.Binary, "-") && is(left.Args[1], 1):
		r.slope = left.Args[0]
	default:
		return nil, expr.Errorf("%s: a random effect is (1 | %s) or (0 + w | %[2]s), each in its own parentheses; an intercept and a slope are two terms, and are independent; a logical or is I(a | b)", r.name, group)
	}
	if r.slope != nil && (r.slope.Is(expr.Binary, "+") || r.slope.Is(expr.Binary, "-")) {
		return nil, expr.Errorf("%s: each random slope is a term of its own, as in (0 + a | %s) + (0 + b | %[2]s)", r.name, group)
	}
	if group.Is(expr.Binary, "/") {
		return nil, expr.Errorf("%s: write nested groups as two terms, (%s | %s) + (%[2]s | %[3]s:%s)", r.name, left, group.Args[0], group.Args[1])
	}
	if group.Kind == expr.Binary && slices.Contains([]string{"+", "-", "*"}, group.Text) {
		return nil, expr.Errorf("%s: a random effect has one group, or a combination such as a:b; put each effect in its own parentheses", r.name)
	}
	return r, nil
}

func (r *random) inputs() []formula.Input {
	inputs := []formula.Input{{Node: r.group, Use: formula.Group}}
	if r.slope != nil {
		inputs = append(inputs, formula.Input{Node: r.slope, Use: formula.Number})
	}
	return inputs
}

func (r *random) learn(in []formula.Values, l *lesson) error {
	switch levels := in[0].Levels; {
	case len(levels) == 1:
		return faultf(false, "%s has only one level, %q, in the rows used, so its spread cannot be estimated; leave it out", r.name, levels[0])
	case len(levels) == len(in[0].Index) && l.gaussian && r.slope == nil:
		return faultf(true, "%s has a level for each row, so it cannot be told from the error; leave it out", r.name)
	case r.slope != nil && !slices.ContainsFunc(in[1].Numbers, func(w float64) bool { return w != 0 }):
		return faultf(false, "%s has no effect to estimate, because %s is zero in every row", r.name, in[1].Label)
	case len(levels) < 5:
		l.warnf("%s has only %d levels, which say little of their spread; a factor may serve better", r.name, len(levels))
	}
	return nil
}

func (r *random) effects(in []formula.Values, _ int) ([]*Effect, error) {
	levels := len(in[0].Levels)
	return []*Effect{{
		Name: r.name, Size: levels, View: Levels, Labels: in[0].Levels, family: "|", Spread: r.slope == nil,
		penalty: func(func(float64) *Surface) engine.Term {
			return newRidge(slices.Repeat([]float64{1}, levels), float64(levels-1), func(s engine.Support) engine.Parameter {
				// The search starts with a spread as large as one row's error.
				return smoothing(0, s.Weight/s.Rows, 1e-10*s.Weight/float64(levels), s.Weight/float64(levels), s.Weight)
			})
		},
		rows: r.rows,
		unseen: func(in []formula.Values) []float64 {
			variances := make([]float64, len(in[0].Index))
			for i, level := range in[0].Index {
				if w := r.weight(in, i); level == formula.Unseen {
					variances[i] = w * w
				}
			}
			return variances
		},
		remark: func(in []formula.Values) string {
			if slices.Contains(in[0].Index, formula.Unseen) {
				return "some rows have a level of " + r.name + " that the fit did not: its effect is taken as zero, and its spread is added to the standard errors"
			}
			return ""
		},
	}}, nil
}

// weight returns what multiplies the effect in row i.
func (r *random) weight(in []formula.Values, i int) float64 {
	switch {
	case in[0].Index[i] == formula.Missing:
		return math.NaN()
	case r.slope != nil:
		return in[1].Numbers[i]
	}
	return 1
}

func (r *random) rows(in []formula.Values, _ engine.Rows) (engine.Rows, error) {
	n := len(in[0].Index)
	start, index, value := make([]int, 1, n+1), make([]int32, 0, n), make([]float64, 0, n)
	for i, level := range in[0].Index {
		if w := r.weight(in, i); level >= 0 || math.IsNaN(w) {
			index, value = append(index, max(level, 0)), append(value, w)
		}
		start = append(start, len(index))
	}
	return engine.Rows{Sparse: sparse.New(n, len(in[0].Levels), start, index, value)}, nil
}
