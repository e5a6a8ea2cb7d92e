package boundary

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/spatialspline/ssrfit/gis"
	"github.com/spatialspline/ssrfit/internal/model/expr"
	"github.com/spatialspline/ssrfit/mesh"
)

// ErrSyntax marks text that is not a boundary condition.
var ErrSyntax = errors.New("bad syntax")

var errBoth = errors.New("a condition takes either 'where' or 'along', not both")

// Parse reads a condition in one of the forms
//
//	KIND=VALUE
//	KIND=VALUE where TEST
//	KIND=VALUE along FILE
//
// KIND is dirichlet, neumann or robin(γ). VALUE and TEST are expressions in x
// and y. FILE is the rest of the text, with or without quotes; its lines are
// treated as by [Condition.Along], and its polygons as by [Condition.Within].
// The text becomes the condition's label.
//
// Any error but one in reading the file wraps [ErrSyntax].
func Parse(text string) (Condition, error) {
	c := Condition{label: strings.TrimSpace(text)}
	path, err := c.parse(c.label)
	if err != nil {
		return Condition{}, c.blame(fmt.Errorf("%w: %w", ErrSyntax, err))
	}
	if path == "" {
		return c, nil
	}
	file, err := gis.ReadShapes(path)
	if err != nil {
		return Condition{}, c.blame(err)
	}
	return c.narrow(shapes{file.Lines, file.Polygons}), nil
}

// parse fills in all of c but the shapes, whose file it returns.
func (c *Condition) parse(text string) (path string, err error) {
	kind, rest, _ := strings.Cut(text, "=")
	value, keyword, argument := cutWord(rest, "where", "along")
	if value == "" {
		return "", errors.New("write KIND=VALUE, as in 'dirichlet=0', 'neumann=1 where x < 2' or 'robin(0.5)=0 along coast.geojson'")
	}
	if err := c.parseKind(strings.TrimSpace(kind)); err != nil {
		return "", err
	}
	if c.value, err = parseFunc("value", value); err != nil {
		return "", err
	}
	switch keyword {
	case "where":
		if _, second, _ := cutWord(argument, "along"); second != "" {
			return "", errBoth
		}
		test, err := parseFunc("test", argument)
		c.places = []place{predicate(test)}
		return "", err
	case "along":
		return parsePath(argument)
	}
	return "", nil
}

func (c *Condition) parseKind(text string) error {
	name, argument, open := strings.Cut(text, "(")
	argument, closed := strings.CutSuffix(argument, ")")
	switch name = strings.ToLower(strings.TrimSpace(name)); {
	case name == "dirichlet" && !open:
		c.kind = dirichlet
	case name == "neumann" && !open:
		c.kind = neumann
	case name == "robin" && closed:
		if _, variable, _ := cutWord(argument, "x", "y"); variable != "" {
			return errors.New("γ must be a constant; to vary it, give several conditions with 'where'")
		}
		gamma, err := parseFunc("coefficient γ", argument)
		if err != nil {
			return err
		}
		c.kind, c.gamma = robin, gamma(mesh.Point{})
		return checkGamma(c.gamma)
	case name == "robin":
		return errors.New("robin needs its γ, as in 'robin(0.5)=0'")
	default:
		return fmt.Errorf("the kind is %q, but must be dirichlet, neumann or robin(γ)", text)
	}
	return nil
}

func parseFunc(role, text string) (func(mesh.Point) float64, error) {
	f, err := expr.ParseXY(text)
	if err != nil {
		return nil, fmt.Errorf("in the %s: %w", role, err)
	}
	return func(p mesh.Point) float64 { return f(p.X, p.Y) }, nil
}

// parsePath takes text as it is if there is such a file, since a name may hold
// quotes and keywords.
func parsePath(text string) (string, error) {
	if _, err := os.Stat(text); err == nil {
		return text, nil
	}
	if n := len(text); n >= 2 && text[0] == text[n-1] && (text[0] == '"' || text[0] == '\'') {
		text = text[1 : n-1]
	} else if strings.Contains(text, " where ") {
		return "", errBoth
	}
	if text == "" {
		return "", errors.New("'along' needs the name of a file of lines or polygons")
	}
	return text, nil
}

// cutWord cuts text round the first whole word that is, in any case, one of the
// given ones. It trims both sides. If there is none, word and after are empty.
func cutWord(text string, words ...string) (before, word, after string) {
	start := 0
	for i, r := range text + " " {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			continue
		}
		for _, word := range words {
			if strings.EqualFold(strings.TrimLeftFunc(text[start:i], notLetter), word) {
				return strings.TrimSpace(text[:i-len(word)]), word, strings.TrimSpace(text[i:])
			}
		}
		start = i
	}
	return strings.TrimSpace(text), "", ""
}

func notLetter(r rune) bool { return !unicode.IsLetter(r) }
