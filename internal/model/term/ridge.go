package term

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/num/dual"

	"github.com/spatialspline/ssrfit/internal/model/engine"
	"github.com/spatialspline/ssrfit/sparse"
)

// ridge is the penalty λΣeᵢbᵢ², for an e that ascends. Any small penalty takes this
// form in the right basis. With e all zero there is no penalty, and no λ.
type ridge struct {
	block engine.Block
	// lambda gives λ's start and range.
	lambda func(engine.Support) engine.Parameter
}

func newRidge(e []float64, modes float64, lambda func(engine.Support) engine.Parameter) *ridge {
	r := &ridge{lambda: lambda}
	r.block.Size, r.block.Modes, r.block.Level = len(e), modes, slices.Repeat([]int32{-1}, len(e))
	for i := 0; i < len(e) && e[i] == 0; i++ {
		r.block.Level[i], r.block.Anchors = int32(i), append(r.block.Anchors, int32(i))
	}
	if len(r.block.Anchors) < len(e) {
		r.block.Pieces = []engine.Piece{{Slot: engine.Direct, Matrix: sparse.Diagonal(e)}}
	}
	return r
}

// Unpenalised returns a term of so many free coefficients.
func Unpenalised(size int) engine.Term { return newRidge(make([]float64, size), 0, nil) }

func (r *ridge) Block() *engine.Block { return &r.block }

func (r *ridge) Parameters(s engine.Support) []engine.Parameter {
	return []engine.Parameter{r.lambda(s)}
}

func (r *ridge) Weights([]dual.Number) []dual.Number { return []dual.Number{{Real: 1}} }

func (r *ridge) Prior(context.Context, []float64) (*engine.Prior, error) {
	prior := new(engine.Prior)
	_, _, e := r.block.Pieces[0].Matrix.Raw()
	for _, v := range e[len(r.block.Anchors):] {
		prior.LogDet += math.Log(v)
	}
	return prior, nil
}
