package study

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"
)

// A measure is a number that a replicate yields.
type measure int

const (
	beta1Error measure = iota // An error is the estimate less the truth.
	beta2Error
	sigmaError
	surfaceRMSE
	edf

	beta1Covered // 1 if the 95% interval holds the truth, else 0.
	beta2Covered
	bayesianCovered // The share of the surface inside the pointwise band.
	frequentistCovered
	simultaneousCovered // 1 if the band holds the whole surface, else 0.

	shareBelow // Of fresh data, below a quantile's surface.
	shareClose // 1 if that share is close to the quantile, else 0.

	hiddenRMSE    // Of the predictions of hidden pixels.
	hiddenCovered // Their share inside the 95% prediction interval.
	meshNodes

	rangeRatio // A ratio is the estimate over the truth.
	fieldSDRatio
	sigmaRatio

	fittedRange
	fittedStretch // The longest range over the shortest.
	fittedAngle   // In degrees, within a right angle of the truth.
	fittedLength  // Of the tension.
	fittedInterceptSD
	fittedSlopeSD

	below5Percent // The share of the terms whose p-value is below 0.05.
	below1Percent

	waveCovered // The share of a term inside its pointwise band.
	bendCovered
	cycleCovered
	levelsCovered
	varyingCovered

	rightRMSE // Of the right model, on the same data.
	rightBelow5Percent
	wildFit // 1 if the error is far above the right model's, else 0.
	wildAndSilent

	copiesAlarm // 1 if that test of a default fit reported, else 0.
	placesAlarm
	serialAlarm
	dispersionAlarm
	extrapolationAlarm
	anyAlarm

	searchFits  // How many fits the search made.
	unconverged // 1 if it warned that it did not converge, else 0.
)

// outcome is the result of one replicate of one setting.
type outcome struct {
	seed     uint64
	values   map[measure]float64
	warnings []string
	err      error
}

// setting is one way to simulate and fit, and one row of a table.
type setting struct {
	labels []string
	// replicate simulates from the seed alone, and is safe for concurrent calls.
	replicate func(ctx context.Context, seed uint64) (outcome, error)
	rival     *setting // A setting with the same data, to compare with.
	most      int      // If not zero, the most replicates that a costly setting gets.
	outcomes  []outcome
}

func (s *setting) count(replicates int) int { return min(replicates, cmp.Or(s.most, replicates)) }

// run fills in the outcomes of the settings, in parallel. A failed replicate is
// an outcome like any other: only the context ends a run.
//
// With a seed of zero, the replicates' seeds are 1, 2, 3 and so on in every
// setting, so that comparisons are paired and one replicate is easy to repeat.
func run(ctx context.Context, o Options, defaultReplicates int, settings []*setting) error {
	replicates := cmp.Or(o.Replicates, defaultReplicates)
	if replicates < 0 {
		return fmt.Errorf("cannot run %d replicates: --replicates must be positive", replicates)
	}
	var (
		group       errgroup.Group
		mutex       sync.Mutex // Guards done and the outcomes.
		done, total int
	)
	for _, s := range settings {
		total += s.count(replicates)
	}
	group.SetLimit(runtime.GOMAXPROCS(0))
	for r := 0; r < replicates && ctx.Err() == nil; r++ {
		seed := bits.RotateLeft64(o.Seed, 32) + uint64(r) + 1
		for _, s := range settings {
			if r >= s.count(replicates) {
				continue
			}
			// Growing as we go spares a huge count its memory until it is needed.
			mutex.Lock()
			s.outcomes = append(s.outcomes[:r], outcome{})
			mutex.Unlock()
			group.Go(func() error {
				out, err := s.replicate(ctx, seed)
				out.seed, out.err = seed, err
				mutex.Lock()
				defer mutex.Unlock()
				s.outcomes[r] = out
				if done++; o.Progress != nil {
					o.Progress(done, total)
				}
				return nil
			})
		}
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// values returns a measure from each replicate that did not fail.
func (s *setting) values(m measure) []float64 {
	var values []float64
	for _, out := range s.outcomes {
		if v, ok := out.values[m]; ok && out.err == nil {
			values = append(values, v)
		}
	}
	return values
}
