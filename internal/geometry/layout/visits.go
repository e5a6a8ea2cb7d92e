package layout

import (
	"cmp"
	"slices"
)

const (
	// Twice the radius holds twice the points along a track, and four times on an
	// area, but no more round a site. apart lies between the site and the track.
	apart = 1.5

	// fewestSites is the fewest groups of points that are taken for revisited sites.
	// Fewer would make no map, so it is the detail within them that was surveyed.
	fewestSites = 20

	// mostVisits is how many times the usual number of points a site may have. It
	// allows for uneven effort, and for sites that touch. More make a hot spot.
	mostVisits = 4

	// visitSample is about how many points are asked for the usual number. It gives
	// a share to within 1%, in a time that does not grow with the survey.
	visitSample = 2500
)

// sites finds whether most places are visits to sites, with positions that differ
// a little each time. If so it returns the points weighted so that each site counts
// once. It tries radii from the widest, halving them down to the narrowest.
func (c *cloud) sites(widest, narrowest float64) (*cloud, bool) {
	for radius := widest; radius >= narrowest; radius /= 2 {
		if usual := c.usualVisits(radius); usual > 1 {
			return c.weighted(func(i int) float64 {
				if visits := c.within(c.points[i], radius); visits <= mostVisits*usual {
					return 1 / visits
				}
				return 1
			}), true
		}
	}
	return c, false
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
		if c.within(c.points[i], 2*radius) >= apart*near {
			m.visits = 1
		}
		members, groups = append(members, m), groups+m.share
	}
	if groups < fewestSites {
		return 1
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.visits, b.visits) })
	k := 0
	for below := members[0].share; below < groups/2; below += members[k].share {
		k++
	}
	return members[k].visits
}
