package study

import "context"

// Options say how to run a study.
type Options struct {
	Replicates int // Zero means the study's own number.
	Seed       uint64
	Progress   func(done, total int) // If set, it is called from one goroutine at a time.
}

// Study is a simulation that can be run again.
type Study struct {
	About string
	Run   func(context.Context, Options) ([]Table, error)
}

// All returns the studies by name.
func All() map[string]Study {
	return map[string]Study{
		"convergence": {"rates of convergence on manufactured solutions", func(ctx context.Context, _ Options) ([]Table, error) { return Convergence(ctx) }},
		"matern":      {"accuracy of the Matérn field on both lumped elements", func(ctx context.Context, _ Options) ([]Table, error) { return MaternAccuracy(ctx) }},
	}
}
