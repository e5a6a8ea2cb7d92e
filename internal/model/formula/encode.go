package formula

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/sparse"
)

// Columns are the covariates of one term. Exactly one field is set.
type Columns struct {
	// Dense is by column, with NaN where an input is missing.
	Dense [][]float64
	// Sparse has the same rows and columns. A row at a baseline is empty, and
	// one with a missing input has a single NaN, in column 0.
	Sparse *sparse.Matrix
}

// An operand is an evaluated variable: numeric columns, or each row's level.
type operand struct {
	columns [][]float64
	level   []int32
}

// Encode returns the covariates of each of [Encoder.Terms], and the sum of the
// offsets, or nil if there are none. The slices may be columns of t, and must
// not be modified.
func (e *Encoder) Encode(t *frame.Table) (terms []Columns, offset []float64, err error) {
	for _, width := range []int{e.dense, e.sparseWidth()} {
		if float64(t.Len())*float64(width) > maxCells {
			return nil, nil, tableError(t, "the model is %w: %d rows by %d covariates is more than %d values; use fewer levels or interactions",
				frame.ErrTooLarge, t.Len(), width, maxCells)
		}
	}
	ev := &evaluator{table: t, constants: e.state.Constants}
	operands, err := e.operands(ev)
	if err != nil {
		return nil, nil, err
	}
	terms = make([]Columns, len(e.terms))
	for j, term := range e.terms {
		var bad *overflow
		if term.Sparse {
			terms[j].Sparse, bad = sparseColumns(operands, e.codings[j], t.Len(), term.Count)
		} else {
			terms[j].Dense, bad = denseColumns(operands, e.codings[j], t.Len(), term.Count)
		}
		if bad != nil {
			var used []*variable
			for _, c := range e.codings[j] {
				used = append(used, e.formula.variables[c.variable])
			}
			return nil, nil, ev.notFinite(e.names[term.First+bad.column], columnsOf(used), bad.value, []int{bad.row})
		}
	}
	if offset, err = ev.sumOffsets(e.formula.offsets); err != nil {
		return nil, nil, err
	}
	return terms, offset, nil
}

// operands evaluates the variables of the ordinary terms.
func (e *Encoder) operands(ev *evaluator) (operands []operand, err error) {
	operands = make([]operand, len(e.formula.variables))
	for k, v := range e.formula.variables {
		o := &operands[k]
		switch set, isFactor := e.factors[v.label]; {
		case isFactor:
			o.level, err = ev.levelIndex(v, set)
		case v.role == polynomial:
			o.columns, err = ev.polynomial(v)
		default:
			o.columns = make([][]float64, 1)
			o.columns[0], err = ev.numbers(v)
		}
		if err != nil {
			return nil, err
		}
	}
	return operands, nil
}

func (e *evaluator) sumOffsets(offsets []*variable) (sum []float64, err error) {
	for _, v := range offsets {
		values, err := e.numbers(v)
		if err != nil {
			return nil, err
		}
		if sum != nil {
			values = floats.AddTo(make([]float64, len(values)), sum, values)
		}
		sum = values
	}
	if i := slices.IndexFunc(sum, isInf); i >= 0 {
		return nil, e.notFinite("the offset", columnsOf(offsets), sum[i], []int{i})
	}
	return sum, nil
}

// An overflow is an entry of a term whose product is too large for a float64.
type overflow struct {
	row, column int
	value       float64
}

func denseColumns(operands []operand, codings []coding, rows, count int) ([][]float64, *overflow) {
	columns := make([][]float64, count)
	for j := range columns {
		var i int
		if columns[j], i = multiply(operands, partsOf(codings, j), rows); i >= 0 {
			return nil, &overflow{i, j, columns[j][i]}
		}
	}
	return columns, nil
}

func isInf(x float64) bool { return math.IsInf(x, 0) }

// multiply returns the product of the parts, and a row where it overflows, or −1.
func multiply(operands []operand, parts []part, n int) (product []float64, overflow int) {
	if o := operands[parts[0].variable]; len(parts) == 1 && o.columns != nil {
		return o.columns[parts[0].which], -1
	}
	product = slices.Repeat([]float64{1}, n)
	for _, p := range parts {
		o := operands[p.variable]
		if o.columns != nil {
			floats.Mul(product, o.columns[p.which])
			if i := slices.IndexFunc(product, isInf); i >= 0 {
				return product, i
			}
		}
		for i, level := range o.level {
			if level < 0 {
				product[i] = math.NaN()
			} else if int(level) != p.which {
				product[i] -= product[i] // zero, unless it is missing
			}
		}
	}
	return product, -1
}
