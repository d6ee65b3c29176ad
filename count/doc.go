// Package count finds the supports of patterns, and prunes those with too little.
//
// Children are counted before they are built. A level holds every instance of
// its patterns, so the number of graphs in which a pattern has an extension,
// taken up to the pattern's symmetries, is exactly the child's support. A
// [Counter] gathers those numbers, once for each graph.
//
// Only frequent extensions go on to a [Breeder], which groups them by canonical
// label so that each child is grown from one parent.
//
// The single edges that start it all come from a [Census].
package count
