package layout

import (
	"container/heap"
	"math"

	"github.com/spatialspline/ssrfit/internal/geometry/plane"
	"github.com/spatialspline/ssrfit/mesh"
)

// march lowers each vertex's distance to that of the shortest way, within the mesh,
// from the vertices that have one. It is the fast marching method: Dijkstra's, but
// with a front that also crosses triangles, since ways along edges are up to 15% too
// long even on a perfect mesh.
func march(m *mesh.Mesh, distance []float64) {
	vertices, triangles := m.Vertices(), m.Triangles()
	// The corners at each vertex form a list. Corner k of triangle t is 3t + k + 1.
	first, next := make([]int32, len(vertices)), make([]int32, 3*len(triangles)+1)
	for t, corners := range triangles {
		for k, v := range corners {
			corner := int32(3*t + k + 1)
			next[corner], first[v] = first[v], corner
		}
	}
	var queue front
	for v, d := range distance {
		if !math.IsInf(d, 1) {
			queue = append(queue, arrival{d, int32(v)})
		}
	}
	heap.Init(&queue)
	settled := make([]bool, len(vertices))
	advance := func(from, beside, to int32) {
		if settled[to] {
			return
		}
		d := distance[from] + plane.Dist(vertices[from], vertices[to])
		if settled[beside] {
			d = min(d, across(vertices[from], vertices[beside], vertices[to], distance[from], distance[beside]))
		}
		if d < distance[to] {
			distance[to] = d
			heap.Push(&queue, arrival{d, to})
		}
	}
	for len(queue) > 0 {
		v := heap.Pop(&queue).(arrival).vertex
		if settled[v] {
			continue
		}
		settled[v] = true
		for corner := first[v]; corner != 0; corner = next[corner] {
			corners := triangles[(corner-1)/3]
			a, b := corners[corner%3], corners[(corner+1)%3]
			advance(v, a, b)
			advance(v, b, a)
		}
	}
}

// across returns the distance at c of a straight front that has distances da at a and
// db at b, or +Inf if it does not come to c from between them.
func across(a, b, c mesh.Point, da, db float64) float64 {
	u, w, length := plane.Sub(b, a), plane.Sub(c, a), plane.Dist(a, b)
	along, height := (u.X*w.X+u.Y*w.Y)/length, math.Abs(u.X*w.Y-u.Y*w.X)/length
	cos := (db - da) / length // Of the angle between ab and the front's direction.
	sin := math.Sqrt(1 - cos*cos)
	if foot := along - height*cos/sin; foot >= 0 && foot <= length {
		return da + along*cos + height*sin
	}
	return math.Inf(1)
}

type arrival struct {
	distance float64
	vertex   int32
}

// A front is a heap of arrivals, with the nearest first.
type front []arrival

func (f front) Len() int           { return len(f) }
func (f front) Less(i, j int) bool { return f[i].distance < f[j].distance }
func (f front) Swap(i, j int)      { f[i], f[j] = f[j], f[i] }
func (f *front) Push(a any)        { *f = append(*f, a.(arrival)) }

func (f *front) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}
