package ssr

import (
	"encoding/json"
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/inference"
)

// number is a float64 whose JSON is null when it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(finite(float64(n))) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func (n *number) UnmarshalJSON(data []byte) error {
	*n = number(math.NaN()) // Null leaves it so.
	return json.Unmarshal(data, (*float64)(n))
}

// summaryJSON is the output of --json, and the summary in a saved model. Keys
// can be added, but never removed or changed.
type summaryJSON struct {
	Formula           string            `json:"formula"`
	Response          string            `json:"response"`
	Family            Family            `json:"family"`
	Quantile          number            `json:"quantile,omitempty"`
	Weights           string            `json:"weights,omitempty"`
	Areal             bool              `json:"areal,omitempty"`
	PDE               bool              `json:"pde,omitempty"`
	LonLat            bool              `json:"lonlat,omitempty"`
	N                 int               `json:"n"`
	Dropped           int               `json:"dropped"`
	Nodes             int               `json:"nodes"`
	Order             int               `json:"order"`
	Lambda            number            `json:"lambda"`
	EDF               number            `json:"edf"`
	ResidualDF        number            `json:"residual_df"`
	Sigma             number            `json:"sigma"`
	GCV               number            `json:"gcv"`
	R2                number            `json:"r2"`
	Deviance          number            `json:"deviance"`
	DevianceExplained number            `json:"deviance_explained"`
	Range             number            `json:"range,omitempty"`
	FieldSD           number            `json:"field_sd,omitempty"`
	Level             number            `json:"level"`
	Coefficients      []coefficientJSON `json:"coefficients"`
	Tests             []testJSON        `json:"tests"`
	Boundary          []stretchJSON     `json:"boundary"`
	Warnings          []string          `json:"warnings"`
	Notes             []string          `json:"notes"`
	Score             number            `json:"score"`
	Selection         *selectionJSON    `json:"selection,omitempty"`
	Terms             []termJSON        `json:"terms"`
	SurfaceEDF        number            `json:"surface_edf"`
	LogLikelihood     number            `json:"log_likelihood"`
	AIC               number            `json:"aic"`
	TensionLength     number            `json:"tension_length,omitempty"`
	AnisotropyRatio   number            `json:"anisotropy_ratio,omitempty"`
	AnisotropyAngle   *number           `json:"anisotropy_angle,omitempty"` // Zero is an angle like any other.
	SerialCorrelation number            `json:"serial_correlation,omitempty"`
}

type termJSON struct {
	Name   string   `json:"name"`
	Kind   TermKind `json:"kind"`
	EDF    number   `json:"edf"`
	Lambda number   `json:"lambda"`
	P      number   `json:"p"`
	SD     number   `json:"sd,omitempty"`
}

type coefficientJSON struct {
	Name     string `json:"name"`
	Estimate number `json:"estimate"`
	SE       number `json:"se"`
	T        number `json:"t"`
	P        number `json:"p"`
	Lower    number `json:"lower"`
	Upper    number `json:"upper"`
}

type testJSON struct {
	Name string `json:"name"`
	DF   int    `json:"df"`
	F    number `json:"f"`
	P    number `json:"p"`
}

type stretchJSON struct {
	Condition string `json:"condition"`
	Length    number `json:"length"`
	Share     number `json:"share"`
}

type selectionJSON struct {
	Criterion string      `json:"criterion"`
	End       string      `json:"end"`
	Curve     []curveJSON `json:"curve"`
}

type curveJSON struct {
	Lambda number `json:"lambda"`
	Score  number `json:"score"`
	EDF    number `json:"edf"`
}

var endNames = []string{inference.Interior: "interior", inference.Smoothest: "smoothest", inference.Roughest: "roughest"}

func coefficientToJSON(c inference.Coefficient) coefficientJSON {
	return coefficientJSON{c.Name, number(c.Estimate), number(c.SE), number(c.T), number(c.P), number(c.Lower), number(c.Upper)}
}

// convert maps a slice. The result is never nil, so its JSON is a list.
func convert[From, To any](from []From, f func(From) To) []To {
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = f(v)
	}
	return to
}

// MarshalJSON writes the summary at full precision.
func (s Summary) MarshalJSON() ([]byte, error) {
	j := summaryJSON{
		Formula: s.Formula, Response: s.Response, Family: s.Family, Quantile: number(s.Quantile), Weights: s.Weights,
		Areal: s.Areal, PDE: s.PDE, LonLat: s.LonLat, N: s.N, Dropped: s.Dropped, Nodes: s.Nodes, Order: s.Order,
		Lambda: number(s.Lambda), EDF: number(s.EDF), ResidualDF: number(s.ResidualDF), Sigma: number(s.Sigma),
		GCV: number(s.GCV), R2: number(s.R2), Deviance: number(s.Deviance), DevianceExplained: number(s.DevianceExplained),
		Range: number(s.Range), FieldSD: number(s.FieldSD), Level: number(s.Level), Score: number(s.Score),
		Coefficients: convert(s.Coefficients, coefficientToJSON),
		Tests:        convert(s.Tests, func(t inference.Test) testJSON { return testJSON{t.Name, t.DF, number(t.F), number(t.P)} }),
		Boundary:     convert(s.Boundary, func(b Stretch) stretchJSON { return stretchJSON{b.Condition, number(b.Length), number(b.Share)} }),
		Warnings:     append([]string{}, s.Warnings...), Notes: append([]string{}, s.Notes...),
		Terms: convert(s.Terms, func(t Term) termJSON {
			return termJSON{t.Name, t.Kind, number(t.EDF), number(t.Lambda), number(t.P), number(t.SD)}
		}),
		SurfaceEDF: number(s.SurfaceEDF), LogLikelihood: number(s.LogLikelihood), AIC: number(s.AIC),
		TensionLength: number(s.TensionLength), AnisotropyRatio: number(s.AnisotropyRatio), SerialCorrelation: number(s.SerialCorrelation),
	}
	if s.AnisotropyRatio != 0 {
		j.AnisotropyAngle = (*number)(&s.AnisotropyAngle)
	}
	if s.Selection != nil {
		j.Selection = &selectionJSON{s.Selection.Name, endNames[s.Selection.End], convert(s.Selection.Curve, func(p inference.CurvePoint) curveJSON {
			return curveJSON{number(p.Lambda), number(p.Score), number(p.EDF)}
		})}
	}
	return json.Marshal(j)
}

// UnmarshalJSON reads what MarshalJSON wrote.
func (s *Summary) UnmarshalJSON(data []byte) error {
	unknown := number(math.NaN()) // The first release wrote none of these.
	j := summaryJSON{SurfaceEDF: unknown, LogLikelihood: unknown, AIC: unknown}
	if err := json.Unmarshal(data, &j); err != nil {
		return err
	}
	*s = Summary{
		Formula: j.Formula, Response: j.Response, Family: j.Family, Quantile: float64(j.Quantile), Weights: j.Weights,
		Areal: j.Areal, PDE: j.PDE, LonLat: j.LonLat, N: j.N, Dropped: j.Dropped, Nodes: j.Nodes, Order: j.Order,
		Lambda: float64(j.Lambda), EDF: float64(j.EDF), ResidualDF: float64(j.ResidualDF), Sigma: float64(j.Sigma),
		GCV: float64(j.GCV), R2: float64(j.R2), Deviance: float64(j.Deviance), DevianceExplained: float64(j.DevianceExplained),
		Range: float64(j.Range), FieldSD: float64(j.FieldSD), Level: float64(j.Level), Score: float64(j.Score),
		Coefficients: convert(j.Coefficients, func(c coefficientJSON) inference.Coefficient {
			return inference.Coefficient{
				Name: c.Name, Estimate: float64(c.Estimate), SE: float64(c.SE), T: float64(c.T), P: float64(c.P),
				Lower: float64(c.Lower), Upper: float64(c.Upper),
			}
		}),
		Tests: convert(j.Tests, func(t testJSON) inference.Test {
			return inference.Test{Name: t.Name, DF: t.DF, F: float64(t.F), P: float64(t.P)}
		}),
		Boundary: convert(j.Boundary, func(b stretchJSON) Stretch { return Stretch{b.Condition, float64(b.Length), float64(b.Share)} }),
		Warnings: j.Warnings, Notes: j.Notes,
		Terms: convert(j.Terms, func(t termJSON) Term {
			return Term{t.Name, t.Kind, float64(t.EDF), float64(t.Lambda), float64(t.P), float64(t.SD)}
		}),
		SurfaceEDF: float64(j.SurfaceEDF), LogLikelihood: float64(j.LogLikelihood), AIC: float64(j.AIC),
		TensionLength: float64(j.TensionLength), AnisotropyRatio: float64(j.AnisotropyRatio), SerialCorrelation: float64(j.SerialCorrelation),
	}
	if j.AnisotropyAngle != nil {
		s.AnisotropyAngle = float64(*j.AnisotropyAngle)
	}
	if math.IsNaN(s.SurfaceEDF) {
		s.SurfaceEDF = s.EDF - float64(len(s.Coefficients))
	}
	if math.IsNaN(s.ResidualDF) {
		s.ResidualDF = math.Inf(1)
	}
	if j.Selection != nil {
		s.Selection = &inference.Selection{
			Lambda: s.Lambda, Criterion: inference.GCV, Name: j.Selection.Criterion, End: inference.End(max(0, slices.Index(endNames, j.Selection.End))),
			Curve: convert(j.Selection.Curve, func(p curveJSON) inference.CurvePoint {
				return inference.CurvePoint{Lambda: float64(p.Lambda), Score: float64(p.Score), EDF: float64(p.EDF)}
			}),
		}
		if j.Selection.Criterion == inference.REML.String() {
			s.Selection.Criterion = inference.REML
		}
	}
	return nil
}
