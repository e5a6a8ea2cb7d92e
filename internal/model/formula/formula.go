// Package formula turns R's model formulas into columns of covariates.
//
// There are two stages. A [Formula] is the parsed text. An [Encoder] adds
// what is learnt from the data to be fitted, such as the levels of factors,
// so that new data gets the same columns.
//
// A variable is something that can be evaluated, such as log(a) or
// factor(b), and a term is a product of variables. Columns are named, ordered
// and coded as by R's model.matrix with an intercept, less the intercept.
//
// A special term, such as s(a) or (1 | g), makes no columns here. The caller's
// [Recogniser] says which terms are special and what they need from the data,
// and [Encoder.Inputs] evaluates that.
package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/expr"
)

var (
	// ErrSyntax marks text that is not a formula that can be fitted.
	ErrSyntax = expr.ErrSyntax
	// ErrUnseenLevel marks a level of a factor that the fitted data lacked.
	ErrUnseenLevel = errors.New("was not in the fitted data")
	// ErrNotFinite marks an expression whose inputs are present but whose
	// value is NaN or infinite.
	ErrNotFinite = errors.New("not a finite number")
)

const (
	maxTerms   = 2000
	maxLevels  = 20_000    // of a factor in an ordinary term
	maxGroups  = 1_000_000 // levels of a special term's input
	maxColumns = 50_000
	maxDense   = 5000          // columns
	maxCells   = 1_000_000_000 // rows times dense columns
	maxDegree  = 25            // of a polynomial
)

// A Formula is a parsed model formula. It is immutable.
type Formula struct {
	text      string
	root      *expr.Node
	response  *variable
	variables []*variable // those that terms use, in order of appearance
	terms     []term
	offsets   []*variable
	specials  []*variable
}

// Parse parses a formula. With a nil recogniser no term is special. Errors
// wrap [ErrSyntax].
func Parse(text string, recognise Recogniser) (*Formula, error) {
	f, err := parse(text, recognise)
	if err != nil {
		return nil, fmt.Errorf("formula %q: %w", shorten(text), err)
	}
	return f, nil
}

func parse(text string, recognise Recogniser) (*Formula, error) {
	root, err := expr.Parse(text)
	if err != nil {
		return nil, err
	}
	if !root.Is(expr.Binary, "~") {
		return nil, expr.Errorf("a formula is a response, ~ and covariates, as in z ~ a + b, or z ~ 1 for none")
	}
	f := &Formula{text: text, root: root}
	if f.response, err = newResponse(root.Args[0].Bare(), recognise); err != nil {
		return nil, err
	}
	x := expander{recognise: recognise}
	terms, err := x.expand(root.Args[1])
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(terms, func(a, b term) int { return len(a) - len(b) })
	return f, f.adopt(terms, x.variables)
}

// adopt sets the offsets and the special terms apart, and keeps the variables that the terms use.
func (f *Formula) adopt(terms []term, variables []*variable) error {
	used := make([]bool, len(variables))
	for _, t := range terms {
		for _, k := range t {
			switch v := variables[k]; {
			case v.role != offset && v.role != special:
				used[k] = true
			case len(t) > 1:
				return expr.Errorf("%s cannot be part of an interaction; add it with + as a term of its own", v.label)
			}
		}
		switch v := variables[t[0]]; {
		case v.role == offset:
			f.offsets = append(f.offsets, v)
		case v.role == special:
			for _, in := range v.inputs {
				if contains(in.Node, f.root.Args[0].Bare()) {
					return expr.Errorf("%s uses the response, %s, which cannot explain itself", v.label, f.response.label)
				}
			}
			f.specials = append(f.specials, v)
		case len(t) == 1 && v.label == f.response.label:
			return expr.Errorf("the response %s is also among the covariates", v.label)
		default:
			f.terms = append(f.terms, slices.Clone(t))
		}
	}
	position := make([]int, len(variables))
	for k, v := range variables {
		if position[k] = len(f.variables); used[k] {
			f.variables = append(f.variables, v)
		}
	}
	for _, t := range f.terms {
		for i, k := range t {
			t[i] = position[k]
		}
	}
	return nil
}

// String returns the formula as R would print it.
func (f *Formula) String() string { return f.root.String() }

// HasOffset reports whether the formula has one.
func (f *Formula) HasOffset() bool { return len(f.offsets) > 0 }

// Response returns the label of the left side.
func (f *Formula) Response() string { return f.response.label }

// Columns returns the name of each column that the formula uses, once.
func (f *Formula) Columns() []string {
	return columnsOf([]*variable{f.response}, f.variables, f.offsets, f.specials)
}

// CovariateColumns returns those that the ordinary terms and the offsets use.
func (f *Formula) CovariateColumns() []string { return columnsOf(f.variables, f.offsets) }

func columnsOf(lists ...[]*variable) []string {
	var names []string
	seen := make(map[string]bool)
	for _, v := range slices.Concat(lists...) {
		for _, name := range v.columns {
			if !seen[name] {
				seen[name] = true
				names = append(names, name)
			}
		}
	}
	return names
}

// ResponseOf evaluates the left side, with TRUE as 1, FALSE as 0, and NaN
// where an input is missing. The result may be a column of t itself.
func (f *Formula) ResponseOf(t *frame.Table) ([]float64, error) {
	return (&evaluator{table: t}).numbers(f.response)
}

func shorten(text string) string {
	const most = 100
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return text
}

// tableError formats an error after the name of the table's source.
func tableError(t *frame.Table, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	if t.Source() == "" {
		return err
	}
	return fmt.Errorf("%s: %w", t.Source(), err)
}
