package term

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/formula"
)

// Intercept is the intercept's name among the coefficients.
const Intercept = "(Intercept)"

// Places is the name of the random effect for revisited places.
const Places = "(1 | place)"

// denseLimit is the most columns that a term with a factor has in the border, where
// each costs a solve. Beyond that its levels are nodes of the graph.
const denseLimit = 40

// Set is every summand of a model but the surface, as learnt from the fitted rows.
// It is immutable, and safe for concurrent use.
type Set struct {
	Effects []*Effect // Any intercept, the ordinary terms, and then the special ones.
	// The lengths of β, and of f, which starts with the surface.
	Border, Unknowns int

	encoder   *formula.Encoder
	intercept bool
	specials  []special
	places    []string
}

// Setting is what the terms need to know of the rest of a model.
type Setting struct {
	Nodes     int // Of the mesh.
	Intercept bool
	Gaussian  bool
	Dense     bool // Keep every factor in the border, however many levels it has.
	// Places, if not nil, names the places that get a random effect which the formula
	// does not ask for. It is the last effect.
	Places []string
}

// Learn returns the set for a table whose rows are complete, and any warnings.
func Learn(f *formula.Formula, t *frame.Table, setting Setting) (*Set, []string, error) {
	limit := denseLimit
	if setting.Dense {
		limit = 0
	}
	encoder, err := f.Learn(t, limit)
	if err != nil {
		return nil, nil, err
	}
	s, err := newSet(encoder, setting)
	if err != nil {
		return nil, nil, err
	}
	l := &lesson{gaussian: setting.Gaussian, mentions: s.mentions, others: s.specials}
	inputs := make([][]formula.Values, len(s.specials))
	for k, special := range s.specials {
		if inputs[k], err = encoder.Inputs(t, k); err == nil {
			err = special.learn(inputs[k], l)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if err := s.addEffects(setting.Nodes); err != nil {
		return nil, nil, err
	}
	for k, e := range s.Effects {
		for _, earlier := range s.Effects[:k] {
			if e.family != "" && e.family == earlier.family && slices.EqualFunc(inputs[e.source], inputs[earlier.source], alike) {
				return nil, nil, faultf(true, "%s repeats %s, so the two cannot be told apart; remove one of them from the formula", e.Name, earlier.Name)
			}
		}
	}
	return s, l.warnings, nil
}

// alike reports whether two inputs have numbers in proportion, or the same groups of rows.
func alike(a, b formula.Values) bool {
	if a.Levels == nil && b.Levels == nil {
		// Numbers far from zero are nearly parallel, however they vary.
		return math.Abs(floats.Dot(a.Numbers, b.Numbers)) >= (1-1e-12)*floats.Norm(a.Numbers, 2)*floats.Norm(b.Numbers, 2) &&
			!(math.Abs(stat.Correlation(a.Numbers, b.Numbers, nil)) < 1-1e-9)
	}
	if len(a.Levels) != len(b.Levels) {
		return false
	}
	partner := slices.Repeat([]int32{-1}, len(a.Levels))
	for i, level := range a.Index {
		if partner[level] >= 0 && partner[level] != b.Index[i] {
			return false
		}
		partner[level] = b.Index[i]
	}
	return true
}

// mentions reports whether a factor is a term by itself, or the group of a random intercept.
func (s *Set) mentions(label string) bool {
	// factor(a), relevel(a, "b") and a are one factor.
	bare := func(label string) string {
		if f, err := formula.Parse("`~` ~ "+label, nil); err == nil && len(f.CovariateColumns()) == 1 {
			return f.CovariateColumns()[0]
		}
		return label
	}
	found := slices.ContainsFunc(s.encoder.Terms(), func(t formula.Term) bool { return t.Factor && bare(t.Label) == bare(label) })
	for k, special := range s.specials {
		inputs := special.inputs()
		found = found || len(inputs) == 1 && inputs[0].Use == formula.Group && bare(s.encoder.Described(k)[0].Label) == bare(label)
	}
	return found
}

func newSet(encoder *formula.Encoder, setting Setting) (*Set, error) {
	s := &Set{encoder: encoder, intercept: setting.Intercept, places: setting.Places}
	for _, found := range encoder.Formula().Specials() {
		special, err := parse(found.Node)
		if err != nil {
			return nil, err
		}
		s.specials = append(s.specials, special)
	}
	return s, nil
}

func (s *Set) addEffects(nodes int) error {
	if s.intercept {
		s.Effects = append(s.Effects, &Effect{Name: Intercept, Size: 1, Dense: true, Labels: []string{Intercept}, source: ofIntercept})
	}
	names := s.encoder.Names()
	for k, t := range s.encoder.Terms() {
		if t.Count > 0 {
			s.Effects = append(s.Effects, &Effect{Name: t.Label, Size: t.Count, Dense: !t.Sparse, Labels: names[t.First:][:t.Count], Factor: t.Factor, source: k})
		}
	}
	taken := map[string]int{}
	for k, special := range s.specials {
		effects, err := special.effects(s.encoder.Described(k), nodes)
		if err != nil {
			return err
		}
		for _, e := range effects {
			if taken[e.Name]++; taken[e.Name] > 1 { // As for a trend and a season in one variable.
				e.Name = fmt.Sprintf("%s.%d", e.Name, taken[e.Name])
			}
			e.source, s.Effects = k, append(s.Effects, e)
		}
	}
	if len(s.places) > 0 {
		effects, _ := (&random{name: Places}).effects([]formula.Values{{Levels: s.places}}, nodes)
		if taken[Places] > 0 {
			effects[0].Name += ".2"
		}
		effects[0].source, effects[0].family, s.Effects = ofPlaces, "", append(s.Effects, effects[0])
	}
	s.Unknowns = nodes
	for _, e := range s.Effects {
		if e.Dense {
			e.First, s.Border = s.Border, s.Border+e.Size
		} else {
			e.First, s.Unknowns = s.Unknowns, s.Unknowns+e.Size
		}
	}
	return nil
}

// Terms returns the effects as the engine is to fit them. plain returns the surface
// under the Laplacian with no conditions, at a given λ or else zero.
func (s *Set) Terms(plain func(lambda float64) *Surface) []engine.Term {
	terms := make([]engine.Term, len(s.Effects))
	for k, e := range s.Effects {
		if e.penalty == nil {
			terms[k] = Unpenalised(e.Size)
		} else {
			terms[k] = e.penalty(plain)
		}
	}
	return terms
}

// HasIntercept reports whether β starts with an intercept.
func (s *Set) HasIntercept() bool { return s.intercept }

// Of returns the effect's part of β or f.
func (e *Effect) Of(beta, f []float64) []float64 {
	if e.Dense {
		return beta[e.First:][:e.Size]
	}
	return f[e.First:][:e.Size]
}

// State is all that is needed to rebuild a Set. Saved models hold it.
type State struct {
	Encoder   formula.State     `json:"encoder"`
	Intercept bool              `json:"intercept"`
	Specials  []json.RawMessage `json:"specials,omitempty"`
	Places    []string          `json:"places,omitempty"`
}

// State returns the set's state.
func (s *Set) State() (State, error) {
	state := State{Encoder: s.encoder.State(), Intercept: s.intercept, Places: s.places}
	for _, special := range s.specials {
		text, err := json.Marshal(special)
		if err != nil {
			return state, err
		}
		state.Specials = append(state.Specials, text)
	}
	return state, nil
}

// Restore rebuilds a set for a mesh of so many nodes, after checking its state.
func Restore(state State, nodes int) (*Set, error) {
	encoder, err := formula.Restore(state.Encoder, Recognise)
	if err != nil {
		return nil, err
	}
	s, err := newSet(encoder, Setting{Intercept: state.Intercept, Places: state.Places})
	if err != nil || len(state.Specials) != len(s.specials) {
		return nil, errors.New("its terms are not those of its formula")
	}
	for k, special := range s.specials {
		if err := json.Unmarshal(state.Specials[k], special); err != nil {
			return nil, fmt.Errorf("its terms cannot be read: %w", err)
		}
	}
	return s, s.addEffects(nodes)
}
