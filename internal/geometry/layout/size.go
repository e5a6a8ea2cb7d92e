package layout

import "math"

// The limits of a mesh whose size the user leaves open.
const minDefaultNodes, maxDefaultNodes = 1000, 150_000

// NodesFor returns a number of nodes that suits n observations. A fit needs
// some tens of nodes for each degree of freedom, and those grow no faster than
// about √n unless the data are nearly free of noise.
func NodesFor(n int) int {
	return max(minDefaultNodes, min(5*n, int(180*math.Sqrt(float64(n))), maxDefaultNodes))
}

// edgeFor returns the bound on edges that gives about so many nodes in an area.
func edgeFor(area float64, nodes int) float64 {
	const edgesPerSide = 1.25 // The longest edge, against the side of one node's square.
	return edgesPerSide * math.Sqrt(area/float64(min(nodes, maxDefaultNodes)))
}
