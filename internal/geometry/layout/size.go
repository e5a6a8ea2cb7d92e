package layout

import (
	"cmp"
	"math"
)

// Default describes a mesh whose size the user leaves open.
type Default struct {
	Places int     // The most distinct places that one fit will have.
	Scale  float64 // Multiplies the number of vertices. Zero means 1.
	Edge   float64 // If set, the longest edge wanted.

	// Follow makes the mesh follow the observations. It is then coarse where there
	// are none, unless the model needs nodes Everywhere.
	Follow, Everywhere bool
}

// The limits of an even mesh whose size the user leaves open.
const minDefaultNodes, maxDefaultNodes = 1000, 150_000

// nodesPerFreedom is how many nodes a degree of freedom needs, for the mesh to add
// little to a fit's error. A place can hold one degree of freedom at most.
const nodesPerFreedom = 5

// nodesFor returns a number of nodes that suits n places. Degrees of freedom grow
// no faster than about √n, unless the data are nearly free of noise.
func nodesFor(n int) int {
	return min(nodesPerFreedom*n, int(180*math.Sqrt(float64(n))))
}

// Places returns the number that sizes a mesh, for rows at so many distinct places.
// Repeats in under a tenth of the rows, such as field duplicates, count as places:
// leaving them out would move every node, to lengthen the edges by 5% at most.
func Places(rows, distinct int) int {
	if 10*(rows-distinct) < rows {
		return rows
	}
	return distinct
}

// scaled returns the vertices that stand for so many nodes of the plain model.
func (d Default) scaled(nodes int) int {
	return min(int(cmp.Or(d.Scale, 1)*float64(min(nodes, maxDefaultNodes))), maxDefaultNodes)
}

// evenEdge returns the bound on the edges of an even mesh for n places in an area.
func (d Default) evenEdge(area float64, n int) float64 {
	edge := edgeFor(area, d.scaled(max(minDefaultNodes, nodesFor(min(n, d.Places)))))
	if d.Edge > 0 {
		return max(edgeFor(area, maxDefaultNodes), min(edge, d.Edge))
	}
	return edge
}

// edgeFor returns the bound on edges that gives about so many nodes in an area.
func edgeFor(area float64, nodes int) float64 {
	const edgesPerSide = 1.25 // The longest edge, against the side of one node's square.
	return edgesPerSide * math.Sqrt(area/float64(nodes))
}
