package study

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestTablesDependOnTheSeedAlone(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	study := func(threads int, seed uint64) []Table {
		runtime.GOMAXPROCS(threads)
		var calls []int
		tables, err := All()["pde"].Run(t.Context(), Options{Replicates: 2, Seed: seed, Progress: func(done, total int) {
			calls = append(calls, total-done)
		}})
		if want := []int{11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0}; err != nil || !slices.Equal(calls, want) {
			t.Fatalf("fits left at each report = %v (%v), want %v", calls, err, want)
		}
		return tables
	}
	serial := study(1, 0)
	if parallel := study(5, 0); !reflect.DeepEqual(serial, parallel) {
		t.Errorf("on one thread:\n%v\non five:\n%v", serial, parallel)
	}
	if reflect.DeepEqual(serial, study(5, 1)) {
		t.Error("another seed gave the same tables")
	}
}

func TestStudiesStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, study := range All() {
		if _, err := study.Run(ctx, Options{Replicates: math.MaxInt32}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: error = %v, want cancellation", name, err)
		}
	}
}

func TestTroublesAreCountedAndOnlyFailuresLeftOut(t *testing.T) {
	s := &setting{labels: []string{"mixed"}, replicate: func(_ context.Context, seed uint64) (outcome, error) {
		out := outcome{values: map[measure]float64{surfaceRMSE: 1, edf: 7}}
		switch seed {
		case 2, 3:
			return out, errors.New("no fit")
		case 4:
			out.warnings = []string{"odd"}
		case 6:
			out.values[surfaceRMSE] = 5
		}
		return out, nil
	}}
	if err := run(t.Context(), Options{}, 6, []*setting{s}); err != nil {
		t.Fatal(err)
	}
	if got := meanColumn("", surfaceRMSE, 1).cell(s); got != "2.0 ± 1.0" {
		t.Errorf("mean of 1, 1, 1 and 5 = %s", got)
	}
	want := [][]string{{"mixed", "2", "1", "1", "seed 2: no fit; seed 4: odd; seed 6: 5.0 times the median error, with edf 7.0"}}
	if got := troubleTable([]string{"Fit"}, []*setting{s}).Rows; !reflect.DeepEqual(got, want) {
		t.Errorf("troubles = %q, want %q", got, want)
	}
}

func TestStandardErrorsMatchTheSpreadOfEstimates(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, statistic := range map[string]func([]float64) estimate{"mean": meanOf, "rms": rmsOf} {
		var values, claimed []float64
		sample := make([]float64, 100)
		for range 2000 {
			for i := range sample {
				sample[i] = 3 * rng.NormFloat64()
			}
			e := statistic(sample)
			values, claimed = append(values, e.value), append(claimed, e.se)
		}
		if ratio := stat.Mean(claimed, nil) / stat.StdDev(values, nil); !(math.Abs(ratio-1) < 0.07) {
			t.Errorf("%s: the standard error is %.2f times the true spread", name, ratio)
		}
	}
}
