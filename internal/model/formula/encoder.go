package formula

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
)

// An Encoder makes the covariates of a formula from any table, as they were
// made from the fitted one. It is immutable, and safe for concurrent use.
type Encoder struct {
	formula *Formula
	state   State
	terms   []Term
	codings [][]coding // of each term's variables
	names   []string
	dense   int // the number of dense columns

	factors, groups map[string]levelSet // by label
	combined        map[string][]string // the names of the combinations, by label
}

// A Term is a run of columns that are tested together.
type Term struct {
	Label        string
	First, Count int  // in the encoder's names
	Factor       bool // some variable of the term is a factor
	Sparse       bool // it is encoded as a sparse matrix
}

// A coding says which of a variable's columns, or levels, a term uses.
type coding struct {
	variable int
	from     int      // 1 if the baseline is left out, or else 0
	suffixes []string // that name those which are used
}

// A part is one multiplicand of a column: a variable's own column, or the
// indicator of one of its levels.
type part struct{ variable, which int }

// partsOf returns the parts of a term's column. Earlier variables vary faster.
func partsOf(codings []coding, column int) []part {
	parts := make([]part, len(codings))
	for i, c := range codings {
		parts[i] = part{c.variable, c.from + column%len(c.suffixes)}
		column /= len(c.suffixes)
	}
	return parts
}

// Learn returns the encoder for a table whose rows are complete. It finds
// which columns are factors, their levels, and the constants of scale and poly.
// A term that has a factor and more than denseLimit columns will be sparse,
// unless denseLimit is zero.
func (f *Formula) Learn(t *frame.Table, denseLimit int) (*Encoder, error) {
	s := State{
		Formula: f.text, DenseLimit: max(denseLimit, 0),
		Levels: map[string][]string{}, Constants: map[string][]float64{},
		Groups: map[string][]string{}, Combinations: map[string][]int32{},
	}
	e := &evaluator{table: t, constants: s.Constants}
	for _, v := range slices.Concat(f.variables, f.offsets) {
		isFactor, err := e.isFactor(v)
		switch {
		case err != nil:
		case isFactor:
			s.Levels[v.label], err = e.learnFactor(v)
		case v.role == polynomial && !v.raw:
			err = e.learnPolynomial(v)
		default:
			_, err = e.compile(v.value)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, v := range f.specials {
		for _, in := range v.inputs {
			if err := e.learnInput(in, &s); errors.Is(err, frame.ErrNotNumber) {
				return nil, fmt.Errorf("%w; the term %s needs a number there", err, v.label)
			} else if err != nil {
				return nil, err
			}
		}
	}
	return newEncoder(f, s)
}

// isFactor reports whether v is a factor, by its form or by its column's kind.
// It fails for a column of numbers of which some are mistyped.
func (e *evaluator) isFactor(v *variable) (bool, error) {
	if v.role != column {
		return v.role == factor, nil
	}
	kind, err := e.table.Kind(v.value.Text)
	if err != nil || kind != frame.Numeric {
		return err == nil, err
	}
	if _, err = e.table.Floats(v.value.Text); errors.Is(err, frame.ErrNotNumber) {
		err = fmt.Errorf("%w; if the column holds categories, write factor(%s)", err, v.label)
	}
	return false, err
}

func newEncoder(f *Formula, s State) (*Encoder, error) {
	e := &Encoder{formula: f, state: s, factors: newLevelSets(s.Levels), groups: newLevelSets(s.Groups), combined: map[string][]string{}}
	for j := range f.terms {
		if err := e.addTerm(j); err != nil {
			return nil, err
		}
	}
	for _, in := range f.inputs() {
		if len(in.parts) > 1 && e.combined[in.label] == nil {
			e.combined[in.label] = s.combinations(in).names()
		}
	}
	return e, nil
}

// addTerm lays out and names the columns of term j.
func (e *Encoder) addTerm(j int) error {
	term := Term{First: len(e.names), Count: 1}
	var labels []string
	var codings []coding
	for _, k := range e.formula.terms[j] {
		label := e.formula.variables[k].label
		suffixes, from := e.coding(j, k)
		labels, codings = append(labels, label), append(codings, coding{k, from, suffixes[from:]})
		term.Count = min(term.Count*(len(suffixes)-from), maxColumns+1) // so as not to overflow
		term.Factor = term.Factor || e.state.Levels[label] != nil
	}
	term.Label = strings.Join(labels, ":")
	term.Sparse = term.Factor && e.state.DenseLimit > 0 && term.Count > e.state.DenseLimit
	if !term.Sparse {
		e.dense += term.Count
	}
	advice := "use fewer levels or interactions"
	if term.Factor && len(codings) == 1 && term.Count > maxDense {
		advice = identifierHint
	}
	switch {
	case term.First+term.Count > maxColumns:
		return fmt.Errorf("the formula is %w: with %s it makes more than %d covariates; %s", frame.ErrTooLarge, shorten(term.Label), maxColumns, advice)
	case e.dense > maxDense:
		return fmt.Errorf("the formula is %w: with %s it makes more than %d covariates that are stored in full; %s", frame.ErrTooLarge, shorten(term.Label), maxDense, advice)
	}
	pieces := make([]string, len(codings))
	for column := range term.Count {
		for i, p := range partsOf(codings, column) {
			pieces[i] = labels[i] + codings[i].suffixes[p.which-codings[i].from]
		}
		e.names = append(e.names, strings.Join(pieces, ":"))
	}
	e.terms, e.codings = append(e.terms, term), append(e.codings, codings)
	return nil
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
