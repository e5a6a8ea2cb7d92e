package fem

// quadratic has λₖ(2λₖ − 1) at corner k, and 4λₖλₖ₊₁ on side k.
var quadratic = element{
	name:     "quadratic",
	size:     6,
	values:   quadraticValues,
	partials: quadraticPartials,
	means:    localVector{0, 0, 0, 1. / 3, 1. / 3, 1. / 3},
	rule:     degree8,
}

func quadraticValues(l barycentric) localVector {
	return localVector{
		l[0] * (2*l[0] - 1),
		l[1] * (2*l[1] - 1),
		l[2] * (2*l[2] - 1),
		4 * l[0] * l[1],
		4 * l[1] * l[2],
		4 * l[2] * l[0],
	}
}

func quadraticPartials(l barycentric) partials {
	return partials{
		{4*l[0] - 1, 0, 0},
		{0, 4*l[1] - 1, 0},
		{0, 0, 4*l[2] - 1},
		{4 * l[1], 4 * l[0], 0},
		{0, 4 * l[2], 4 * l[1]},
		{4 * l[2], 0, 4 * l[0]},
	}
}
