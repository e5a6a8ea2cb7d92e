package inference

// End says whether the chosen λ lies at an end of the range that was searched.
type End int

const (
	// Interior is a true minimum of the criterion.
	Interior End = iota
	// Smoothest means that the criterion still fell as the fit reached its smoothest.
	Smoothest
	// Roughest means that it still fell as the fit reached its roughest.
	Roughest
)

// Selection is the outcome of a search for λ.
type Selection struct {
	Lambda    float64
	Criterion Criterion // The one that chose λ: REML if GCV had no sound minimum.
	Name      string    // What users call that criterion on this model, such as "GCV" or "UBRE".
	End       End
	Curve     []CurvePoint // Every fit that was tried, by ascending λ.
}

// CurvePoint is the criterion's value at one λ.
type CurvePoint struct {
	Lambda, Score float64
	EDF           float64 // NaN where the criterion did not need it.
}
