// Package match finds given patterns in graphs.
//
// A graph holds a pattern if the pattern's vertices map one to one into the
// graph's, keeping their labels, so that each edge gets an edge of its own with
// the same label and direction. The graph may have more edges. An instance is
// the vertices and edges that such a map covers.
//
// A [Plan] is one pattern of any form, and a [Searcher] backtracks through it.
// It meets each instance once however symmetric the pattern is, treats parallel
// edges as one arc with a count, and never tries like leaves in turn. If it gets
// nowhere it starts over with backjumping: it rules out the vertices whose
// surroundings do not fit, and jumps back to the cause of each dead end. Where any
// one embedding will do, it also tries only one of the graph's like limbs or twins.
//
// A [Tree] is many patterns, each spelled edge by edge so that those which grow
// out of each other share a path. A [Walker] follows all paths at once through a
// graph, and leaves a branch as soon as its pattern is absent or all patterns on
// it are found. The walk knows nothing of symmetry, so where it stops making
// progress it hands the rest to plans.
//
// An [Imager] finds the vertices that each position of a pattern takes in one large network.
//
// To count patterns on a set of graphs, add them to a [Slicer] and call
// [Tree.Scan] on each tree that it gives.
package match
