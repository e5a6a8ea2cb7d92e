package term

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/expr"
	"github.com/spatialspline/ssrfit/internal/model/formula"
	"github.com/spatialspline/ssrfit/sparse"
)

// varying is vary(w): a second surface, which is the coefficient of w. Its level is
// free, and is w's constant effect.
type varying struct {
	w      *expr.Node
	lambda float64
}

func parseVarying(n *expr.Node) (special, error) {
	if len(n.Args) > 1 && n.Args[0].Tag == "" && n.Args[1].Tag == "" {
		return nil, expr.Errorf("%s: each varying coefficient is a term of its own, as in vary(a) + vary(b)", n)
	}
	args, err := expr.Arguments(n, 1, "w", "lambda")
	if err != nil {
		return nil, err
	}
	lambda, err := positive(n, args[1], "lambda")
	return &varying{args[0], lambda}, err
}

func (v *varying) inputs() []formula.Input { return []formula.Input{{Node: v.w, Use: formula.Number}} }

func (v *varying) learn(in []formula.Values, l *lesson) error {
	if w := in[0].Numbers; slices.Min(w) == slices.Max(w) {
		return faultf(true, "vary(%s) cannot be told from the surface, because %[1]s is %g in every row; leave it out", in[0].Label, w[0])
	}
	// At twice its spread, the mean is four fifths of w's mean square.
	if mean, sd := stat.MeanStdDev(in[0].Numbers, nil); math.Abs(mean) > 2*sd {
		decimals := max(0, 1-int(math.Floor(math.Log10(sd))))
		l.warnf("%s lies far from zero, so vary(%[1]s) is mostly a second copy of the surface, and its map may be wrong; centre it, as in vary(%[1]s %+.*f)",
			in[0].Label, decimals, -mean)
	}
	return nil
}

func (v *varying) effects(in []formula.Values, nodes int) ([]*Effect, error) {
	return []*Effect{{
		Name: "vary(" + in[0].Label + ")", Size: nodes, View: Map, family: "vary",
		penalty: func(plain func(float64) *Surface) engine.Term { return plain(v.lambda) },
		rows: func(in []formula.Values, basis engine.Rows) (engine.Rows, error) {
			n, entries := basis.Len(), basis.Sparse.NNZ()
			start, index, value := make([]int, 1, n+1), make([]int32, 0, entries), make([]float64, 0, entries)
			for i, w := range in[0].Numbers {
				columns, psi := basis.Row(i)
				for k, j := range columns {
					index, value = append(index, j), append(value, w*psi[k])
				}
				start = append(start, len(index))
			}
			return engine.Rows{Sparse: sparse.New(n, nodes, start, index, value)}, nil
		},
	}}, nil
}
