package ldl

import "context"

// Saddle is a saddle-point matrix. Its slices run parallel to the graph's
// Index, and entry e = (i, j) gives the block over (gᵢ, fᵢ) × (gⱼ, fⱼ):
//
//	[ −NegScale·Neg[e]   Cross[e]        ]
//	[ Cross[(j, i)]      PosScale·Pos[e] ]
//
// Neg and Pos are symmetric; Cross need not be.
type Saddle struct {
	Neg, Cross, Pos    []float64
	NegScale, PosScale float64
}

// SaddleFactor is the factorisation of a Saddle. Its storage is reused from one
// matrix to the next.
//
// Solve and LogDet may run concurrently with each other and with one Invert.
// All three panic unless the latest Factorize succeeded.
type SaddleFactor struct {
	// Workers limits the goroutines used, from the next Factorize on. Zero means
	// GOMAXPROCS. It has no effect on results.
	Workers int

	factor factor
	team   team
}

// NewSaddleFactor returns an empty factor. Its first Factorize allocates.
func (p *Pattern) NewSaddleFactor() *SaddleFactor {
	return &SaddleFactor{factor: factor{Pattern: p, block: 2}}
}

// Bytes returns the memory that a SaddleFactor with the default Workers needs
// for its panels, pivots and fronts. It allocates none of them.
func (p *Pattern) Bytes() int {
	pl := p.newPlan(p.usefulWorkers(0))
	blocks := pl.matrices.shared + pl.workers*pl.matrices.own
	for _, slab := range p.slabs {
		blocks += slab
	}
	return 8 * (4*blocks + len(p.node))
}

// Factorize replaces f with the factorisation of m. It returns a *PivotError
// unless every pivot [−a b; b c] is finite, with a > 0 and ac + b² > 0.
func (f *SaddleFactor) Factorize(ctx context.Context, m Saddle) error {
	f.factor.mustMatch(m.Neg)
	f.factor.mustMatch(m.Cross)
	f.factor.mustMatch(m.Pos)
	return f.factor.factorize(ctx, &f.team, m, f.Workers)
}

// LogDet returns the logarithm of the absolute value of the determinant.
func (f *SaddleFactor) LogDet() float64 { return f.factor.logDet() }

// Solve replaces right-hand sides with solutions. g and x hold the first and
// second unknowns; each is nodes×nrhs, row-major, in the graph's numbering.
func (f *SaddleFactor) Solve(g, x []float64, nrhs int) {
	f.factor.solve([2][]float64{g, x}, nrhs, (*member).forward)
}

// Invert writes, for each entry e = (i, j) of the graph, the inverse at
// (fᵢ, fⱼ) to pos[e], that at (gᵢ, fⱼ) to cross[e] and that at (gᵢ, gⱼ) to
// neg[e]. cross and neg may each be nil. It takes twice the arithmetic of
// Factorize, and leaves the factor as it was.
func (f *SaddleFactor) Invert(ctx context.Context, pos, cross, neg []float64) error {
	f.factor.mustMatch(pos)
	if cross != nil {
		f.factor.mustMatch(cross)
	}
	if neg != nil {
		f.factor.mustMatch(neg)
	}
	return f.factor.invert(ctx, &f.team, pos, cross, neg)
}
