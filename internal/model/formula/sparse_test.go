package formula

import (
	"math"
	"slices"
	"testing"

	"github.com/spatialspline/ssrfit/frame"
)

func TestSparseEqualsDense(t *testing.T) {
	fitted := table("a,b,f,g|1,5,u,p|2,3,v,q|4,1,w,r|8,2,u,q|3,7,x,p")
	fresh := table("a,b,f,g|1,5,u,p|2,3,v,q|0,1,w,r|8,2,u,r|3,7,x,p|5,4,x,r|NA,1,u,p|1,1,NA,q|1,NA,v,NA")
	for _, terms := range []string{"f", "f*g", "f:g", "a*f", "f/a", "g/f", "poly(a, 3)*f", "f:poly(a, 2):g:poly(b, 2)", "f*g*a*I(b > 2)"} {
		f := must(Parse("z ~ "+terms, nil))
		dense, thin := must(f.Learn(fitted, 0)), saved(must(f.Learn(fitted, 2)))
		want, _, _ := dense.Encode(fresh)
		got, _, err := thin.Encode(fresh)
		if err != nil || !slices.Equal(dense.Names(), thin.Names()) {
			t.Fatalf("%s: names %v, %v", terms, thin.Names(), err)
		}
		for j, term := range thin.Terms() {
			m := got[j].Sparse
			if term.Sparse != (term.Factor && term.Count > 2) || term.Sparse != (m != nil) || term.Sparse != (got[j].Dense == nil) {
				t.Fatalf("%s: term %v has %v", terms, term, got[j])
			}
			if m == nil {
				continue
			}
			if rows, columns := m.Dims(); rows != fresh.Len() || columns != term.Count {
				t.Fatalf("%s is %d by %d", term.Label, rows, columns)
			}
			for i := range fresh.Len() {
				if index, value := m.Row(i); math.IsNaN(want[j].Dense[0][i]) {
					if !slices.Equal(index, []int32{0}) || !math.IsNaN(value[0]) {
						t.Errorf("%s: missing row %d is %v, %v", term.Label, i, index, value)
					}
					continue
				}
				for k, column := range want[j].Dense {
					if m.At(i, k) != column[i] {
						t.Errorf("%s: (%d, %d) = %v, want %v", term.Label, i, k, m.At(i, k), column[i])
					}
				}
			}
		}
	}
}

func TestSparseLimits(t *testing.T) {
	const n = 60_000 // With as many dense columns there would be too many cells.
	data := must(frame.New(cycle("a", n, maxLevels), cycle("b", n, 3)))
	terms, _, err := saved(must(must(Parse("z ~ factor(a)", nil)).Learn(data, 50))).Encode(data)
	if err != nil || terms[0].Sparse.NNZ() != n-n/maxLevels {
		t.Errorf("want an entry for each row but the baseline's; error = %v", err)
	}
	_, err = must(Parse("z ~ factor(a)*factor(b)", nil)).Learn(data, 50)
	wantError(t, err, frame.ErrTooLarge, "50000 covariates")

	data = table("a,f|1,u|1e200,v")
	_, _, err = must(must(Parse("z ~ a:I(a):f", nil)).Learn(data, 1)).Encode(data)
	wantError(t, err, ErrNotFinite, "row 2 (line 3): a:I(a):fv is +Inf")
}
