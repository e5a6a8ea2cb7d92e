package engine

import (
	"context"
	"math"

	"gonum.org/v1/gonum/num/dual"

	"github.com/spatialspline/ssrfit/internal/lazy"
	"github.com/spatialspline/ssrfit/internal/solver/ldl"
	"github.com/spatialspline/ssrfit/sparse"
)

// Term is one summand of a model: some unknowns, and their penalty. Its
// parameters are λ, which multiplies the whole penalty, and then any that change
// the penalty's shape. A term with no penalty has none. A term may serve many
// fits at once.
type Term interface {
	// Block returns what does not depend on the parameters, the same each time.
	Block() *Block
	// Parameters returns λ and the shape parameters, for data of a given strength.
	Parameters(Support) []Parameter
	// Weights returns the multiplier of each of the block's pieces. Dual numbers
	// carry their derivatives.
	Weights(shape []dual.Number) []dual.Number
	// Prior describes the penalty alone, at λ = 1. [FactorizePrior] does so for
	// any term, where no formula is cheaper.
	Prior(ctx context.Context, shape []float64) (*Prior, error)
}

// Slot is the place of a matrix in the penalty λ[(Bb − u)ᵀN⁻¹(Bb − u) + bᵀPb].
type Slot int

// The slots.
const (
	Mass     Slot = iota // N, positive definite.
	Operator             // B.
	Direct               // P, positive semidefinite.
)

// Piece is a matrix that is added to a slot, with a weight that the shape sets.
type Piece struct {
	Slot   Slot
	Matrix *sparse.Matrix
}

// Block is the structure of a term. It must not change once it is in use.
type Block struct {
	Size   int
	Pieces []Piece
	Shapes int // The number of parameters after λ.
	// Modes is about how many directions share the least penalty, beyond the null
	// space. It sets the distribution of the term's test.
	Modes float64

	// Pattern is set for a field: a term whose unknowns are neighbours on a mesh.
	// It is symmetric, and holds the diagonal and every piece. Without it the
	// unknowns are loose, and the pieces are Direct and diagonal.
	Pattern *sparse.Matrix
	U       []float64 // Nil means zero.
	Fixed   []int32   // The unknowns that are given, ascending.
	Values  []float64 // Their values.

	// The null space of the penalty is spanned by levels: sets of unknowns that can
	// rise together at no cost. Level numbers each unknown's, or is −1, and Anchors
	// holds one unknown of each.
	Level, Anchors []int32

	alone lazy.Value[*graph]
}

func (b *Block) isField() bool   { return b.Pattern != nil }
func (b *Block) penalised() bool { return len(b.Pieces) > 0 }

// Free returns the number of unknowns that are not fixed.
func (b *Block) Free() int { return b.Size - len(b.Fixed) }

func (b *Block) rank() int { return b.Free() - len(b.Anchors) }

// Analyze orders a field's own graph, once. Every model in which the field is
// the only sparse term shares that analysis.
func (b *Block) Analyze(ctx context.Context) (*ldl.Pattern, error) { return b.graph().analyze(ctx) }

func (b *Block) graph() *graph {
	g, _ := b.alone.Get(func() (*graph, error) {
		start, index, _ := b.Pattern.Raw()
		return newGraph(ldl.Graph{Start: start, Index: index}, b.Size, b.Fixed, ldl.Hints{}), nil
	})
	return g
}

// FindLevels sets a field's levels: the connected parts of its pattern that have
// no fixed unknown, and on which the operator annihilates the constant.
func (b *Block) FindLevels(operator *sparse.Matrix) {
	const unseen = -2
	b.Level, b.Anchors = make([]int32, b.Size), nil
	for i := range b.Level {
		b.Level[i] = unseen
	}
	fixed := make([]bool, b.Size)
	for _, i := range b.Fixed {
		fixed[i] = true
	}
	queue := make([]int32, 0, b.Size)
	for seed := range b.Level {
		if b.Level[seed] != unseen {
			continue
		}
		floats := true
		queue = append(queue[:0], int32(seed))
		b.Level[seed] = -1
		for head := 0; head < len(queue); head++ {
			index, value := operator.Row(int(queue[head]))
			var sum, size float64
			for k, j := range index {
				sum += value[k]
				size += math.Abs(value[k])
				if b.Level[j] == unseen {
					b.Level[j] = -1
					queue = append(queue, j)
				}
			}
			floats = floats && !fixed[queue[head]] && math.Abs(sum) <= 1e-13*size
		}
		if floats {
			for _, i := range queue {
				b.Level[i] = int32(len(b.Anchors))
			}
			b.Anchors = append(b.Anchors, int32(seed))
		}
	}
}

// Support is how much the data can tell of a term. It gives λ its units.
type Support struct {
	// Weight is the curvature of half the deviance as the term's rows all rise by
	// their own size: for a surface under least squares, the sum of the weights.
	Weight float64
	// Rows is about how many independent values the data hold.
	Rows float64
}

// Parameter is one number that a search may choose.
type Parameter struct {
	Name     string
	Value    float64 // The start of the search, unless it is Fixed.
	Fixed    bool
	Min, Max float64
	Log      bool // It is positive, and its derivatives are taken in its logarithm.
	// Flat, for a λ, is a value at which the term is close to its smoothest.
	Flat float64
	// Axis returns the scale on which to step, from a fit in which the term has so
	// many degrees of freedom beyond its null space.
	Axis func(edf float64) Axis
}

// Axis is a rising function of a parameter, on which REML is close to quadratic. That
// is a scale on which the data's variances change by a factor of about e for each
// unit. So it has a finite end where the parameter ceases to matter, and a search
// goes there in one step, in place of crawling over a plateau.
type Axis struct {
	To, From func(float64) float64
	// Stiffening, if not nil, is the factor by which a shape parameter multiplies the
	// penalty of the detail that the data just resolve. λ's axis takes λ times that,
	// which straightens the valley in which the two trade against each other.
	Stiffening func(float64) float64
}

// State is a term's unknowns, and for a field their h.
type State struct{ F, H []float64 }
