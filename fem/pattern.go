package fem

import (
	"slices"

	"github.com/spatialspline/ssrfit/sparse"
)

// pattern lists, by compressed rows, the pairs of nodes that share a triangle.
type pattern struct {
	start []int
	index []int32
}

func (s *Space) newPattern() pattern {
	first, around := s.incidence()
	p := pattern{make([]int, s.Len()+1), make([]int32, 0, s.entries())}
	seenIn := make([]int32, s.Len()) // 1 + the last row that held each node
	for i := range int32(s.Len()) {
		for _, t := range around[first[i]:first[i+1]] {
			for _, j := range s.TriangleNodes(int(t)) {
				if seenIn[j] != i+1 {
					seenIn[j] = i + 1
					p.index = append(p.index, j)
				}
			}
		}
		slices.Sort(p.index[p.start[i]:])
		p.start[i+1] = len(p.index)
	}
	return p
}

// entries returns the size of the pattern. Two triangles can hold the same two
// nodes only on a side that they share.
func (s *Space) entries() int {
	n, m := s.element.size, s.nodesOnSide()
	sharedSides := (3*len(s.triangles) - len(s.mesh.Boundary())) / 2
	return s.Len() + len(s.triangles)*n*(n-1) - sharedSides*m*(m-1)
}

// incidence lists the triangles of node i as around[first[i]:first[i+1]].
func (s *Space) incidence() (first, around []int32) {
	first = make([]int32, s.Len()+1)
	for t := range s.triangles {
		for _, i := range s.TriangleNodes(t) {
			first[i]++
		}
	}
	for i := range s.Len() {
		first[i+1] += first[i]
	}
	// Each first[i] is now the end of its list, and moves back as that fills.
	around = make([]int32, first[s.Len()])
	for t := range s.triangles {
		for _, i := range s.TriangleNodes(t) {
			first[i]--
			around[first[i]] = int32(t)
		}
	}
	return first, around
}

// assembly is a matrix that is being summed over the triangles.
type assembly struct {
	pattern
	value []float64
}

func (s *Space) newAssembly() assembly {
	p := s.pattern()
	return assembly{p, make([]float64, len(p.index))}
}

// add adds scale·local[a][b] to the entry of nodes[a] and nodes[b].
func (m *assembly) add(nodes []int32, scale float64, local *localMatrix) {
	for a, i := range nodes {
		lo, hi := m.start[i], m.start[i+1]
		index, value := m.index[lo:hi], m.value[lo:hi]
		for b, j := range nodes {
			value[rank(index, j)] += scale * local[a][b]
		}
	}
}

func (m *assembly) matrix() *sparse.Matrix {
	n := len(m.start) - 1
	return sparse.New(n, n, m.start, m.index, m.value)
}

// rank counts the entries below j, in a list of distinct ones that is ascending
// or short. Counting has no branch to mispredict, so it beats a short search.
func rank(list []int32, j int32) int {
	if len(list) > 32 {
		k, _ := slices.BinarySearch(list, j)
		return k
	}
	k := 0
	for _, i := range list {
		k += int(uint32(i-j) >> 31)
	}
	return k
}
