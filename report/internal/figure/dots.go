package figure

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spatialspline/ssrfit/mesh"
)

// Signed maps values of either sign at points in the user's coordinates, in
// colours that diverge from zero. Values that share a place are averaged, as are
// those in small squares if there are too many places.
func (v *View) Signed(title, label string, x, y, values []float64) *Figure {
	points, side := v.plot(x, y), samePlace
	clusters, single := gather(points, values, side, maxDots)
	remark := ""
	if !single {
		for side = max(2, v.spacing(min(len(points)/8, maxDots/2))); ; side *= 1.25 {
			var ok bool
			if clusters, ok = gather(points, values, side, maxDots); ok {
				break
			}
		}
		remark = "There are too many observations to show singly, so each square has the mean of those in it."
		label = "Mean " + lowerFirst(label)
	} else if slices.ContainsFunc(clusters, func(c cluster) bool { return c.count > 1 }) {
		remark = "Observations that share a place are averaged."
	}

	// The largest go on top. The scale ignores the last hundredth of them, so
	// that an outlier does not bleach the rest.
	slices.SortStableFunc(clusters, func(a, b cluster) int { return cmp.Compare(math.Abs(a.value), math.Abs(b.value)) })
	s := scale{colours: diverging(), flat: shades / 2}
	if n := len(clusters); n > 0 {
		largest := math.Abs(clusters[n-1].value)
		if s.high = cmp.Or(math.Abs(clusters[n-1-n/100].value), largest); s.high < largest {
			remark = strings.TrimSpace(remark + " Values beyond the colour bar take its end colours.")
		}
		s.low = -s.high
	}

	f := v.figure(title, func(p pen) {
		p.fill(paper, v.outline...)
		if !single {
			squares := make([][][]mesh.Point, shades)
			for _, c := range clusters {
				squares[s.index(c.value)] = append(squares[s.index(c.value)], c.square(side))
			}
			paint := func() {
				for k, rings := range squares {
					p.fill(s.colours[k], rings...)
				}
			}
			if v.spacing(1) < 60 { // Clipping would hide so narrow a domain.
				paint()
				return
			}
			p.stroke(ink, 1, v.outline...)
			p.clip(path(v.outline...), func() {
				p.fill(paper, border(v.axes.frame))
				paint()
			})
			return
		}
		p.stroke(ink, 0.6, v.outline...)
		radius := min(3.2, max(1.3, 0.35*crowding(clusters)))
		for _, c := range clusters {
			p.discs([]mesh.Point{c.at}, radius, s.colours[s.index(c.value)], muted)
		}
	}, func(p pen) { s.bar(p, centre(v.axes.frame).X, v.pageWidth, label, nil) })
	f.Remark = remark
	return f
}

// crowding returns the usual distance between clusters, where there are any.
func crowding(clusters []cluster) float64 {
	const side = 16
	occupied := map[[2]int]bool{}
	for _, c := range clusters {
		occupied[cellOf(c.at, side)] = true
	}
	return side * math.Sqrt(float64(len(occupied)+1)/float64(len(clusters)+1))
}

func lowerFirst(text string) string {
	_, size := utf8.DecodeRuneInString(text)
	return strings.ToLower(text[:size]) + text[size:]
}
