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

	pattern *Pattern
	factor  factor
	team    team
	packed  []float64 // if loose nodes are paired, the values after their exchanges
}

// NewSaddleFactor returns an empty factor. Its first Factorize allocates.
func (p *Pattern) NewSaddleFactor() *SaddleFactor {
	return &SaddleFactor{pattern: p, factor: factor{Pattern: p.forSaddle(), block: 2}}
}

// forSaddle returns the pattern that a SaddleFactor works on.
func (p *Pattern) forSaddle() *Pattern {
	if p.paired != nil {
		return p.paired.Pattern
	}
	return p
}

// Bytes returns the memory that a SaddleFactor with the default Workers needs
// for its panels, fronts and other numbers. It allocates none of them.
func (p *Pattern) Bytes() int {
	numbers := len(p.node)
	if p.paired != nil {
		numbers += 3 * p.paired.values
	}
	p = p.forSaddle()
	pl := p.newPlan(p.usefulWorkers(0))
	blocks := pl.matrices.shared + pl.workers*pl.matrices.own
	for _, slab := range p.slabs {
		blocks += slab
	}
	return 8 * (4*blocks + numbers)
}

// Factorize replaces f with the factorisation of m. It returns a *PivotError
// unless every pivot [−a b; b c] is finite, with a > 0 and ac + b² > 0. For a
// loose node, b = 0 and so c must be positive.
func (f *SaddleFactor) Factorize(ctx context.Context, m Saddle) error {
	f.pattern.mustMatch(m.Neg)
	f.pattern.mustMatch(m.Cross)
	f.pattern.mustMatch(m.Pos)
	if q := f.pattern.paired; q != nil {
		f.packed = reserve(f.packed, 3*q.values)
		m = q.pack(f.packed, m)
	}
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
	f.pattern.mustMatch(pos)
	if cross != nil {
		f.pattern.mustMatch(cross)
	}
	if neg != nil {
		f.pattern.mustMatch(neg)
	}
	q := f.pattern.paired
	if q == nil {
		return f.factor.invert(ctx, &f.team, pos, cross, neg)
	}
	f.factor.mustBeValid()
	z := q.split(f.packed)
	if err := f.factor.invert(ctx, &f.team, z.Pos, z.Cross, z.Neg); err != nil {
		return err
	}
	q.unpack(neg, cross, pos, f.packed)
	return nil
}
