// Package gravel finds the connected subgraphs that recur in a set of graphs.
//
// It is exact on directed, undirected and mixed multigraphs with any text as
// labels. An [Input] names files, or yields graphs that a program builds.
//
//   - [Mine] finds all frequent patterns, and [Append] updates them as the set grows.
//   - [Features] says which of some patterns each graph holds.
//   - [BuildIndex] and [OpenIndex] search a set by substructure.
//   - [Contrast] finds the patterns that set one class of graphs apart.
//   - [Compress] finds the substructures that best compress a graph.
//
// # Stores
//
// Each job works in a store on disk, so it holds a memory budget whatever the size
// of the set, and results stream from there until they are closed. A job that is
// cancelled or killed continues from its last checkpoint when it is called again,
// or through [Resume], [ResumeIndex] or [ResumeCompress]. [Inspect], [Check] and
// [Export] read a store, also while a job runs in it.
//
// # Memory
//
// The package sizes its buffers by [Resources].Memory, but leaves the garbage
// collector alone, since that belongs to the program. To hold the whole process
// to the budget, pass [Resources.HeapLimit] to [runtime/debug.SetMemoryLimit].
//
// # Errors
//
// Errors match [ErrOption], [ErrInput] and their like under [errors.Is]. Their
// texts are meant for people, and name an option by its flag in the gravel command:
// MaxEdges is --max-edges. The package prints nothing.
package gravel
