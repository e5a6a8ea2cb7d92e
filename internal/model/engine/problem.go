package engine

import (
	"math"
	"slices"

	"github.com/spatialspline/ssrfit/internal/solver/dense"
	"github.com/spatialspline/ssrfit/sparse"
)

// Design ties the observations to the unknowns.
type Design struct {
	// Psi has a row for each site. If the system has regions, it is those.
	Psi  *sparse.Matrix
	Site []int32     // The site of each observation. Nil means one each, in order.
	W    [][]float64 // The covariates, by column.
}

// Len returns the number of observations.
func (d *Design) Len() int {
	if d.Site != nil {
		return len(d.Site)
	}
	n, _ := d.Psi.Dims()
	return n
}

func (d *Design) site(i int) int {
	if d.Site != nil {
		return int(d.Site[i])
	}
	return i
}

// Row returns the row of Ψ of observation i.
func (d *Design) Row(i int) ([]int32, []float64) { return d.Psi.Row(d.site(i)) }

// Predictor returns wᵢᵀβ + (Ψf)ᵢ.
func (d *Design) Predictor(i int, beta, f []float64) float64 {
	index, value := d.Row(i)
	sum := dot(index, value, f)
	for c, column := range d.W {
		sum += beta[c] * column[i]
	}
	return sum
}

// evidence is G = ΨᵀDΨ: all that the factorisation needs of the data.
type evidence struct {
	pos       []float64 // G on the graph, with the dummies' and anchors' diagonals.
	hubWeight []float64 // The total weight of each hub's region.
}

// Problem is a weighted regression on a system, reduced to sums of products.
// It is immutable, and safe for concurrent use.
//
// Y = [W z] has m = p + 1 columns. The sums are of Y − Ψ·base, where base takes
// out each floating part's mean and the fixed values, so that a large constant
// in the response or a covariate costs no accuracy.
type Problem struct {
	system  *System
	design  *Design
	columns [][]float64 // Y.
	weights []float64

	evidence
	levels levels
	base   []float64 // K×m.
	psiY   []float64 // ΨᵀDY, with zero rows for the dummies.
	yy     []float64 // YᵀDY.
	u      []float64 // u − B·base, for the response.
}

// Pose accumulates the sums for a response z and positive weights d, in
// O(np²) time. Nil weights are ones. The problem keeps its arguments.
func (s *System) Pose(design *Design, z, d []float64) *Problem {
	p := &Problem{system: s, design: design, columns: append(slices.Clone(design.W), z), weights: d}
	p.levels = p.fitLevels()
	p.setBase()
	p.sumBasisProducts()

	m := len(p.columns)
	p.psiY, p.yy = make([]float64, s.size()*m), make([]float64, m*m)
	p.eachBlock(p.base, func(first, rows int, block []float64) {
		dense.CrossProduct(p.yy, block, block, rows, m, m)
		for r := range rows {
			index, value := design.Row(first + r)
			root := math.Sqrt(p.weight(first + r))
			for k, j := range index {
				addScaled(p.psiY[int(j)*m:][:m], root*value[k], block[r*m:])
			}
		}
	})
	for _, i := range s.penalty.Fixed {
		clear(p.psiY[int(i)*m:][:m])
	}
	return p
}

// On returns the problem on a system that WithB made from its own. The
// penalty must have no fixed values and no u.
func (p *Problem) On(s *System) *Problem {
	q := *p
	q.system = s
	return &q
}

func (p *Problem) weight(i int) float64 {
	if p.weights == nil {
		return 1
	}
	return p.weights[i]
}

func (p *Problem) setBase() {
	s, m := p.system, len(p.columns)
	p.base, p.u = make([]float64, s.nodes*m), make([]float64, s.nodes)
	copy(p.u, s.penalty.U)
	if len(s.penalty.Fixed) > 0 {
		var mean float64
		for _, v := range s.penalty.Values {
			mean += v / float64(len(s.penalty.Values))
		}
		held := make([]float64, s.nodes)
		for i, part := range s.parts.floating {
			if part < 0 {
				held[i] = mean
			}
		}
		for k, i := range s.penalty.Fixed {
			held[i] = s.penalty.Values[k]
		}
		for i, v := range held {
			index, value := s.penalty.B.Row(i)
			p.base[i*m+m-1] = v
			p.u[i] -= dot(index, value, held)
		}
	}
	for i, part := range s.parts.floating {
		if part >= 0 {
			copy(p.base[i*m:][:m], p.levels.coefficient[int(part)*m:])
		}
	}
}

func (p *Problem) sumBasisProducts() {
	s := p.system
	p.pos, p.hubWeight = make([]float64, len(s.graph.Index)), make([]float64, len(s.hubs))
	var total float64
	for i := range p.design.Len() {
		index, value := p.design.Row(i)
		d := p.weight(i)
		total += d
		if hub, ok := s.hubOf(p.design.site(i)); ok {
			p.hubWeight[hub] += d
			continue
		}
		for k, a := range index {
			if s.fixed[a] {
				continue
			}
			e := s.graph.Start[a]
			for l, b := range index {
				if e = s.seek(int(a), e, b); !s.fixed[b] {
					p.pos[e] += d * (value[k] * value[l])
				}
			}
		}
	}
	s.addDummies(p.pos)
	if total == 0 {
		total = 1
	}
	for _, part := range p.levels.grounded {
		p.pos[s.diagonal(int(s.parts.anchors[part]))] += total
	}
}

func (s *System) addDummies(pos []float64) {
	for _, i := range s.penalty.Fixed {
		pos[s.diagonal(int(i))] = 1
	}
	for hub := s.nodes; hub < s.size(); hub++ {
		pos[s.diagonal(hub)] = 1
	}
}

// eachBlock visits the rows of D^½(Y − Ψx), a block at a time.
func (p *Problem) eachBlock(x []float64, visit func(first, rows int, block []float64)) {
	const blockRows = 512
	n, m := p.design.Len(), len(p.columns)
	block := make([]float64, min(n, blockRows)*m)
	for first := 0; first < n; first += blockRows {
		rows := min(blockRows, n-first)
		for c, column := range p.columns {
			for r, v := range column[first : first+rows] {
				block[r*m+c] = v
			}
		}
		for r := range rows {
			row := block[r*m:][:m]
			index, value := p.design.Row(first + r)
			for k, j := range index {
				addScaled(row, -value[k], x[int(j)*m:])
			}
			if p.weights != nil {
				root := math.Sqrt(p.weights[first+r])
				for c := range row {
					row[c] *= root
				}
			}
		}
		visit(first, rows, block[:rows*m])
	}
}

// Levels returns the number of floating parts whose level the data set.
func (p *Problem) Levels() int { return len(p.levels.unknown) - len(p.levels.grounded) }

// Undetermined returns, for each floating part, whether the data leave its
// level open. The solution there is arbitrary.
func (p *Problem) Undetermined() []bool { return p.levels.unknown }

// Collinear returns the first covariate that is a combination of earlier ones
// and of the floating parts' levels.
func (p *Problem) Collinear() (Dependence, bool) {
	m := len(p.columns)
	gram := slices.Clone(p.yy)
	for c, column := range p.design.W {
		var raw float64
		for i, v := range column {
			raw += p.weight(i) * v * v
		}
		// Centring a constant leaves only the rounding error of its mean.
		if gram[c*m+c] <= 1e-22*raw {
			for k := range m {
				gram[c*m+k], gram[k*m+c] = 0, 0
			}
		}
	}
	if dependent := newBasis(gram, m-1, m).dependent; len(dependent) > 0 {
		return dependent[0], true
	}
	return Dependence{}, false
}
