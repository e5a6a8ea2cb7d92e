package formula

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/model/expr"
)

type role int

const (
	column     role = iota // a name alone: the data decides whether it is a factor
	numeric                // an expression
	factor                 // factor(), relevel() or a comparison
	polynomial             // poly()
	offset
	special // what the recogniser claims
)

// A variable is one operand of the algebra of terms.
type variable struct {
	label   string
	role    role
	value   *expr.Node // what is evaluated: of factor(a), a
	columns []string
	learnt  []*expr.Node // the calls within value that have constants to learn

	baseline *expr.Node   // of a factor, from relevel
	order    []*expr.Node // of a factor, from levels = c(…)
	degree   int
	raw      bool
	inputs   []*input // of a special term
}

func newVariable(n *expr.Node) (*variable, error) {
	v := &variable{label: n.String(), role: numeric, value: n}
	if n.Kind == expr.Name && n.Text == "." && !n.Quoted {
		return nil, expr.Errorf("a dot for all other columns is not supported, as it would take in the coordinates; name the covariates")
	}
	if n.Is(expr.Binary, "|") && !n.Args[0].IsLogical() {
		return nil, expr.Errorf("(%s) is not among the random effects that can be fitted; use factor() for a fixed effect, or I(%s) for a logical or", n, n)
	}
	if err := v.unwrap(n); err != nil {
		return nil, err
	}
	if _, constant := v.value.Constant(); constant && v.value.Kind == expr.Name {
		// On its own, pi can only be a column.
		v.value = &expr.Node{Kind: expr.Name, Text: v.value.Text, Quoted: true}
	}
	if _, err := (&evaluator{survey: v}).compile(v.value); err != nil {
		return nil, err
	}
	if v.columns == nil && v.role != offset {
		return nil, expr.Errorf("%s uses no column", v.label)
	}
	return v, nil
}

func newResponse(n *expr.Node, recognise Recogniser) (*variable, error) {
	v, err := recognise.variable(n)
	if err != nil {
		return nil, err
	}
	if v.role == special {
		return nil, expr.Errorf("%s cannot be the response; it belongs on the right of ~", v.label)
	}
	if v.role == polynomial || v.role == offset || v.role == factor && v.value != n || v.learnt != nil {
		return nil, expr.Errorf("the response %s must be a number or a comparison that is computed from its own row", v.label)
	}
	return v, nil
}

// unwrap sets the variable's role from the outermost part of its expression.
func (v *variable) unwrap(n *expr.Node) error {
	switch {
	case n.Kind == expr.Name:
		v.role = column
	case n.IsLogical():
		v.role = factor
	case n.Is(expr.Call, "offset"):
		args, err := expr.Arguments(n, 1, "x")
		if err != nil {
			return err
		}
		v.role, v.value = offset, args[0]
	case n.Is(expr.Call, "poly"):
		return v.unwrapPolynomial(n)
	case n.Is(expr.Call, "relevel"):
		args, err := expr.Arguments(n, 2, "x", "ref")
		if err != nil {
			return err
		}
		if v.baseline = args[1]; !isLiteral(v.baseline) {
			return expr.Errorf(`the baseline in %s must be a level in quotes, as in ref = "peat"`, n)
		}
		return v.unwrapFactor(args[0].Bare())
	case isFactorCall(n):
		return v.unwrapFactor(n)
	}
	return nil
}

func isFactorCall(n *expr.Node) bool {
	return n.Kind == expr.Call && slices.Contains([]string{"factor", "as.factor", "as.character", "C"}, n.Text)
}

func (v *variable) unwrapFactor(n *expr.Node) error {
	v.role, v.value = factor, n
	if !isFactorCall(n) {
		return nil
	}
	args, err := expr.Arguments(n, 1, "x", "levels")
	if err != nil {
		return err
	}
	v.value = args[0].Bare()
	if args[1] != nil {
		v.order, err = literals(args[1])
	}
	return err
}

func (v *variable) unwrapPolynomial(n *expr.Node) error {
	args, err := expr.Arguments(n, 2, "x", "degree", "raw")
	if err != nil {
		return err
	}
	degree, raw := args[1].Value, args[2]
	if degree < 1 || degree > maxDegree || degree != math.Trunc(degree) {
		return expr.Errorf("the degree in %s must be a whole number from 1 to %d", n, maxDegree)
	}
	v.role, v.value, v.degree = polynomial, args[0], int(degree)
	if raw != nil {
		v.raw = raw.Is(expr.Name, "TRUE") || raw.Is(expr.Name, "T")
		if !v.raw && !raw.Is(expr.Name, "FALSE") && !raw.Is(expr.Name, "F") {
			return expr.Errorf("raw in %s must be TRUE or FALSE", n)
		}
	}
	return nil
}

// isMembership tells a %in% c(…) from the nesting of terms.
func isMembership(n *expr.Node) bool {
	return n.Is(expr.Binary, "%in%") && (n.Args[1].Is(expr.Call, "c") || isLiteral(n.Args[1]))
}

func isLiteral(n *expr.Node) bool {
	if n.Is(expr.Unary, "-") {
		return n.Args[0].Kind == expr.Number
	}
	return n.Kind == expr.String || n.Kind == expr.Number
}

// literalText returns a literal as a cell would spell it.
func literalText(n *expr.Node) string {
	switch n.Kind {
	case expr.String:
		return n.Text
	case expr.Unary:
		return numberLabel(-n.Args[0].Value)
	}
	return numberLabel(n.Value)
}

// literals returns the members of c(…), or a single literal.
func literals(n *expr.Node) ([]*expr.Node, error) {
	members := []*expr.Node{n}
	if n.Is(expr.Call, "c") {
		members = n.Args
	}
	if len(members) == 0 || slices.ContainsFunc(members, func(m *expr.Node) bool { return !isLiteral(m) }) {
		return nil, expr.Errorf(`%s must list numbers or quoted text, as in c("clay", "peat")`, n)
	}
	return members, nil
}

// unsupported explains the calls that users of R are likely to try. It
// returns nil for any other.
func unsupported(n *expr.Node) error {
	switch n.Text {
	case "te", "ti", "t2", "lo":
		return expr.Errorf("%s is not supported: every fit already has the surface; use s(a) for a curve in a covariate, or vary(a) for a coefficient that varies over the domain", n)
	case "bs", "ns", "rcs":
		return expr.Errorf("splines such as %s are not supported; use s(a), whose smoothness is estimated", n)
	case "cbind":
		return expr.Errorf("%s is not supported; for counts of successes and failures, fit the proportion, as in I(s/(s + f)), and give the trials with --weights", n)
	case "ordered", "as.ordered":
		return expr.Errorf("%s is not supported; use factor(), with levels = c(…) for their order", n)
	case "factor", "as.factor", "as.character", "C", "relevel", "poly", "offset":
		return expr.Errorf("%s must stand as a term or in an interaction, not inside another function", n)
	}
	return nil
}
