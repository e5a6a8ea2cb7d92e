package term

import (
	"fmt"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/expr"
	"github.com/spatialspline/ssrfit/internal/model/formula"
)

// kinds holds the parser of each special term, under the name of its function or
// its operator. A parser returns nil for what is an ordinary variable after all.
var kinds = map[string]func(n *expr.Node) (special, error){
	"s":    parseSmooth,
	"|":    parseRandom,
	"vary": parseVarying,
}

// special is one special term of a formula. Its exported fields are what it
// learns from the data, and a saved model holds them as JSON.
type special interface {
	// inputs returns the expressions whose values the other methods get.
	inputs() []formula.Input
	// learn looks at the rows to be fitted. It returns a *Fault if they cannot
	// support the term.
	learn(in []formula.Values, l *lesson) error
	// effects returns the term's summands, given the inputs' labels and levels, and
	// the number of the mesh's nodes. It checks what was learnt, which may come from
	// a damaged file.
	effects(in []formula.Values, nodes int) ([]*Effect, error)
}

func parse(n *expr.Node) (special, error) {
	if parser := kinds[n.Text]; parser != nil && (n.Kind == expr.Call || n.Kind == expr.Binary) {
		return parser(n)
	}
	return nil, nil
}

// Recognise is the formula.Recogniser of the special terms.
func Recognise(n *expr.Node) ([]formula.Input, error) {
	s, err := parse(n)
	if s == nil || err != nil {
		return nil, err
	}
	return s.inputs(), nil
}

// View is the way to show an effect.
type View int

// The views.
const (
	Coefficients View = iota // A table of its Labels, with tests. It has no penalty.
	Line                     // Its Curve.
	Levels                   // An interval for each of its Labels, and their spread.
	Map                      // Its coefficients are nodal values on the mesh.
)

// Effect is one summand of a model, other than the surface.
type Effect struct {
	Name string
	Size int
	// Dense effects have their coefficients in β, and the others in f. First is
	// the place of the first one there.
	Dense bool
	First int

	View   View
	Labels []string
	Factor bool // Its coefficients are to be tested together.
	Curve  *Curve

	// penalty returns the term to be fitted. A field can have the plain surface's.
	penalty func(plain func(lambda float64) *Surface) engine.Term
	// rows returns the effect's rows, given those of the mesh's basis.
	rows func(in []formula.Values, basis engine.Rows) (engine.Rows, error)
	// unseen, if not nil, lets a prediction do without the effect's columns. It returns
	// λ times the variance that each row gets from a level that the fit did not have.
	unseen func(in []formula.Values) []float64
	// Spread says that a new observation varies by σ²/λ more if the effect is left out.
	Spread bool
	// remark, if not nil, returns what a prediction should be told, if anything.
	remark func(in []formula.Values) string
	// Two effects repeat one another if they have the same family and inputs.
	family string
	source int // Its special, or else its ordinary term, or one of these:
}

const ofIntercept, ofPlaces = -1, -2

// Curve is an effect that is a function of one variable.
type Curve struct {
	Variable string
	From, To float64   // The range to be shown.
	Rug      []float64 // Some of the fitted values.
	// Columns returns the effect's rows at some values, by column.
	Columns func(x []float64) [][]float64
}

// lesson is what a term may know of the model as it learns, and may say of it.
type lesson struct {
	gaussian bool
	mentions func(label string) bool // Whether some other term has a level for each of this factor's.
	others   []special               // Every special term of the formula.
	warnings []string
}

func (l *lesson) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, fmt.Sprintf(format, args...))
}

// Fault says, naming the term, why the data cannot support it.
type Fault struct {
	Repeats bool // It cannot be told from another part of the model.
	Message string
}

func (f *Fault) Error() string { return f.Message }

func faultf(repeats bool, format string, args ...any) error {
	return &Fault{repeats, fmt.Sprintf(format, args...)}
}

// positive returns the value of an argument that must be a positive number, or
// zero if it is absent.
func positive(call, argument *expr.Node, name string) (float64, error) {
	if argument == nil {
		return 0, nil
	}
	f, err := expr.Compile(argument, func(*expr.Node) (expr.Func[int], error) { return nil, nil })
	if err != nil || !(f(0) > 0 && f(0) < 1e300) {
		return 0, expr.Errorf("%s in %s must be a positive number", name, call)
	}
	return f(0), nil
}
