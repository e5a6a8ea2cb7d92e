package frame

import (
	"errors"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"
)

// FromMatrix returns a table that holds a copy of each column of m.
func FromMatrix(names []string, m mat.Matrix) (*Table, error) {
	if _, cols := m.Dims(); cols != len(names) {
		return nil, fmt.Errorf("%d names for a matrix of %d columns", len(names), cols)
	}
	columns := make([]Column, len(names))
	for j, name := range names {
		columns[j] = Numbers(name, mat.Col(nil, j, m))
	}
	return New(columns...)
}

// Series is the part of Gota's series.Series that [FromGota] uses.
type Series[T ~string] interface {
	Type() T
	Float() []float64
	Records() []string
	IsNaN() []bool
}

// Frame is the part of Gota's dataframe.DataFrame that [FromGota] uses.
type Frame[S any] interface {
	Names() []string
	Col(string) S
}

// FromGota copies a Gota data frame, at full precision. The type arguments
// are inferred, so the call is FromGota(df). String columns are judged as
// by [Text], because Gota makes one of any numeric column that has a typo.
func FromGota[T ~string, S Series[T]](df Frame[S]) (_ *Table, err error) {
	defer recoverAs(&err, "the data frame")
	if f, ok := df.(interface{ Error() error }); ok && f.Error() != nil {
		return nil, fmt.Errorf("the data frame failed to load: %w", f.Error())
	}
	var columns []Column
	for _, name := range df.Names() {
		s := df.Col(name)
		if kind := s.Type(); kind == "float" || kind == "int" {
			// Records would round these to six decimals.
			columns = append(columns, Numbers(name, s.Float()))
			continue
		}
		cells := s.Records()
		for i, missing := range s.IsNaN() {
			if missing {
				cells[i] = ""
			}
		}
		columns = append(columns, Text(name, cells))
	}
	if columns == nil {
		return nil, errors.New("the data frame has no columns; see whether it failed to load (its Err field)")
	}
	return New(columns...)
}

// Stream is the part of dstream.Dstream that [FromStream] uses.
type Stream interface {
	Next() bool
	Names() []string
	GetPos(int) any
}

// FromStream copies the remaining chunks of a dstream, which it reads once
// and does not reset. Strings are judged as by [Text]. Times become text in
// the form of RFC 3339, and the zero time is missing. A panic in the
// stream, which is how dstream reports malformed input, becomes an error.
func FromStream(s Stream) (_ *Table, err error) {
	defer recoverAs(&err, "the stream")
	var (
		names   []string
		columns []streamColumn
	)
	for s.Next() {
		if columns == nil {
			// Some streams learn their names from the first chunk.
			names = s.Names()
			columns = make([]streamColumn, len(names))
		}
		for j := range columns {
			if err := columns[j].add(s.GetPos(j)); err != nil {
				return nil, fmt.Errorf("column %q of the stream: %w", names[j], err)
			}
			if have, want := columns[j].len(), columns[0].len(); have != want {
				return nil, fmt.Errorf("column %q of the stream has %d rows where column %q has %d", names[j], have, names[0], want)
			}
		}
	}
	if len(columns) == 0 || columns[0].len() == 0 {
		return nil, errors.New("the stream has no rows; if it has been read before, reset it or open it again")
	}
	made := make([]Column, len(columns))
	for j, c := range columns {
		if c.text != nil {
			made[j] = Text(names[j], c.text)
		} else {
			made[j] = Numbers(names[j], c.numbers)
		}
	}
	return New(made...)
}

type streamColumn struct {
	numbers []float64
	text    []string
}

func (c *streamColumn) len() int { return len(c.numbers) + len(c.text) }

func (c *streamColumn) add(chunk any) error {
	switch v := chunk.(type) {
	case nil:
	case []float64:
		c.numbers = append(c.numbers, v...)
	case []float32:
		for _, x := range v {
			c.numbers = append(c.numbers, float64(x))
		}
	case []int:
		addIntegers(c, v)
	case []int8:
		addIntegers(c, v)
	case []int16:
		addIntegers(c, v)
	case []int32:
		addIntegers(c, v)
	case []int64:
		addIntegers(c, v)
	case []uint:
		addIntegers(c, v)
	case []uint8:
		addIntegers(c, v)
	case []uint16:
		addIntegers(c, v)
	case []uint32:
		addIntegers(c, v)
	case []uint64:
		addIntegers(c, v)
	case []string:
		c.text = append(c.text, v...)
	case []bool:
		for _, x := range v {
			c.text = append(c.text, fmt.Sprint(x))
		}
	case []time.Time:
		for _, x := range v {
			cell := ""
			if !x.IsZero() {
				cell = x.Format(time.RFC3339Nano)
			}
			c.text = append(c.text, cell)
		}
	default:
		return fmt.Errorf("cannot use values of type %T", chunk)
	}
	if c.numbers != nil && c.text != nil {
		return errors.New("some chunks hold numbers and others text")
	}
	return nil
}

type integer interface {
	int | int8 | int16 | int32 | int64 | uint | uint8 | uint16 | uint32 | uint64
}

// addIntegers turns the column into text at the first integer that a
// float64 may not hold, so that long identifiers stay distinct.
func addIntegers[T integer](c *streamColumn, v []T) {
	for _, x := range v {
		if c.text == nil && math.Abs(float64(x)) < 1<<53 {
			c.numbers = append(c.numbers, float64(x))
			continue
		}
		for _, earlier := range c.numbers {
			c.text = append(c.text, fmt.Sprint(int64(earlier)))
		}
		c.numbers, c.text = nil, append(c.text, fmt.Sprint(x))
	}
}

func recoverAs(err *error, what string) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("%s failed while it was read: %v", what, r)
	}
}
