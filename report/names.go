package report

import (
	"strings"

	"github.com/spatialspline/ssrfit/internal/model/expr"
)

// labels are the variables of a formula, as they start the names of its coefficients.
// A summary's names join a variable to its level with nothing between, as in
// "soilpeat", so only the formula can tell where one ends.
type labels struct {
	ordinary []string
	by       []string // Those that curves are by.
}

func labelsOf(formula string) labels {
	var l labels
	if root, err := expr.Parse(formula); err == nil && len(root.Args) == 2 {
		l.collect(root.Args[1])
	}
	return l
}

func (l *labels) collect(n *expr.Node) {
	switch {
	case n.Is(expr.Call, "s"):
		for _, argument := range n.Args[min(1, len(n.Args)):] {
			bare := *argument
			if bare.Tag = ""; argument.Tag == "by" || argument.Tag == "" {
				l.by = append(l.by, bare.Bare().String())
			}
		}
	case n.Kind == expr.Name || n.Kind == expr.Call || n.Kind == expr.Binary && n.IsLogical():
		l.ordinary = append(l.ordinary, n.String())
	default:
		for _, argument := range n.Args {
			l.collect(argument)
		}
	}
}

// termOf returns the term that a coefficient belongs to, such as "soil:w" for "soilpeat:w".
func (l labels) termOf(coefficient string) string {
	var parts []string
	for part := range strings.SplitSeq(coefficient, ":") {
		if label := longestPrefix(part, l.ordinary); label != "" {
			parts = append(parts, label)
		}
	}
	return strings.Join(parts, ":")
}

// byOf returns what a curve in a variable is by, if anything, and whether that is a factor.
func (l labels) byOf(curve, variable string) (by string, factor bool) {
	rest, found := strings.CutPrefix(curve, "s("+variable+"):")
	if !found {
		return "", false
	}
	by = longestPrefix(rest, l.by)
	return by, by != "" && by != rest
}

func longestPrefix(text string, candidates []string) (longest string) {
	for _, c := range candidates {
		if len(c) > len(longest) && strings.HasPrefix(text, c) {
			longest = c
		}
	}
	return longest
}
