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
}

// State returns a copy of the encoder's state.
func (e *Encoder) State() State { return e.state.clone() }

// Formula returns the formula that the encoder was made from.
func (e *Encoder) Formula() *Formula { return e.formula }

func (s State) clone() State {
	return State{s.Formula, cloneLists(s.Levels), cloneLists(s.Constants)}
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
func Restore(s State) (*Encoder, error) {
	f, err := parse(s.Formula)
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
		if v.role != column && isFactor != (v.role == factor) || isFactor && !validLevels(levels) {
			return nil, fmt.Errorf("the saved levels of %s are damaged", v.label)
		}
		if !s.hasConstants(v) {
			return nil, fmt.Errorf("the saved constants of %s are damaged", v.label)
		}
	}
	if factors != len(s.Levels) {
		return nil, fmt.Errorf("levels are saved for a factor that is not in the formula %s", f)
	}
	return newEncoder(f, s.clone())
}

func validLevels(levels []string) bool {
	n := len(levels)
	return n >= 2 && n <= maxLevels && len(slices.Compact(slices.Sorted(slices.Values(levels)))) == n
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
