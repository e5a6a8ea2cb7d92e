package spline

import (
	"errors"
	"fmt"
)

// ErrTooFewValues marks data that cannot support as many knots as were asked
// for. The error is a [*TooFewValuesError].
var ErrTooFewValues = errors.New("too few distinct values")

// A TooFewValuesError gives the count behind [ErrTooFewValues].
type TooFewValuesError struct {
	Distinct int // after wrapping, for a cyclic basis
	Needed   int
}

func (e *TooFewValuesError) Error() string {
	return fmt.Sprintf("%v: the spline needs %d, and there are %d", ErrTooFewValues, e.Needed, e.Distinct)
}

func (e *TooFewValuesError) Unwrap() error { return ErrTooFewValues }

func checkValues(x []float64) error {
	for i, x := range x {
		if !finite(x) {
			return fmt.Errorf("value %d of the spline's variable is %g, not a finite number", i+1, x)
		}
	}
	return nil
}
