package formula

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/spatialspline/ssrfit/frame"
)

// An Encoder makes the covariates of a formula from any table, as they were
// made from the fitted one. It is immutable, and safe for concurrent use.
type Encoder struct {
	formula *Formula
	state   State
	terms   []Term
	names   []string
	parts   [][]part // of each column
}

// A Term is a run of columns that are tested together.
type Term struct {
	Label        string
	First, Count int
	Factor       bool // some variable of the term is a factor
}

// A part is one multiplicand of a column: a variable's own column, or the
// indicator of one of its levels.
type part struct{ variable, which int }

// Learn returns the encoder for a table whose rows are complete. It finds
// which columns are factors, their levels, and the constants of scale and poly.
func (f *Formula) Learn(t *frame.Table) (*Encoder, error) {
	s := State{Formula: f.text, Levels: map[string][]string{}, Constants: map[string][]float64{}}
	e := &evaluator{table: t, constants: s.Constants}
	for _, v := range slices.Concat(f.variables, f.offsets) {
		isFactor := v.role == factor
		if v.role == column {
			kind, err := t.Kind(v.value.Text)
			if err != nil {
				return nil, err
			}
			isFactor = kind != frame.Numeric
		}
		var err error
		switch {
		case isFactor:
			s.Levels[v.label], err = e.learnLevels(v)
		case v.role == polynomial && !v.raw:
			err = e.learnPolynomial(v)
		default:
			_, err = e.compile(v.value)
		}
		if v.role == column && errors.Is(err, frame.ErrNotNumber) {
			err = fmt.Errorf("%w; if the column holds categories, write factor(%s)", err, v.label)
		}
		if err != nil {
			return nil, err
		}
	}
	return newEncoder(f, s)
}

func newEncoder(f *Formula, s State) (*Encoder, error) {
	e := &Encoder{formula: f, state: s}
	for j, t := range f.terms {
		term := Term{First: len(e.names)}
		var labels []string
		names, parts := []string{""}, [][]part{nil}
		for _, k := range t {
			v := f.variables[k]
			suffixes, from := e.coding(j, k)
			if len(e.names)+len(names)*(len(suffixes)-from) > maxColumns {
				return nil, fmt.Errorf("the formula is %w: with %s it makes more than %d covariates; use fewer levels or interactions", frame.ErrTooLarge, v.label, maxColumns)
			}
			// Earlier variables vary faster.
			var longerNames []string
			var longerParts [][]part
			for which := from; which < len(suffixes); which++ {
				for i, name := range names {
					longerNames = append(longerNames, name+":"+v.label+suffixes[which])
					longerParts = append(longerParts, append(slices.Clip(parts[i]), part{k, which}))
				}
			}
			names, parts = longerNames, longerParts
			labels = append(labels, v.label)
			term.Factor = term.Factor || s.Levels[v.label] != nil
		}
		for _, name := range names {
			e.names = append(e.names, name[1:])
		}
		term.Label, term.Count = strings.Join(labels, ":"), len(names)
		e.terms, e.parts = append(e.terms, term), append(e.parts, parts...)
	}
	return e, nil
}

// coding returns the suffixes that name the columns of variable k, and the
// first that term j uses. A factor loses its baseline if the rest of the
// term is empty or lies within an earlier term, which then spans it.
func (e *Encoder) coding(j, k int) (suffixes []string, from int) {
	v, terms := e.formula.variables[k], e.formula.terms
	if levels := e.state.Levels[v.label]; levels != nil {
		if len(terms[j]) == 1 || slices.ContainsFunc(terms[:j], func(t term) bool { return t.covers(terms[j], k) }) {
			from = 1
		}
		return levels, from
	}
	if v.degree < 2 {
		return []string{""}, 0
	}
	for d := range v.degree {
		suffixes = append(suffixes, strconv.Itoa(d+1))
	}
	return suffixes, 0
}

// Names returns the names of the columns.
func (e *Encoder) Names() []string { return slices.Clone(e.names) }

// Terms returns the terms, in the order of their columns.
func (e *Encoder) Terms() []Term { return slices.Clone(e.terms) }

// An operand is an evaluated variable: numeric columns, or each row's level.
type operand struct {
	columns [][]float64
	level   []int32
}

// Encode returns the covariates of each row, and the sum of the offsets, or
// nil if there are none. The slices may be columns of t, and must not be
// modified. A value is NaN where one of its inputs is missing.
func (e *Encoder) Encode(t *frame.Table) (columns [][]float64, offset []float64, err error) {
	if float64(t.Len())*float64(len(e.names)) > maxCells {
		return nil, nil, tableError(t, "the model is %w: %d rows by %d covariates is more than %d values; use fewer levels or interactions",
			frame.ErrTooLarge, t.Len(), len(e.names), maxCells)
	}
	ev := &evaluator{table: t, constants: e.state.Constants}
	operands := make([]operand, len(e.formula.variables))
	for k, v := range e.formula.variables {
		o := &operands[k]
		switch levels := e.state.Levels[v.label]; {
		case levels != nil:
			o.level, err = ev.levelIndex(v, levels)
		case v.role == polynomial:
			o.columns, err = ev.polynomial(v)
		default:
			o.columns = make([][]float64, 1)
			o.columns[0], err = ev.numbers(v)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	columns = make([][]float64, len(e.parts))
	for j, parts := range e.parts {
		var overflow int
		if columns[j], overflow = multiply(operands, parts, t.Len()); overflow >= 0 {
			var used []*variable
			for _, p := range parts {
				used = append(used, e.formula.variables[p.variable])
			}
			return nil, nil, ev.notFinite(e.names[j], columnsOf(used), columns[j][overflow], []int{overflow})
		}
	}
	for _, v := range e.formula.offsets {
		values, err := ev.numbers(v)
		if err != nil {
			return nil, nil, err
		}
		if offset != nil {
			values = floats.AddTo(make([]float64, len(values)), offset, values)
		}
		offset = values
	}
	if i := slices.IndexFunc(offset, isInf); i >= 0 {
		return nil, nil, ev.notFinite("the offset", columnsOf(e.formula.offsets), offset[i], []int{i})
	}
	return columns, offset, nil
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
