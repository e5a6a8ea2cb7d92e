package formula

import (
	"slices"

	"github.com/spatialspline/ssrfit/frame"
)

// Values is one evaluated input of a special term: Numbers, or else Levels and
// Index. Numbers and Levels are shared, and must not be modified.
type Values struct {
	Label   string
	Numbers []float64 // NaN where missing
	Levels  []string  // the fitted ones, sorted as a factor's are; nil for a number
	Index   []int32   // of each row's level, or Missing or Unseen
}

// Missing and Unseen stand in an Index for a row that has no value, and for
// one whose level the fitted data lacked.
const Missing, Unseen = -1, -2

// grouped reports whether the input has levels.
func (s State) grouped(in *input) bool {
	return in.Use == Group || in.Use == Either && !slices.Contains(s.Numeric, in.label)
}

// learnInput adds the input's levels and constants to s.
func (e *evaluator) learnInput(in *input, s *State) error {
	if in.Use == Either && s.grouped(in) {
		isFactor, err := e.isFactor(in.parts[0])
		if err != nil {
			return err
		}
		if !isFactor {
			s.Numeric = append(s.Numeric, in.label)
		}
	}
	if !s.grouped(in) {
		_, err := e.compile(in.parts[0].value)
		return err
	}
	for _, v := range in.parts {
		if s.Groups[v.label] == nil {
			levels, err := e.learnLevels(v, maxGroups)
			if err != nil {
				return err
			}
			s.Groups[v.label] = levels
		}
	}
	if len(in.parts) == 1 || s.Combinations[in.label] != nil {
		return nil
	}
	indices, err := e.matchParts(in, newLevelSets(s.Groups))
	if err != nil {
		return err
	}
	tuples := distinctTuples(indices)
	switch n := len(tuples) / len(in.parts); {
	case n == 0:
		return tableError(e.table, "the factor %s has no values", in.label)
	case n > maxGroups:
		return tableError(e.table, "the factor %s is %w: it has %d levels, and the limit is %d; %s", in.label, frame.ErrTooLarge, n, maxGroups, identifierHint)
	}
	s.Combinations[in.label] = tuples
	return nil
}

// matchParts returns, for each part of the input, the index of each row's level.
func (e *evaluator) matchParts(in *input, groups map[string]levelSet) (indices [][]int32, err error) {
	indices = make([][]int32, len(in.parts))
	for p, v := range in.parts {
		if indices[p], _, err = e.matchLevels(v, groups[v.label]); err != nil {
			return nil, err
		}
	}
	return indices, nil
}

// Described returns the Label and the Levels of each input of a special term,
// which is counted as in [Formula.Specials].
func (e *Encoder) Described(special int) []Values {
	inputs := e.formula.specials[special].inputs
	values := make([]Values, len(inputs))
	for k, in := range inputs {
		values[k].Label = in.label
		if len(in.parts) > 1 {
			values[k].Levels = slices.Clip(e.combined[in.label])
		} else if e.state.grouped(in) {
			values[k].Levels = slices.Clip(e.state.Groups[in.label])
		}
	}
	return values
}

// Inputs evaluates the inputs of a special term, in the recogniser's order.
// The table needs only that term's columns. An unseen level is no error.
func (e *Encoder) Inputs(t *frame.Table, special int) ([]Values, error) {
	ev := &evaluator{table: t, constants: e.state.Constants}
	values := e.Described(special)
	for k, in := range e.formula.specials[special].inputs {
		var err error
		switch v := &values[k]; {
		case v.Levels == nil:
			v.Numbers, err = ev.numbers(in.parts[0])
		case len(in.parts) == 1:
			v.Index, _, err = ev.matchLevels(in.parts[0], e.groups[in.label])
		default:
			var indices [][]int32
			if indices, err = ev.matchParts(in, e.groups); err == nil {
				v.Index = e.state.combinations(in).index(indices)
			}
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}
