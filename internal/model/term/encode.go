package term

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spatialspline/ssrfit/frame"
	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/internal/model/formula"
	"github.com/spatialspline/ssrfit/sparse"
)

// Encoded is a table's rows as a set sees them. The lists run over its effects.
type Encoded struct {
	Rows   []engine.Rows // NaN where an input is missing.
	Offset []float64     // Nil if there is none.
	// Unseen is λ times the variance that levels which the fit did not have add to
	// each row. It is nil for an effect that cannot have any.
	Unseen  [][]float64
	LeftOut []bool // The effects that were taken as zero, for want of their columns.
	Notes   []string
}

// Absent returns the columns that a table lacks, and that a prediction cannot do without.
func (s *Set) Absent(t *frame.Table) []string {
	f := s.encoder.Formula()
	needed, specials := f.CovariateColumns(), f.Specials()
	for _, e := range s.Effects {
		if e.rows != nil && e.unseen == nil {
			needed = append(needed, specials[e.source].Columns...)
		}
	}
	return absent(t, needed)
}

func absent(t *frame.Table, columns []string) (names []string) {
	for _, name := range columns {
		if _, err := t.Find(name); errors.Is(err, frame.ErrNoColumn) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// Encode returns the effects' rows for a table, given those of the mesh's basis. The
// fitted rows come with the number of each one's place, if places have an effect.
func (s *Set) Encode(t *frame.Table, basis engine.Rows, places []int32) (*Encoded, error) {
	ordinary, offset, err := s.encoder.Encode(t)
	if err != nil {
		return nil, err
	}
	n := len(s.Effects)
	out := &Encoded{Rows: make([]engine.Rows, n), Offset: offset, Unseen: make([][]float64, n), LeftOut: make([]bool, n)}
	specials, inputs := s.encoder.Formula().Specials(), make([][]formula.Values, len(s.specials))
	for k, e := range s.Effects {
		if e.source == ofPlaces {
			if out.Rows[k], out.LeftOut[k] = e.Zero(t.Len()), places == nil; places != nil {
				out.Rows[k], _ = e.rows([]formula.Values{{Levels: s.places, Index: places}}, basis)
			}
			continue
		}
		if e.source == ofIntercept {
			out.Rows[k].Dense = [][]float64{slices.Repeat([]float64{1}, t.Len())}
			continue
		}
		if e.rows == nil {
			out.Rows[k] = engine.Rows{Dense: ordinary[e.source].Dense, Sparse: ordinary[e.source].Sparse}
			continue
		}
		if lacking := absent(t, specials[e.source].Columns); lacking != nil && e.unseen != nil {
			out.Rows[k], out.LeftOut[k] = e.Zero(t.Len()), true
			out.Notes = append(out.Notes, fmt.Sprintf("without the column %s, %s is left out of the fit, which is then that of a typical level", strings.Join(lacking, " and "), e.Name))
			continue
		}
		if inputs[e.source] == nil {
			if inputs[e.source], err = s.encoder.Inputs(t, e.source); err != nil {
				return nil, err
			}
		}
		if err := out.add(k, e, inputs[e.source], basis); err != nil {
			return nil, locate(err, t, e)
		}
	}
	return out, nil
}

func (out *Encoded) add(k int, e *Effect, in []formula.Values, basis engine.Rows) (err error) {
	if out.Rows[k], err = e.rows(in, basis); e.unseen != nil {
		out.Unseen[k] = e.unseen(in)
	}
	if e.remark != nil {
		if note := e.remark(in); note != "" {
			out.Notes = append(out.Notes, note)
		}
	}
	return err
}

// locate adds its place in the table to an error that lies in one row.
func locate(err error, t *frame.Table, e *Effect) error {
	unseen := (*unseenError)(nil)
	if !errors.As(err, &unseen) {
		return err
	}
	place := t.Where(unseen.row)
	if t.Source() != "" {
		place = t.Source() + ": " + place
	}
	curve, _, _ := strings.Cut(e.Name, "):")
	return fmt.Errorf("%s: the level of %s %w, so %s) has no curve for it", place, unseen.input.Label, formula.ErrUnseenLevel, curve)
}

// Zero returns n rows of the effect that are zero.
func (e *Effect) Zero(n int) engine.Rows {
	if e.Dense {
		return engine.Rows{Dense: slices.Repeat([][]float64{make([]float64, n)}, e.Size)}
	}
	return engine.Rows{Sparse: sparse.New(n, e.Size, make([]int, n+1), nil, nil)}
}

// Alone returns some rows of the effect as rows of the whole model.
func (e *Effect) Alone(rows engine.Rows) engine.Rows {
	if e.Dense {
		return engine.Rows{Dense: append(make([][]float64, e.First), rows.Dense...)}
	}
	before := engine.Rows{Sparse: sparse.New(rows.Len(), e.First, make([]int, rows.Len()+1), nil, nil)}
	return engine.Join([]engine.Rows{before, rows})
}
