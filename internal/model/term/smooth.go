package term

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/expr"
	"github.com/spatialspline/ssrfit/internal/model/formula"
	"github.com/spatialspline/ssrfit/internal/model/spline"
)

// A curve's columns are dense, and cost their square for each row.
const maxKnots, maxCurveColumns = 200, 2000

// smooth is s(x): a cubic spline under the penalty λ∫(g″)². With by, there is one
// for each level of a factor, or the curve is the coefficient of a number.
type smooth struct {
	x, by          *expr.Node
	k              int
	cyclic         bool
	period, lambda float64

	Basis *spline.Basis `json:"basis"`
	Rugs  [][]float64   `json:"rugs"` // For each curve.
	// Departures says that the curves by a factor are added to a common one. That holds
	// the first level's straight line, as the surface holds a factor's first level.
	Departures bool `json:"departures,omitempty"`
}

func parseSmooth(n *expr.Node) (special, error) {
	if len(n.Args) > 1 && n.Args[0].Tag == "" && n.Args[1].Tag == "" {
		return nil, expr.Errorf("%s: a curve has one variable, and its options have names, as in s(depth, k = 15); the surface over the coordinates is in every model", n)
	}
	args, err := expr.Arguments(n, 1, "x", "k", "bs", "period", "by", "lambda")
	if err != nil {
		return nil, err
	}
	s := &smooth{x: args[0], by: args[4]}
	if bs := args[2]; bs != nil {
		if s.cyclic = bs.Is(expr.String, "cc"); !s.cyclic && !bs.Is(expr.String, "cr") {
			return nil, expr.Errorf(`bs in %s must be "cr" for a natural cubic spline, or "cc" for a cyclic one; a random effect is written (1 | group)`, n)
		}
	}
	k, errK := positive(n, args[1], "k")
	if least := s.leastKnots(); errK != nil || args[1] != nil && (k != math.Trunc(k) || k < float64(least) || k > maxKnots) {
		return nil, expr.Errorf("k in %s must be a whole number from %d to %d", n, least, maxKnots)
	}
	s.k = cmp.Or(int(k), 10)
	if s.period, err = positive(n, args[3], "period"); err != nil {
		return nil, err
	}
	if s.period != 0 && !s.cyclic {
		return nil, expr.Errorf(`%s has a period, so it needs bs = "cc"`, n)
	}
	s.lambda, err = positive(n, args[5], "lambda")
	return s, err
}

func (s *smooth) leastKnots() int {
	if s.cyclic {
		return 4
	}
	return 3
}

func (s *smooth) inputs() []formula.Input {
	inputs := []formula.Input{{Node: s.x, Use: formula.Number}}
	if s.by != nil {
		inputs = append(inputs, formula.Input{Node: s.by, Use: formula.Either})
	}
	return inputs
}

// curves returns the name of each curve, as mgcv writes them.
func (s *smooth) curves(in []formula.Values) []string {
	name := "s(" + in[0].Label + ")"
	if s.by == nil {
		return []string{name}
	}
	if in[1].Levels == nil {
		return []string{name + ":" + in[1].Label}
	}
	names := make([]string, len(in[1].Levels))
	for level, label := range in[1].Levels {
		names[level] = name + ":" + in[1].Label + label
	}
	return names
}

func (s *smooth) learn(in []formula.Values, l *lesson) (err error) {
	x, name, names := in[0].Numbers, "s("+in[0].Label+")", s.curves(in)
	if len(names)*s.k > maxCurveColumns {
		return faultf(false, "%s by %s is %d curves of %d knots, and the limit is %d knots in all; lower k, or use (0 + %s | %s)",
			name, in[1].Label, len(names), s.k, maxCurveColumns, in[0].Label, in[1].Label)
	}
	// The surface holds the level, unless the curve multiplies a number.
	centred := s.by == nil || in[1].Levels != nil
	start, period := 0.0, s.period
	if s.cyclic && period == 0 {
		start, period = slices.Min(x), slices.Max(x)-slices.Min(x)
		l.warnf("%s has no period, so its ends, %g and %g, are taken as the same point of the cycle; if they are not, give one, as in period = 365", name, start, start+period)
	}
	if s.cyclic && period > 0 {
		s.Basis, err = spline.Cyclic(x, s.k, start, period, centred)
	} else {
		s.Basis, err = spline.Natural(x, s.k, centred)
	}
	if few := (*spline.TooFewValuesError)(nil); errors.As(err, &few) {
		advice := "write it as a factor or as a plain covariate"
		if k := s.k - few.Needed + few.Distinct; k >= s.leastKnots() {
			advice = fmt.Sprintf("give k = %d or less", k)
		}
		return faultf(false, "%s needs %d distinct values for its %d knots, and %s has only %d; %s", name, few.Needed, s.k, in[0].Label, few.Distinct, advice)
	} else if err != nil {
		return faultf(false, "%s cannot be built: %v", name, err)
	}

	values := [][]float64{slices.Clone(x)}
	if s.by != nil && in[1].Levels != nil {
		values = make([][]float64, len(names))
		for i, level := range in[1].Index {
			values[level] = append(values[level], x[i])
		}
		s.Departures = !s.cyclic && slices.ContainsFunc(l.others, func(other special) bool {
			common, ok := other.(*smooth)
			return ok && common.by == nil && !common.cyclic && common.x.Bare().String() == s.x.Bare().String()
		})
		if len(names) > 1 && !l.mentions(in[1].Label) {
			l.warnf("each curve of %s by %s is centred, so the levels are given the same mean; add %[2]s to the formula as a factor to let them differ", name, in[1].Label)
		}
	}
	for k, x := range values {
		if s.Rugs = append(s.Rugs, s.rug(x)); len(s.Rugs[k]) < 3 {
			return faultf(false, "%s needs at least 3 distinct values of %s, and its rows have %d; merge that level with another, or leave it out", names[k], in[0].Label, len(s.Rugs[k]))
		}
	}
	return nil
}

// rug returns x at even quantiles, without repeats. It sorts x.
func (s *smooth) rug(x []float64) []float64 {
	const marks = 300
	if b := s.Basis; s.cyclic {
		for i, v := range x {
			if v < b.Start || v > b.Start+b.Period {
				x[i] = v - b.Period*math.Floor((v-b.Start)/b.Period)
			}
		}
	}
	slices.Sort(x)
	if x = slices.Compact(x); len(x) <= marks {
		return slices.Clone(x)
	}
	rug := make([]float64, marks)
	for k := range rug {
		rug[k] = x[k*(len(x)-1)/(marks-1)]
	}
	return rug
}

func (s *smooth) effects(in []formula.Values, _ int) ([]*Effect, error) {
	names := s.curves(in)
	if s.Basis == nil || s.Basis.Check() != nil || len(s.Basis.Curves) < 2 || len(s.Rugs) != len(names) || slices.ContainsFunc(s.Rugs, func(rug []float64) bool { return len(rug) < 2 }) {
		return nil, fmt.Errorf("the saved curve s(%s) is damaged", in[0].Label)
	}
	var effects []*Effect
	for level, name := range names {
		from := 0
		if s.Departures && level == 0 {
			from = 1
		}
		rug, e := s.Rugs[level], s.Basis.Penalty()[from:]
		columns := func(x []float64) [][]float64 { return s.Basis.Columns(x)[from:] }
		curve := &Curve{Variable: in[0].Label, From: rug[0], To: rug[len(rug)-1], Rug: rug, Columns: columns}
		if s.cyclic {
			curve.From, curve.To = s.Basis.Start, s.Basis.Start+s.Basis.Period
		}
		effects = append(effects, &Effect{
			Name: name, Size: len(e), Dense: true, View: Line, Curve: curve, family: fmt.Sprint("s", s.cyclic, s.period, level),
			penalty: func(func(float64) *Surface) engine.Term {
				return newRidge(e, min(splineModes, float64(s.k-2)), s.parameter)
			},
			rows: func(in []formula.Values, _ engine.Rows) (engine.Rows, error) {
				return s.rows(columns(in[0].Numbers), in, level)
			},
			remark: func(in []formula.Values) string {
				for i, x := range in[0].Numbers {
					if own := len(in) == 1 || in[1].Levels == nil || int(in[1].Index[i]) == level; own && !s.cyclic && (x < curve.From || x > curve.To) {
						return fmt.Sprintf("%s is extrapolated in some rows, where %s is beyond its fitted range, %.6g to %.6g", name, curve.Variable, curve.From, curve.To)
					}
				}
				return ""
			},
		})
	}
	return effects, nil
}

// parameter returns λ. Column i keeps about the share w/(w + λeᵢ) of its effect. The
// search starts with most of them, lest it miss a curve that is all in fine detail.
func (s *smooth) parameter(support engine.Support) engine.Parameter {
	e := slices.DeleteFunc(s.Basis.Penalty(), func(v float64) bool { return v == 0 })
	w, kept := support.Weight, min(2*len(e)/3, int(math.Sqrt(support.Rows)))
	return smoothing(s.lambda, w/e[kept], 1e-8*w/e[len(e)-1], w/e[0], w/e[0])
}

// rows multiplies one curve's columns by its part of by.
func (s *smooth) rows(columns [][]float64, in []formula.Values, level int) (engine.Rows, error) {
	for i := 0; s.by != nil && i < len(in[0].Numbers); i++ {
		var factor float64
		switch by := in[1]; {
		case by.Levels == nil:
			factor = by.Numbers[i]
		case by.Index[i] == formula.Unseen:
			return engine.Rows{}, &unseenError{row: i, input: by}
		case by.Index[i] == formula.Missing:
			factor = math.NaN()
		case int(by.Index[i]) == level:
			factor = 1
		}
		for _, column := range columns {
			column[i] *= factor
		}
	}
	return engine.Rows{Dense: columns}, nil
}

// unseenError is a level that has no estimate, and none that could stand in for it.
type unseenError struct {
	row   int
	input formula.Values
}

func (e *unseenError) Error() string { return formula.ErrUnseenLevel.Error() }
