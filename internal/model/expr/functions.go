package expr

import (
	"math"
	"slices"
	"strconv"
)

const functionNames = "abs, sqrt, exp, expm1, log, log2, log10, log1p, sin, cos, tan, asin, acos, atan, atan2, " +
	"sinh, cosh, tanh, asinh, acosh, atanh, floor, ceiling, trunc, round, sign, plogis, qlogis, hypot, pmin, pmax and ifelse"

// operationOf returns what n does, as a function of one, two or three
// numbers, and its operands. A function of two is folded over any more.
func operationOf(n *Node) (op any, operands []*Node, err error) {
	switch n.Kind {
	case Parens:
		return nil, n.Args, nil
	case Call:
		return callOf(n)
	case Unary:
		switch n.Text {
		case "+":
			return nil, n.Args, nil
		case "-":
			return func(a float64) float64 { return -a }, n.Args, nil
		case "!":
			equal := binary("==")
			return func(a float64) float64 { return equal(a, 0) }, n.Args, nil
		}
	case Binary:
		if f := binary(n.Text); f != nil {
			return f, n.Args, nil
		}
	default:
		return nil, nil, Errorf("%s is not a number; a column's name goes in backticks, not quotes", n)
	}
	return nil, nil, Errorf("%q has no meaning in arithmetic, as in %s", n.Text, n)
}

func callOf(n *Node) (op any, operands []*Node, err error) {
	if f := unary(n.Text); f != nil {
		operands, err = Arguments(n, 1, "x")
		return f, operands, err
	}
	switch n.Text {
	case "log", "ln":
		if operands, err = Arguments(n, 1, "x", "base"); err == nil && operands[1] == nil {
			return math.Log, operands[:1], nil
		}
		return func(x, base float64) float64 { return math.Log(x) / math.Log(base) }, operands, err
	case "round":
		if operands, err = Arguments(n, 1, "x", "digits"); err == nil && operands[1] == nil {
			return math.RoundToEven, operands[:1], nil
		}
		return round, operands, err
	case "atan2":
		operands, err = Arguments(n, 2, "y", "x")
		return math.Atan2, operands, err
	case "hypot":
		operands, err = Arguments(n, 2, "x", "y")
		return math.Hypot, operands, err
	case "ifelse":
		operands, err = Arguments(n, 3, "test", "yes", "no")
		return choose, operands, err
	case "pmin", "min", "pmax", "max":
		if len(n.Args) < 2 || slices.ContainsFunc(n.Args, func(arg *Node) bool { return arg.Tag != "" }) {
			return nil, nil, Errorf("%s needs two or more unnamed arguments, which it compares", n)
		}
		if n.Text == "pmin" || n.Text == "min" {
			return math.Min, n.Args, nil
		}
		return math.Max, n.Args, nil
	}
	return nil, nil, Errorf("unknown function %q; the functions of numbers are %s", n.Text, functionNames)
}

// unary is a switch, where a map would have to be built in every process.
func unary(name string) func(float64) float64 {
	switch name {
	case "I", "as.numeric", "as.double":
		return func(x float64) float64 { return x }
	case "abs":
		return math.Abs
	case "sqrt":
		return math.Sqrt
	case "exp":
		return math.Exp
	case "expm1":
		return math.Expm1
	case "log2":
		return math.Log2
	case "log10":
		return log10
	case "log1p":
		return math.Log1p
	case "sin":
		return math.Sin
	case "cos":
		return math.Cos
	case "tan":
		return math.Tan
	case "asin":
		return math.Asin
	case "acos":
		return math.Acos
	case "atan":
		return math.Atan
	case "sinh":
		return math.Sinh
	case "cosh":
		return math.Cosh
	case "tanh":
		return math.Tanh
	case "asinh":
		return math.Asinh
	case "acosh":
		return math.Acosh
	case "atanh":
		return math.Atanh
	case "floor":
		return math.Floor
	case "ceiling", "ceil":
		return math.Ceil
	case "trunc", "as.integer":
		return math.Trunc
	case "sign":
		return func(x float64) float64 { return choose(x, math.Copysign(1, x), 0) }
	case "plogis":
		return func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }
	case "qlogis":
		return func(p float64) float64 { return math.Log(p / (1 - p)) }
	}
	return nil
}

func binary(op string) func(a, b float64) float64 {
	switch op {
	case "+":
		return func(a, b float64) float64 { return a + b }
	case "-":
		return func(a, b float64) float64 { return a - b }
	case "*":
		return func(a, b float64) float64 { return a * b }
	case "/":
		return func(a, b float64) float64 { return a / b }
	case "^":
		return power
	case "%%":
		return modulo
	case "%/%":
		return func(a, b float64) float64 { return math.Round((a - modulo(a, b)) / b) }
	case "<":
		return func(a, b float64) float64 { return truth(a < b, a, b) }
	case "<=":
		return func(a, b float64) float64 { return truth(a <= b, a, b) }
	case ">":
		return func(a, b float64) float64 { return truth(a > b, a, b) }
	case ">=":
		return func(a, b float64) float64 { return truth(a >= b, a, b) }
	case "==":
		return func(a, b float64) float64 { return truth(a == b, a, b) }
	case "!=":
		return func(a, b float64) float64 { return truth(a != b, a, b) }
	case "&":
		return func(a, b float64) float64 {
			if a == 0 || b == 0 {
				return 0
			}
			return truth(true, a, b)
		}
	case "|":
		return func(a, b float64) float64 {
			if math.Abs(a) > 0 || math.Abs(b) > 0 {
				return 1
			}
			return truth(false, a, b)
		}
	}
	return nil
}

// truth returns 1 or 0, or NaN if either operand is NaN.
func truth(holds bool, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case holds:
		return 1
	}
	return 0
}

func choose(test, yes, no float64) float64 {
	switch {
	case math.IsNaN(test):
		return test
	case test != 0:
		return yes
	}
	return no
}

func power(a, b float64) float64 {
	if b == 2 {
		return a * a
	}
	return math.Pow(a, b)
}

// modulo has the sign of the divisor, as in R.
func modulo(a, b float64) float64 {
	r := math.Mod(a, b)
	if r != 0 && (r < 0) != (b < 0) {
		r += b
	}
	return r
}

// log10 is exact at powers of ten, so that floor(log10(1000)) is 3.
func log10(x float64) float64 {
	y := math.Log10(x)
	if n := math.Round(y); math.Abs(y-n) < 1e-12 && math.Pow10(int(n)) == x {
		return n
	}
	return y
}

func round(x, digits float64) float64 {
	if digits >= 0 {
		// Rounding in decimal avoids the error of scaling first. Every
		// float64 prints as something that parses.
		y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'f', int(min(digits, 340)), 64), 64)
		return y
	}
	unit := math.Pow(10, math.Round(-digits))
	return math.RoundToEven(x/unit) * unit
}
