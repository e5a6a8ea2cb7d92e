package expr

import (
	"fmt"
	"slices"
	"strings"
)

// A Func is an expression's value at a place, such as a point or a row.
type Func[P any] func(P) float64

// A Resolver gives meaning to names, and to any other nodes that it likes.
// It returns nil for those that it leaves to [Compile].
type Resolver[P any] func(*Node) (Func[P], error)

// Compile turns n into a function, which is safe for concurrent use if the
// resolver's functions are.
func Compile[P any](n *Node, resolve Resolver[P]) (Func[P], error) {
	if value, ok := n.Constant(); ok {
		return func(P) float64 { return value }, nil
	}
	if f, err := resolve(n); f != nil || err != nil {
		return f, err
	}
	op, operands, err := operationOf(n)
	if err != nil {
		return nil, err
	}
	args := make([]Func[P], len(operands))
	for i, operand := range operands {
		if args[i], err = Compile(operand, resolve); err != nil {
			return nil, err
		}
	}
	first := args[0]
	switch op := op.(type) {
	case func(a float64) float64:
		return func(p P) float64 { return op(first(p)) }, nil
	case func(a, b float64) float64:
		for _, next := range args[1:] {
			left := first
			first = func(p P) float64 { return op(left(p), next(p)) }
		}
	case func(a, b, c float64) float64:
		return func(p P) float64 { return op(first(p), args[1](p), args[2](p)) }, nil
	}
	return first, nil
}

// Arguments matches the arguments of a call to the names of its parameters,
// by tag and then by position. Those after the first `required` may be
// absent, and are then nil.
func Arguments(call *Node, required int, names ...string) ([]*Node, error) {
	usage := fmt.Sprintf("%s(%s)", call.Text, strings.Join(names, ", "))
	args := make([]*Node, len(names))
	for _, arg := range call.Args {
		if arg.Tag != "" {
			i := slices.Index(names, arg.Tag)
			if i < 0 || args[i] != nil {
				return nil, Errorf("unexpected argument %q in %s; the form is %s", arg.Tag, call, usage)
			}
			args[i] = arg
		}
	}
	for _, arg := range call.Args {
		if arg.Tag == "" {
			i := slices.Index(args, nil)
			if i < 0 {
				return nil, Errorf("too many arguments in %s; the form is %s", call, usage)
			}
			args[i] = arg
		}
	}
	if slices.Contains(args[:required], nil) {
		return nil, Errorf("too few arguments in %s; the form is %s", call, usage)
	}
	return args, nil
}

// ParseXY returns the function of x and y that text describes, which is
// safe for concurrent use. Errors wrap [ErrSyntax].
func ParseXY(text string) (func(x, y float64) float64, error) {
	n, err := Parse(text)
	if err != nil {
		return nil, err
	}
	type point struct{ x, y float64 }
	f, err := Compile(n, func(n *Node) (Func[point], error) {
		if n.Kind != Name {
			return nil, nil
		}
		switch strings.ToLower(n.Text) {
		case "x", "lon":
			return func(p point) float64 { return p.x }, nil
		case "y", "lat":
			return func(p point) float64 { return p.y }, nil
		}
		return nil, Errorf("unknown name %q; the expression may use x, y and pi", n.Text)
	})
	if err != nil {
		return nil, err
	}
	return func(x, y float64) float64 { return f(point{x, y}) }, nil
}
