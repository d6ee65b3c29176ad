// Package gravel finds the connected subgraphs that recur in a set of graphs.
//
// [Mine] is exact on directed, undirected and mixed multigraphs with any text as
// labels. It works level by level and keeps each level's instances on disk, so it
// holds a memory budget whatever the size of the set, and an interrupted run
// continues from its last checkpoint.
//
// The package sizes its buffers by [Resources].Memory, but leaves the garbage
// collector alone, since that belongs to the program. To hold the whole process
// to the budget, pass [Resources.HeapLimit] to [runtime/debug.SetMemoryLimit].
package gravel
