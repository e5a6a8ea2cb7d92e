package fem

// linear has the basis ψₖ = λₖ.
var linear = element{
	name:     "linear",
	size:     3,
	values:   func(l barycentric) localVector { return localVector{l[0], l[1], l[2]} },
	partials: func(barycentric) partials { return partials{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} },
	means:    localVector{1. / 3, 1. / 3, 1. / 3},
	rule:     degree5,
}
