package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
)

// gotaSeries and gotaFrame have the methods and quirks of Gota's types.
type (
	gotaType   string
	gotaSeries struct {
		kind  gotaType
		cells []any // nil is missing
	}
	gotaFrame struct {
		names  []string
		series []gotaSeries
		err    error
	}
)

func (s gotaSeries) Type() gotaType { return s.kind }

func (s gotaSeries) Float() (values []float64) {
	for _, cell := range s.cells {
		x, err := strconv.ParseFloat(fmt.Sprint(cell), 64)
		if err != nil {
			x = math.NaN()
		}
		values = append(values, x)
	}
	return values
}

func (s gotaSeries) Records() (records []string) {
	for _, cell := range s.cells {
		if x, ok := cell.(float64); ok {
			cell = fmt.Sprintf("%f", x)
		} else if cell == nil {
			cell = "NaN"
		}
		records = append(records, fmt.Sprint(cell))
	}
	return records
}

func (s gotaSeries) IsNaN() (missing []bool) {
	for _, cell := range s.cells {
		missing = append(missing, cell == nil)
	}
	return missing
}

func (f gotaFrame) Names() []string            { return f.names }
func (f gotaFrame) Error() error               { return f.err }
func (f gotaFrame) Col(name string) gotaSeries { return f.series[slices.Index(f.names, name)] }

func TestFromGota(t *testing.T) {
	table := must(FromGota(gotaFrame{
		names: []string{"x", "n", "wet", "soil", "typo"},
		series: []gotaSeries{
			{"float", []any{1e-9, math.Pi}}, {"int", []any{nil, 7}}, {"bool", []any{true, nil}},
			{"string", []any{nil, "peat"}}, {"string", []any{"2.5", "3.1O"}},
		},
	}))
	if got, err := show(table, "x", "n", "wet", "soil"); got != `x[1e-09 3.141592653589793] n[NaN 7] wet[1 NaN] soil["" "peat"]` {
		t.Errorf("read %s, %v", got, err)
	}
	_, err := table.Floats("typo")
	wantError(t, err, ErrNotNumber, "row 2", "3.1O")

	failed := errors.New("load records: empty")
	_, err = FromGota(gotaFrame{err: failed})
	wantError(t, err, failed)
	_, err = FromGota(gotaFrame{})
	wantError(t, err, nil, "no columns")
	_, err = FromGota(gotaFrame{names: []string{"panics"}})
	wantError(t, err, nil, "failed while it was read")
}

// dstream reuses its slice of floats, cannot be reset, and panics at a nil chunk.
type dstream struct {
	names   []string
	chunks  [][]any
	current []any
	floats  []float64
}

func (s *dstream) Names() []string { return s.names }

func (s *dstream) Next() bool {
	if len(s.chunks) == 0 {
		return false
	}
	if s.current, s.chunks = s.chunks[0], s.chunks[1:]; s.current == nil {
		panic("wrong number of fields")
	}
	return true
}

func (s *dstream) GetPos(j int) any {
	if v, ok := s.current[j].([]float64); ok {
		s.floats = append(s.floats[:0], v...)
		return s.floats
	}
	return s.current[j]
}

func TestFromStream(t *testing.T) {
	day := time.Date(2020, 3, 4, 0, 0, 0, 0, time.UTC)
	s := &dstream{names: []string{"x", "n", "soil", "day", "id"}, chunks: [][]any{
		{[]float64{math.Pi}, []int8{-1}, []string{"peat"}, []time.Time{day}, []uint64{5}},
		{[]float64{}, []int8{}, []string{}, []time.Time{}, []uint64{}},
		{[]float64{2}, []int8{3}, []string{""}, []time.Time{{}}, []uint64{1<<63 + 1}},
	}}
	table := must(FromStream(s))
	if got, err := show(table, "x", "n", "soil", "day"); got != `x[3.141592653589793 2] n[-1 3] soil["peat" ""] day["2020-03-04T00:00:00Z" ""]` {
		t.Errorf("read %s, %v", got, err)
	}
	if got := must(table.Strings("id")); !slices.Equal(got, []string{"5", "9223372036854775809"}) {
		t.Errorf("id = %q", got)
	}
	_, err := FromStream(s)
	wantError(t, err, nil, "read before")

	for phrase, chunks := range map[string][][]any{
		"wrong number of fields": {{[]int{1}, []int{1}}, nil},
		"has 2 rows":             {{[]int{1}, []int{1, 2}}},
		"[]complex128":           {{[]int{1}, []complex128{1}}},
		"others text":            {{[]int{1}, []int{1}}, {[]int{1}, []string{"a"}}},
	} {
		_, err := FromStream(&dstream{names: []string{"a", "b"}, chunks: chunks})
		wantError(t, err, nil, phrase)
	}
}

func TestFromMatrix(t *testing.T) {
	m := mat.NewDense(2, 2, []float64{1, 2, 3, 4})
	table := must(FromMatrix([]string{"a", "b"}, m))
	m.Zero()
	if got := must(show(table)); got != "a[1 3] b[2 4]" {
		t.Errorf("read %s", got)
	}
	_, err := FromMatrix([]string{"a"}, m)
	wantError(t, err, nil, "2 columns")
}
