// Package mesh describes areas of the plane and covers them with triangles.
//
// A [Domain] is a union of polygons with holes, as read from a file.
// [Domain.Clean] merges and repairs them, and [Hull] makes a domain from points
// alone. [Triangulate] turns a domain into a [Mesh] whose triangles meet bounds
// on size and angle, and [New] checks a mesh that was made elsewhere.
// [Mesh.Locate] finds the triangle that holds a point.
//
// Both axes must have the same unit of length. Decisions on orientation are
// exact, so collinear and cocircular points and large offsets, such as those of
// UTM coordinates, need no care.
package mesh
