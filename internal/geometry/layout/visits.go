package layout

import (
	"cmp"
	"math"
	"slices"
)

const (
	// Twice the radius holds twice the points along a track, and four times on an
	// area, but no more round a site. apart lies between the site and the track.
	apart = 1.5

	// mostVisits is how many times the usual number of points a site may have. It
	// allows for uneven effort, and for sites that touch. More make a hot spot.
	mostVisits = 4

	// visitSample is about how many points are asked for the usual number. It gives
	// a share to within 1%, in a time that does not grow with the survey.
	visitSample = 2500
)

// visits describes how the points of a survey gather at sites.
type visits struct {
	radius float64 // Of a site.
	usual  float64 // The points at a typical site: 1 unless most are revisited.
}

// visits finds whether most places are visits to sites, with positions that differ
// a little each time. It tries radii from the widest down to the narrowest.
func (c *cloud) visits(widest, narrowest float64) visits {
	for radius := widest; radius >= narrowest; radius /= math.Sqrt2 {
		if usual := c.usualVisits(radius); usual > 1 {
			return visits{radius, usual}
		}
	}
	return visits{narrowest, 1}
}

// sites returns the points weighted so that each site counts once. A group that
// stands apart, and is too small to be a crowd, is a site in any survey.
func (c *cloud) sites(v visits) *cloud {
	return c.weighted(func(i int) float64 {
		near := c.within(c.points[i], v.radius)
		if near <= mostVisits*v.usual && v.usual > 1 || near > 1 && near <= fewestInCrowd && c.standsApart(i, v.radius, near) {
			return 1 / near
		}
		return 1
	})
}

// standsApart reports whether few more points lie beyond those near point i.
func (c *cloud) standsApart(i int, radius, near float64) bool {
	return c.within(c.points[i], 2*radius) < apart*near
}

// usualVisits returns the median size of the groups of points within a radius of
// each other. A group that does not stand apart counts as a single visit.
func (c *cloud) usualVisits(radius float64) float64 {
	type member struct{ visits, share float64 }
	var members []member
	var groups float64
	stride := 1 + len(c.points)/visitSample
	for i := 0; i < len(c.points); i += stride {
		near := c.within(c.points[i], radius)
		m := member{near, float64(stride) / near}
		if !c.standsApart(i, radius, near) {
			m.visits = 1
		}
		members, groups = append(members, m), groups+m.share
	}
	if len(members) == 0 {
		return 1
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.visits, b.visits) })
	k := 0
	for below := members[0].share; below < groups/2; below += members[k].share {
		k++
	}
	// Where a group has more points than there are groups, it is the detail within
	// them that was surveyed. To be wrong in that costs only nodes.
	if members[k].visits > groups {
		return 1
	}
	return members[k].visits
}
