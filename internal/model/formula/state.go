package formula

import (
	"fmt"
	"slices"
)

// State is all that is needed to rebuild an [Encoder]. Saved models hold it.
type State struct {
	Formula string `json:"formula"`
	// Levels lists each factor's levels, baseline first, under its label.
	Levels map[string][]string `json:"levels,omitempty"`
	// Constants holds, under the label of the call, the mean and standard
	// deviation for scale, mean and sd, and the recurrence for poly.
	Constants map[string][]float64 `json:"constants,omitempty"`
	// DenseLimit is the most columns that a term with a factor may have and
	// still be dense. Zero means that every term is dense.
	DenseLimit int `json:"dense_limit,omitempty"`
	// Groups lists the levels of each variable that groups the rows for a
	// special term, under its label. Those of a:b are under a and under b.
	Groups map[string][]string `json:"groups,omitempty"`
	// Combinations holds, under a label such as a:b, the combinations that
	// occur, end to end and in ascending order, as indices into Groups.
	Combinations map[string][]int32 `json:"combinations,omitempty"`
	// Numeric lists the columns, used as [Either], that held numbers. Absence
	// from Groups would not tell, since another term may group by the same one.
	Numeric []string `json:"numeric,omitempty"`
}

// State returns a copy of the encoder's state.
func (e *Encoder) State() State { return e.state.clone() }

// Formula returns the formula that the encoder was made from.
func (e *Encoder) Formula() *Formula { return e.formula }

func (s State) clone() State {
	s.Levels, s.Constants = cloneLists(s.Levels), cloneLists(s.Constants)
	s.Groups, s.Combinations, s.Numeric = cloneLists(s.Groups), cloneLists(s.Combinations), slices.Clone(s.Numeric)
	return s
}

func cloneLists[T any](m map[string][]T) map[string][]T {
	if len(m) == 0 {
		return nil
	}
	clone := make(map[string][]T, len(m))
	for key, list := range m {
		clone[key] = slices.Clone(list)
	}
	return clone
}

// Restore rebuilds an encoder, after checking that the state suits its formula.
// The recogniser must be the one that the formula was parsed with.
func Restore(s State, recognise Recogniser) (*Encoder, error) {
	f, err := parse(s.Formula, recognise)
	if err != nil {
		// A damaged model is bad data, so the error must not pass for bad usage.
		return nil, fmt.Errorf("the saved formula %q is damaged: %s", shorten(s.Formula), err.Error())
	}
	factors := 0
	for _, v := range slices.Concat(f.variables, f.offsets) {
		levels, isFactor := s.Levels[v.label]
		if isFactor {
			factors++
		}
		if v.role != column && isFactor != (v.role == factor) || isFactor && !validLevels(levels, 2, maxLevels) {
			return nil, fmt.Errorf("the saved levels of %s are damaged", v.label)
		}
		if !s.hasConstants(v) {
			return nil, fmt.Errorf("the saved constants of %s are damaged", v.label)
		}
	}
	if factors != len(s.Levels) {
		return nil, fmt.Errorf("levels are saved for a factor that is not in the formula %s", f)
	}
	if s.DenseLimit < 0 {
		return nil, fmt.Errorf("the saved limit of %d dense columns is damaged", s.DenseLimit)
	}
	if err := s.checkInputs(f); err != nil {
		return nil, err
	}
	return newEncoder(f, s.clone())
}

// checkInputs checks that s holds what the special terms need, and no more.
func (s State) checkInputs(f *Formula) error {
	groups, combinations, numeric := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, in := range f.inputs() {
		grouped := s.grouped(in)
		for _, v := range in.parts {
			if !s.hasConstants(v) {
				return fmt.Errorf("the saved constants of %s are damaged", v.label)
			}
			if grouped && !groups[v.label] {
				if groups[v.label] = true; !validLevels(s.Groups[v.label], 1, maxGroups) {
					return fmt.Errorf("the saved levels of %s are damaged", v.label)
				}
			}
		}
		if len(in.parts) > 1 {
			if combinations[in.label] = true; !s.combinations(in).valid() {
				return fmt.Errorf("the saved levels of %s are damaged", in.label)
			}
		}
		if in.Use == Either && !grouped {
			numeric[in.label] = true
		}
	}
	if len(groups) != len(s.Groups) || len(combinations) != len(s.Combinations) || len(numeric) != len(s.Numeric) {
		return fmt.Errorf("an input is saved that is not in the formula %s", f)
	}
	return nil
}

func validLevels(levels []string, least, most int) bool {
	n := len(levels)
	return n >= least && n <= most && len(slices.Compact(slices.Sorted(slices.Values(levels)))) == n
}

func (s State) hasConstants(v *variable) bool {
	has := func(label string, count int) bool {
		c := s.Constants[label]
		return len(c) == count && !slices.ContainsFunc(c, func(x float64) bool { return !finite(x) })
	}
	for _, call := range v.learnt {
		if !has(call.String(), 2) {
			return false
		}
	}
	return v.role != polynomial || v.raw || has(v.label, 2*v.degree+1)
}
