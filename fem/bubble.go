package fem

// bubble is the quadratic element enriched with b = λ₀λ₁λ₂, as presented by
// Romary and Desassis after Cohen, Joly, Roberts and Tordjman (2001). Its means
// are all positive, and are the weights of a rule of degree 3 on its own nodes.
var bubble = element{
	name:     "bubble",
	size:     7,
	values:   bubbleValues,
	partials: bubblePartials,
	means:    localVector{1. / 20, 1. / 20, 1. / 20, 2. / 15, 2. / 15, 2. / 15, 9. / 20},
	rule:     degree8,
}

// bubbleShare is the multiple of b that each function gains. At the centroid,
// where b = 1/27, it cancels the quadratics' values of −1/9 and 4/9.
var bubbleShare = localVector{3, 3, 3, -12, -12, -12, 27}

func bubbleValues(l barycentric) localVector {
	psi, b := quadraticValues(l), l[0]*l[1]*l[2]
	for i := range psi {
		psi[i] += bubbleShare[i] * b
	}
	return psi
}

func bubblePartials(l barycentric) partials {
	d, db := quadraticPartials(l), [3]float64{l[1] * l[2], l[2] * l[0], l[0] * l[1]}
	for i := range d {
		for k := range db {
			d[i][k] += bubbleShare[i] * db[k]
		}
	}
	return d
}
