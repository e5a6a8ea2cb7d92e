// Package expr parses and evaluates expressions in R's syntax. Model
// formulas are built on it, as are the functions of x and y that give
// boundary values and the coefficients of a differential operator.
//
// Every value is a float64. Truth is 1, falsehood is 0, and NaN passes
// through comparisons as R's NA does.
package expr

import (
	"math"
	"strconv"
	"strings"
)

// Kind is the kind of a [Node].
type Kind int

// The kinds of node. Parentheses are kept because labels show them.
const (
	Number Kind = iota
	String
	Name
	Call
	Unary
	Binary
	Parens
)

// A Node is a parsed expression.
type Node struct {
	Kind   Kind
	Text   string  // the name, string, function or operator
	Value  float64 // of a Number
	Quoted bool    // a Name was written in backticks
	Tag    string  // the name that an argument was given, as in log(x, base = 2)
	Args   []*Node
}

// Is reports whether n is of the given kind and has the given text.
func (n *Node) Is(kind Kind, text string) bool { return n.Kind == kind && n.Text == text }

// Bare returns n without the parentheses round it.
func (n *Node) Bare() *Node {
	for n.Kind == Parens {
		n = n.Args[0]
	}
	return n
}

// Constant returns the value of a number, pi, TRUE or FALSE.
func (n *Node) Constant() (value float64, ok bool) {
	if n.Kind == Name && !n.Quoted {
		switch n.Text {
		case "pi", "π":
			return math.Pi, true
		case "TRUE":
			return 1, true
		case "FALSE":
			return 0, true
		}
	}
	return n.Value, n.Kind == Number
}

// IsLogical reports whether n is a comparison or a combination of them.
func (n *Node) IsLogical() bool {
	switch n.Kind {
	case Parens:
		return n.Args[0].IsLogical()
	case Call:
		return n.Text == "I" && len(n.Args) == 1 && n.Args[0].IsLogical()
	case Unary:
		return n.Text == "!"
	case Binary:
		return n.Text == "%in%" || precedence(n.Text) <= comparing
	}
	return false
}

// String returns n spaced as R prints it, which is how coefficients are named.
func (n *Node) String() string {
	var b strings.Builder
	n.write(&b)
	return b.String()
}

func (n *Node) write(b *strings.Builder) {
	switch n.Kind {
	case Number:
		b.WriteString(FormatNumber(n.Value))
	case String:
		b.WriteString(enclose(n.Text, `"`))
	case Name:
		_, reserved := (&Node{Kind: Name, Text: n.Text}).Constant()
		if n.Quoted && (reserved || n.Text == "." || nameLength(n.Text) < len(n.Text)) {
			b.WriteString(enclose(n.Text, "`"))
		} else {
			b.WriteString(n.Text)
		}
	case Unary:
		b.WriteString(n.Text)
		n.Args[0].write(b)
	case Binary:
		n.Args[0].write(b)
		switch n.Text {
		case "^", "/", ":", "%%", "%/%":
			b.WriteString(n.Text)
		default:
			b.WriteString(" " + n.Text + " ")
		}
		n.Args[1].write(b)
	case Call, Parens:
		b.WriteString(n.Text + "(")
		for i, arg := range n.Args {
			if i > 0 {
				b.WriteString(", ")
			}
			if arg.Tag != "" {
				b.WriteString(arg.Tag + " = ")
			}
			arg.write(b)
		}
		b.WriteByte(')')
	}
}

func enclose(text, quote string) string {
	return quote + strings.ReplaceAll(strings.ReplaceAll(text, `\`, `\\`), quote, `\`+quote) + quote
}

// FormatNumber returns the shorter of the fixed and the scientific form of x, as R does.
func FormatNumber(x float64) string {
	fixed, scientific := strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'e', -1, 64)
	if len(scientific) < len(fixed) {
		return scientific
	}
	return fixed
}
