package expr

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// ErrSyntax marks text that is not a valid expression.
var ErrSyntax = errors.New("syntax error")

const (
	maxLength = 100_000 // bytes
	maxDepth  = 200     // of parentheses, calls, signs and powers
)

// R's levels of precedence, from the loosest.
const (
	modelling = iota + 1
	either
	both
	negating
	comparing
	adding
	multiplying
	special
	interacting
	signing
	raising
)

// precedence returns the level of a binary operator, or 0 for other text.
func precedence(op string) int {
	switch op {
	case "~":
		return modelling
	case "|":
		return either
	case "&":
		return both
	case "<", "<=", ">", ">=", "==", "!=":
		return comparing
	case "+", "-":
		return adding
	case "*", "/":
		return multiplying
	case "%%", "%/%", "%in%":
		return special
	case ":":
		return interacting
	case "^":
		return raising
	}
	return 0
}

type parser struct {
	text  string
	token token // the next to be used
	end   int   // of that token
	depth int
}

// Parse returns the tree of an expression or a formula. Errors wrap [ErrSyntax].
func Parse(text string) (*Node, error) {
	if len(text) > maxLength {
		return nil, Errorf("the text has %d bytes, and the limit is %d", len(text), maxLength)
	}
	if !utf8.ValidString(text) {
		return nil, Errorf("the text is not valid UTF-8")
	}
	p := &parser{text: text}
	if err := p.advance(); err != nil {
		return nil, err
	}
	n, err := p.expression(modelling)
	if err != nil {
		return nil, err
	}
	if !p.at("") {
		return nil, p.unexpected()
	}
	return n, nil
}

// Errorf returns an error that wraps [ErrSyntax].
func Errorf(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrSyntax, fmt.Sprintf(format, args...))
}

func (p *parser) errorf(format string, args ...any) error {
	place := fmt.Sprintf("character %d", utf8.RuneCountInString(p.text[:p.token.at])+1)
	if p.token.at == len(p.text) {
		place = "the end"
	}
	return fmt.Errorf("%w at %s: %s", ErrSyntax, place, fmt.Sprintf(format, args...))
}

func (p *parser) at(punctuation string) bool { return p.token.Is(Binary, punctuation) }

// unexpected describes a token that cannot follow a complete expression.
func (p *parser) unexpected() error {
	written := p.text[p.token.at:p.end]
	switch {
	case p.at(""):
		return p.errorf("a closing parenthesis is missing")
	case p.token.Kind != Binary || p.at("("):
		return p.errorf("an operator is missing before %q; a name with spaces goes in backticks", written)
	}
	return p.errorf("unexpected %q", written)
}

// operator returns the next token as a binary operator, in its usual spelling.
func (p *parser) operator() string {
	switch t := p.token; {
	case p.at("="):
		return "=="
	case t.Kind == Binary:
		return t.Text
	case t.Kind != Name || t.Quoted:
	case strings.EqualFold(t.Text, "and"):
		return "&"
	case strings.EqualFold(t.Text, "or"):
		return "|"
	}
	return ""
}

// expression parses operators whose precedence is at least the given level.
func (p *parser) expression(level int) (*Node, error) {
	if p.depth++; p.depth > maxDepth {
		return nil, p.errorf("nested more than %d deep", maxDepth)
	}
	defer func() { p.depth-- }()
	left, err := p.operand()
	if err != nil {
		return nil, err
	}
	for {
		op := p.operator()
		binding := precedence(op)
		if binding < level {
			return left, nil
		}
		if binding == comparing && left.Kind == Binary && precedence(left.Text) == comparing {
			return nil, p.errorf("comparisons cannot be chained; write a < b & b < c")
		}
		if err := p.advance(); err != nil {
			return nil, err
		}
		if op != "^" { // the only one that groups from the right
			binding++
		}
		right, err := p.expression(binding)
		if err != nil {
			return nil, err
		}
		left = &Node{Kind: Binary, Text: op, Args: []*Node{left, right}}
	}
}

func (p *parser) operand() (*Node, error) {
	n := p.token.Node
	level := 0
	switch {
	case n.Kind != Binary:
	case p.at("("):
		n, level = Node{Kind: Parens}, modelling
	case p.at("+"), p.at("-"):
		n.Kind, level = Unary, signing
	case p.at("!"):
		n.Kind, level = Unary, negating
	case p.at("~"):
		n.Kind, level = Unary, either
	case p.at(""):
		return nil, p.errorf("a name or a number is missing")
	default:
		return nil, p.errorf("a name or a number is missing before %q", n.Text)
	}
	if err := p.advance(); err != nil {
		return nil, err
	}
	if n.Kind == Name && !n.Quoted && p.at("(") {
		n.Kind = Call
		return &n, p.arguments(&n)
	}
	if level == 0 {
		return &n, nil
	}
	inner, err := p.expression(level)
	if err != nil {
		return nil, err
	}
	n.Args = []*Node{inner}
	if n.Kind == Parens {
		return &n, p.closing()
	}
	return &n, nil
}

func (p *parser) closing() error {
	if !p.at(")") {
		return p.unexpected()
	}
	return p.advance()
}

// arguments parses a call from its opening parenthesis.
func (p *parser) arguments(call *Node) error {
	for more := true; more; more = p.at(",") {
		if err := p.advance(); err != nil {
			return err
		}
		if call.Args == nil && p.at(")") {
			break
		}
		tag := ""
		if ahead := *p; p.token.Kind == Name && !p.token.Quoted && ahead.advance() == nil && ahead.at("=") {
			tag, *p = p.token.Text, ahead
			if err := p.advance(); err != nil {
				return err
			}
		}
		arg, err := p.expression(modelling)
		if err != nil {
			return err
		}
		arg.Tag = tag
		call.Args = append(call.Args, arg)
	}
	return p.closing()
}

// SplitList splits text at the commas that are outside parentheses, and
// trims each piece.
func SplitList(text string) []string {
	var pieces []string
	depth, start := 0, 0
	for i, r := range text {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && depth <= 0:
			pieces = append(pieces, strings.TrimSpace(text[start:i]))
			start = i + 1
		}
	}
	return append(pieces, strings.TrimSpace(text[start:]))
}
