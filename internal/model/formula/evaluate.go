package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/expr"
)

// A rowFunc is an expression's value in each row.
type rowFunc = expr.Func[int]

// An evaluator computes variables over a table. Without a table it checks
// their syntax, and lists what they need in survey.
type evaluator struct {
	table     *frame.Table
	survey    *variable
	constants map[string][]float64 // by label of the call; absent ones are learnt and added
}

func unknown(int) float64 { return math.NaN() }

func (e *evaluator) compile(n *expr.Node) (rowFunc, error) { return expr.Compile(n, e.resolve) }

func (e *evaluator) resolve(n *expr.Node) (rowFunc, error) {
	switch {
	case n.Kind == expr.Name:
		if e.table == nil {
			e.need(n.Text)
			return unknown, nil
		}
		values, err := e.table.Floats(n.Text)
		return func(i int) float64 { return values[i] }, err
	case n.Is(expr.Binary, "%in%"):
		members, err := literals(n.Args[1])
		if err != nil {
			return nil, err
		}
		return e.membership(n.Args[0].Bare(), members, 1)
	case n.Is(expr.Binary, "=="), n.Is(expr.Binary, "!="):
		for side, arg := range n.Args {
			if arg.Kind == expr.String {
				found := 1.0
				if n.Text == "!=" {
					found = 0
				}
				return e.membership(n.Args[1-side].Bare(), []*expr.Node{arg}, found)
			}
		}
	case n.Is(expr.Call, "scale"), n.Is(expr.Call, "mean"), n.Is(expr.Call, "sd"):
		return e.summary(n)
	case n.Kind == expr.Call:
		return nil, unsupported(n)
	}
	return nil, nil
}

func (e *evaluator) need(name string) {
	if !slices.Contains(e.survey.columns, name) {
		e.survey.columns = append(e.survey.columns, name)
	}
}

// membership returns found in the rows where n is one of the members, and
// 1 − found in the others.
func (e *evaluator) membership(n *expr.Node, members []*expr.Node, found float64) (rowFunc, error) {
	if e.table == nil {
		return e.compile(n)
	}
	cells, index, err := e.cells(n)
	if err != nil {
		return nil, err
	}
	wanted := make([]string, len(members))
	for k, member := range members {
		wanted[k] = literalText(member)
	}
	match := newMatcher(wanted)
	answers := make([]float64, len(cells))
	for k, cell := range cells {
		if answers[k] = 1 - found; match.find(cell) >= 0 {
			answers[k] = found
		}
	}
	return func(i int) float64 {
		if index[i] < 0 {
			return math.NaN()
		}
		return answers[index[i]]
	}, nil
}

// summary compiles scale, mean or sd, which keep the mean and standard
// deviation of the fitted data.
func (e *evaluator) summary(n *expr.Node) (rowFunc, error) {
	args, err := expr.Arguments(n, 1, "x")
	if err != nil {
		return nil, err
	}
	x, err := e.compile(args[0])
	if err != nil {
		return nil, err
	}
	if e.table == nil {
		e.survey.learnt = append(e.survey.learnt, n)
		return unknown, nil
	}
	label := n.String()
	if e.constants[label] == nil {
		values, err := e.evaluate(args[0])
		if err != nil {
			return nil, err
		}
		mean, sd := stat.MeanStdDev(values, nil)
		if !finite(mean) || !finite(sd) || n.Text == "scale" && slices.Min(values) == slices.Max(values) {
			return nil, tableError(e.table, "%s cannot be computed: %s has mean %g and standard deviation %g", label, args[0], mean, sd)
		}
		e.constants[label] = []float64{mean, sd}
	}
	mean, sd := e.constants[label][0], e.constants[label][1]
	switch n.Text {
	case "mean":
		return func(int) float64 { return mean }, nil
	case "sd":
		return func(int) float64 { return sd }, nil
	}
	return func(i int) float64 { return (x(i) - mean) / sd }, nil
}

func (e *evaluator) numbers(v *variable) ([]float64, error) { return e.evaluate(v.value) }

// evaluate returns n in each row: NaN where an input is missing, and
// otherwise a finite number. The result may be a column of the table.
func (e *evaluator) evaluate(n *expr.Node) ([]float64, error) {
	if _, constant := n.Constant(); n.Kind == expr.Name && !constant {
		return e.table.Floats(n.Text)
	}
	f, err := e.compile(n)
	if err != nil {
		return nil, err
	}
	var needs variable
	if _, err := (&evaluator{survey: &needs}).compile(n); err != nil {
		return nil, err
	}
	missing := make([]func(int) bool, len(needs.columns))
	for k, name := range needs.columns {
		if missing[k], err = e.table.Missing(name); err != nil {
			return nil, err
		}
	}
	values := make([]float64, e.table.Len())
	var bad []int
	for i := range values {
		if slices.ContainsFunc(missing, func(in func(int) bool) bool { return in(i) }) {
			values[i] = math.NaN()
		} else if values[i] = f(i); !finite(values[i]) {
			bad = append(bad, i)
		}
	}
	if bad != nil {
		return nil, e.notFinite(n.String(), needs.columns, values[bad[0]], bad)
	}
	return values, nil
}

func finite(x float64) bool { return x-x == 0 }

// notFinite reports the rows in which an expression failed, with the value
// and the inputs of the first.
func (e *evaluator) notFinite(label string, columns []string, value float64, rows []int) error {
	first := e.table.Subset(rows[:1])
	var inputs []string
	for _, name := range columns {
		if cells, err := first.Strings(name); err == nil {
			inputs = append(inputs, fmt.Sprintf("column %q is %s", name, cells[0]))
		}
	}
	cause := ""
	if inputs != nil {
		cause = ", because " + strings.Join(inputs, " and ")
	}
	if others := rows[1:]; len(others) > 0 {
		const most = 5
		var numbers []string
		for _, i := range others[:min(most, len(others))] {
			numbers = append(numbers, fmt.Sprint(e.table.RowNumber(i)))
		}
		cause += "; likewise in row " + strings.Join(numbers, ", ")
		if len(others) > most {
			cause += fmt.Sprintf(" and %d more", len(others)-most)
		}
	}
	return tableError(e.table, "%s: %s is %g, %w%s; correct the data or change the formula",
		e.table.Where(rows[0]), label, value, ErrNotFinite, cause)
}
