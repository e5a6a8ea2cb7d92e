package plane

import "math"

// The predicates follow Shewchuk (1997): evaluate in floating point, and repeat
// in exact arithmetic only if the result is within its rounding error of zero.
// They are exact unless a fourth power of a difference overflows or underflows.
const (
	orientError   = 4 * 0x1p-53
	inCircleError = 11 * 0x1p-53
)

// Orient returns a number that is positive if abc turns left, negative if it
// turns right, and zero if the points are collinear.
func Orient(a, b, c Point) float64 {
	l, r := (b.X-a.X)*(c.Y-a.Y), (b.Y-a.Y)*(c.X-a.X)
	if det := l - r; math.Abs(det) > orientError*math.Abs(l+r) {
		return det
	}
	return exactOrient(a, b, c)
}

// InCircle returns a number that is positive if d is inside the circle through
// the anticlockwise triangle abc, negative if outside, and zero if on it.
func InCircle(a, b, c, d Point) float64 {
	u, v, w := Sub(a, d), Sub(b, d), Sub(c, d)
	uu, vv, ww := Dot(u, u), Dot(v, v), Dot(w, w)
	vw, wv, wu, uw, uv, vu := v.X*w.Y, w.X*v.Y, w.X*u.Y, u.X*w.Y, u.X*v.Y, v.X*u.Y
	det := uu*(vw-wv) + vv*(wu-uw) + ww*(uv-vu)
	size := uu*(math.Abs(vw)+math.Abs(wv)) + vv*(math.Abs(wu)+math.Abs(uw)) + ww*(math.Abs(uv)+math.Abs(vu))
	if math.Abs(det) > inCircleError*size {
		return det
	}
	return exactInCircle(a, b, c, d)
}

// Crosses reports whether the segments ab and cd cross at a point inside both.
func Crosses(a, b, c, d Point) bool {
	return opposite(Orient(a, b, c), Orient(a, b, d)) && opposite(Orient(c, d, a), Orient(c, d, b))
}

func opposite(s, t float64) bool { return s < 0 && t > 0 || s > 0 && t < 0 }

func exactOrient(a, b, c Point) float64 {
	var sum [16]float64
	return addCross(sum[:0], a, b, c).leading()
}

func exactInCircle(a, b, c, d Point) float64 {
	var sum, lifts, areas [16]float64
	var xs, ys [2]float64
	det := expansion(sum[:0])
	for range 3 {
		x, y := difference(&xs, a.X, d.X), difference(&ys, a.Y, d.Y)
		lift := expansion(lifts[:0]).addProduct(x, x).addProduct(y, y)
		det = det.addProduct(lift, addCross(areas[:0], d, b, c))
		a, b, c = b, c, a
	}
	return det.leading()
}

// addCross adds (b − a) × (c − a) to e.
func addCross(e expansion, a, b, c Point) expansion {
	var s, t [2]float64
	e = e.addProduct(difference(&s, b.X, a.X), difference(&t, c.Y, a.Y))
	return e.addProduct(difference(&s, a.Y, b.Y), difference(&t, c.X, a.X))
}

// An expansion is an unevaluated sum of non-zero terms that ascend in magnitude
// and share no binary place. Dropping zeros keeps it short on lattices, which
// is where exact arithmetic is most often needed.
type expansion []float64

func difference(store *[2]float64, a, b float64) expansion {
	return expansion(store[:0]).add(a).add(-b)
}

// add returns e + x, reusing e's storage.
func (e expansion) add(x float64) expansion {
	if x == 0 {
		return e
	}
	out := e[:0]
	for _, term := range e {
		sum := x + term
		part := sum - x
		if lost := (x - (sum - part)) + (term - part); lost != 0 {
			out = append(out, lost)
		}
		x = sum
	}
	if x != 0 {
		out = append(out, x)
	}
	return out
}

// addProduct returns e + fg, reusing e's storage.
func (e expansion) addProduct(f, g expansion) expansion {
	for _, a := range f {
		for _, b := range g {
			product := float64(a * b) // The conversion forbids fusing with a later sum.
			e = e.add(math.FMA(a, b, -product)).add(product)
		}
	}
	return e
}

// leading returns the largest term, which has the sign of the whole.
func (e expansion) leading() float64 {
	if len(e) == 0 {
		return 0
	}
	return e[len(e)-1]
}
