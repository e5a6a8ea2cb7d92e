package order

import (
	"math"
	"slices"
)

// survey describes how the loose vertices of a graph lie on its mesh.
type survey struct {
	graph
	loose, hubs, tail []int32 // disjoint; the hubs are the mesh's own

	// reach is how often the mesh must be coarsened before a loose vertex's
	// neighbours all lie around one of them. Each step about doubles the distance.
	reach []uint8
	// share is how many vertices of the mesh a loose vertex has to itself, when
	// each is divided among the loose vertices that reach about as far or further.
	// Below 1, they outnumber the mesh, which then makes the smaller separators.
	// It is 0 at reach 0, where the neighbours are nearly a clique already.
	share []float32
}

func newSurvey(g graph, last, loose []int32) *survey {
	s := &survey{graph: g}
	aside, isLoose := make([]uint8, g.len()), make([]bool, g.len())
	s.tail = setAside(aside, last)
	s.loose = setAside(aside, loose)
	slices.Sort(s.loose)
	for _, v := range loose {
		isLoose[v] = true
	}
	mesh := g.filter(func(v, u int32) bool { return !isLoose[v] && !isLoose[u] })
	s.hubs = findHubs(&mesh, aside)

	// A vertex that is set aside lies where one of its neighbours does.
	place := make([]int32, g.len())
	for v := range int32(g.len()) {
		place[v] = v
		for _, u := range mesh.neighbours(v) {
			if aside[place[v]] == separator {
				place[v] = u
			}
		}
	}
	feet := g.filter(func(v, u int32) bool { return isLoose[v] && !isLoose[u] })
	s.measureReach(&feet, place, mesh.filter(func(v, u int32) bool {
		return u != v && aside[v] != separator && aside[u] != separator
	}))
	s.measureShare(&feet)
	return s
}

// measureReach fills in reach. feet gives the loose vertices' neighbours in the
// mesh, and place, which is overwritten, where on the mesh each of those lies.
func (s *survey) measureReach(feet *graph, place []int32, mesh graph) {
	s.reach = make([]uint8, s.len())
	var scratch arena
	mesh.weight = scratch.filled(mesh.len(), 1)
	for open := slices.Clone(s.loose); len(open) > 0; {
		nearTo := scratch.filled(mesh.len(), -1)
		open = slices.DeleteFunc(open, func(v int32) bool {
			if len(feet.neighbours(v)) == 0 {
				return true
			}
			centre := place[feet.neighbours(v)[0]]
			nearTo[centre] = v
			for _, u := range mesh.neighbours(centre) {
				nearTo[u] = v
			}
			return !slices.ContainsFunc(feet.neighbours(v), func(u int32) bool { return nearTo[place[u]] != v })
		})
		for _, v := range open {
			s.reach[v]++
		}
		if mesh.edges() == 0 {
			break
		}
		var image []int32
		mesh, image = coarsen(&mesh, math.MaxInt32, &scratch)
		for v, at := range place {
			place[v] = image[at]
		}
	}
}

// measureShare fills in share. Each loose vertex spreads one unit of load over
// its feet, and owns of each the part of the load that it put there. The
// coarsening's borders blur reach by a step, so the next step down counts too.
func (s *survey) measureShare(feet *graph) {
	s.share = make([]float32, s.len())
	byReach := make([][]int32, slices.Max(s.reach)+1)
	for _, v := range s.loose {
		byReach[s.reach[v]] = append(byReach[s.reach[v]], v)
	}
	load := make([]float32, s.len())
	spread := func(vertices []int32) {
		for _, v := range vertices {
			for _, u := range feet.neighbours(v) {
				load[u] += 1 / float32(len(feet.neighbours(v)))
			}
		}
	}
	spread(byReach[len(byReach)-1])
	for reach := len(byReach) - 1; reach > 0; reach-- {
		if reach > 1 {
			spread(byReach[reach-1])
		}
		for _, v := range byReach[reach] {
			for _, u := range feet.neighbours(v) {
				s.share[v] += 1 / load[u]
			}
			s.share[v] /= float32(len(feet.neighbours(v)))
		}
	}
}
