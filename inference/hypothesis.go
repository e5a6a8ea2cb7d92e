package inference

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mat"
)

var leadingNumber = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`) })

// ParseHypothesis reads linear equations in the named coefficients, separated
// by commas or semicolons, such as "soilpeat = soilsand, 2*w1 + w2 = 1". An
// equation with no right side equals zero.
func ParseHypothesis(text string, names []string) (Hypothesis, error) {
	fail := func(format string, args ...any) (Hypothesis, error) {
		return Hypothesis{}, fmt.Errorf("%w %q: %s", ErrHypothesis, text, fmt.Sprintf(format, args...))
	}
	if len(names) == 0 {
		return fail("the model has no coefficients")
	}
	var rows, values []float64
	rest, side := text, 1.0
	row, value := make([]float64, len(names)), 0.0
	skip := func(token string) bool {
		var found bool
		rest, found = strings.CutPrefix(strings.TrimSpace(rest), token)
		rest = strings.TrimSpace(rest)
		return found
	}
	for {
		// A term is a signed product of numbers and at most one coefficient.
		factor, coefficient := side, -1
		if skip("-") {
			factor = -factor
		} else {
			skip("+")
		}
		for more := true; more; more = skip("*") {
			if k := longestName(rest, names); k >= 0 && coefficient >= 0 {
				return fail("a product of two coefficients is not linear")
			} else if k >= 0 {
				coefficient, rest = k, rest[len(names[k]):]
				continue
			}
			digits := leadingNumber().FindString(rest)
			number, err := strconv.ParseFloat(digits, 64)
			if err != nil {
				return fail("expected a number or a coefficient at %q; the coefficients are %s", rest, strings.Join(names, ", "))
			}
			factor, rest = factor*number, rest[len(digits):]
		}
		if coefficient >= 0 {
			row[coefficient] += factor
		} else {
			value -= factor
		}

		switch end := rest == ""; {
		case end || skip(",") || skip(";"):
			rows, values = append(rows, row...), append(values, value)
			if end {
				return Hypothesis{Name: text, C: mat.NewDense(len(values), len(names), rows), Values: values}, nil
			}
			clear(row)
			value, side = 0, 1
		case side > 0 && (skip("==") || skip("=")):
			side = -1
		case rest[0] != '+' && rest[0] != '-':
			return fail("expected +, -, *, = or a comma at %q; the coefficients are %s", rest, strings.Join(names, ", "))
		}
	}
}

// longestName returns the longest of the names that text starts with, or -1.
// Names such as log(x) and a:b hold operators, so they cannot be tokenised.
func longestName(text string, names []string) int {
	best := -1
	for k, name := range names {
		if name != "" && strings.HasPrefix(text, name) && (best < 0 || len(name) > len(names[best])) {
			best = k
		}
	}
	return best
}
