package formula

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spatialspline/ssrfit/internal/model/expr"
)

// Use says how a special term reads one of its inputs.
type Use int

const (
	// Number is the value of an expression.
	Number Use = iota
	// Group is levels, whatever the column's kind, and one is enough. The input
	// may be a name, factor(x), an expression, or a:b for the combinations that occur.
	Group
	// Either is Group for what an ordinary term would take as a factor, and
	// for a:b. Otherwise it is Number.
	Either
)

// An Input is an expression that a special term needs from the data.
type Input struct {
	Node *expr.Node
	Use  Use
}

// A Recogniser returns the inputs of a special term, or nil if n is an
// ordinary variable. n has no outer parentheses. It is also shown the response
// and the calls within a variable, so that a misplaced term can be refused.
type Recogniser func(n *expr.Node) ([]Input, error)

// A Special is a term that the recogniser claimed.
type Special struct {
	Node    *expr.Node // without outer parentheses; it must not be modified
	Columns []string   // that its inputs use
}

// Specials returns the special terms, in the formula's order.
func (f *Formula) Specials() []Special {
	var specials []Special
	for _, v := range f.specials {
		specials = append(specials, Special{v.value, slices.Clone(v.columns)})
	}
	return specials
}

// An input is a parsed Input. Its Use is Either only if the data must decide.
type input struct {
	Input
	label string
	parts []*variable // several for a:b, and otherwise one
}

// inputs returns those of all the special terms.
func (f *Formula) inputs() []*input {
	var inputs []*input
	for _, v := range f.specials {
		inputs = append(inputs, v.inputs...)
	}
	return inputs
}

// ask is r(n), allowing for a nil r, with errors that wrap [ErrSyntax].
func (r Recogniser) ask(n *expr.Node) ([]Input, error) {
	if r == nil {
		return nil, nil
	}
	inputs, err := r(n)
	if err != nil && !errors.Is(err, ErrSyntax) {
		err = fmt.Errorf("%w: %w", ErrSyntax, err)
	}
	return inputs, err
}

// variable returns n as a special or an ordinary variable.
func (r Recogniser) variable(n *expr.Node) (*variable, error) {
	inputs, err := r.ask(n)
	if err != nil {
		return nil, err
	}
	if inputs == nil {
		if err := r.refuseWithin(n, n.Args...); err != nil {
			return nil, err
		}
		return newVariable(n)
	}
	v := &variable{label: n.String(), role: special, value: n}
	var parts []*variable
	for _, given := range inputs {
		if err := r.refuseWithin(n, given.Node); err != nil {
			return nil, err
		}
		in, err := newInput(given, v.label)
		if err != nil {
			return nil, err
		}
		v.inputs, parts = append(v.inputs, in), append(parts, in.parts...)
	}
	v.columns = columnsOf(parts)
	return v, nil
}

// refuseWithin fails if a special term lies within the nodes, which are pieces
// of outer. It asks only about calls: inside an expression an operator has its
// arithmetical meaning, so that I(a | b) is a logical or.
func (r Recogniser) refuseWithin(outer *expr.Node, nodes ...*expr.Node) error {
	for _, n := range nodes {
		if n.Kind == expr.Call {
			inputs, err := r.ask(n)
			if err != nil {
				return err
			}
			if inputs != nil {
				return expr.Errorf("%s must be a term of its own, not inside %s; transform its argument instead", n, outer)
			}
		}
		if err := r.refuseWithin(outer, n.Args...); err != nil {
			return err
		}
	}
	return nil
}

// newInput parses an input of the term with the given label.
func newInput(given Input, term string) (*input, error) {
	n := given.Node.Bare()
	in := &input{Input: Input{n, given.Use}, label: n.String()}
	for _, piece := range crossed(nil, n) {
		v, err := newVariable(piece)
		if err != nil {
			return nil, err
		}
		if v.role == polynomial || v.role == offset {
			return nil, expr.Errorf("%s must be a term of its own, not inside %s", v.label, term)
		}
		in.parts = append(in.parts, v)
	}
	v, combined := in.parts[0], len(in.parts) > 1
	switch {
	case in.Use == Number && combined:
		return nil, expr.Errorf("%s needs a number where it has %s; to multiply, write *", term, in.label)
	case in.Use == Number && v.role == factor && !n.IsLogical():
		return nil, expr.Errorf("%s needs a number where it has the factor %s", term, in.label)
	case in.Use == Either && (combined || v.role == factor):
		in.Use = Group
	case in.Use == Either && v.role != column:
		in.Use = Number
	}
	return in, nil
}

// crossed appends the a, b and c of a:b:c, or else n itself.
func crossed(pieces []*expr.Node, n *expr.Node) []*expr.Node {
	if n = n.Bare(); n.Is(expr.Binary, ":") {
		return crossed(crossed(pieces, n.Args[0]), n.Args[1])
	}
	return append(pieces, n)
}

// contains reports whether n, or any piece of it, is the given expression.
func contains(n, piece *expr.Node) bool {
	return equal(n, piece) || slices.ContainsFunc(n.Args, func(arg *expr.Node) bool { return contains(arg, piece) })
}

func equal(a, b *expr.Node) bool {
	return a.Is(b.Kind, b.Text) && a.Value == b.Value && slices.EqualFunc(a.Args, b.Args, func(a, b *expr.Node) bool {
		return a.Tag == b.Tag && equal(a.Bare(), b.Bare())
	})
}
