package inference

import (
	"fmt"
)

// Criterion is a way to choose λ.
type Criterion int

const (
	// Auto is the model's usual criterion: GCV if λ is its only parameter, else REML.
	Auto Criterion = iota
	// GCV estimates the error of prediction: by generalised cross-validation,
	// or by UBRE where the dispersion is known.
	GCV
	// REML is the restricted likelihood, or its Laplace approximation.
	REML
)

// String returns "auto", "GCV" or "REML".
func (c Criterion) String() string {
	switch c {
	case Auto:
		return "auto"
	case GCV:
		return "GCV"
	case REML:
		return "REML"
	}
	return fmt.Sprintf("Criterion(%d)", int(c))
}
