// Package order finds an elimination order that keeps a sparse symmetric
// factorisation small, from the graph alone.
//
// The method is nested dissection (George 1973). A separator, a small set of
// vertices whose removal splits the graph, is ordered last, and the pieces are
// ordered in the same way. Separators are found on a hierarchy of coarsened
// graphs (Karypis and Kumar 1998). Small pieces are ordered greedily, by
// approximate mean fill (Rothberg and Eisenstat 1998).
//
// Loose vertices, such as the levels of a factor, are no part of the mesh. Each
// goes before it, within its dissection, or after the piece that it touches.
// [Candidates] makes that choice in a few ways.
//
// Nothing is random, and pieces share no state, so the order is the same
// however many goroutines work on it.
package order
