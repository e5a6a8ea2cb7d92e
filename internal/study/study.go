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
		"families":    {"coverage of intervals for counts, proportions and gamma responses", families},
		"gaps":        {"filling the gaps that clouds leave in an image of a rough field", gaps},
		"horseshoe":   {"errors and coverage on the paper's C-shaped domain", horseshoe},
		"matern":      {"accuracy of the Matérn field, and recovery of its parameters", matern},
		"pde":         {"a PDE penalty against the Laplacian", pdePenalty},
		"quantile":    {"the share of fresh data below fitted quantiles", quantiles},
		"square":      {"the paper's square, with and without known boundary values", knownBoundary},
		"surveys":     {"the default fit on flawed surveys, and its false alarms on sound ones", surveys},
		"terms":       {"estimates, tests and intervals for curves, random effects, tension and anisotropy", terms},
	}
}
