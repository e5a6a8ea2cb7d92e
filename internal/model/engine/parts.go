package engine

import (
	"math"

	"github.com/spatialspline/ssrfit/sparse"
)

// parts are the connected components of B. A part floats if the penalty leaves
// its level free: it has no fixed node, and B annihilates the constant.
type parts struct {
	floating []int32 // For each node, the number of its part among those that float, or -1.
	anchors  []int32 // One node of each floating part.
}

func findParts(b *sparse.Matrix, fixed []bool) parts {
	const unseen = -2
	p := parts{floating: make([]int32, len(fixed))}
	for i := range p.floating {
		p.floating[i] = unseen
	}
	queue := make([]int32, 0, len(fixed))
	for seed := range fixed {
		if p.floating[seed] != unseen {
			continue
		}
		floats := true
		queue = append(queue[:0], int32(seed))
		p.floating[seed] = -1
		for head := 0; head < len(queue); head++ {
			index, value := b.Row(int(queue[head]))
			var sum, size float64
			for k, j := range index {
				sum += value[k]
				size += math.Abs(value[k])
				if p.floating[j] == unseen {
					p.floating[j] = -1
					queue = append(queue, j)
				}
			}
			floats = floats && !fixed[queue[head]] && math.Abs(sum) <= 1e-13*size
		}
		if floats {
			for _, i := range queue {
				p.floating[i] = int32(len(p.anchors))
			}
			p.anchors = append(p.anchors, int32(seed))
		}
	}
	return p
}

// FloatingPart returns the number of the part that holds a node, among the
// parts whose level the penalty leaves free, or -1 if the penalty sets it.
func (s *System) FloatingPart(node int32) int { return int(s.parts.floating[node]) }

// levels is the regression of a problem's columns on the floating parts' levels.
type levels struct {
	coefficient []float64 // Parts × columns.
	// A grounded part is one whose level the data do not determine. A weight on
	// its anchor picks one of the equally good solutions, and moves no fitted value.
	grounded []int
	unknown  []bool // The grounded parts, and those that can trade level with one.
}

// share is the weight that a row of Ψ gives to one floating part.
type share struct {
	part   int
	weight float64
}

func (p parts) sharesTo(dst []share, index []int32, value []float64) []share {
	dst = dst[:0]
nodes:
	for k, j := range index {
		part := int(p.floating[j])
		if part < 0 {
			continue
		}
		for n := range dst {
			if dst[n].part == part {
				dst[n].weight += value[k]
				continue nodes
			}
		}
		dst = append(dst, share{part, value[k]})
	}
	return dst
}

// fitLevels regresses each of p's columns on the floating parts' levels.
func (p *Problem) fitLevels() levels {
	parts := p.system.parts
	q, m := len(parts.anchors), len(p.columns)
	l := levels{coefficient: make([]float64, q*m), unknown: make([]bool, q)}
	if q == 0 {
		return l
	}
	// The normal equations are diagonal, unless a region spans several parts.
	diagonal := make([]float64, q)
	var gram []float64
	var shares []share
	for i := range p.design.Len() {
		index, value := p.design.Row(i)
		shares = parts.sharesTo(shares, index, value)
		if len(shares) > 1 && gram == nil {
			gram = make([]float64, q*q)
		}
		for _, a := range shares {
			d := p.weight(i) * a.weight
			diagonal[a.part] += d * a.weight
			for c, column := range p.columns {
				l.coefficient[a.part*m+c] += d * column[i]
			}
			for _, b := range shares {
				if b.part != a.part {
					gram[a.part*q+b.part] += d * b.weight
				}
			}
		}
	}

	if gram == nil {
		for k, d := range diagonal {
			if d == 0 {
				l.grounded, l.unknown[k] = append(l.grounded, k), true
				continue
			}
			for c := range m {
				l.coefficient[k*m+c] /= d
			}
		}
		return l
	}
	for k, d := range diagonal {
		gram[k*q+k] = d
	}
	basis := newBasis(gram, q, q)
	basis.solve(l.coefficient, m)
	for _, dependence := range basis.dependent {
		l.grounded, l.unknown[dependence.Column] = append(l.grounded, dependence.Column), true
		for _, k := range dependence.On {
			l.unknown[k] = true
		}
	}
	return l
}
